"""What is known about a run's errors before it starts. Every bound here errs upwards."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..errors import BadInput
from ..network import Network
from ..network.circuit import circuit_of
from ..network.numbers import Counts, counts, zeros
from .laplacian import laplacian
from .values import Values

RISK = 1e-9  #: the chance that a bound on random routing fails
_LINE_SOLVES = 40_000  #: lines x vertices, up to which each line gets its own constant c


class Bounds:
    """The constants of ``network`` under ``rule``, in chips: divide by N for the error of a mean."""

    def __init__(self, network: Network, rule: str = "rotor") -> None:
        self.network, self.rule = network, rule
        self.rounding = Fraction(network.rounding)

    @cached_property
    def values(self) -> Values:
        return Values(self.network, self.network.values)

    def constant(self, feed: Mapping[int, int], values: Values | None = None) -> Fraction:
        """The most that the total value of the chips that leave can differ from as many times the limit."""
        network, values = self.network, values or self.values
        if not values.span:
            return Fraction(0)
        # The limit is that of the input lines, so chips that stand elsewhere at the start are an error.
        fed = {v: n for v, n in feed.items() if n} or dict.fromkeys(feed, 1) or dict(network.standing)
        limit, error = values.mean(fed), 4 * values.error
        strays = [(values.h[v] - limit, n) for v, n in network.standing.items()] if feed else []
        total = abs(sum((Fraction(gap) * n for gap, n in strays), Fraction(0))) + Fraction(error) * sum(
            n for _, n in strays
        )
        if self.rule == "sandpile":
            # Up to n - 1 chips stay on each vertex, and take their value out of the mean.
            gaps, most = (values.h[: len(network)] - limit)[network.live], network.states[network.live] - 1.0
            worst = max(math.fsum(np.maximum(side * gaps + error, 0) * most) for side in (1, -1))
            return values.span * (total + Fraction(worst * (1 + 2.0**-48)))
        return values.span * total + (values.c() if self.rule == "rotor" else 0)

    def sampling(self, chips: int) -> Fraction:
        """Hoeffding's bound on the error of a mean of values from 0 to 1, under random routing."""
        if self.rule != "random":
            return Fraction(0)
        return Fraction(math.sqrt(math.log(2 * (len(self.network.lines) + 1) / RISK) / (2 * chips)))

    @cached_property
    def _arc_errors(self) -> np.ndarray:
        """How far an arc's count can be from its share of what its vertex sent."""
        network = self.network
        depth = np.ceil(np.log2(network.degree)).astype(np.int64)
        per_vertex = np.where(network.weighted, depth, np.minimum(depth, 1)) * network.live
        return per_vertex[network.source] * (self.rule == "rotor")

    @cached_property
    def misplaced(self) -> Counts:
        """How far each vertex's books can be from balancing as a fluid's would."""
        network = self.network
        if self.rule == "sandpile":
            errors = counts(network.states - 1) * network.live
        else:
            errors, _ = network.gather(counts(self._arc_errors))
        return errors

    def odometer(self, also: Counts | None = None) -> Counts:
        """How far each vertex's odometer can be from that of divisible routing, with ``also`` more chips astray."""
        if also is None or not also.any():
            return self._odometer
        return laplacian(self.network).visits(self.misplaced + also) + 2 * self.network.live

    @cached_property
    def _odometer(self) -> Counts:
        return laplacian(self.network).visits(self.misplaced) + 2 * self.network.live

    def tallies(self, feed: Mapping[int, int]) -> list[Fraction]:
        """How far each line's tally can be from its chance times the number of chips that left."""
        network = self.network
        lines = range(len(network.lines))
        if len(lines) * len(network) <= _LINE_SOLVES and len(lines) <= 256:
            return [self.constant(feed, Values(network, [Fraction(i == line) for i in lines])) for line in lines]
        if self.rule in ("random", "divisible"):
            return [Fraction(sum(network.standing.values()))] * len(lines)
        leaving = np.flatnonzero(network.target >= len(network))
        tails = network.source[leaving]
        errors = zeros(len(lines))
        shares = self._odometer[tails] * network.weight[leaving] // network.states[tails]
        np.add.at(errors, network.target[leaving] - len(network), shares + 1 + self._arc_errors[leaving])
        astray = sum(network.standing.values()) + (self.misplaced.sum() if self.rule == "sandpile" else 0)
        return [Fraction(error + astray) for error in errors]

    def chips_for(self, tolerance: Fraction) -> dict[int, int]:
        """Chips for each input line, in their default proportions, that keep the bound within ``tolerance``."""
        network, circuit = self.network, circuit_of(self.network)
        if tolerance <= 0:
            raise BadInput("--tolerance must be above 0")
        if not network.inputs:
            raise BadInput(f"--tolerance: {network.name} has no input line")
        common = math.gcd(*network.inputs.values())
        helping = {v: n // common if common else 1 for v, n in network.inputs.items()}
        if circuit is not None and network.sourced:
            fed = zeros(len(network))
            fed[list(circuit.feeds)] = 1
            errors, amps = self.odometer(fed), sum(circuit.feeds.values())
            free = [(node, [v for v in (node.plus, node.minus) if v is not None]) for node in circuit.nodes.values()]
            constant = max(sum(errors[vs]) * amps / node.siemens for node, vs in free) * (1 + 2 * self.rounding)
            turns = laplacian(network).visits(network.placed(circuit.share_out(1 << 80))) + 2
            size = max(abs(node.base) + sum(turns[vs]) * amps / (node.siemens * (1 << 80)) for node, vs in free)
        else:
            constant = abs(network.scale) * self.constant(helping) * (1 + 2 * self.rounding)
            if network.quantity.startswith("chance"):
                constant = max(constant, *self.tallies(helping))
            size = abs(network.scale) * (abs(self.values.least) + self.values.span)
        floor = size * (self.rounding + Fraction(1, 1 << 50))
        if tolerance <= floor:
            cause = "the weights' rounding; raise --precision" if self.rounding > 2**-50 else "a float's precision"
            raise BadInput(f"--tolerance must be above {float(floor):.2g}, because of {cause}")
        room = tolerance - floor
        if self.rule == "random":
            spread = abs(network.scale) * self.values.span * self.sampling(1)
            chips = math.ceil(max(constant * 2 / room, (spread * (2 if constant else 1) / room) ** 2)) + 1
        else:
            chips = max(1, math.ceil(constant / room)) + (self.misplaced.sum() if self.rule == "sandpile" else 0)
        if network.sourced:
            return network.feed(max(chips, 1))
        helpings = max(1, -(-chips // sum(helping.values())))
        return {v: n * helpings for v, n in helping.items()}
