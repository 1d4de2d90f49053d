"""A network's film: its board, and beside that the tallies and the estimate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...digits import with_bound
from ...network import Network
from ...network.figures import nearest
from ...network.numbers import Counts, Ints
from .. import BLUE, GREEN, ORANGE
from .board import Board
from .chart import Chart, Estimate
from .shapes import INK, PAPER, Disc, Film, Frame, Line, Polygon, Shape, Text, amount, shortened

_SIZE = (900, 540)
_BOARD_CORNER, _BOARD_SIZE = (10, 58), (570, 450)
_LEFT, _RIGHT = 600, 884  #: of the panel
_WORTH_LEFT = 812
_TALLIES_TOP = 96
_ROW = 28
_MOST_TALLIES = 6
_CHART_LEFT, _CHART_TOP, _CHART_BOTTOM = 668, 336, 490
_MOST_CHARTED = 1e300
MOST_EXITS = 10  #: of a sequence, that are listed

GLIDE = (0.125, 0.375, 0.625, 0.875)  #: where chips are on their arcs, in the frames of one clock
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
    exits: Sequence[int] = ()  #: the lines that the latest chips left on, if they are sent one after another


def _reading(network: Network, scene: Scene) -> str:
    if scene.estimate is None:
        return ""
    return with_bound(scene.estimate, scene.bound, shortened(network.unit or "", 6))


def _tally(network: Network, scene: Scene, line: int, longest_name: int) -> str:
    return f"{shortened(network.lines[line], longest_name)}: {amount(scene.tallies[line], most_digits=12)}"


def _tallies(network: Network, scene: Scene, listed: Sequence[int]) -> Iterator[Shape]:
    """A bar for each of the ``listed`` lines, with its share of the chips that have left."""
    left = sum(scene.tallies)
    for row, line in enumerate(listed):
        y = _TALLIES_TOP + row * _ROW
        yield Text((_LEFT, y), _tally(network, scene, line, 10))
        if tally := scene.tallies[line]:
            yield Line([(_LEFT, y + 12), (_LEFT + (_RIGHT - _LEFT) * float(tally / left), y + 12)], GREEN, 5)


def _meaning(network: Network, listed: Sequence[int]) -> Iterator[Shape]:
    """How the tallies make the estimate."""
    for row, line in enumerate(listed):
        yield Text((_WORTH_LEFT, _TALLIES_TOP + row * _ROW), f"worth {nearest(network.values[line]):.3g}", 11)
    scale = "" if network.scale == 1 else f"{nearest(network.scale):.4g} × "
    yield Text((_LEFT, _CHART_TOP - 36), f"= {scale}the mean worth of the chips out", 11)


def _exits(network: Network, scene: Scene) -> str:
    if not scene.exits:
        return ""
    earlier = "… " if sum(scene.tallies) > MOST_EXITS else ""
    return f"left on: {earlier}{' '.join(shortened(network.lines[line], 6) for line in scene.exits[-MOST_EXITS:])}"


def _key(scenes: Sequence[Scene]) -> Iterator[Shape]:
    """Of the marks that occur."""
    x, y = 22, _SIZE[1] - 16
    if any(scene.on_arcs is not None for scene in scenes):
        yield from (Disc((x, y), 6, ORANGE, INK), Text((x + 12, y), "chips on an arc", 12))
        x += 140
    if any(scene.resting.any() for scene in scenes):
        yield from (Disc((x, y), 6, PAPER, INK), Text((x + 12, y), "chips at rest", 12))
        x += 124
    if scenes[0].rotors is not None:
        yield Polygon([(x - 6, y - 6), (x - 6, y + 6), (x + 6, y)], BLUE)
        yield Text((x + 12, y), "a rotor, at the arc that it used last", 12)


def _chart(scenes: Sequence[Scene], limit: float | None) -> Chart | None:
    """``None`` if there is no curve to draw, or floats cannot hold it."""
    points = {
        index: Estimate(sum(scene.tallies), scene.estimate, scene.bound or 0)
        for index, scene in enumerate(scenes)
        if scene.estimate is not None
    }
    if len(points) < 2 or any(abs(point.value) + point.bound > _MOST_CHARTED for point in points.values()):
        return None
    return Chart(points, limit, (_CHART_LEFT, _CHART_TOP), (_RIGHT, _CHART_BOTTOM))


def film(title: str, network: Network, scenes: Sequence[Scene], limit: float | None = None) -> Film:
    """A scene that glides takes several frames, in which its chips move and its rotors turn."""
    board = Board(network, _BOARD_CORNER, _BOARD_SIZE)
    fullest = sorted(range(len(network.lines)), key=lambda line: -scenes[-1].tallies[line])
    listed = sorted(fullest[:_MOST_TALLIES])
    backdrop = [Text((16, 20), shortened(title, 90), 16), *board.backdrop(), *_key(scenes)]
    if listed:
        which = "" if len(listed) == len(fullest) else f", on {len(listed)} of {len(fullest):,} lines"
        backdrop.append(Text((_LEFT, _TALLIES_TOP - 24), f"Chips out{which}", 14))
    has_estimate = any(scene.estimate is not None for scene in scenes)
    if has_estimate:
        backdrop.append(Text((_LEFT, _CHART_TOP - 54), shortened(network.quantity or "estimate", 34), 14))
    if has_estimate and not network.read_from_odometer:
        backdrop += _meaning(network, listed)
    chart = _chart(scenes, limit)
    if chart:
        backdrop += chart.axes()

    frames = []
    for index, scene in enumerate(scenes):
        reading = _reading(network, scene)
        heading = "; ".join(filter(None, [scene.caption, _exits(network, scene)]))
        fixed = [Text((16, 44), heading), *_tallies(network, scene, listed), *board.resting(scene.resting)]
        if has_estimate:
            fixed.append(Text((_LEFT, _CHART_TOP - 18), reading or "too early to tell", colour=BLUE))
        if chart:
            fixed += chart.up_to(index)
        tallies = [_tally(network, scene, line, 40) for line in listed]
        caption = "; ".join(filter(None, [heading, *tallies, reading]))
        before = scenes[max(0, index - 1)].rotors
        for share in GLIDE if scene.glides else (0.5,):
            shapes = list(fixed)
            if scene.rotors is not None and before is not None:
                shapes += board.rotors(before, scene.rotors, min(1, 3 * share))
            if scene.on_arcs is not None:
                shapes += board.moving(scene.on_arcs, share)
            frames.append(Frame(caption, shapes, _GLIDE_MILLISECONDS if scene.glides else _JUMP_MILLISECONDS))
    return Film(title, _SIZE, backdrop, frames)
