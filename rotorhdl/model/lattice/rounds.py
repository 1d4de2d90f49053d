"""Rounds on the square lattice: bit-sliced, as soon as no site is too tall for that. Nothing is counted meanwhile."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import memory
from ...network import State
from ...network.lattice_network import LatticeNetwork
from ...network.numbers import Ints, total
from ...theory.lattice import flows, rounds
from ..rounds import Arrays, Rounds
from .sliced import SlicedRotors, SlicedSandpile
from .slicing import Bytes
from .tall import Tall

_BYTES_PER_SITE = 50  #: at the end, when the odometer is worked out
# What a round costs, in steps.
_SLICED_SANDPILE_SITE = 0.0005
_SLICED_ROTOR_SITE = 0.001
_SLICED_ROUND = 10
_TALL_SITE = 0.3
_TALL_ROUND = 1000


class GridRounds(Rounds):
    """Rounds of the chips that are ``placed`` on a grid."""

    def __init__(self, network: LatticeNetwork, placed: Ints, *, topples: bool) -> None:
        memory.require(
            f"{network.name}: a run on {placed.size:,} sites", _BYTES_PER_SITE * placed.size, "Try fewer sites"
        )
        self._network = network
        self._placed = placed.astype(np.min_scalar_type(-int(placed.max()) - 1))
        self._topples = topples
        self._most_sliced = (SlicedSandpile if topples else SlicedRotors).most_chips
        self._start(self._placed, network.rotor_grid, probe=0)

    def _start(self, chips: NDArray[Any], rotors: Bytes, probe: int) -> None:
        window = self._network.window
        steps = window.lattice.steps
        region = None if window.lattice.wrap else window.is_vertex
        self._machine: Tall | SlicedSandpile | SlicedRotors
        if chips.max() > self._most_sliced:
            self._machine = Tall(chips, rotors, region, steps, self._topples)
        elif self._topples:
            self._machine = SlicedSandpile(chips.astype(np.uint8), region)
        else:
            self._machine = SlicedRotors(chips.astype(np.uint8), rotors, region, steps)
        self._machine.probe = probe

    @property
    def steps_per_round(self) -> float:
        if isinstance(self._machine, Tall):
            return _TALL_ROUND + _TALL_SITE * self._placed.size
        return _SLICED_ROUND + (_SLICED_SANDPILE_SITE if self._topples else _SLICED_ROTOR_SITE) * self._placed.size

    def advance(self, rounds: int) -> int | None:
        first_return = self._machine.advance(rounds)
        # No site becomes tall again. So a tall state that was remembered cannot come back, and need not be kept.
        if isinstance(self._machine, Tall) and self._machine.chips().max() <= self._most_sliced:
            self.restore(self.arrays())
        return first_return

    def remember(self) -> None:
        self._machine.remember()

    @property
    def is_over(self) -> bool:
        return self._machine.is_quiet

    def rounds_until_over(self, rounds: int, most: int) -> int:
        """A chip stays for fewer moves than the frame has sites, on average."""
        if self._network.closed:
            return rounds
        return min(rounds, self._placed.size * (int(self._placed.max()) + 64).bit_length())

    def moving(self) -> int:
        """The topplings, or else the moves, of the next round."""
        if not isinstance(self._machine, Tall):
            return self._machine.moving()
        chips = self._machine.chips()
        return int(np.count_nonzero(chips >= flows.ARCS)) if self._topples else total(chips.ravel())

    def _rotors(self) -> Bytes:
        if isinstance(self._machine, SlicedSandpile):
            return self._network.rotor_grid
        return self._machine.rotors()

    def state(self) -> State:
        network = self._network
        chips = self._machine.chips()
        rotors = self._rotors()
        sent = rounds.odometer(network, self._placed, chips, rotors, self._machine.probe)
        return State(
            rotors=network.window.by_vertex(rotors),
            tallies=flows.tallies(network, sent),
            standing=network.window.by_vertex(chips),
            odometer=network.window.by_vertex(sent),
        )

    def arrays(self) -> Arrays:
        return {"chips": self._machine.chips(), "rotors": self._rotors(), "probe": np.array(self._machine.probe)}

    def restore(self, arrays: Arrays) -> None:
        self._start(arrays["chips"], arrays["rotors"], int(arrays["probe"]))
