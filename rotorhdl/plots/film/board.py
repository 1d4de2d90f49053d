"""A network as its film draws it: the vertices and arcs, and on them the rotors and chips."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...network import Network
from ...network.interleave import last_arcs
from ...network.numbers import Counts, Ints
from .. import BLUE, GREEN, ORANGE, PALE_BLUE
from ..placement import Floats, along, arc_middles, open_spot, positions
from .shapes import GREY, INK, PAPER, Disc, Line, Point, Polygon, Shape, Text, amount, shortened

_NAMED = 40  #: up to so many vertices, they and the lines show their names
_FEW_EXITS = 8  #: so few arcs to lines are named however many the vertices are
_LARGEST_UNIT = 210  #: pixels between neighbours
_CLEARANCE = 3  #: pixels round a label
_LETTER_WIDTH = 0.62  #: of the font's size

# In units of the distance between neighbours.
_RADIUS = 0.15
_MARGIN = 0.3
_BEND = 0.16


def _point(place: Floats) -> Point:
    return float(place[0]), float(place[1])


class Board:
    """``network``, laid out to fill a box of ``size`` from ``corner``."""

    def __init__(self, network: Network, corner: Point, size: Point) -> None:
        self._network = network
        places = positions(network)
        taken = arc_middles(network, places)

        def beside(v: int) -> Floats:
            taken.append(open_spot(places, v, taken))
            return taken[-1]

        # An arc to a line, or a loop, ends at a spot beside its vertex.
        ends = {}
        for v, to in dict.fromkeys(zip(network.source.tolist(), network.target.tolist())):
            ends[v, to] = places[to] if to < len(network) and to != v else beside(v)
        entries = {v: beside(v) for v in network.inputs}

        everything = np.vstack([places, *ends.values(), *entries.values()])
        middle = (everything.min(axis=0) + everything.max(axis=0)) / 2
        unit = min(_LARGEST_UNIT, *(np.array(size) / (np.ptp(everything, axis=0) + 2 * _MARGIN)))

        def in_pixels(place: Floats) -> Floats:
            pixels: Floats = (place - middle) * (unit, -unit) + np.array(corner) + np.array(size) / 2
            return pixels

        self._radius = max(2.0, _RADIUS * unit)
        self._font = int(np.clip(self._radius * 0.5, 8, 13))
        self._places = in_pixels(places)
        self._ends = {arrow: in_pixels(end) for arrow, end in ends.items()}
        self._entries = {v: in_pixels(entry) for v, entry in entries.items()}

    def _on_arrow(self, v: int, to: int, share: float) -> Floats:
        """The place at a ``share`` of the way from the rim of ``v`` to that of ``to``."""
        tail, head = self._places[v], self._ends[v, to]
        is_stub = to == v or to >= len(self._network)
        gap = min(0.4, self._radius / max(float(np.linalg.norm(head - tail)), 1e-9))
        return along(tail, head, 0 if is_stub else -_BEND, gap + share * (1 - 2 * gap))

    def _on_arc(self, arc: int, share: float) -> Floats:
        return self._on_arrow(int(self._network.source[arc]), int(self._network.target[arc]), share)

    def _arrow(self, path: list[Floats]) -> Iterator[Shape]:
        yield Line([_point(place) for place in path], GREY)
        ahead = path[-1] - path[-2]
        ahead *= min(9, self._radius * 0.6) / max(float(np.linalg.norm(ahead)), 1e-9)
        aside = ahead[::-1] * (0.4, -0.4)
        yield Polygon([_point(path[-1]), _point(path[-1] - ahead + aside), _point(path[-1] - ahead - aside)], GREY)

    def _beyond(self, v: int, end: Floats, words: str, colour: str) -> Text:
        """Words at the ``end`` of a stub from ``v``, moved on along it if they would cover the arrow's head."""
        outwards = (end - self._places[v]) / np.linalg.norm(end - self._places[v])
        half_size = self._font * np.array([_LETTER_WIDTH * len(words), 1]) / 2 + _CLEARANCE
        to_rim = (half_size / np.maximum(abs(outwards), 1e-9)).min()
        return Text(_point(end + outwards * max(0, to_rim - self._radius)), words, self._font, colour, centred=True)

    def backdrop(self) -> Iterator[Shape]:
        """All that never moves."""
        network = self._network
        is_named = len(network) <= _NAMED
        names_lines = is_named or sum(to >= len(network) for _, to in self._ends) <= _FEW_EXITS
        for (v, to), end in self._ends.items():
            yield from self._arrow([self._on_arrow(v, to, share) for share in np.linspace(0, 1, 9)])
            if is_named and to == v:
                yield self._beyond(v, end, "itself", INK)
            elif names_lines and to >= len(network):
                yield self._beyond(v, end, shortened(network.label(to), 9), GREEN)
        for v, entry in self._entries.items():
            yield from self._arrow([along(entry, self._places[v], 0, share) for share in (0.2, 0.75)])
            yield Text(_point(entry), "In", self._font, centred=True)
        for name, place in zip(network.vertices, self._places):
            yield Disc(_point(place), self._radius, PALE_BLUE, BLUE)
            if is_named:
                fitting = max(3, int(3 * self._radius / self._font))
                yield Text(_point(place), shortened(name, fitting), self._font, centred=True)

    def rotors(self, before: Ints, after: Ints, share: float) -> Iterator[Shape]:
        """A pointer on each rim, a ``share`` of the way round from the arc last used ``before`` to that ``after``."""
        arcs = zip(last_arcs(self._network, before).tolist(), last_arcs(self._network, after).tolist())
        for place, pair in zip(self._places, arcs):
            start, end = (complex(*(self._on_arc(arc, 0) - place)) for arc in pair)
            heading = np.exp(1j * (np.angle(start) + share * np.angle(end * start.conjugate())))
            corners = self._radius * heading * np.array([1.5, 0.92 + 0.3j, 0.92 - 0.3j]) + complex(*place)
            yield Polygon([(corner.real, corner.imag) for corner in corners], BLUE)

    def _pile(self, place: Floats, chips: int, colour: str) -> Iterator[Shape]:
        radius = max(2.0, min(8, self._radius * 0.4))
        if chips != 1 and self._radius >= 12:
            count = amount(chips, most_digits=3)
            yield Disc(_point(place), max(radius, 3.3 * len(count) + 2), colour, INK)
            yield Text(_point(place), count, 10, centred=True)
        else:
            yield Disc(_point(place), radius, colour, INK)

    def moving(self, on_arcs: Counts, share: float) -> Iterator[Shape]:
        """The chips that are a ``share`` of the way along their arcs."""
        on_arrows: dict[tuple[int, int], int] = {}
        for arc in np.flatnonzero(on_arcs):
            arrow = int(self._network.source[arc]), int(self._network.target[arc])
            on_arrows[arrow] = on_arrows.get(arrow, 0) + on_arcs[arc]
        for (v, to), chips in on_arrows.items():
            yield from self._pile(self._on_arrow(v, to, share), chips, ORANGE)

    def resting(self, standing: Counts) -> Iterator[Shape]:
        """The chips that wait at vertices."""
        for v in np.flatnonzero(standing):
            yield from self._pile(self._places[v] + (0, 0.7 * self._radius), standing[v], PAPER)
