"""Choosing the simulator for a bench."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ... import progress
from ...errors import BadInput, quote, suggestion
from .. import tools
from . import verilator
from .pysim import AmaranthSimulator
from .simulator import Simulator

if TYPE_CHECKING:
    from ...gateware.bench import Bench

SIMULATORS = ("verilator", "amaranth")


def simulate(make: Callable[[], Bench], *, key: object = None, simulator: str | None = None) -> Simulator:
    """A simulator of the bench that ``make`` gives, at power-up.

    ``key`` must determine the bench; with one, a cached simulator is found without elaborating anything.
    ``simulator`` is one of :data:`SIMULATORS`; by default it is Verilator, if that can be used. Raises
    :class:`BadInput` for any other name, and :class:`~.tools.MissingTool` if Verilator is named but cannot be used.
    """
    if simulator not in (None, *SIMULATORS):
        hint = suggestion(simulator, SIMULATORS)
        raise BadInput(f"--simulator is verilator or amaranth, not {quote(simulator)}{hint}")
    if simulator != "amaranth":
        try:
            return verilator.of_bench(make, key)
        except tools.MissingTool as missing:
            if simulator is not None:
                raise
            progress.note(f"using Amaranth's simulator, which is much slower than Verilator: {missing}")
    return AmaranthSimulator(make())
