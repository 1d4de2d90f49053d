"""Where the vertices of a network go on paper. Neighbours are about one unit apart."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from ..network import Network
from ..network.numbers import Ints

Floats = NDArray[np.float64]  #: a point is its x and y, and points are one to a row

_PLACE_NAME = re.compile(r"-?[0-9]{1,6},-?[0-9]{1,6}")
_RELAXATIONS = 300
_JITTER = 0.01  #: parts the vertices that would start at one place

_DIRECTIONS = 16  #: in which a spot beside a vertex is looked for
_SPOT_DISTANCE = 0.62
_AMPLE_ROOM = 1.05  #: more room makes a spot no better
_OUTWARD_BIAS = 0.01


def positions(network: Network) -> Floats:
    """Where each vertex goes. Names such as 3,4 are places; otherwise distances on paper follow those in the graph."""
    if all(_PLACE_NAME.fullmatch(name) for name in network.vertices):
        places = np.array([name.split(",") for name in network.vertices], float)
        return places if network.window else places * (1, -1)  # Off a lattice, row 0 is the top.
    to_vertex = network.target < len(network)
    tails = network.source[to_vertex]
    heads = network.target[to_vertex]
    distances = _distances(len(network), tails, heads)
    places = _relaxed(_classical_scaling(distances), distances)
    places = _squared_up(places, tails, heads)
    return _mirrored(places, top_left=next(iter(network.inputs), 0))


def _distances(vertices: int, tails: Ints, heads: Ints) -> Floats:
    """The fewest arcs between each two vertices, either way. Those with no path are just further than any others."""
    adjacent = np.zeros((vertices, vertices))
    adjacent[tails, heads] = 1
    distances: Floats = shortest_path(adjacent, directed=False, unweighted=True)
    distances[np.isinf(distances)] = distances[np.isfinite(distances)].max() + 1
    return distances


def _classical_scaling(distances: Floats) -> Floats:
    """A first placement, along the two principal axes of ``distances``."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    strengths, axes = np.linalg.eigh(-centred / 2)
    weakest_first = axes * np.sqrt(np.maximum(strengths, 0))
    principal = np.fliplr(weakest_first)[:, :2]
    places = np.random.default_rng(0).normal(0, _JITTER, (len(distances), 2))
    places[:, : principal.shape[1]] += principal
    return places


def _relaxed(places: Floats, distances: Floats) -> Floats:
    """Majorisation of the stress: each vertex moves half way to where the others would have it, the nearest most."""
    if len(places) == 1:
        return places
    pull = np.where(distances > 0, 1 / np.maximum(distances, 1) ** 2, 0)
    for _ in range(_RELAXATIONS):
        apart = places[:, None] - places
        stretch = distances / np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
        wanted = places + apart * stretch[..., None]
        mean_wanted = (pull[..., None] * wanted).sum(axis=1) / pull.sum(axis=1)[:, None]
        places = (mean_wanted + places) / 2
    return places


def _squared_up(places: Floats, tails: Ints, heads: Ints) -> Floats:
    """``places``, turned so that arcs run along the axes as far as they can, and with the longer side across."""
    as_complex = np.array([1, 1j])
    arcs = (places[tails] - places[heads]) @ as_complex
    # Fourth powers agree for arcs that are a quarter turn apart.
    angle = np.angle((arcs**4).sum())
    turned = (places @ as_complex) * np.exp(-1j * angle / 4)
    places = np.column_stack([turned.real, turned.imag])
    sides = np.ptp(places, axis=0).round(1)
    return places[:, np.argsort(-sides, kind="stable")]


def _mirrored(places: Floats, top_left: int) -> Floats:
    """``places``, flipped so that the vertex ``top_left`` is above and to the left of their middle."""
    x, y = places[top_left] - places.mean(axis=0)
    flip_x = -1 if x > 0 else 1
    flip_y = -1 if y < 0 else 1
    return places * (flip_x, flip_y)


def open_spot(places: Floats, v: int, taken: list[Floats]) -> Floats:
    """A spot beside vertex ``v`` that is as far as can be from the other vertices, and from the spots ``taken``."""
    angles = np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS
    spots = places[v] + _SPOT_DISTANCE * np.column_stack([np.cos(angles), np.sin(angles)])
    others = np.vstack([np.delete(places, v, axis=0), *taken])
    room = np.linalg.norm(spots[:, None] - others, axis=2).min(axis=1, initial=_AMPLE_ROOM)
    outwardness = np.linalg.norm(spots - places.mean(axis=0), axis=1)
    best: Floats = spots[np.argmax(room + _OUTWARD_BIAS * outwardness)]
    return best


def along(tail: Floats, head: Floats, bend: float, share: float) -> Floats:
    """The point at a ``share`` of the way along an arc, which bends to its right as Matplotlib's ``arc3`` does."""
    dx, dy = head - tail
    point: Floats = tail + share * (head - tail) + 2 * share * (1 - share) * bend * np.array([dy, -dx])
    return point


def arc_middles(network: Network, places: Floats) -> list[Floats]:
    """The points half way between neighbours, which a spot beside a vertex should keep clear of."""
    arcs = zip(network.source.tolist(), network.target.tolist())
    neighbours = {(min(v, to), max(v, to)) for v, to in arcs if to < len(network) and to != v}
    return [(places[v] + places[to]) / 2 for v, to in sorted(neighbours)]


def clearest(candidates: Floats, half_size: Floats, obstacles: Floats, ample: float) -> Floats:
    """The first of the ``candidates`` at which a box is ``ample`` far from all ``obstacles``, or else the farthest."""
    room = (abs(candidates[:, None] - obstacles) - half_size).max(axis=2).min(axis=1, initial=ample)
    best: Floats = candidates[np.argmax(room)]
    return best
