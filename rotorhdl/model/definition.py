"""Rotor-routing as section 2.1 of the paper defines it: one chip at a time."""

from __future__ import annotations

import numpy as np
from numba import njit

from .. import progress
from ..errors import BadInput
from ..network import Network, State
from ..network.interleave import tail_weights, weighted_arc
from ..network.numbers import Counts, Ints, counts

_BATCH = 1 << 25  #: moves between looks at the progress display and at Ctrl-C


@njit(cache=True)
def _route(
    first: Ints, target: Ints, cum: Ints, keeps: bool,
    rotor: Ints, odometer: Ints, resting: Ints, start: int, chips: int, v: int, moves: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Walk a chip on from ``v``, then the next ones from ``start``, for at most so many ``moves``."""
    vertices = len(rotor)
    while chips and moves:
        if v >= vertices or (keeps and not resting[v]):
            # The chip leaves on an output line, or settles. The next one enters.
            resting[v] += 1
            chips -= 1
            v = start
            continue
        # The rotor advances, and the chip goes where it now points.
        lo, hi = first[v], first[v + 1]
        n = cum[lo]
        rotor[v] = rotor[v] + 1 if rotor[v] + 1 < n else 0
        odometer[v] += 1
        v = target[lo + rotor[v] if n == hi - lo else weighted_arc(cum, lo, hi, rotor[v])]
        moves -= 1
    return chips, v, moves


@njit(cache=True)
def _route_plain(
    after: Ints, target: Ints, upcoming: Ints, odometer: Ints, resting: Ints,
    start: int, chips: int, v: int, moves: int,
) -> tuple[int, int, int]:  # fmt: skip
    """The same for plain rotors alone, each held as the arc that it will use next, which is faster."""
    vertices, here = np.uint32(len(upcoming)), np.uint32(v)
    while chips and moves:
        if here >= vertices:
            resting[here] += 1
            chips -= 1
            here = np.uint32(start)
            continue
        arc = upcoming[here]
        upcoming[here] = after[arc]
        odometer[here] += 1
        here = target[arc]
        moves -= 1
    return chips, np.int64(here), moves  # type: ignore[return-value]


def walk(network: Network, placed: Counts, *, most_moves: int | None = None) -> State | None:
    """Route every chip to the end. Gives ``None`` if that takes more than ``most_moves``."""
    total = int(placed.sum())
    if total >= 1 << 62:
        raise BadInput("more than 2^62 chips cannot be walked one at a time")
    odometer = np.zeros(len(network), np.int64)
    resting = np.zeros(len(network) + len(network.lines), np.int64)
    plain = not (network.keeps or network.weighted.any())
    if plain:
        after = np.arange(1, len(network.target) + 1, dtype=np.uint32)
        after[network.first[1:] - 1] = network.first[:-1]
        rotor = after[network.first[:-1] + network.state]
        route, tables = _route_plain, (after, network.target.astype(np.uint32))
    else:
        rotor = network.state.copy()
        route, tables = _route, (network.first, network.target, tail_weights(network), network.keeps)  # type: ignore[assignment]

    made = 0
    with progress.task("Walking") as update:
        for start in np.flatnonzero(placed).tolist():
            chips, v = placed[start], start
            while chips:
                if most_moves is not None and made > most_moves:
                    return None
                chips, v, spare = route(*tables, rotor, odometer, resting, start, chips, v, _BATCH)
                made += _BATCH - spare
                if not spare:
                    update(resting.sum() / total)
    rotors = (rotor - network.first[:-1] - 1) % network.degree if plain else rotor
    return State(rotors, counts(resting[len(network) :]), counts(resting[: len(network)]), counts(odometer))
