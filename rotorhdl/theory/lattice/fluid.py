"""The odometer that a run would have if its chips were a fluid: the guess that the rotor solver starts from.

The rotors' own odometer is within a few chips of it at most sites, however many chips there are.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import cores, progress
from ...network.lattice_network import LatticeNetwork
from ...network.numbers import Floats, Ints, Mask
from ..aggregation import disk_odometer
from . import flows, poisson
from .flows import ARCS
from .scales import doubled, sums_of_blocks

_PRECISION = 0.2  #: of topplings, each of which sends four chips
_RELATIVE_ERROR = 2.0**-44  #: of one solve in floats, roughly
_MOST_DISKS = 100
_MOST_SITES_WITH_CURRENTS = 1 << 25
_COARSEST_SIDE = 16
_MOST_FLOODINGS = 2 * _COARSEST_SIDE  #: at one scale; each wets at most one more layer of sites
_SPILL = 0.25  #: how much more than it keeps a dry site may hold, before it is worth another solve


def guess(network: LatticeNetwork, placed: Ints, sent: NDArray[Any], update: progress.Update) -> None:
    """Write the odometer of the grid of ``placed`` chips into ``sent``, which holds zeros."""
    is_vertex = network.window.is_vertex
    if not network.keeps:
        sent[:] = np.maximum(_drained(placed, _head_starts(network, is_vertex), is_vertex), 0)
    elif not _has_currents(network) and (disks := _separate_disks(placed, is_vertex)) is not None:
        _draw_disks(sent, disks, update)
    else:
        wet = _wet_by_half_size(placed, is_vertex)
        topplings = poisson.solve(placed - 1 + _head_starts(network, wet), wet, _PRECISION)
        sent[:] = poisson.rounded(ARCS * np.maximum(topplings, 0))


def _head_starts(network: LatticeNetwork, senders: Mask) -> NDArray[np.float32]:
    """The chips that each place gets beyond a fluid's, on average, since the ``senders`` use some arcs before others.

    That is as if each sent a fraction of a chip. It matters where the start states have a pattern, like a pinwheel's.
    """
    height, width = senders.shape
    eighths = np.zeros((height + 2, width + 2), np.int8)
    for arc, (dx, dy) in enumerate(network.window.lattice.steps):
        ahead = flows.head_start(network.rotor_grid, arc).view(np.int8)
        eighths[1 + dy : 1 + dy + height, 1 + dx : 1 + dx + width] += (2 * ahead - (ARCS - 1)) * senders
    return eighths[1:-1, 1:-1].astype(np.float32) / np.float32(8)


def _has_currents(network: LatticeNetwork) -> bool:
    """Whether the start states may have a pattern, in a window that is small enough for a solve to allow for it."""
    lattice = network.window.lattice
    has_pattern = lattice.state == "pinwheel" or len(lattice.patch) > 0
    return has_pattern and len(network) <= _MOST_SITES_WITH_CURRENTS


def _drained(placed: Ints, extra: NDArray[np.float32], region: Mask) -> Ints:
    """Every chip leaves. Where one solve in floats is not enough, another takes what that left, known exactly."""
    sent = poisson.rounded(poisson.solve(ARCS * (placed + extra), region, ARCS * _PRECISION))
    if sent.max() * _RELATIVE_ERROR > 1:
        left = ARCS * placed + poisson.gain(sent)
        sent += poisson.rounded(poisson.solve(left + ARCS * extra, region, ARCS * _PRECISION))
    return sent


def _radius(chips: int) -> int:
    return math.ceil(math.sqrt(chips / math.pi))


def _square_around(centre: tuple[int, int], radius: int) -> tuple[slice, slice]:
    row, column = centre
    return slice(row - radius, row + radius + 1), slice(column - radius, column + radius + 1)


def _separate_disks(placed: Ints, region: Mask) -> dict[tuple[int, int], int] | None:
    """The piles by row and column, if each spreads to a disk that meets no other, and no edge of ``region``."""
    if np.count_nonzero(placed) > _MOST_DISKS:
        return None
    piles = {divmod(int(cell), placed.shape[1]): int(placed.flat[cell]) for cell in np.flatnonzero(placed)}
    for centre, chips in piles.items():
        radius = _radius(chips)
        if min(centre) < radius or np.count_nonzero(region[_square_around(centre, radius)]) < (2 * radius + 1) ** 2:
            return None
    for one, other in combinations(piles, 2):
        if math.dist(one, other) < _radius(piles[one]) + _radius(piles[other]):
            return None
    return piles


def _draw_disks(sent: NDArray[Any], disks: dict[tuple[int, int], int], update: progress.Update) -> None:
    all_rows = sum(_radius(chips) + 1 for chips in disks.values())
    drawn: list[int] = []  # Threads may append to a list, but not add to a number.

    def count(rows: int) -> None:
        drawn.append(rows)
        update(sum(drawn) / all_rows)

    for centre, chips in disks.items():
        _draw_disk(sent, centre, chips, count)


def _draw_disk(sent: NDArray[Any], centre: tuple[int, int], chips: int, count: Callable[[int], None]) -> None:
    """One quadrant is worked out, and mirrored. Its rows are told to ``count`` as they are done."""
    radius = _radius(chips)
    square = sent[_square_around(centre, radius)]
    northwards = square[radius:]
    southwards = square[radius::-1]

    def draw(rows: slice) -> None:
        x, y = np.meshgrid(np.arange(radius + 1), np.arange(rows.start, rows.stop))
        eastwards = poisson.rounded(disk_odometer(chips, x, y))
        whole_rows = np.hstack([eastwards[:, :0:-1], eastwards])
        for half in (northwards, southwards):
            np.maximum(half[rows], whole_rows, out=half[rows], casting="unsafe")
        count(len(whole_rows))

    cores.each(draw, flows.bands(northwards))


def _wet_by_half_size(placed: NDArray[Any], region: Mask) -> Mask:
    """Roughly the sites that overflow, where each keeps one chip's worth: those that do so at half the size."""
    height, width = region.shape
    overflows = region & (placed > 1)
    if min(height, width) <= 2 or max(height, width) <= _COARSEST_SIDE:
        return overflows
    coarse = _wet(sums_of_blocks(placed) / 4, sums_of_blocks(region) > 0)
    wet: Mask = overflows | (region & doubled(coarse, region.shape))
    return wet


def _wet(placed: Floats, region: Mask) -> Mask:
    """The sites that overflow. This is an obstacle problem, which is solved by trying sets of them."""
    wet = _wet_by_half_size(placed, region)
    for _ in range(_MOST_FLOODINGS):
        topplings = poisson.solve(placed - 1, wet, _SPILL / 8)
        too_many = wet & (topplings < -_SPILL)
        too_few = region & ~wet & (placed + poisson.gain(topplings) > 1 + _SPILL)
        if not (too_many.any() or too_few.any()):
            break
        wet ^= too_many | too_few
    return wet
