"""Rotor-routing on grids: the walk, and the direct solver of Friedrich and Levine.

The solver applies a guess at the odometer, which leaves each site a few chips over or under. Chips and holes are then
carried to ever sparser grids of sites, and most cancel on the way. Last, cycles of last-used arcs are un-fired. Any
guess gives the true odometer. The walk is the same from a guess of nothing, which leaves no hole and no cycle.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import cores, memory, progress
from ...network import State
from ...network.lattice_network import LatticeNetwork
from ...network.numbers import Ints, total
from ...theory.lattice import flows, fluid
from .rotor_kernels import CHIPS, HOLES, NEXT, NO_SITE, Cells, carry, pop_cycles

_BATCH = 1 << 24  #: steps between looks at the progress display and at Ctrl-C
_SPARSER = 3  #: the spacing of each level's sites, over that of the level below
_LEAST_SPACINGS_IN_A_BAND = 8  #: so that few chips stop at its edges
_LEAST_SITES_FOR_A_THREAD = 1 << 18
_BYTES_BESIDE_THE_ODOMETER = 11  #: for each site, until the result is certified

# Shares of the solver's time, for the progress display.
_GUESSING = 0.2
_CARRYING = 0.55


def _odometer_type(network: LatticeNetwork, placed: Ints) -> type[np.signedinteger[Any]]:
    """In a strip of width w up to 2^14, a chip visits a site under 9 times, and the rotors add under 2 w^2 in all."""
    width = min(network.window.frame.shape) + 1
    return np.int32 if 9 * total(placed) + 4 * width**2 < 1 << 31 else np.int64


class _Run:
    """The cells of a run, as grids with a border."""

    def __init__(self, network: LatticeNetwork, placed: Ints) -> None:
        self._network = network
        self._placed = placed
        odometer_type = _odometer_type(network, placed)
        size = placed.size * (_BYTES_BESIDE_THE_ODOMETER + 2 * np.dtype(odometer_type).itemsize)
        memory.require(f"{network.name}: a run on {placed.size:,} sites", size, "Try fewer chips or sites")
        self._start = np.pad(network.rotor_grid, 1)
        self._sent = np.zeros(self._start.shape, odometer_type)
        self._surplus = np.zeros(self._start.shape, np.int32)
        self._level = np.pad(~network.window.is_vertex * np.uint8(NO_SITE), 1, constant_values=NO_SITE)
        offsets = flows.offsets(network.window.lattice.steps, self._start.shape[1])
        self._cells = Cells(
            self._start.ravel(), self._sent.ravel(), self._surplus.ravel(), self._level.ravel(), offsets
        )

    @property
    def sent(self) -> NDArray[Any]:
        """The odometer so far, without the border."""
        return self._sent[1:-1, 1:-1]

    def place_chips(self) -> None:
        """Give each site the chips that it has if nothing has been sent."""
        np.subtract(self._placed, self._network.keeps, out=self._surplus[1:-1, 1:-1], casting="unsafe")

    def apply_guess(self, update: progress.Update) -> None:
        """Give each site the chips, or the holes, that it has after a fluid's odometer."""
        fluid.guess(self._network, self._placed, self.sent, lambda done: update(_GUESSING * done))

        def balance(rows: slice) -> None:
            received = flows.received(self._network, self.sent, rows) + self._placed[rows]
            self._surplus[1:-1, 1:-1][rows] = received - self.sent[rows] - self._network.keeps

        cores.each(balance, flows.bands(self.sent))

    def walk(self, most_moves: float, expected_moves: float, update: progress.Update) -> bool:
        """Walk every chip to its end. Gives whether that took no more than about ``most_moves``."""
        end = self._sent.size
        cursor = np.zeros(2, np.int64)
        batch = int(min(_BATCH, most_moves + 1))
        steps = 0
        while cursor[NEXT] < end:
            if steps - cursor[NEXT] > most_moves:
                return False
            steps += batch - carry(self._cells, CHIPS, 0, 0, end, cursor, batch)
            update(steps / (expected_moves + end))
        return True

    def cancel_chips_and_holes(self, update: progress.Update) -> None:
        """Balance every site. The sites of level k or more lie on a grid whose spacing is 3^k."""
        levels = math.ceil(math.log(min(self._sent.shape), _SPARSER))
        for level in range(1, levels):
            spacing = _SPARSER**level
            sparse = self._level[::spacing, ::spacing]
            np.maximum(sparse, level, out=sparse)
        for level in range(levels):
            bands = self._bands(_SPARSER ** (level + 1))
            self._carry(CHIPS, level, bands)
            self._carry(HOLES, level, bands)
            update(_GUESSING + _CARRYING * (level + 1) / levels)

    def _bands(self, spacing: int) -> list[range]:
        """The cells of each thread. Two rows lie between bands, so that no two threads touch one cell.

        What stops on those rows waits for a later level. The last has one band, as its ``spacing`` spans the grid.
        """
        height, width = self._sent.shape
        most = min(height // (_LEAST_SPACINGS_IN_A_BAND * spacing), self._sent.size // _LEAST_SITES_FOR_A_THREAD)
        count = max(1, min(cores.threads(), most))
        if spacing >= min(height, width):
            count = 1
        edges = [height * band // count for band in range(count + 1)]
        return [range((south + 1) * width, (north - 1) * width) for south, north in pairwise(edges)]

    def _carry(self, sign: int, level: int, bands: list[range]) -> None:
        cursors = {band: np.full(2, band.start, np.int64) for band in bands}

        def go_on(band: range) -> None:
            carry(self._cells, sign, level, band.start, band.stop, cursors[band], _BATCH)

        while unfinished := [band for band in bands if cursors[band][NEXT] < band.stop]:
            cores.each(go_on, unfinished)

    def pop_cycles(self, update: progress.Update) -> None:
        """Of the odometers that balance, this leaves the least, which is the true one."""
        marks = np.zeros(self._sent.size, np.uint8)
        cursor = np.zeros(2, np.int64)
        while cursor[NEXT] < len(marks):
            pop_cycles(self._cells, marks, cursor, _BATCH)
            update(_GUESSING + _CARRYING + (1 - _GUESSING - _CARRYING) * cursor[NEXT] / len(marks))

    def state(self) -> State:
        """By vertex. A site that has nothing to keep is left with a hole."""
        network = self._network
        window = network.window
        keeps_one = self._surplus[1:-1, 1:-1] == 0 if network.keeps else np.zeros(window.frame.shape, bool)
        return State(
            rotors=window.by_vertex(flows.turned(network, self.sent)),
            tallies=flows.tallies(network, self.sent),
            standing=window.by_vertex(keeps_one.view(np.uint8)),
            odometer=window.by_vertex(self.sent),
        )


def walk(network: LatticeNetwork, placed: Ints, expected_moves: float, most_moves: float = math.inf) -> State | None:
    """Route a grid of fewer than 2^31 ``placed`` chips one at a time. Gives ``None`` after about ``most_moves``."""
    with progress.task("Walking") as update:
        run = _Run(network, placed)
        run.place_chips()
        return run.state() if run.walk(most_moves, expected_moves, update) else None


def solve(network: LatticeNetwork, placed: Ints) -> State:
    """The state in which routing a grid of ``placed`` chips ends, with its odometer."""
    with progress.task("Solving") as update:
        run = _Run(network, placed)
        run.apply_guess(update)
        update(_GUESSING)
        run.cancel_chips_and_holes(update)
        run.pop_cycles(update)
        return run.state()
