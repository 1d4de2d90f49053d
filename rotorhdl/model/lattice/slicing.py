"""Bit planes: one bit of every site of a lattice, with up to 512 sites to a vector.

The columns are cut into *panels*. A row of a panel is two vectors, of its even and its odd sites, so that half of all
neighbours need no shift. The rows are cut into *bands*, which threads share out.

Each piece has a *halo* of its neighbours' sites, and can make as many rounds on its own as that is wide. One panel that
holds whole rows needs none at its sides.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .pipeline import ROWS_AT_ONCE, STAGES
from .vectors import WIDEST_VECTOR

Words = NDArray[np.uint64]
Bytes = NDArray[np.uint8]

SPARE_ROWS = STAGES + ROWS_AT_ONCE  #: at either end of a band, for the pipeline to run into
_SIDE_HALO = 32  #: columns
_ROW_HALO = 30  #: and so the rounds between two exchanges, which must not exceed the side halo
_SITES_PER_WORD = 2 * 64  #: of a vector, since a row has two
_WIDEST_PANEL = WIDEST_VECTOR * _SITES_PER_WORD
_PIECE_BYTES = 800_000  #: of one panel of one band, which a core's own cache should hold
_LOWEST_BAND = 128  #: rows; in a lower one, too much of the work is on the halo


class Slicing:
    """Where each site of a lattice of this ``shape`` is kept, for so many ``planes`` and ``threads``.

    A plane is indexed by band, panel, row, half and word. Bands always form a ring, so a lattice that does not ``wrap``
    gets one more row, of no sites.

    Attributes
    ----------
    words : int
        In a vector.
    edges : list of int
        The first row of each band, and then the number of rows.
    halo : int
        The rows before and after each band's own.
    starts : list of int
        For each panel, the column in its first place.
    side_halos : list of tuple
        For each, its panel and its first place there; then those of the sites that it is a copy of.
    """

    def __init__(self, shape: tuple[int, int], wrap: bool, planes: int, threads: int) -> None:
        self.shape = shape
        self._wrap = wrap
        self._planes = planes
        height, width = shape
        is_one_ring = wrap and _WIDEST_PANEL % width == 0
        self.words = math.ceil(width / _SITES_PER_WORD) if is_one_ring else WIDEST_VECTOR
        self._places = self.words * _SITES_PER_WORD
        self.starts = [0] if is_one_ring else self._panel_starts()
        self.side_halos = [] if is_one_ring else self._side_halos()

        rows = height + (not wrap)
        panel_bytes = rows * planes * self._places // 8
        bands = threads * math.ceil(panel_bytes / threads / _PIECE_BYTES)
        self.bands = max(1, min(bands, rows // _LOWEST_BAND))
        self.edges = [rows * band // self.bands for band in range(self.bands + 1)]
        self.halo = min(_ROW_HALO, rows // self.bands)

    def _panel_starts(self) -> list[int]:
        width = self.shape[1]
        useful = _WIDEST_PANEL - 2 * _SIDE_HALO
        if self._wrap:
            panels = math.ceil(width / useful)
            return [width * panel // panels - _SIDE_HALO for panel in range(panels)]
        return list(range(0, max(1, width - 2 * _SIDE_HALO), useful))

    def _side_halos(self) -> list[tuple[int, int, int, int]]:
        panels = len(self.starts)
        halos = []
        for west in range(panels if self._wrap else panels - 1):
            east = (west + 1) % panels
            # Where the eastern panel starts, in the western. Copies of a narrow torus fill a panel.
            apart = self.starts[east] - self.starts[west]
            while apart < _SIDE_HALO:
                apart += self.shape[1]
            last = self._places - _SIDE_HALO
            halos += [(east, 0, west, apart), (west, last, east, last - apart)]
        return halos

    def is_own(self) -> NDArray[np.bool_]:
        """By panel and place: whether it is in no side halo."""
        is_own = np.ones((len(self.starts), self._places), bool)
        for panel, place, _, _ in self.side_halos:
            is_own[panel, place : place + _SIDE_HALO] = False
        return is_own

    def is_counted(self) -> NDArray[np.bool_]:
        """By panel and place: whether :meth:`bits` reads it. Each column has just one such place."""
        is_counted = np.zeros((len(self.starts), self._places), bool)
        for panel, (start, columns) in enumerate(zip(self.starts, self._columns())):
            is_counted[panel, columns.start - start : columns.stop - start] = True
        return is_counted

    def _columns(self) -> list[slice]:
        """Those that are read from each panel."""
        ends = [start + _SIDE_HALO for start in self.starts[1:]]
        return [slice(first, end) for first, end in pairwise([0, *ends, self.shape[1]])]

    def empty(self) -> Words:
        """Zeros, indexed by band, panel, row, plane, half and word. No vector straddles a cache line."""
        rows = math.ceil(self.edges[-1] / self.bands) + 2 * (self.halo + SPARE_ROWS)
        shape = (self.bands, len(self.starts), rows, self._planes, 2, self.words)
        spare = np.zeros(math.prod(shape) + WIDEST_VECTOR, np.uint64)
        start = -(spare.ctypes.data // spare.itemsize) % WIDEST_VECTOR
        return spare[start : start + math.prod(shape)].reshape(shape)

    def store(self, bits: NDArray[np.bool_], plane: Words) -> None:
        """Put a bit for each site into a ``plane``. The halos are filled too."""
        height, width = self.shape
        for panel, start in enumerate(self.starts):
            places = np.zeros((self.edges[-1], self._places), bool)
            if self._wrap:
                places[:] = bits.take(range(start, start + self._places), axis=1, mode="wrap")
            else:
                places[:height, : width - start] = bits[:, start : start + self._places]
            words = packed(places)
            for band, (first, end) in enumerate(pairwise(self.edges)):
                rows = words.take(range(first - self.halo, end + self.halo), axis=0, mode="wrap")
                plane[band, panel, SPARE_ROWS : SPARE_ROWS + len(rows)] = rows

    def bits(self, plane: Words) -> Bytes:
        """What :meth:`store` put there, as 0 or 1."""
        height, _ = self.shape
        first = SPARE_ROWS + self.halo
        bits = np.empty(self.shape, np.uint8)
        for panel, (start, columns) in enumerate(zip(self.starts, self._columns())):
            pieces = [band[panel, first : first + rows] for band, rows in zip(plane, np.diff(self.edges))]
            places = _unpacked(np.concatenate(pieces)[:height])
            bits[:, columns] = places[:, columns.start - start : columns.stop - start]
        return bits


def packed(places: NDArray[Any]) -> Words:
    """Rows of a panel's bits, by row, half and word."""
    halves = np.stack([places[:, ::2], places[:, 1::2]], axis=1)
    return np.packbits(halves, axis=2, bitorder="little").view("<u8")


def _unpacked(words: Words) -> Bytes:
    halves = np.unpackbits(words.view(np.uint8), axis=2, bitorder="little")
    return np.stack([halves[:, 0], halves[:, 1]], axis=2).reshape(len(words), -1)
