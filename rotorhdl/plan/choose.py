"""Choosing the engine that suits a network."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

from ..errors import BadInput, DoesNotFit
from ..network import Network
from .base import Plan
from .fabric import FabricPlan, require_fabric_size
from .lattice import LatticePlan
from .options import LANES, MAX_CAPACITY, Options
from .table import TablePlan

_SIMULATED_CELLS = 4200  #: with no board in view, larger networks go to a walker, which compiles in seconds
_FABRIC_LINES = 32  #: each costs the fabric a counter


class Capacity(Protocol):
    @property
    def logic_cells(self) -> int: ...
    @property
    def ram_bits(self) -> int: ...


def _walker(network: Network, options: Options, board: Capacity | None) -> Plan:
    window = network.window
    if options.lanes and options.lanes > 1 and window is None:
        raise BadInput(f"--lanes is for lattices, and {network.name} is not one")
    if window is not None:
        try:
            return LatticePlan(network, options)
        except DoesNotFit:
            if options.lanes or not window.lattice.finite:
                raise
    return TablePlan(network, options, board.ram_bits if board else None)


def choose_plan(network: Network, options: Options, chips: int = 0, board: Capacity | None = None) -> Plan:
    """The plan that ``options`` ask for; or the fabric, which is far faster, if it fits, and else a walker."""
    if options.rule not in ("rotor", "sandpile"):
        raise BadInput(f"--rule {options.rule} runs on the model only")
    if options.needs_fabric:
        return FabricPlan(network, options, chips)
    if not network.live.any():
        require_fabric_size(network)
    if options.engine == "walker" or options.lanes or (network.infinite):
        return _walker(network, options, board)
    try:
        fabric = FabricPlan(network, options, chips)
    except DoesNotFit as too_large:
        try:
            return _walker(network, options, board)
        except DoesNotFit as also:
            raise DoesNotFit(f"{too_large}; and {also}") from None
    # A fabric takes about 1.6 logic cells for each flip-flop, and the link 600.
    fits = 1.6 * fabric.least_size()[0] + 300 <= board.logic_cells if board else len(fabric.cells) <= _SIMULATED_CELLS
    if not fits or len(fabric.lines) > _FABRIC_LINES:
        with suppress(DoesNotFit):
            walker = _walker(network, options, board)
            if board is None or walker.least_size()[1] <= board.ram_bits:
                return walker
    return fabric


def plan_held(identity: bytes, network: Network, options: Options, chips: int) -> Plan | None:
    """The plan, among those that ``options`` leave open, of the design that a board says it holds."""
    for plan in _candidates(identity, network, options, chips):
        if plan.identity == identity:
            return plan
    return None


def _candidates(identity: bytes, network: Network, options: Options, chips: int) -> Iterator[Plan]:
    finite = not network.infinite
    if not options.needs_fabric:
        if finite and (table := TablePlan.held_by(identity, network)):
            yield table
        for lanes in ([options.lanes] if options.lanes else LANES) if network.window else ():
            with suppress(DoesNotFit):
                yield LatticePlan(network, replace(options, lanes=lanes))
    if options.engine != "walker" and not options.lanes:
        open_modes = [None, "serial", "burst"] if not options.mode and options.rule == "rotor" else [options.mode]
        for mode in open_modes:
            with suppress(DoesNotFit, BadInput):
                yield (plan := FabricPlan(network, replace(options, mode=mode), chips))
                # It may have been built to hold more chips than this run has.
                if plan.options.all_at_once and not options.capacity:
                    for bits in range(plan.capacity.bit_length(), MAX_CAPACITY.bit_length()):
                        yield FabricPlan(network, plan.options, 1 << bits)
