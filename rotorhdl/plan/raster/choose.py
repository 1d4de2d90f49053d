"""Sizing a raster engine for a lattice and a board, and recognising the one that a board holds."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

from ...errors import DoesNotFit
from ...network import Network
from ...network.lattice_network import LatticeNetwork
from ..base import WORDS, bits_for
from ..capacity import Capacity
from ..cells import RotorKind
from ..options import Options
from . import cost
from .design import LONGEST_DELAY_IN_FLIP_FLOPS, MOST_GROUPS, SEED_BYTES, RasterDesign
from .job import Job
from .plan import MOST_PARTS, SPELT_IDENTITY, TAPE, RasterPlan

MOST_SOURCES = 8
_MOST_SITE_BYTES = TAPE - WORDS
_STAGES_WITHOUT_BOARD = 3
_MOST_STAGES_UNASKED = 32  #: more would lengthen a small lattice's build for little
_TAPE_BYTES_WITHOUT_BOARD = 1 << 10
_LEAST_TAPE_BYTES = 1 << 9
_GAIN_WORTH_MORE_PARTS = 1.1


def why_no_raster(network: Network) -> str | None:
    """What keeps ``network`` off every raster engine, if anything does."""
    if not isinstance(network, LatticeNetwork):
        return "it is not a lattice, such as square:N, disk:R or torus:N"
    lattice = network.window.lattice
    if not lattice.finite:
        return "it is infinite"
    if not lattice.plain:
        return "its rotors' steps are not east, north, west and south"
    if lattice.regions:
        return "it has regions with rotors of their own"
    if not lattice.square:
        return "one of its sources is also a sink"
    if lattice.wrap and lattice.sinks:
        return "it both wraps and has sinks"
    if lattice.wrap and network.inputs:
        return "it both wraps and has sources"
    if len(network.inputs) > MOST_SOURCES:
        return f"it has {len(network.inputs):,} sources, and the limit is {MOST_SOURCES}"
    return None


def raster_plan(network: Network, options: Options, board: Capacity | None = None) -> RasterPlan:
    """The raster engine for ``network``, with an empty job. Without ``options.stages``, it fills the ``board``.

    Raises :class:`DoesNotFit`, with the reason, if there is none.
    """
    if why := why_no_raster(network):
        raise _does_not_fit(network, why)
    network = cast(LatticeNetwork, network)
    least = _least_design(network, options.rule)
    if least.wrap and options.stages and options.stages > _most_useful_stages(least):
        most = _most_useful_stages(least)
        raise _does_not_fit(network, f"a torus of height {least.height:,} takes at most --stages {most}")
    shapes = list(_shapes(least))
    if not shapes:
        raise _does_not_fit(network, f"its rows take more than the {_MOST_SITE_BYTES:,} places in the memory map")

    if board is None:
        stages = options.stages or min(_STAGES_WITHOUT_BOARD, _most_useful_stages(least))
        design = _with_tape(replace(shapes[0], stages=stages), _TAPE_BYTES_WITHOUT_BOARD)
    elif fitted := _fitted(shapes, options.stages, board):
        design = _with_longest_tape(fitted, board)
    else:
        raise _does_not_fit(network, _shortage(shapes, options.stages or 1, board))
    return RasterPlan(network, design, Job(), options.rounds)


def raster_held(identity: bytes, network: Network, options: Options) -> RasterPlan | None:
    """The plan, with an empty job, of the raster engine for ``network`` that has this identity, if there is one."""
    if why_no_raster(network):
        return None
    network = cast(LatticeNetwork, network)
    spelt = SPELT_IDENTITY.unpack(int.from_bytes(identity, "little"))
    if not (spelt["stages"] and spelt["parts"]) or options.stages not in (None, spelt["stages"]):
        return None
    least = _least_design(network, options.rule)
    design = replace(least, stages=spelt["stages"], parts=spelt["parts"], tape_bytes=1 << spelt["tape_bits"])
    plan = RasterPlan(network, design, Job())
    return plan if plan.identity == identity else None


def _does_not_fit(network: Network, why: str) -> DoesNotFit:
    return DoesNotFit(f"{network.name} does not fit the raster engine: {why}")


def _least_design(network: LatticeNetwork, rule: str) -> RasterDesign:
    """All that the lattice and the rule decide."""
    window = network.window
    frame = window.frame
    sources = [window.site_of(vertex) for vertex in network.inputs]
    steps = tuple((int(dx), int(dy)) for dx, dy in window.lattice.steps)
    return RasterDesign(
        width=int(frame.width),
        height=int(frame.height),
        wrap=window.lattice.wrap,
        masked=not window.is_full,
        steps=steps if rule == RotorKind.rule else None,
        sources=tuple((int(x - frame.x0), int(y - frame.y0)) for x, y in sources),
        parts=1,
        stages=1,
        tape_bytes=_LEAST_TAPE_BYTES,
    )


def _most_useful_stages(design: RasterDesign) -> int:
    """A torus takes no more. With more, a region's pass would be mostly the wait for its first row."""
    return max(1, design.height // 2)


def _shapes(least: RasterDesign) -> Iterator[RasterDesign]:
    """Each way to take a row in parts, the fewest first."""
    for parts in range(1, min(least.width, MOST_PARTS) + 1):
        shape = replace(least, parts=parts)
        has_empty_part = math.ceil(shape.width / shape.lanes) < parts
        if not has_empty_part and shape.groups <= MOST_GROUPS and shape.words * shape.stride <= _MOST_SITE_BYTES:
            yield shape


def _with_tape(design: RasterDesign, tape_bytes: int = _LEAST_TAPE_BYTES) -> RasterDesign:
    """With a tape of so many bytes, or more if one sample's search needs them."""
    needed = SEED_BYTES + (design.stages + 1) * design.census_bytes
    return replace(design, tape_bytes=max(tape_bytes, 1 << bits_for(needed - 1)))


def _has_rams(design: RasterDesign, board: Capacity) -> bool:
    return cost.block_rams(design, board) <= cost.block_rams_of(board)


def _with_longest_tape(design: RasterDesign, board: Capacity) -> RasterDesign:
    while design.tape_bytes < cost.most_tape_bytes(board):
        longer = replace(design, tape_bytes=2 * design.tape_bytes)
        if not _has_rams(longer, board):
            break
        design = longer
    return design


def _fits(design: RasterDesign, board: Capacity, share: float) -> bool:
    return cost.logic_share(design, board) <= share and _has_rams(design, board)


def _fitted(shapes: list[RasterDesign], stages: int | None, board: Capacity) -> RasterDesign | None:
    """The fastest design that fits. Stages that were asked for may take all the logic, as may the only one."""
    if stages is None and (filling := _filling(shapes, board)):
        return filling
    designs = (_with_tape(replace(shape, stages=stages or 1)) for shape in shapes)
    return next((design for design in designs if _fits(design, board, share=1)), None)


def _filling(shapes: list[RasterDesign], board: Capacity) -> RasterDesign | None:
    best = None
    for shape in shapes:
        if best and shape.parts > LONGEST_DELAY_IN_FLIP_FLOPS:
            break  # What a stage with RAMs of its own takes is the least sure part of the estimate.
        for stages in range(1, min(_MOST_STAGES_UNASKED, _most_useful_stages(shape)) + 1):
            design = _with_tape(replace(shape, stages=stages))
            if not _fits(design, board, cost.routable_share(board)):
                break
            if best is None or best.parts == design.parts or _is_clearly_faster(design, best):
                best = design
    return best


def _is_clearly_faster(design: RasterDesign, other: RasterDesign) -> bool:
    return design.rounds_per_clock > _GAIN_WORTH_MORE_PARTS * other.rounds_per_clock


def _shortage(shapes: list[RasterDesign], stages: int, board: Capacity) -> str:
    designs = [_with_tape(replace(shape, stages=stages)) for shape in shapes]
    shares = [cost.logic_share(design, board) for design in designs if _has_rams(design, board)]
    if shares:
        return f"with --stages {stages} it needs about {math.ceil(100 * min(shares))}% of the logic of {board.name}"
    rams = min(cost.block_rams(design, board) for design in designs)
    return f"it needs {rams:,} block RAMs, and {board.name} has {cost.block_rams_of(board):,}"
