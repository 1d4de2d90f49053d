"""Keeping a placement that nextpnr has made of a part of a design, for when it places the whole."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import product

import numpy as np

from ....network.numbers import Ints
from .die import Die, Tile, moved_to, tile_of


def centred(bels: Mapping[str, str], die: Die) -> dict[str, str]:
    """The logic cells' ``bels``, moved together to the middle. Those that would leave the die are left out."""
    rows = die.logic_rows
    in_logic = {name: bel for name, bel in bels.items() if "SLICE" in bel}
    x, y = np.array([tile_of(bel) for bel in in_logic.values()]).T
    row: Ints = np.asarray(np.searchsorted(rows, y))
    x += die.centre[0] - int(np.median(x))
    row += len(rows) // 2 - int(np.median(row))
    return {
        name: moved_to(bel, column, rows[number])
        for (name, bel), column, number in zip(in_logic.items(), x.tolist(), row.tolist())
        if column in die.columns and 0 <= number < len(rows)
    }


def tiles_clear_of(taken: Collection[Tile], die: Die, least: int) -> Ints:
    """The die's logic tiles that are not ``taken``; nor beside one that is, as far as that leaves the ``least``.

    A netlist cannot fix the place of a carry chain, or of a RAM made of LUTs. nextpnr seeks a gap for each again,
    and those that miss their own need others near by.
    """
    beside = {(x + dx, y + dy) for (x, y), dx, dy in product(taken, (-1, 0, 1), (-1, 0, 1))}
    free = [tile for tile in die.logic_tiles if tile not in taken]
    spare = max(0, len(free) - least)
    margin = set([tile for tile in free if tile in beside][:spare])
    return np.array([tile for tile in free if tile not in margin])
