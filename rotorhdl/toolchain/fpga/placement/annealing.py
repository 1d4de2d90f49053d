"""Simulated annealing of a placement: nodes swap places with others nearby, ever more rarely for the worse."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .... import progress
from ....jit import compiled, inlined
from ....network.numbers import Floats, Ints
from .graph import Graph

_EMPTY = -1
_TEMPERATURES = np.geomspace(8, 0.15, 100)  #: in the units of a wire's cost
_SWEEPS = 30  #: at each temperature; in one, every node tries a move
_REACH = 2  #: of a move, in tiles along each axis


class _Layout(NamedTuple):
    """A placement, in the form that the sweeps change."""

    position: Ints  #: the x and y of each node
    places: Ints  #: likewise, of each place
    holder: Ints  #: the node in each place
    first_place: Ints  #: by a tile's x and y
    place_count: Ints
    first_wire: Ints  #: of each node
    other_end: Ints
    costs: Floats  #: each wire's linear and square terms


def annealed(graph: Graph, places: Ints, chosen: Ints, seed: int) -> Ints:
    """A better choice of ``places`` for the movable nodes. A tile's places must follow each other."""
    layout = _laid_out(graph, places, chosen)
    with progress.task("Placing the lanes") as update:
        for step, temperature in enumerate(_TEMPERATURES):
            _sweep(layout, temperature, seed + step)
            update((step + 1) / len(_TEMPERATURES))
    held = np.flatnonzero(layout.holder != _EMPTY)
    return held[np.argsort(layout.holder[held])]


def _laid_out(graph: Graph, places: Ints, chosen: Ints) -> _Layout:
    holder = np.full(len(places), _EMPTY)
    holder[chosen] = np.arange(graph.movable)

    tiles, firsts, counts = np.unique(places, axis=0, return_index=True, return_counts=True)
    # A move beyond the die finds an empty margin, also by a negative index.
    first_place = np.zeros(places.max(axis=0) + 1 + _REACH, np.int64)
    place_count = np.zeros_like(first_place)
    first_place[tuple(tiles.T)] = firsts
    place_count[tuple(tiles.T)] = counts

    both_ways = np.concatenate([graph.ends, graph.ends[:, ::-1]])
    costs = np.tile(np.column_stack([graph.linear, graph.square]), (2, 1))
    order = np.argsort(both_ways[:, 0], kind="stable")
    return _Layout(
        position=np.concatenate([places[chosen], graph.fixed]).astype(np.int16),
        places=places.astype(np.int16),
        holder=holder,
        first_place=first_place,
        place_count=place_count,
        first_wire=np.searchsorted(both_ways[order, 0], np.arange(graph.movable + 1)),
        other_end=both_ways[order, 1].astype(np.int32),
        costs=costs[order].astype(np.float32),
    )


@inlined
def _cost_of_move(layout: _Layout, node: int, x: int, y: int, partner: int) -> float:
    """A wire to the ``partner``, which takes the node's place, keeps its length."""
    position = layout.position
    change = 0.0
    for wire in range(layout.first_wire[node], layout.first_wire[node + 1]):
        other = layout.other_end[wire]
        if other != partner:
            before = abs(position[node, 0] - position[other, 0]) + abs(position[node, 1] - position[other, 1])
            after = abs(x - position[other, 0]) + abs(y - position[other, 1])
            change += (after - before) * (layout.costs[wire, 0] + layout.costs[wire, 1] * (after + before))
    return change


@inlined
def _try_swap(layout: _Layout, here: int, there: int, allowance: float) -> None:
    """Swap the holders of two places, unless that costs more than the ``allowance``."""
    places = layout.places
    node = layout.holder[here]
    partner = layout.holder[there]
    change = _cost_of_move(layout, node, places[there, 0], places[there, 1], partner)
    if partner != _EMPTY:
        change += _cost_of_move(layout, partner, places[here, 0], places[here, 1], node)
    if change > allowance:
        return
    layout.holder[here] = partner
    layout.holder[there] = node
    for axis in range(2):
        layout.position[node, axis] = places[there, axis]
        if partner != _EMPTY:
            layout.position[partner, axis] = places[here, axis]


@compiled
def _sweep(layout: _Layout, temperature: float, seed: int) -> None:
    """Places take their turns in order, which keeps their nodes in the processor's cache."""
    np.random.seed(seed)
    span = 2 * _REACH + 1
    for _ in range(_SWEEPS):
        for here in range(len(layout.holder)):
            if layout.holder[here] == _EMPTY:
                continue
            x = layout.places[here, 0] + int(np.random.random() * span) - _REACH
            y = layout.places[here, 1] + int(np.random.random() * span) - _REACH
            if layout.place_count[x, y]:
                there = layout.first_place[x, y] + int(np.random.random() * layout.place_count[x, y])
                _try_swap(layout, here, there, -temperature * math.log(1 - np.random.random()))
