"""The output line that each chip leaves on, when chips are sent one after another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from .. import progress
from ..errors import DoesNotFit, quote
from ..network import Network, State
from ..network.numbers import Ints
from .definition import Lookout, Walker, require_walkable

MAX_CHIPS = 10_000_000  #: of a sequence, whose JSON is then some 100 MB


def require_listable(name: str, chips: int) -> None:
    """Raise :class:`DoesNotFit` if the network ``name`` has too many ``chips`` for a sequence."""
    if chips > MAX_CHIPS:
        raise DoesNotFit(f"{name}: --sequence lists at most {MAX_CHIPS:,} chips, and this run has {quote(chips)}")


def exit_lines(network: Network, feed: Mapping[int, int], expected_moves: int) -> tuple[Ints, State]:
    """The index of the line that each chip leaves on, and the state in which the last leaves the network.

    Raises :class:`DoesNotFit` if the chips, or the ``expected_moves`` of their walk, are too many.
    """
    total = network.total_chips(feed)
    require_listable(network.name, total)
    require_walkable(network.name, expected_moves)
    walker = Walker(network)
    lookout = Lookout(walker)
    ends = np.empty(total, np.int64)
    sent = 0
    with progress.task("Walking the chips in turn") as update:
        for start, chips in in_sending_order(network, feed):
            for _ in walker.route(start, chips, ends=ends[sent : sent + chips]):
                fraction_done = (walker.moves + 1) / (expected_moves + 1)
                update(fraction_done)
                lookout.look(fraction_done)
            sent += chips
    return ends - len(network), walker.state()


def in_sending_order(network: Network, feed: Mapping[int, int]) -> Iterator[tuple[int, int]]:
    """Vertices with their chips: the standing ones, and then each input line's. Stored results depend on this."""
    yield from sorted(network.standing.items())
    for v in network.inputs:
        yield v, feed.get(v, 0)
