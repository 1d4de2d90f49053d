"""The opening of a run whose chips are sent one after another: a scene for each move."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...model.sequence import in_sending_order
from ...network import Network
from ...network.interleave import advanced, last_arcs
from ...network.numbers import zeros
from ...plots.film.network import Scene


def moves(network: Network, feed: Mapping[int, int]) -> Iterator[Scene]:
    """Each shows one chip on one arc. Take only the first few: this is no quick way to walk."""
    odometer = zeros(len(network))
    waiting = network.placed({})
    tallies = [0] * len(network.lines)
    exits: list[int] = []
    for start, chips in in_sending_order(network, feed):
        for _ in range(chips):
            waiting[start] = max(0, waiting[start] - 1)
            place, move = start, 0
            while place < len(network):
                move += 1
                odometer[place] += 1
                rotors = advanced(network, odometer)
                arc = last_arcs(network, rotors)[place]
                on_arcs = zeros(network.arc_count)
                on_arcs[arc] = 1
                caption = f"Chip {len(exits) + 1}, move {move}"
                yield Scene(
                    caption, rotors, waiting.copy(), list(tallies), on_arcs=on_arcs, glides=True, exits=list(exits)
                )
                place = int(network.target[arc])
            exits.append(place - len(network))
            tallies[exits[-1]] += 1
