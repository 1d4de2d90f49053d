"""Divisible routing as scenes. The chips are a fluid, and in each round every vertex shares out all that it has."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import numpy as np

from ...network import Network, State
from ...network.numbers import Counts, zeros
from ...plots.film.network import Scene
from ...plots.placement import Floats
from .take import Take, geometrically

# Shares of all the fluid.
_DRAINED = 1e-3  #: the rounds are followed until no more is inside
_TOO_LITTLE_TO_DRAW = 1e-5
_ROUNDING = Fraction(1, 10**9)  #: more than floats can lose in the most rounds

_MOST_ROUNDS = 20_000


def _rounds(network: Network, inside: Floats) -> Iterator[tuple[Floats, Floats]]:
    """For each round, the shares of the fluid that are on each arc, and that have left on each line before it."""
    chances = (network.weight / network.states[network.source]).astype(float)
    left = np.zeros(len(network.lines))
    while inside.sum() > _DRAINED:
        on_arcs = inside[network.source] * chances
        yield on_arcs, left
        arrived = np.bincount(network.target, on_arcs, len(network) + len(left)).astype(float)
        inside = arrived[: len(network)]
        left = left + arrived[len(network) :]


def scenes(take: Take) -> Iterator[Scene]:
    """The first rounds one by one, and then ever further apart."""
    network = take.network
    chips = network.total_chips(take.feed)
    if not chips:
        return

    def amounts(shares: Floats) -> Counts:
        return np.array([Fraction(share) * chips for share in shares], object)

    start = (network.placed(take.feed) / chips).astype(float)
    end = sum(1 for _ in islice(_rounds(network, start), _MOST_ROUNDS))
    shown = {*range(take.opening), *geometrically(take.opening - 1, end, take.later)}
    resting = zeros(len(network))
    for number, (on_arcs, left) in enumerate(islice(_rounds(network, start), end)):
        if number in shown:
            tallies = amounts(left)
            drawn = amounts(np.where(on_arcs > _TOO_LITTLE_TO_DRAW, on_arcs, 0))
            glides = number < take.opening and take.glides
            scene = Scene(f"Round {number + 1:,}", None, resting, tallies.tolist(), on_arcs=drawn, glides=glides)
            inside = (Fraction(on_arcs.sum()) + _ROUNDING) * chips
            yield take.estimated(scene, State(network.state, tallies, resting), take.bounds.values.span * inside)
