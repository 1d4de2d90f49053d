"""The paper's dynamical invariant: the value of all chips plus the value of all rotors."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ..network import Network
from ..network.interleave import flows
from ..network.numbers import Counts, Ints, counts
from .values import fixed_values

_BITS = 200


class Invariant:
    """Tells whether a configuration of chips and rotors is worth what the start was worth.

    Values are held to 200 bits, so rounding is far below the worth of any one chip that matters.
    """

    def __init__(self, network: Network, placed: Counts) -> None:
        self.network = network
        values = network.values
        if len(set(values)) < 2:  # Any values for the lines will do, and equal ones would only count chips.
            values = [Fraction(i) for i in range(len(values))]
        least, span = min(values), max(values) - min(values) or 1
        # From 1 to 2, so that a lost chip shows wherever it is lost.
        self._h = fixed_values(network, [1 + (value - least) / span for value in values], _BITS)
        self._start = int(placed.dot(self._h[: len(network)]))
        self._slack = 4 * (int(placed.sum()) + int(counts(network.states).sum()))

    def drift(self, chips: Counts, rotors: Ints) -> float:
        """The change in value: 0.0 if there is none. ``chips`` are those at each vertex, then on each line."""
        network, h = self.network, self._h
        # A rotor's value rises, with each chip that it sends, by what that chip loses.
        sent = flows(network, counts((rotors - network.state) % network.states))
        moved = np.flatnonzero(sent)
        risen = counts(sent[moved]).dot(h[network.source[moved]] - h[network.target[moved]]) if len(moved) else 0
        change = int(chips.dot(h)) + risen - self._start
        return change / (1 << _BITS) if abs(change) > self._slack else 0.0
