"""The sandpile rule (section 5.1): its certificate, and the sandpile group."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import Error, Refused, listing, quote
from ..network import Network, State
from ..network.numbers import Counts, counts, zeros
from .certificate import first_of, require_balance, require_tallies
from .laplacian import Laplacian, laplacian

_MOST_STEPS = 20_000_000


def fewest_topplings(network: Network, placed: Counts) -> Counts:
    """Topplings that must happen, since no more than n - 1 chips can stay on a vertex."""
    most = counts(network.states - 1) * network.live
    return np.maximum(laplacian(network).solve(placed - most, transposed=True) - 1, 0)


def recover(network: Network, placed: Counts, state: State) -> State:
    """``state`` with the only topplings that could give its heights. It still has to be certified."""
    topplings = laplacian(network).solve(placed - state.standing, transposed=True)
    return replace(state, odometer=topplings * network.states)


def _script(network: Network) -> Counts:
    """Topplings, at least one at each vertex, whose undoing takes chips from none (Speer's script)."""
    system = laplacian(network)
    once = counts(network.safe.astype(np.int64))
    if (system.apply(once, transposed=True) >= 0).all():
        return once  # Every undirected graph: this is the burning test.
    inflow, _ = network.gather(network.exact_weight)
    return (system.solve(2 * inflow + network.states, transposed=True) + 1) * once


def certify(network: Network, placed: Counts, state: State) -> None:
    """Raise :class:`Refused` unless ``state`` is where toppling ends.

    The heights must be stable, and no part of the topplings may be undone leaving them so. If any part can
    be, then one within the script can. So undo that much, topple again, and see whether all of it is needed.
    """
    sent, heights, states = state.odometer, state.standing, counts(network.states)
    assert sent is not None
    if (v := first_of(sent % states != 0)) is not None:
        raise Refused("balance", f"{quote(network.vertices[v])} sent {sent[v]} chips, which is not whole topplings")
    if (v := first_of((heights < 0) | (heights >= states))) is not None:
        raise Refused("stability", f"{quote(network.vertices[v])} is left with {heights[v]} chips")
    if (v := first_of((sent != 0) & ~network.live)) is not None:
        raise Refused("least action", f"{quote(network.vertices[v])} toppled, though no chip can reach it")
    topplings = sent // states
    tallies = require_balance(network, placed, state, topplings[network.source] * network.weight)

    undone = np.minimum(topplings, _script(network))
    height = (heights + laplacian(network).apply(undone, transposed=True)).tolist()
    first, target, weight, owed = (a.tolist() for a in (network.first, network.target, network.weight, undone))
    waiting, steps = deque(v for v, h in enumerate(height) if h >= states[v]), 0
    while waiting:
        v = waiting.popleft()
        times = height[v] // states[v]
        owed[v] -= times
        height[v] -= times * states[v]
        for arc in range(first[v], first[v + 1]):
            if (w := target[arc]) < len(height):
                was_stable = height[w] < states[w]
                height[w] += times * weight[arc]
                if was_stable and height[w] >= states[w]:
                    waiting.append(w)
        if (steps := steps + 1) > _MOST_STEPS + len(height):
            raise Error(f"{network.name}: the least-action test needs more than {_MOST_STEPS:,} steps")
    if any(owed):
        names = listing(name for name, spare in zip(network.vertices, owed) if spare)
        raise Refused("least action", f"the heights would be stable with fewer topplings at {names}")
    require_tallies(network, state.tallies, tallies)
    if (v := first_of(state.rotors != network.state)) is not None:
        raise Refused("rotors", f"the rotor at {quote(network.vertices[v])} has turned, but a sandpile turns none")


def order(network: Network, chips: Counts) -> int:
    """The order of ``chips`` in the sandpile group: how many helpings leave recurrent rotors as they were."""
    turns = laplacian(network).solve_exactly(chips, transposed=True)
    return math.lcm(*(turn.denominator for turn in turns))


def group(network: Network) -> list[int]:
    """The sandpile group of the vertices that chips can reach, as its invariant factors above 1."""
    from flint import fmpz_mat

    # Each entry of ±1 eliminates a generator. That leaves a small matrix for the Smith normal form.
    rows = dict(enumerate(Laplacian(network, network.live).sparse_rows()))
    columns, progress = set(rows), True
    while progress:
        progress = False
        for i in list(rows):
            pivot = max((j for j, entry in rows[i].items() if abs(entry) == 1), default=None)
            if pivot is None:
                continue
            relation, progress = rows.pop(i), True
            columns.remove(pivot)
            for row in rows.values():
                if factor := row.get(pivot, 0) * relation[pivot]:
                    for j, entry in relation.items():
                        row[j] = row.get(j, 0) - factor * entry
                row.pop(pivot, None)
    if not rows:
        return []
    matrix = fmpz_mat([[row.get(j, 0) for j in sorted(columns)] for row in rows.values()])
    return _invariant_factors(matrix)


def _invariant_factors(matrix: Any) -> list[int]:
    """Hermite forms of the matrix and of its transpose, in turn, end in a diagonal."""
    while not matrix.is_diagonal():
        matrix = matrix.hnf().transpose()
    factors = [abs(int(matrix[i, i])) for i in range(matrix.nrows())]
    factors = [factor for factor in factors if factor > 1]
    for i in range(len(factors)):
        for j in range(i + 1, len(factors)):
            factors[i], factors[j] = math.gcd(factors[i], factors[j]), math.lcm(factors[i], factors[j])
    return [factor for factor in factors if factor > 1]


def helping(network: Network, feed: dict[int, int]) -> Counts:
    """The least whole number of chips in the proportions of ``feed``; one on each line if it is empty."""
    chips, common = zeros(len(network)), math.gcd(*feed.values())
    for v, n in feed.items():
        chips[v] = n // common if common else 1
    return chips


def with_heights(network: Network, heights: Counts) -> Network:
    return replace(network, standing={int(v): int(heights[v]) for v in np.flatnonzero(heights)})


def critically_loaded(network: Network) -> Network:
    """With n - 1 chips on every vertex that chips can reach."""
    return with_heights(network, (network.states - 1) * network.live)
