"""Bit-sliced rounds: on a region, off which chips fall, or if no region is given, on a torus."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from itertools import pairwise

import numpy as np

from ... import cores
from ...network.numbers import Ints, Mask
from ...network.sites import Steps
from . import sliced_kernels as kernels
from .pipeline import LOW_PLANES, STAGES, Design, sweeper
from .sliced_kernels import COUNTER_STRIDE, PROBE, Bands
from .slicing import Bytes, Slicing, packed

_LEAST_SITES_FOR_A_THREAD = 1 << 16
_SHORTEST_REST_SECONDS = 0.0005
_LONGEST_REST_SECONDS = 0.016


class Sliced(ABC):
    """What both rules share. ``planes`` are the bits of the low planes, and then of the out planes.

    Attributes
    ----------
    probe : int
        On a torus, the chips that the site ``[0, 0]`` has sent along its first arc.
    """

    most_chips: int  #: on a site. If none starts with more, none ever has more

    def __init__(self, planes: list[Mask], is_site: Mask | None, steps: Steps | None) -> None:
        self.probe = 0
        wrap = is_site is None
        stored = planes if is_site is None else [*(bits & is_site for bits in planes), is_site]
        threads = max(1, min(cores.threads(), planes[0].size // _LEAST_SITES_FOR_A_THREAD))
        height, width = planes[0].shape
        self._slicing = slicing = Slicing((height, width), wrap, len(stored), threads)
        self._threads = min(threads, slicing.bands)
        self._design = Design(steps, wrap, slicing.words)
        self._planes = slicing.empty()
        for number, bits in enumerate(stored):
            slicing.store(bits, self._planes[:, :, :, number])

        bands, panels, rows = self._planes.shape[:3]
        words = self._planes.reshape(bands, panels, rows, -1)
        self._bands = Bands(
            words=words,
            snapshot=np.zeros((0, 0, 0, 0), np.uint64),
            matches=np.zeros((0, 0), bool),
            mail=np.zeros((2, bands, 2, panels, slicing.halo, words.shape[-1]), np.uint64),
            traces=np.zeros((bands, rows * STAGES), np.uint64),
            counters=np.zeros(bands * COUNTER_STRIDE, np.int64),
            heights=np.diff(slicing.edges),
            side_halos=np.array(slicing.side_halos, np.int64).reshape(-1, 4),
            is_own=np.tile(packed(slicing.is_own()).reshape(panels, -1), len(planes)),
            vector_words=slicing.words,
            halo=slicing.halo,
            probe_bit=-slicing.starts[0] // 2,
        )
        self._is_counted = np.tile(packed(slicing.is_counted()).reshape(panels, -1), len(planes) - LOW_PLANES)

    def remember(self) -> None:
        """Take the state as it is now for the one that :meth:`advance` looks out for."""
        self._bands = self._bands._replace(snapshot=self._bands.words.copy())

    def advance(self, rounds: int) -> int | None:
        """Make so many ``rounds``. Gives after how many of them the remembered state first came back, if it did."""
        bands = self._bands
        if bands.snapshot.size:
            bands = bands._replace(matches=np.ones((self._slicing.bands, rounds), bool))
        sweepers = (sweeper(self._design, 1), sweeper(self._design, STAGES))
        bands.counters[:] = 0
        for band in range(self._slicing.bands):
            kernels.post(bands, band, 0)

        def work(own: tuple[int, int]) -> None:
            # On a crowded machine the threads hold each other up. So all but the first stay away ever longer.
            rest = _SHORTEST_REST_SECONDS
            while not kernels.work(bands, sweepers, *own, rounds):
                time.sleep(rest)
                if own[0]:
                    rest = min(2 * rest, _LONGEST_REST_SECONDS)

        cores.each(work, pairwise(self._slicing.bands * thread // self._threads for thread in range(self._threads + 1)))
        self.probe += int(bands.counters[PROBE])
        returns = np.flatnonzero(bands.matches.all(axis=0))
        return int(returns[0]) + 1 if len(returns) else None

    @property
    def is_quiet(self) -> bool:
        """Whether no chip will ever move again."""
        pieces = np.ndindex(self._planes.shape[:2])
        spans = (kernels.active_rows(self._bands, band, panel, 0) for band, panel in pieces)
        return all(first == end for first, end in spans)

    def moving(self) -> int:
        """The topplings, or else the moves, of the next round."""
        return kernels.count_outs(self._bands, self._is_counted)

    def _plane(self, number: int) -> Bytes:
        return self._slicing.bits(self._planes[:, :, :, number])

    def _low_bits(self) -> Bytes:
        return self._plane(0) | self._plane(1) << np.uint8(1)

    @abstractmethod
    def chips(self) -> Bytes:
        """Those on each place."""


class SlicedSandpile(Sliced):
    """In each round, every site with four chips or more topples once."""

    most_chips = 7

    def __init__(self, heights: Ints | Bytes, is_site: Mask | None) -> None:
        super().__init__([heights & bit != 0 for bit in (1, 2, 4)], is_site, steps=None)

    def chips(self) -> Bytes:
        return self._low_bits() | self._plane(LOW_PLANES) << np.uint8(2)


class SlicedRotors(Sliced):
    """In each round, every chip moves once. A rotor's arcs are the ``steps``.

    The planes are half a round ahead: each rotor has already turned, and put its chips on their arcs.
    """

    most_chips = 4

    def __init__(self, chips: Ints | Bytes, rotors: Bytes, is_site: Mask | None, steps: Steps) -> None:
        outs = [(np.uint8(arc + 3) - rotors) & 3 < chips for arc in range(len(steps))]
        turned = rotors + chips
        super().__init__([turned & 1 != 0, turned & 2 != 0, *outs], is_site, tuple((dx, dy) for dx, dy in steps))

    def chips(self) -> Bytes:
        chips = np.zeros(self._slicing.shape, np.uint8)
        for arc in range(self._design.state_planes - LOW_PLANES):
            chips += self._plane(LOW_PLANES + arc)
        return chips

    def rotors(self) -> Bytes:
        """The state of each."""
        return (self._low_bits() - self.chips()) & np.uint8(3)
