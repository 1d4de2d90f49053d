"""The sandpile rule (section 5.1): a vertex with n chips or more sends one along every arc."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import njit

from .. import progress
from ..errors import Error
from ..network import Network, State
from ..network.numbers import Counts, Ints, counts, zeros

MAX_TOPPLING_STEPS = 20_000_000_000
MAX_ABACUS_CHIPS = 100_000_000


@njit(cache=True)
def _sweep(first: Ints, target: Ints, weight: Ints, states: Ints, height: Ints, topplings: Ints, steps: int) -> bool:
    """Topple unstable vertices in turn, looking at no more than ``steps``. Gives whether all are stable."""
    stable = False
    while not stable and steps > 0:
        stable = True
        steps -= len(states)
        for v in range(len(states)):
            if height[v] >= states[v]:
                times = height[v] // states[v]
                stable = False
                height[v] -= times * states[v]
                topplings[v] += times
                for arc in range(first[v], first[v + 1]):
                    height[target[arc]] += times * weight[arc]
    return stable


def topple(network: Network, placed: Counts, certain: Counts | None = None) -> State:
    """Topple until all is stable. ``certain`` are topplings known to happen, which are made at once."""
    certain = zeros(len(network)) if certain is None else certain
    received, tallies = network.gather(certain[network.source] * network.weight)
    height = np.concatenate([placed + received - certain * network.states, zeros(len(network.lines))])
    topplings = zeros(len(network))
    tables = [network.first, network.target, network.weight, network.states]
    sweep: Any
    if np.abs(height).sum() < 1 << 61:
        sweep, batch, height = _sweep, 1 << 25, height.astype(np.int64)
    else:
        sweep, batch, tables = _sweep.py_func, 1 << 17, [counts(table) for table in tables]
    with progress.task("Toppling"):
        for _ in range(MAX_TOPPLING_STEPS >> 25):
            more = np.zeros(len(network), height.dtype)
            stable = sweep(*tables, height, more, batch)
            topplings += more
            if stable:
                height = counts(height)
                odometer = (certain + topplings) * network.states
                return State(network.state, tallies + height[len(network) :], height[: len(network)], odometer)
    raise Error(f"{network.name}: gave up toppling, because chips stay too long in parts of this network")


@njit(cache=True)
def _abacus(
    first: Ints, target: Ints, weight: Ints, states: Ints, full: Ints, height: Ints, chips: Ints, most: int
) -> int:
    topplings = np.zeros(len(states), np.int64)
    for helpings in range(1, most + 1):
        height[: len(chips)] += chips
        _sweep(first, target, weight, states, height, topplings, 1 << 40)
        if (height[: len(full)] == full).all():
            return helpings
    return 0


def abacus(network: Network, helping: Counts) -> int:
    """Engel's probabilistic abacus: how many helpings of chips bring the critical loading back.

    That loading has n - 1 chips on every vertex. When it recurs, every chip that went in has been matched
    by one that came out, so the tallies are in exactly the proportions of the chances.
    """
    full = (network.states - 1) * network.live
    height = np.concatenate([full, np.zeros(len(network.lines), np.int64)])
    batch = max(1, (1 << 22) // len(network.target))
    most = MAX_ABACUS_CHIPS // max(1, len(network.target) // 8)
    if max(helping.sum(), counts(full).sum()) < 1 << 32:
        with progress.task("Running the abacus"):
            for done in range(0, most, batch):
                tables = network.first, network.target, network.weight, network.states
                if last := _abacus(*tables, full, height, helping.astype(np.int64), batch):
                    return done + last
    raise Error(
        f"{network.name}: the abacus would need more than {most:,} chips to come round; "
        "`analyze` gives the same fractions by algebra"
    )
