"""A network's film: its board, and beside that the tallies and the estimate."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...digits import with_bound
from ...network import Network
from ...network.numbers import Counts, Ints
from .. import BLUE, GREEN, ORANGE
from ..placement import Floats
from .board import Board
from .shapes import GREY, INK, PALE_BLUE, PAPER, Disc, Film, Frame, Line, Polygon, Shape, Text, shortened

_SIZE = (900, 540)
_BOARD_CORNER, _BOARD_SIZE = (10, 58), (570, 450)
_LEFT, _RIGHT = 600, 884  #: of the panel
_TALLIES_TOP = 96
_ROW = 30
_MOST_TALLIES = 5
_CHART_LEFT, _CHART_TOP, _CHART_BOTTOM = 660, 330, 490

_GLIDE = (0.125, 0.375, 0.625, 0.875)  #: where chips are on their arcs, in the frames of one clock
_GLIDE_MILLISECONDS = 110
_JUMP_MILLISECONDS = 160


class Scene(NamedTuple):
    """A network at one time."""

    caption: str
    rotors: Ints | None  #: ``None`` if the rule turns none
    resting: Counts
    tallies: Sequence[int]
    estimate: float | None = None
    bound: float | None = None
    on_arcs: Counts | None = None
    glides: bool = False  #: whether the next scene is of the very next clock


def _reading(network: Network, scene: Scene) -> str:
    if scene.estimate is None:
        return ""
    return with_bound(scene.estimate, scene.bound, shortened(network.unit or "", 6))


def _tallies(network: Network, scene: Scene, listed: Sequence[int]) -> Iterator[Shape]:
    """A bar for each of the ``listed`` lines, with its share of the chips that have left."""
    left = max(1, sum(scene.tallies))
    for row, line in enumerate(listed):
        y = _TALLIES_TOP + row * _ROW
        yield Text((_LEFT, y), shortened(f"{shortened(network.lines[line], 14)}: {scene.tallies[line]:,}", 36))
        if tally := scene.tallies[line]:
            yield Line([(_LEFT, y + 13), (_LEFT + (_RIGHT - _LEFT) * (tally / left), y + 13)], GREEN, 6)


class _Chart:
    """The estimate in the band of its bound, against the logarithm of the chips that have left."""

    def __init__(self, scenes: Sequence[Scene]) -> None:
        known = [(index, scene) for index, scene in enumerate(scenes) if scene.estimate is not None]
        self._indices = np.array([index for index, _ in known])
        estimates = np.array([scene.estimate for _, scene in known], float)
        bounds = np.array([scene.bound or 0 for _, scene in known], float)
        logarithms = np.array([math.log10(max(1, sum(scene.tallies))) for _, scene in known])
        self._decades = max(1, math.ceil(logarithms.max()))
        self._middle = estimates[-1]
        self._reach = 1.2 * max(abs(estimates - self._middle).max(), np.median(bounds)) or 1.0
        self._x = _CHART_LEFT + (_RIGHT - _CHART_LEFT) * logarithms / self._decades
        self._y, self._upper, self._lower = (self._heights(estimates + side * bounds) for side in (0, 1, -1))

    def _heights(self, values: Floats) -> Floats:
        heights: Floats = np.interp((values - self._middle) / self._reach, (-1, 1), (_CHART_BOTTOM, _CHART_TOP))
        return heights

    def axes(self) -> Iterator[Shape]:
        yield Line([(_CHART_LEFT, _CHART_TOP), (_CHART_LEFT, _CHART_BOTTOM), (_RIGHT, _CHART_BOTTOM)], GREY)
        for side, y in zip((1, 0, -1), np.linspace(_CHART_TOP, _CHART_BOTTOM, 3)):
            yield Text((_LEFT, y), f"{self._middle + side * self._reach:.3g}", 11)
        below = _CHART_BOTTOM + 14
        yield Text((_CHART_LEFT, below), "1", 11, centred=True)
        yield Text(((_CHART_LEFT + _RIGHT) / 2, below), "chips out (log scale)", 11, centred=True)
        yield Text((_RIGHT - 4, below), f"1e{self._decades}", 11, centred=True)

    def up_to(self, index: int) -> Iterator[Shape]:
        seen = self._indices <= index
        curve = list(zip(self._x[seen], self._y[seen]))
        if len(curve) > 1:
            upper, lower = (list(zip(self._x[seen], edge[seen])) for edge in (self._upper, self._lower))
            yield Polygon(upper + lower[::-1], PALE_BLUE)
            yield Line(curve, BLUE, 2)
        if curve:
            yield Disc(curve[-1], 3, BLUE, BLUE)


def _key(has_rotors: bool) -> Iterator[Shape]:
    y = _SIZE[1] - 16
    yield from (Disc((22, y), 6, ORANGE, INK), Text((34, y), "chips on an arc", 12))
    yield from (Disc((162, y), 6, PAPER, INK), Text((174, y), "chips at rest", 12))
    if has_rotors:
        yield Polygon([(280, y - 6), (280, y + 6), (292, y)], BLUE)
        yield Text((298, y), "a rotor, at the arc that it used last", 12)


def film(title: str, network: Network, scenes: Sequence[Scene]) -> Film:
    """A scene that glides takes several frames, in which its chips move and its rotors turn."""
    board = Board(network, _BOARD_CORNER, _BOARD_SIZE)
    fullest = sorted(range(len(network.lines)), key=lambda line: -scenes[-1].tallies[line])
    listed = sorted(fullest[:_MOST_TALLIES])
    backdrop = [Text((16, 20), shortened(title, 90), 16), *board.backdrop(), *_key(scenes[0].rotors is not None)]
    if listed:
        which = "" if len(listed) == len(fullest) else f", on {len(listed)} of {len(fullest):,} lines"
        backdrop.append(Text((_LEFT, _TALLIES_TOP - 24), f"Chips out{which}", 14))
    chart = _Chart(scenes) if any(scene.estimate is not None for scene in scenes) else None
    if chart:
        backdrop += [Text((_LEFT, _CHART_TOP - 50), shortened(network.quantity or "Estimate", 34), 14), *chart.axes()]

    frames = []
    for index, scene in enumerate(scenes):
        reading = _reading(network, scene)
        fixed = [Text((16, 44), scene.caption), *_tallies(network, scene, listed), *board.resting(scene.resting)]
        if chart:
            fixed += [Text((_LEFT, _CHART_TOP - 28), reading, colour=BLUE), *chart.up_to(index)]
        tallies = [f"{shortened(network.lines[line], 40)}: {scene.tallies[line]:,}" for line in listed]
        caption = "; ".join(filter(None, [scene.caption, *tallies, reading]))
        before = scenes[max(0, index - 1)].rotors
        for share in _GLIDE if scene.glides else (0.5,):
            shapes = list(fixed)
            if scene.rotors is not None and before is not None:
                shapes += board.rotors(before, scene.rotors, min(1, 3 * share))
            if scene.on_arcs is not None:
                shapes += board.moving(scene.on_arcs, share)
            frames.append(Frame(caption, shapes, _GLIDE_MILLISECONDS if scene.glides else _JUMP_MILLISECONDS))
    return Film(title, _SIZE, backdrop, frames)
