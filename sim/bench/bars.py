"""Times as bars, in panels that each have a scale of their own."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from rotorhdl import plots

from .tables import format_time

_INCHES_FOR_A_BAR = 0.3
_BARS_FOR_A_TITLE = 1.5  #: the room that a panel's title takes
_ROOM_FOR_LABELS = 1.18  #: a panel's width, over that of its longest bar


class Maker(Enum):
    """What gives an answer, with its words in the legend."""

    BOARD = "rotorhdl on an FPGA, projected"
    CPU = "rotorhdl on the CPU"
    BASELINE = "our best baseline in C"


_COLOURS = {Maker.BOARD: plots.ORANGE, Maker.CPU: plots.BLUE, Maker.BASELINE: "0.7"}


class Bar(NamedTuple):
    """One way to an answer."""

    label: str
    maker: Maker
    seconds: float
    build_seconds: float | None = None  #: spent once, and not in ``seconds``


class Panel(NamedTuple):
    """Bars that are to be compared."""

    title: str
    bars: Sequence[Bar]


def _time_of(bar: Bar) -> str:
    words = f"{bar.seconds:.0f} s" if bar.seconds >= 10 else format_time(bar.seconds)
    if bar.maker is Maker.BOARD:
        words += ", projected"
    if bar.build_seconds is not None:
        words += f", after one build of {format_time(bar.build_seconds)}"
    return words


def _draw(axes: Axes, panel: Panel) -> None:
    rows = range(len(panel.bars))
    seconds = [bar.seconds for bar in panel.bars]
    drawn = axes.barh(rows, seconds, color=[_COLOURS[bar.maker] for bar in panel.bars])
    axes.bar_label(drawn, [_time_of(bar) for bar in panel.bars], padding=4, fontsize=9)
    axes.set_yticks(rows, [bar.label for bar in panel.bars], fontsize=9)
    axes.invert_yaxis()
    axes.set(xlim=(0, _ROOM_FOR_LABELS * max(seconds)), xticks=[])
    axes.tick_params(length=0)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    axes.set_title(panel.title, loc="left", fontsize=10, fontweight="bold")


def save(panels: Sequence[Panel], path: Path) -> None:
    """Draw the panels, one under another."""
    heights = [len(panel.bars) for panel in panels]
    inches = _INCHES_FOR_A_BAR * (sum(heights) + _BARS_FOR_A_TITLE * (len(panels) + 1))
    figure = Figure(figsize=(9, inches), dpi=plots.DPI, layout="constrained")
    for axes, panel in zip(figure.subplots(len(panels), height_ratios=heights), panels):
        _draw(axes, panel)
    swatches = [Patch(color=colour, label=maker.value) for maker, colour in _COLOURS.items()]
    title = "Time to an answer: shorter is better, and each panel has its own scale"
    figure.legend(handles=swatches, title=title, loc="outside lower center", ncols=len(swatches), frameon=False)
    plots.save(figure, path)
