"""Better guesses for the direct solver, when a chip is caught in a trap.

A milliohm between megohms holds a chip for a billion moves. But inside the trap those moves are all but
proportional to the divisible flow, so the odometer can leap along that flow to the next use of an arc that
leads out. A leap is only a guess: a bad one costs time, never correctness.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numba import njit
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..network import Network
from ..network.interleave import arc_share, last_arcs, tail_weights
from ..network.numbers import Counts, Ints, Mask, counts, zeros
from .laplacian import Laplacian, laplacian

_OFTEN = 16  #: crossings of an arc, from which on its flow is taken to be smooth


@njit(cache=True)
def _until_used(cum: Ints, lo: int, hi: int, arc: int, state: int, sign: int) -> int:
    """How many chips the rotor must send, or take back, for one to cross ``arc``."""
    never, surely = 0, cum[lo]
    while surely - never > 1:
        middle = (never + surely) // 2
        never, surely = (never, middle) if arc_share(cum, lo, hi, arc, state, sign * middle) else (middle, surely)
    return surely


def _components(network: Network, arcs: np.ndarray, connection: str) -> Ints:
    size = len(network) + len(network.lines)
    ends = network.source[arcs].astype(np.int32), network.target[arcs].astype(np.int32)
    graph = csr_array((np.ones(len(ends[0]), bool), ends), shape=(size, size))
    return np.asarray(connected_components(graph, connection=connection)[1][: len(network)])


def _traps(network: Network, visits: Counts) -> Ints:
    """Label the sets of vertices within which this flow goes round and round."""
    often = np.abs(visits)[network.source] * network.weight >= _OFTEN * counts(network.states)[network.source]
    return _components(network, often, "strong")


def _limited(network: Network, trap: Mask, flow: Counts, odometer: Counts, rotor: Ints, short: int) -> Counts:
    """The multiple of ``flow`` that stops ``short`` chips before an arc out of ``trap`` is crossed."""
    cum = tail_weights(network)
    inside = np.append(trap, np.zeros(len(network.lines), bool))
    limits = [Fraction(odometer[v], -flow[v]) for v in np.flatnonzero(flow < 0)]
    for arc in np.flatnonzero(trap[network.source] & ~inside[network.target]).tolist():
        if step := flow[v := network.source[arc]]:
            chips = _until_used(cum, network.first[v], network.first[v + 1], arc, rotor[v], 1 if step > 0 else -1)
            limits.append(Fraction(chips - short, abs(step)))
    share = min([*limits, Fraction(2 if short else 1)])
    return (2 * flow * share.numerator + share.denominator) // (2 * share.denominator)


def escape(network: Network, odometer: Counts, rotor: Ints, surplus: Ints) -> Counts:
    """A change of the odometer that takes the chip that is most deeply trapped out of its trap."""
    chips = counts(surplus)
    visits = laplacian(network).visits(chips)
    if not surplus.any():
        return zeros(len(network))
    labels = _traps(network, visits)
    trap = labels == labels[np.argmax(np.abs(visits) * (surplus != 0))]
    return _limited(network, trap, Laplacian(network, trap).visits(chips), odometer, rotor, short=0)


def unwind(network: Network, odometer: Counts, rotor: Ints, v: int) -> Counts:
    """A change that takes back the laps of the trap round ``v``, if no last-used arc leads out of it."""
    fired, last = odometer > 0, last_arcs(network, rotor)
    basins = _components(network, last[fired], "weak")
    closed = ~np.isin(basins, basins[~fired | (network.target[last] >= len(network))])
    lap = zeros(len(network))
    if not closed[v]:
        return lap
    lap[v] = -1
    labels = _traps(network, Laplacian(network, closed).visits(lap))
    trap = labels == labels[v]
    return _limited(network, trap, Laplacian(network, trap).visits(lap), odometer, rotor, short=1)
