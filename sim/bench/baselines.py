"""What one core can do: the rates that the hardware is set against. Each baseline's answer is checked."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from ctypes import CDLL

import numpy as np

import rotorhdl
from rotorhdl import Network

from .native import call, compiled

#: Walks its chips from the start state, and gives the number of moves.
Walk = Callable[[], int]

# As in walkers.c.
_FIELD_BITS = 16  #: of a packed target, or of a lattice's step
_FIELDS = 4  #: in a word
_SINK = 255

#: How many chips take turns. Which is best depends on the network and the processor.
_IN_TURN = (4, 8, 32)

_MOVES_TO_TIME = 2e8
_LARGEST_SLICED_SIDE = 64
_SLICED_CHIPS = 10_000_000


def best_of(times: int, action: Callable[[], object]) -> float:
    """The least time that ``action`` takes in so many tries, in seconds."""
    taken = []
    for _ in range(times):
        began = time.perf_counter()
        action()
        taken.append(time.perf_counter() - began)
    return min(taken)


def _upcoming_arcs(network: Network, ahead: int = 0) -> np.ndarray:
    """The arc by which each vertex will send a chip, once it has sent ``ahead`` others."""
    return network.first[:-1] + (network.state + 1 + ahead) % network.degree


def _table_walk(library: CDLL, network: Network, start: int, chips: int) -> Walk:
    first_sibling = network.first[network.source]
    position = np.arange(len(network.target)) - first_sibling
    next_sibling = first_sibling + (position + 1) % network.degree[network.source]
    arcs = (next_sibling << 32) | network.target
    upcoming = arcs[_upcoming_arcs(network)]
    return lambda: call(library, "walk_table", arcs, upcoming.copy(), len(network), start, chips)


def _packed_walk(library: CDLL, network: Network, start: int, chips: int) -> Walk:
    words = np.zeros(len(network), np.int64)
    for field in range(_FIELDS):
        targets = network.target[_upcoming_arcs(network, ahead=field)].astype(np.int64)
        words |= np.where(field < network.degree, targets, 0) << (_FIELD_BITS * field)
    last_shifts = (_FIELD_BITS * (network.degree - 1)).astype(np.uint8)
    return lambda: call(library, "walk_packed", last_shifts, words.copy(), len(network), start, chips)


def _lattice_walk(library: CDLL, network: Network, start: int, chips: int) -> Walk:
    window = network.window
    sites = np.full(len(window.reached), _SINK, np.uint8)
    sites[window.cells] = _FIELD_BITS * ((network.state + 1) % _FIELDS)
    steps = 0
    for field, (dx, dy) in enumerate(window.lattice.steps):
        twos_complement = (dx + dy * window.box.width) % (1 << _FIELD_BITS)
        steps |= twos_complement << (_FIELD_BITS * field)
    start_site = int(window.cells[start])
    return lambda: call(library, "walk_lattice", steps, sites.copy(), start_site, chips)


def walks(network: Network, chips: int, in_turn: int) -> list[Walk]:
    """Each C walker that can take ``network``, which has one input line, with so many chips walking ``in_turn``."""
    library = compiled("walkers.c", f"-DIN_TURN={in_turn}")
    (start,) = network.inputs
    found = [_table_walk(library, network, start, chips)]
    targets = len(network) + len(network.lines)
    if network.degree.max() <= _FIELDS and targets < (1 << _FIELD_BITS):
        found.append(_packed_walk(library, network, start, chips))
    if network.window:
        found.append(_lattice_walk(library, network, start, chips))
    return found


def chips_for(network: Network, moves: float) -> int:
    """An even number of chips that makes about so many moves."""
    moves_per_chip = float(rotorhdl.run(network, 10**9).measurements["moves_per_chip"])
    pairs = round(moves / moves_per_chip / 2)
    return 2 * max(1, pairs)


def walker_seconds(network: Network, chips: int, moves: int, in_turn: Iterable[int] = _IN_TURN) -> float:
    """The time in which the fastest C walker routes so many ``chips``, which must make so many ``moves``."""
    seconds = []
    for together in in_turn:
        for walk in walks(network, chips, together):
            assert walk() == moves
            seconds.append(best_of(3, walk))
    return min(seconds)


def walker_rate(network: Network, in_turn: Iterable[int] = _IN_TURN) -> float:
    """Moves per second of the fastest C walker."""
    chips = chips_for(network, _MOVES_TO_TIME)
    moves = rotorhdl.run(network, chips).moves
    return moves / walker_seconds(network, chips, moves, in_turn)


def sliced_rate(network: Network) -> float | None:
    """Moves per second of the bit-sliced fabric; ``None`` unless the network is ``grid:K``, with K up to 64."""
    family, _, side = network.name.partition(":")
    if family != "grid" or int(side) > _LARGEST_SLICED_SIDE:
        return None
    library = compiled("sliced.c", f"-DK={side}")
    tallies = np.zeros(len(network.lines), np.uint64)
    seconds = best_of(9, lambda: call(library, "stream", _SLICED_CHIPS, tallies))
    truth = rotorhdl.run(network, _SLICED_CHIPS)
    assert tallies.tolist() == list(truth.outputs.values())
    return truth.moves / seconds
