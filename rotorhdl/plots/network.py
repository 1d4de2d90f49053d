"""A network with its values, as in Figure 5 of the paper."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import SupportsFloat

import numpy as np
from matplotlib.figure import Figure

from ..errors import BadInput
from ..network import Network
from ..theory.analysis import Analysis
from . import BLUE, DPI, GREEN, PALE_BLUE, VERMILION, text
from .placement import Floats, along, arc_middles, clearest, open_spot, positions

MAX_VERTICES = 400
_LABELLED = 40  #: up to so many vertices, they show their names, and arcs their values
_MOST_LISTED = 3  #: more arcs to one place are only counted
_MOST_STUBS = 8  #: a large network leaves out a loop, or an arc to a line, if more arcs end where it does
_LONGEST_VERTEX = 10  #: characters of its name
_LONGEST_LINE = 14

# In units of the distance between neighbours.
_MARGIN = 1
_RADIUS = 0.19
_BEND = 0.16
_LABEL_GAP = 0.025

_LABEL_SHARES = (0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73)  #: of the way along its arc, where a label may go
_LETTER_WIDTH = 0.62  #: of the font's size

# In inches.
_LARGEST_UNIT = 1.7
_LARGEST_SIDE = 16
_LEAST_WIDTH = 5.5
_TITLE_HEIGHT = 0.7

_POINTS_PER_INCH = 72
_GREY = "0.35"


class _Sheet:
    """A figure with a place for each vertex, and the strokes that a network is drawn with."""

    def __init__(self, network: Network) -> None:
        self._places = places = positions(network)
        self._taken = arc_middles(network, places)
        self._inked: list[Floats] = []  # Points of all that a label must keep clear of.
        self._labels: list[tuple[Floats, Floats, float, str]] = []
        width, height = np.ptp(places, axis=0) + 2 * _MARGIN
        unit = min(_LARGEST_UNIT, _LARGEST_SIDE / max(width, height))  # in inches
        size = (max(width * unit, _LEAST_WIDTH), height * unit + _TITLE_HEIGHT)
        self.figure = Figure(figsize=size, dpi=DPI, layout="constrained")
        self._axes = self.figure.subplots()
        left, bottom = places.min(axis=0) - _MARGIN
        right, top = places.max(axis=0) + _MARGIN
        self._axes.set(aspect="equal", xlim=(left, right), ylim=(bottom, top))
        self._axes.axis("off")
        # In points.
        self._unit = unit * _POINTS_PER_INCH
        self._radius = _RADIUS * unit * _POINTS_PER_INCH
        self._font = min(10, 7 * unit)
        self._line_width = min(1, unit)

    def arc(self, v: int, to: int, label: str) -> None:
        """An arrow between two vertices, bent so that it clears one that comes back."""
        self._arrow(self._places[v], self._places[to], self._radius, self._radius, bend=_BEND, label=label)

    def stub(self, v: int, label: str, destination: str, colour: str) -> None:
        """A short arrow from a vertex to the words ``destination``."""
        spot = self._take_spot(v)
        self._arrow(self._places[v], spot, self._radius, self._font * 1.4, label=label)
        self._write(spot, destination, self._font - 1, colour)

    def input_line(self, v: int) -> None:
        spot = self._take_spot(v)
        self._arrow(spot, self._places[v], self._font, self._radius)
        self._write(spot, "In", self._font)

    def caption(self, v: int, words: str) -> None:
        """Write inside a vertex's circle."""
        self._write(self._places[v], words, self._font - 1)

    def circles(self) -> None:
        x, y = self._places.T
        area = (2 * self._radius) ** 2
        self._axes.scatter(x, y, s=area, facecolors=PALE_BLUE, edgecolors=BLUE, linewidths=self._line_width)

    def arc_labels(self) -> None:
        """Write each beside its arc, where nothing else is. So they come last."""
        rim = _RADIUS * np.array([(np.cos(angle), np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 24)])
        self._inked += [place + rim for place in self._places]
        for tail, head, bend, label in self._labels:
            half_size = self._half_size(label, self._font - 1)
            dx, dy = head - tail
            rightwards = np.array([dy, -dx]) / max(np.hypot(dx, dy), 1e-9)
            aside = rightwards * (abs(rightwards) @ half_size + 1.5 * _LABEL_GAP)
            spots = [along(tail, head, bend, share) + side * aside for side in (1, -1) for share in _LABEL_SHARES]
            spot = clearest(np.array(spots), half_size, np.vstack(self._inked), _LABEL_GAP)
            self._write(spot, label, self._font - 1, VERMILION)

    def _half_size(self, words: str, size: float) -> Floats:
        lines = words.split("\n")
        half_line = size / self._unit / 2
        return np.array([_LETTER_WIDTH * max(map(len, lines)) * half_line, len(lines) * half_line])

    def _take_spot(self, v: int) -> Floats:
        spot = open_spot(self._places, v, self._taken)
        self._taken.append(spot)
        return spot

    def _write(self, at: Floats, words: str, size: float, colour: str | None = None) -> None:
        x, y = at
        self._axes.text(x, y, words, ha="center", va="center", size=size, color=colour)
        across = np.array([(dx, dy) for dx in np.linspace(-1, 1, 9) for dy in (-1, 0, 1)])
        self._inked.append(at + across * self._half_size(words, size))

    def _arrow(
        self, tail: Floats, head: Floats, tail_gap: float, head_gap: float, *, bend: float = 0, label: str = ""
    ) -> None:
        """The gaps, in points, are left clear at the two ends."""
        style = {
            "arrowstyle": "-|>",
            "color": _GREY,
            "connectionstyle": f"arc3,rad={bend}",
            "lw": self._line_width,
            "shrinkA": tail_gap,
            "shrinkB": head_gap,
        }
        self._axes.annotate("", xy=tuple(head), xytext=tuple(tail), arrowprops=style, size=self._font)
        self._inked.append(np.array([along(tail, head, bend, share) for share in np.linspace(0, 1, 40)]))
        if label:
            self._labels.append((tail, head, bend, label))


def require_drawable(network: Network) -> None:
    """Raise :class:`BadInput` if ``network`` has too many vertices for :func:`draw`."""
    if len(network) > MAX_VERTICES:
        raise BadInput(
            f"{network.name} has {len(network):,} vertices; a drawing takes up to {MAX_VERTICES}. Try --kind error"
        )


def draw(network: Network, analysis: Analysis) -> Figure:
    """Each vertex shows a chip's value there, and each arc the value of its state."""
    arc_labels = [_arc_labels(network, analysis, v) for v in range(len(network))]
    on_arcs = []
    is_valued = [bool(analysis.rotor_values.get(name)) for name in network.vertices]
    if any(is_valued):
        on_arcs.append("of rotor states")
    if not all(is_valued):
        on_arcs.append("probabilities p")
    legend = f"values of chips (in circles) and {' or '.join(on_arcs)} (on arcs); c = {float(analysis.c or 0):.4g}"
    return _draw(network, analysis.values, arc_labels, legend)


def draw_heights(network: Network, heights: Mapping[str, int]) -> Figure:
    """Each vertex shows the chips that stand on it."""
    return _draw(network, heights, [[""] * degree for degree in network.degree], "heights")


def _draw(
    network: Network, numbers: Mapping[str, SupportsFloat], arc_labels: Sequence[Sequence[str]], legend: str
) -> Figure:
    sheet = _Sheet(network)
    for v, name in enumerate(network.vertices):
        _draw_arcs(sheet, network, v, arc_labels[v])
        if v in network.inputs:
            sheet.input_line(v)
        value = numbers.get(name)
        caption = "none" if value is None else f"{float(value):.3g}"
        if len(network) <= _LABELLED:
            caption = f"{text(name, _LONGEST_VERTEX)}\n{caption}"
        sheet.caption(v, caption)
    sheet.circles()
    sheet.arc_labels()
    sheet.figure.suptitle(f"{text(network.name)}\n{legend}", size=10)
    return sheet.figure


def _arc_labels(network: Network, analysis: Analysis, v: int) -> list[str]:
    """For each arc of vertex ``v``, the value of its state; or its probability, if the states have no values."""
    values = analysis.rotor_values.get(network.vertices[v])
    if values:
        return [f"{float(value):.3g}" for value in values]
    return [f"p={network.weight[arc] / network.states[v]:.2g}" for arc in network.arcs(v)]


def _draw_arcs(sheet: _Sheet, network: Network, v: int, arc_labels: Sequence[str]) -> None:
    """One arrow for each place that the arcs of vertex ``v`` lead to."""
    small = len(network) <= _LABELLED
    labels_towards: dict[int, list[str]] = {}
    for arc, label in zip(network.arcs(v), arc_labels):
        labels_towards.setdefault(int(network.target[arc]), []).append(label)
    for to, labels in labels_towards.items():
        label = _joined(labels) if small else ""
        if to < len(network) and to != v:
            sheet.arc(v, to, label)
        elif small or (network.target == to).sum() <= _MOST_STUBS:
            if to == v:
                sheet.stub(v, label, "itself", BLUE)
            else:
                sheet.stub(v, label, _line_caption(network, to), GREEN)


def _joined(labels: Sequence[str]) -> str:
    return " ".join(labels) if len(labels) <= _MOST_LISTED else f"{len(labels)} arcs"


def _line_caption(network: Network, target: int) -> str:
    value = network.values[target - len(network)]
    return f"{text(network.label(target), _LONGEST_LINE)}\n{float(value):.3g}"
