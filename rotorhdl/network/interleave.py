"""The order in which a rotor uses its arcs, in closed form.

A plain rotor in state ``s`` used arc ``s`` last. A weighted rotor is a balanced binary tree of
splitters. The splitter over arcs ``lo`` to ``hi`` divides them at ``mid = (lo + hi) // 2``. If they weigh
``n`` in all and those from ``mid`` on weigh ``r``, then of its first ``t`` chips

    (t * r + n // 2) // n

go right. In state ``s`` a weighted rotor has sent ``s`` chips of a turn. Stored results depend on this.

The kernels take ``cum``, each arc's weight summed with those of the later arcs of its rotor.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from .graph import Network
from .numbers import Counts, Ints, counts


def tail_weights(network: Network) -> Ints:
    # The running sum may wrap, but its differences within a rotor are small, hence exact.
    running = np.cumsum(network.weight)
    return running[network.first[1:] - 1][network.source] - running + network.weight


@njit(cache=True, inline="always")
def _went_right(t: int, r: int, n: int) -> int:
    if n < 1 << 31:
        return (t * r + n // 2) // n
    # t * r needs 112 bits. A float gives the quotient to within 41, and the remainder, which is
    # then small enough to be right modulo 2^64, corrects it.
    guess = np.int64(float(t) * float(r) / float(n))
    rest = np.int64(np.uint64(t) * np.uint64(r) + np.uint64(n // 2) - np.uint64(guess) * np.uint64(n))
    return guess + rest // n  # type: ignore[return-value]


@njit(cache=True)
def weighted_arc(cum: Ints, lo: int, hi: int, state: int) -> int:
    """The arc that a weighted rotor over arcs ``lo`` to ``hi`` used last, when in ``state``."""
    n, beyond = cum[lo], 0
    t = state if state else n
    while hi - lo > 1:
        mid = (lo + hi) // 2
        r = cum[mid] - beyond
        right = _went_right(t, r, n)
        if right > _went_right(t - 1, r, n):
            lo, t, n = mid, right, r
        else:
            hi, t, n, beyond = mid, t - right, n - r, cum[mid]
    return lo


@njit(cache=True, inline="always")
def last_arc(cum: Ints, lo: int, hi: int, state: int) -> int:
    """The arc that any rotor used last."""
    return lo + state if cum[lo] == hi - lo else weighted_arc(cum, lo, hi, state)


@njit(cache=True)
def _since_zero(cum: Ints, lo: int, hi: int, arc: int, t: int) -> int:
    """How many of the ``t`` chips sent since state 0 took ``arc``."""
    n, beyond = cum[lo], 0
    if n == hi - lo:
        return (t + (lo - arc) % n) // n
    turns, t = t // n, t % n
    while hi - lo > 1:
        mid = (lo + hi) // 2
        r = cum[mid] - beyond
        right = _went_right(t, r, n)
        if arc >= mid:
            lo, t, n = mid, right, r
        else:
            hi, t, n, beyond = mid, t - right, n - r, cum[mid]
    return turns * n + t


@njit(cache=True, inline="always")
def arc_share(cum: Ints, lo: int, hi: int, arc: int, state: int, chips: int) -> int:
    """How many of the next ``chips`` chips take ``arc``. Negative ``chips`` turn the rotor back."""
    return _since_zero(cum, lo, hi, arc, state + chips) - _since_zero(cum, lo, hi, arc, state)


@njit(cache=True)
def _all_shares(first: Ints, cum: Ints, state: Ints, chips: Ints) -> Ints:
    shares = np.zeros(len(cum), np.int64)
    for v in range(len(state)):
        if chips[v]:
            for arc in range(first[v], first[v + 1]):
                shares[arc] = arc_share(cum, first[v], first[v + 1], arc, state[v], chips[v])
    return shares


@njit(cache=True)
def _all_last(first: Ints, cum: Ints, state: Ints) -> Ints:
    last = np.empty(len(state), np.int64)
    for v in range(len(state)):
        last[v] = last_arc(cum, first[v], first[v + 1], state[v])
    return last


def last_arcs(network: Network, state: Ints) -> Ints:
    """The arc that each rotor used last, when the rotors are in ``state``."""
    return _all_last(network.first, tail_weights(network), state)


def advanced(network: Network, odometer: Counts) -> Ints:
    """The rotors' states after each vertex has sent as many chips as ``odometer`` says."""
    return ((network.state + odometer) % network.states).astype(np.int64)


def flows(network: Network, odometer: Counts) -> Counts:
    """How many chips crossed each arc, when each vertex has sent as many as ``odometer`` says.

    They are machine integers if their sum fits one.
    """
    cum = tail_weights(network)
    if odometer.sum() < 1 << 62:
        return _all_shares(network.first, cum, network.state, odometer.astype(np.int64))
    turns, rest = odometer // network.states, (odometer % network.states).astype(np.int64)
    partial = _all_shares(network.first, cum, network.state, rest)
    return turns[network.source] * network.exact_weight + counts(partial)


def splitters(weights: tuple[int, ...], state: int) -> list[int]:
    """What each splitter of a weighted rotor has left over, ``(t * r + n // 2) % n``, in preorder."""
    if len(weights) == 1:
        return []
    mid = len(weights) // 2
    n = sum(weights)
    right, rest = divmod(state * sum(weights[mid:]) + n // 2, n)
    return [rest, *splitters(weights[:mid], state - right), *splitters(weights[mid:], right)]
