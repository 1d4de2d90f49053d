"""Exported hardware that does not start with the network's standing chips must not seem to."""

from __future__ import annotations

from .. import progress
from ..plan.base import Plan
from ..plan.fabric import FabricPlan

_BARE = "fabric"
_LOADED_BY_A_HOST = ("engine", "top")


def _leaves_them_to_be_fed(plan: Plan, part: str) -> bool:
    """Whether this is a bare fabric whose standing chips come down its input lines."""
    if part != _BARE or not isinstance(plan, FabricPlan):
        return False
    return sum(plan.standing_in_cells) < plan.network.total_chips({})


def note_standing_left_out(plan: Plan, part: str) -> None:
    """Tell the user if this ``part`` starts without the standing chips."""
    if _leaves_them_to_be_fed(plan, part):
        progress.note("the bare fabric starts without the standing chips: feed them to its inputs, or use --part core")
    elif part in _LOADED_BY_A_HOST and plan.network.total_chips({}):
        progress.note(f"the {part} starts without the standing chips: load them into its memory, or use --part core")
