"""An estimate of what a raster engine takes of an FPGA, with its link. The figures come from synthesis."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..capacity import Capacity
from .design import LONGEST_DELAY_IN_FLIP_FLOPS, RasterDesign


class _Logic(NamedTuple):
    """What one piece of the design takes."""

    luts: float
    flip_flops: float
    packed: float  #: the cells, where each has one LUT and a flip-flop that only it can feed


class _Family(NamedTuple):
    """What an FPGA family offers."""

    ram_shapes: tuple[tuple[int, int], ...]  #: the depth and width of each form of a block RAM, the largest first
    has_lut_ram: bool
    is_packed: bool
    flip_flops_per_cell: float
    routable_share: float  #: of its logic, up to which a design routes in good time and keeps its clock
    most_tape_bytes: int


_18_KBIT = ((512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1))
_4_KBIT = ((256, 16), (512, 8), (1024, 4), (2048, 2))
_FAMILIES = {
    "ecp5": _Family(_18_KBIT, True, False, flip_flops_per_cell=1, routable_share=0.73, most_tape_bytes=1 << 14),
    "gowin": _Family(_18_KBIT, True, False, flip_flops_per_cell=0.75, routable_share=0.7, most_tape_bytes=1 << 12),
    "ice40": _Family(_4_KBIT, False, True, flip_flops_per_cell=1, routable_share=0.94, most_tape_bytes=1 << 10),
}

_LARGEST_ECP5 = ("ecp5", 83_640)
_SHARE_WITH_OUR_PLACER = 0.9  #: It knows only that die.

_STORE_BIT = _Logic(2.4, 2.4, 3)
_REST_ON_A_TORUS = _Logic(3000, 2500, 3900)
_REST_IN_A_REGION = _Logic(2200, 1800, 2850)
_SOURCE = _Logic(150, 130, 200)
_STAGE_CONTROL = _Logic(10, 15, 20)
_SANDPILE_LUTS = 6  #: for each lane of a stage
_ROTOR_LUTS = 11
_LUT_RAM_DEPTH = 16
_LUTS_PER_LUT_RAM_BIT = 2  #: with its share of the multiplexer
_LINK_RAMS = 2


def _delayed_planes(design: RasterDesign) -> tuple[int, int]:
    """Those in each of a stage's two delays of a row."""
    return design.site.width, 1


def _lane(design: RasterDesign, family: _Family) -> _Logic:
    """Of one stage."""
    luts = _SANDPILE_LUTS if design.steps is None else _ROTOR_LUTS
    planes = sum(_delayed_planes(design))
    if design.parts <= LONGEST_DELAY_IN_FLIP_FLOPS:
        delays = planes * design.parts
    elif family.has_lut_ram:
        delays = planes
        luts += planes * _LUTS_PER_LUT_RAM_BIT * math.ceil(design.parts / _LUT_RAM_DEPTH)
    else:
        delays = 0
    if design.steps is not None and delays:
        delays -= 1  # The chips that go south are used at once.
    return _Logic(luts, delays + design.site.width, luts + delays + design.masked)


def _logic(design: RasterDesign, family: _Family) -> _Logic:
    pieces = [
        (design.stages * design.lanes, _lane(design, family)),
        (design.stages * (1 + len(design.sources)), _STAGE_CONTROL),
        (design.lanes * design.site.width, _STORE_BIT),
        (len(design.sources), _SOURCE),
        (1, _REST_ON_A_TORUS if design.wrap else _REST_IN_A_REGION),
    ]
    return _Logic(
        luts=sum(number * piece.luts for number, piece in pieces),
        flip_flops=sum(number * piece.flip_flops for number, piece in pieces),
        packed=sum(number * piece.packed for number, piece in pieces),
    )


def logic_share(design: RasterDesign, board: Capacity) -> float:
    """Of the board's LUTs, flip-flops or cells, whichever is the scarcest."""
    family = _FAMILIES[board.family]
    logic = _logic(design, family)
    cells = logic.packed if family.is_packed else max(logic.luts, logic.flip_flops / family.flip_flops_per_cell)
    return cells / board.logic_cells


def routable_share(board: Capacity) -> float:
    """The most of its logic that a plan takes unasked."""
    if (board.family, board.logic_cells) == _LARGEST_ECP5:
        return _SHARE_WITH_OUR_PLACER
    return _FAMILIES[board.family].routable_share


def most_tape_bytes(board: Capacity) -> int:
    """The longest tape that is worth its block RAMs."""
    return _FAMILIES[board.family].most_tape_bytes


def block_rams(design: RasterDesign, board: Capacity) -> int:
    """Those that the design takes."""
    family = _FAMILIES[board.family]

    def blocks(width: int, depth: int) -> int:
        return min(math.ceil(depth / deep) * math.ceil(width / wide) for deep, wide in family.ram_shapes)

    whole_groups, other_sites = divmod(design.lanes, design.group_sites)
    rams = whole_groups * blocks(design.group_sites * design.site.width, design.words)
    rams += blocks(other_sites * design.site.width, design.words)
    if design.parts > LONGEST_DELAY_IN_FLIP_FLOPS and not family.has_lut_ram:
        rams += design.stages * sum(blocks(planes * design.lanes, design.parts) for planes in _delayed_planes(design))
    return rams + blocks(8, design.tape_bytes) + _LINK_RAMS


def block_rams_of(board: Capacity) -> int:
    """Those that the board has."""
    return board.ram_bits // math.prod(_FAMILIES[board.family].ram_shapes[0])
