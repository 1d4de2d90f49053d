"""Choosing the engine that suits a network, and recognising the one that a board holds."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from ..errors import BadInput, DoesNotFit
from ..network import Network
from .base import Plan, require_fit
from .capacity import Capacity
from .cells import RotorKind, SandpileKind, cell_kind_for
from .fabric import MAX_CELLS, FabricPlan, require_fabric_size
from .lattice import LatticePlan
from .options import LANES, MAX_CAPACITY, MODES, Options, flag
from .raster.choose import raster_held, raster_plan, why_no_raster
from .table import TablePlan

_WALKERS_RULES = (RotorKind.rule,)  #: a walker's RAM holds rotors and nothing else
_RASTERS_RULES = (RotorKind.rule, SandpileKind.rule)
_SIMULATED_CELLS = 4200  #: with no board in view, larger networks go to a walker, which compiles in seconds
_FABRIC_LINES = 32  #: each costs the fabric a counter
# A little under what a fabric and its link take, so that whatever might fit is tried.
_CELLS_PER_FLIP_FLOP = 1.6
_CELLS_FOR_LINK = 300


def _fabric_flags(options: Options) -> list[str]:
    """The flags among ``options`` that no walker takes."""
    flags = [flag(name) for name in ("mode", "rounds", "capacity") if getattr(options, name) is not None]
    if options.odometers:
        flags.append("--odometers")
    if options.rule not in _WALKERS_RULES:
        flags.append(f"--rule {options.rule}")
    return flags


def _needs_fabric(options: Options) -> bool:
    return options.asks_for_fabric or bool(_fabric_flags(options))


def _flags_against_raster(options: Options) -> list[str]:
    """The flags among ``options`` that the raster engine does not take."""
    flags = [flag(name) for name in ("mode", "in_flight", "lanes", "capacity", "odometers") if getattr(options, name)]
    if options.engine and not options.asks_for_raster:
        flags.append(f"--engine {options.engine}")
    if options.rule not in _RASTERS_RULES:
        flags.append(f"--rule {options.rule}")
    return flags


def _topples_in_rounds(options: Options) -> bool:
    """No fabric does that."""
    return options.rule == SandpileKind.rule and options.rounds is not None


def require_hardware_for(options: Options) -> None:
    """Raise :class:`BadInput` unless some engine does all that ``options`` ask."""
    if options.raster_flag:
        if flags := _flags_against_raster(options):
            raise BadInput(f"{flags[0]} is not for the raster engine, and does not go with {options.raster_flag}")
        return
    if _topples_in_rounds(options) and not _flags_against_raster(options):
        return
    if options.lanes and options.asks_for_fabric:
        raise BadInput("--lanes is for the walker, and does not go with --engine fabric")
    cell_kind_for(Options(rule=options.rule))
    if options.walker_flag and (flags := _fabric_flags(options)):
        raise BadInput(f"{flags[0]} is for the fabric, and does not go with {options.walker_flag}")
    cell_kind_for(options)


def choose_plan(network: Network, options: Options, chips: int = 0, board: Capacity | None = None) -> Plan:
    """The plan that ``options`` ask for; or the fabric, which is far faster, if it fits, and else another engine.

    That is a walker wherever one will do, so that a command goes on giving the design that it has always given.

    Raises :class:`BadInput` if the options do not go together, and :class:`DoesNotFit` if no engine will do.
    """
    require_hardware_for(options)
    if options.raster_flag:
        return raster_plan(network, options, board)
    if _is_for_fabric_or_raster(network, options):
        return _fabric_or_raster(network, options, chips, board)
    if _needs_fabric(options):
        return FabricPlan(network, options, chips)
    network.require_end()
    if not network.live.any():
        require_fabric_size(network, options)
    if options.walker_flag or network.infinite:
        return _walker(network, options, board)

    try:
        fabric = FabricPlan(network, options, chips)
    except DoesNotFit as too_large:
        with _as_second_choice(too_large):
            return _walker(network, options, board)
    if not _suits(fabric, board):
        with suppress(DoesNotFit):
            walker = _walker(network, options, board)
            if board is None or walker.least_size().ram_bits <= board.ram_bits:
                return walker
    return fabric


@contextmanager
def _as_second_choice(first_refusal: DoesNotFit) -> Iterator[None]:
    """If this engine does not fit either, give both reasons."""
    try:
        yield
    except DoesNotFit as also:
        raise DoesNotFit(f"{first_refusal}; and {also}") from None


def _wraps(network: Network) -> bool:
    return network.window is not None and network.window.lattice.wrap


def _is_for_fabric_or_raster(network: Network, options: Options) -> bool:
    """Whether the raster engine will do, and no walker."""
    if _flags_against_raster(options) or why_no_raster(network):
        return False
    return _needs_fabric(options) or _wraps(network)


def _fabric_or_raster(network: Network, options: Options, chips: int, board: Capacity | None) -> Plan:
    """The fabric makes a round in every clock, so the raster engine gets only what that cannot hold."""
    wraps = _wraps(network)
    # A torus only runs in rounds, and without chips its fabric would have no cell.
    fabric_options = replace(options, rounds=options.rounds or 0) if wraps else options
    if _topples_in_rounds(fabric_options) or (wraps and not chips):
        return raster_plan(network, options, board)
    try:
        # A large lattice is refused before its arcs are made.
        cells = len(network) if wraps else int(network.live.sum())
        require_fit(network, "fabric", (cells, MAX_CELLS, "vertices"))
        fabric = FabricPlan(network, fabric_options, chips)
    except DoesNotFit as too_large:
        with _as_second_choice(too_large):
            return raster_plan(network, options, board)
    if board is not None and not _may_fit(fabric, board):
        with suppress(DoesNotFit):
            return raster_plan(network, options, board)
    if options.rounds is None:
        network.require_end()
    return fabric


def _suits(fabric: FabricPlan, board: Capacity | None) -> bool:
    if len(fabric.lines) > _FABRIC_LINES:
        return False
    if board is None:
        return len(fabric.cells) <= _SIMULATED_CELLS
    return _may_fit(fabric, board)


def _may_fit(fabric: FabricPlan, board: Capacity) -> bool:
    return _CELLS_PER_FLIP_FLOP * fabric.least_size().flip_flops + _CELLS_FOR_LINK <= board.logic_cells


def _walker(network: Network, options: Options, board: Capacity | None) -> Plan:
    if network.window is not None:
        try:
            return LatticePlan(network, options)
        except DoesNotFit:
            if options.lanes or network.infinite:
                raise
    elif options.lanes and options.lanes > 1:
        raise BadInput(f"--lanes is for lattices, and {network.name} is not one")
    return TablePlan(network, options, board.ram_bits if board else None)


def plan_held(identity: bytes, network: Network, options: Options, chips: int) -> Plan | None:
    """The plan, among those that ``options`` leave open, of the design that a board says it holds."""
    raster = None if _flags_against_raster(options) else raster_held(identity, network, options)
    if raster or options.raster_flag:
        return raster
    for plan in _open_plans(network, options, chips):
        if plan.identity == identity:
            return plan
    # Last, since a table walker's identity has only a few bits by which to tell it from a digest.
    if _needs_fabric(options) or network.infinite:
        return None
    return TablePlan.held_by(identity, network)


def _open_plans(network: Network, options: Options, chips: int) -> Iterator[Plan]:
    if network.window and not _needs_fabric(options):
        for lanes in [options.lanes] if options.lanes else LANES:
            with suppress(DoesNotFit):
                yield LatticePlan(network, replace(options, lanes=lanes))
    if not options.walker_flag:
        for mode in [options.mode] if options.mode else MODES:
            with suppress(DoesNotFit, BadInput):
                yield from _fabrics(network, replace(options, mode=mode), chips)


def _fabrics(network: Network, options: Options, chips: int) -> Iterator[FabricPlan]:
    """The fabric for these chips, and those that were built to hold more."""
    plan = FabricPlan(network, options, chips)
    yield plan
    if plan.all_at_once and not options.capacity:
        for bits in range(plan.capacity.bit_length(), MAX_CAPACITY.bit_length()):
            yield FabricPlan(network, options, 1 << bits)
