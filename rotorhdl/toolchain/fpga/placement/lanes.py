"""Placing a lattice walker's block RAMs by hand, on an ECP5.

nextpnr scatters one lane's RAMs over the die, and reading one is slow enough to leave no time for a long
wire. With each lane's RAMs side by side, its logic gathers round them.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..yosys_json import Cell


class _Die(NamedTuple):
    """Where a device's block RAMs are."""

    rows: tuple[int, ...]  #: the y of each row of them
    groups: tuple[int, ...]  #: the x at which each group in a row starts


class _Site(NamedTuple):
    """The place of one block RAM in a row."""

    x: int
    number: int  #: within its group


_DIES = {
    "LFE5U-85F": _Die(rows=(22, 46, 70, 82), groups=(4, 13, 22, 31, 40, 49, 58, 69, 78, 87, 96, 105, 114)),
}
_RAMS_PER_GROUP = 4
_TILES_PER_RAM = 2

_SIDE = 4  #: the lanes form a torus of this side
_FOLDED = (0, 2, 3, 1)  #: a ring of four laid along a line, so that no neighbours are more than two apart
_GAP = 2  #: sites left empty between lanes, as room for their logic


def place_lanes(cells: Mapping[str, Cell], device: str) -> None:
    """Fix the block RAMs of 16 lanes among the ``cells`` of a netlist. Other designs and devices are left alone."""
    lanes = _rams_by_lane(cells)
    if len(lanes) != _SIDE * _SIDE or device not in _DIES:
        return
    die = _DIES[device]
    sites = [
        _Site(start + _TILES_PER_RAM * number, number) for start in die.groups for number in range(_RAMS_PER_GROUP)
    ]
    most_rams = max(len(rams) for rams in lanes.values())
    if _SIDE * most_rams > len(sites):
        return

    pitch = min(most_rams + _GAP, len(sites) // _SIDE)
    margin = (len(sites) - _SIDE * pitch) // 2
    for lane, rams in lanes.items():
        row, column = divmod(lane, _SIDE)
        y = die.rows[_FOLDED[row]]
        first = margin + _FOLDED[column] * pitch
        for ram, site in zip(rams, sites[first:]):
            ram["attributes"]["BEL"] = f"X{site.x}/Y{y}/EBR{site.number}"


def _rams_by_lane(cells: Mapping[str, Cell]) -> dict[int, list[Cell]]:
    lanes: dict[int, list[Cell]] = {}
    for name, cell in sorted(cells.items()):
        if cell["type"] != "DP16KD":
            continue
        if in_lane := re.search(r"\.lane(?P<lane>[0-9]+)\.", name):
            lanes.setdefault(int(in_lane["lane"]), []).append(cell)
    return lanes
