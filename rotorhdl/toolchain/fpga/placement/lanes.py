"""Placing a lattice walker's block RAMs by hand, on an ECP5.

nextpnr scatters one lane's RAMs over the die, and reading one is slow enough to leave no time for a long
wire. With each lane's RAMs side by side, its logic gathers round them.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from ...yosys_json import Cell
from .die import Die

_SIDE = 4  #: the lanes form a torus of this side
_FOLDED = (0, 2, 3, 1)  #: a ring of four laid along a line, so that no neighbours are more than two apart
_GAP = 2  #: sites left empty between lanes, as room for their logic


def place_lanes(cells: Mapping[str, Cell], die: Die) -> None:
    """Fix the block RAMs of 16 lanes among the ``cells`` of a netlist. Other designs are left alone."""
    lanes = _rams_by_lane(cells)
    if len(lanes) != _SIDE * _SIDE:
        return
    row_length = len(die.rams_in(die.ram_rows[0]))
    most_rams = max(len(rams) for rams in lanes.values())
    if _SIDE * most_rams > row_length:
        return

    pitch = min(most_rams + _GAP, row_length // _SIDE)
    margin = (row_length - _SIDE * pitch) // 2
    for lane, rams in lanes.items():
        row, column = divmod(lane, _SIDE)
        sites = die.rams_in(die.ram_rows[_FOLDED[row]])
        first = margin + _FOLDED[column] * pitch
        for ram, site in zip(rams, sites[first:]):
            ram["attributes"]["BEL"] = site.bel


def _rams_by_lane(cells: Mapping[str, Cell]) -> dict[int, list[Cell]]:
    lanes: dict[int, list[Cell]] = {}
    for name, cell in sorted(cells.items()):
        if cell["type"] != "DP16KD":
            continue
        if in_lane := re.search(r"\.lane(?P<lane>[0-9]+)\.", name):
            lanes.setdefault(int(in_lane["lane"]), []).append(cell)
    return lanes
