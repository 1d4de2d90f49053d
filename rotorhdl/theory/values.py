"""The values of chips and rotors (section 3.2), whose sum no move changes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from ..network import Network
from ..network.numbers import Counts, counts, zeros
from .laplacian import laplacian

_BITS = 64


def _boundary(network: Network, line_values: Counts) -> Counts:
    """The right-hand side of ``L h = b``: what each vertex's arcs to output lines are worth."""
    leaving = np.flatnonzero(network.target >= len(network))
    b = zeros(len(network))
    worth = line_values[network.target[leaving] - len(network)] * network.weight[leaving]
    np.add.at(b, network.source[leaving], worth)
    return b


def exact_values(network: Network, line_values: Sequence[Fraction]) -> Counts:
    """The value of a chip on each vertex, then on each line, in fractions."""
    lines = np.array(line_values, dtype=object)
    return np.concatenate([laplacian(network).solve_exactly(_boundary(network, lines)), lines])


def fixed_values(network: Network, line_values: Sequence[Fraction], bits: int) -> Counts:
    """The same in units of 2^-bits, each to within 2."""
    lines = counts(round(value * (1 << bits)) for value in line_values)
    return np.concatenate([laplacian(network).solve(_boundary(network, lines)), lines])


def rotor_values(network: Network, h: Counts, v: int) -> list[Any]:
    """The value of each state of the plain rotor at ``v``, the least being 0."""
    values = list(accumulate((h[v] - h[network.target[arc]] for arc in network.arcs(v)[1:]), initial=0 * h[v]))
    least = min(values)
    return [value - least for value in values]


def splitter_values(weights: Sequence[int], h: Sequence[Any]) -> tuple[Any, list[tuple[int, Any]]]:
    """For a weighted rotor whose arcs lead to values ``h``: their mean, and each splitter's size and slope.

    The rotor's value is the sum over splitters of slope x what the splitter has left over / size.
    """
    if len(weights) == 1:
        return h[0], []
    mid = len(weights) // 2
    left, below_left = splitter_values(weights[:mid], h[:mid])
    right, below_right = splitter_values(weights[mid:], h[mid:])
    n = sum(weights)
    mean = left + (right - left) * sum(weights[mid:]) / n
    return mean, [(n, right - left), *below_left, *below_right]


def greatest_rotor_values(network: Network, h: Counts) -> Counts:
    """How far apart each rotor's values can be; for a weighted rotor, an upper bound on that."""
    spans = np.zeros(len(network), h.dtype)
    plain = network.safe & ~network.weighted
    for n in np.unique(network.degree[plain]):
        rotors = np.flatnonzero(plain & (network.degree == n))
        arcs = network.first[rotors, None] + np.arange(n)
        values = np.cumsum(h[rotors, None] - h[network.target[arcs]], axis=1)
        spans[rotors] = values.max(axis=1) - values.min(axis=1)
    for v in np.flatnonzero(network.safe & network.weighted):
        own = slice(network.first[v], network.first[v + 1])
        _, slopes = splitter_values(network.weight[own].tolist(), h[network.target[own]].tolist())
        spans[v] = sum(abs(slope) * (n - 1) / n for n, slope in slopes)
    return spans


class Values:
    """Chip values in floating point, as fractions of the way from the least line value to the greatest.

    Each entry of ``h`` is within ``error`` of the truth. ``span`` converts back.
    """

    error = 2.0**-52

    def __init__(self, network: Network, line_values: Sequence[Fraction]) -> None:
        self.network = network
        self.least = min(line_values, default=Fraction(0))
        self.span = max(line_values, default=Fraction(0)) - self.least
        if self.span:
            fixed = fixed_values(network, [(value - self.least) / self.span for value in line_values], _BITS)
            self.h = np.ldexp(fixed.astype(float), -_BITS)
        else:
            self.h = np.zeros(len(network) + len(network.lines))

    def rotor_spans(self) -> np.ndarray:
        """Upper bounds on each live rotor's greatest value, in units of ``span``."""
        network = self.network
        if not self.span:
            return np.zeros(len(network))
        # A sum of n terms below 1 in size, each 2 errors out, gathers less than n^2 roundings.
        slack = 8 * self.error * network.degree.astype(float) ** 2
        return (greatest_rotor_values(network, self.h) + slack) * network.live

    def c(self) -> Fraction:
        """An upper bound on the paper's constant c, and all but equal to it."""
        return self.span * Fraction(math.fsum(self.rotor_spans()) * (1 + 2.0**-50))

    def mean(self, chips: dict[int, int]) -> float:
        """The mean of ``h`` over these chips, to within 2 errors."""
        return float(sum(Fraction(self.h[v]) * n for v, n in chips.items()) / sum(chips.values()))
