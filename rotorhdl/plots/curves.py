"""Charts: errors against chips or faults, and the outcomes of sweeps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from . import COLOURS, text

Series = Mapping[str, tuple[Sequence[float], Sequence[float]]]


def _chart(title: str, x: str, y: str, **scales: str) -> tuple[Figure, Any]:
    figure = Figure(figsize=(7, 4.4), dpi=110, layout="constrained")
    axes = figure.subplots()
    axes.set(title=text(title, 80), xlabel=x, ylabel=y, **scales)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def errors(title: str, x: str, measured: Series, bounds: Series) -> Figure:
    """On logarithmic axes. A bound has the colour of the series of the same name; errors of 0 cannot be shown."""
    figure, axes = _chart(title, x, "error of the estimate", xscale="log", yscale="log")
    for i, (name, (xs, ys)) in enumerate(measured.items()):
        colour, some = COLOURS[i % len(COLOURS)], np.array(ys) > 0
        axes.plot(np.array(xs)[some], np.array(ys)[some], "o", ms=3.5, color=colour, label=" " + text(name, 60))
        if name in bounds and max(bounds[name][1]) > 0:
            widest = dict(sorted(zip(*bounds[name])))  # Of several runs at one place, the last is the widest.
            axes.plot(list(widest), list(widest.values()), "--", color=colour, lw=1.2, label=" its bound")
    if not any(max(ys, default=0) > 0 for _, ys in (*measured.values(), *bounds.values())):
        axes.set(xlim=(1, 10), ylim=(1e-3, 1))
        axes.text(0.5, 0.5, "every error is 0", transform=axes.transAxes, ha="center")
    axes.legend(fontsize=8, frameon=False)
    return figure


def gap(title: str, limit: str, gaps: np.ndarray) -> Figure:
    figure, axes = _chart(title, "chips, N", f"count minus N x {text(limit)}")
    axes.plot(
        np.arange(1, len(gaps) + 1), gaps, ".", ms=3 if len(gaps) < 2000 else 1, color=COLOURS[0], rasterized=True
    )
    for side in (gaps.min(), gaps.max()):
        axes.axhline(side, ls="--", lw=1, color=COLOURS[1])
        axes.annotate(f"{side:.4f}", (1, side), xycoords=("axes fraction", "data"), va="center", size=8)
    return figure


def roundness(title: str, series: Series) -> Figure:
    figure, axes = _chart(title, "chips, N", "outradius minus inradius", xscale="log")
    for colour, (name, points) in zip(COLOURS, series.items()):
        axes.plot(*points, "o-", ms=4, color=colour, label=name)
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False)
    return figure


def speeds(title: str, designs: Mapping[str, Sequence[float]]) -> Figure:
    """A dot for each placement of each design."""
    figure, axes = _chart(title, "projected moves per second", "", xscale="log")
    figure.set_figheight(min(40, 1.4 + 0.35 * max(len(designs), 2)))
    for row, rates in enumerate(designs.values()):
        axes.plot(rates, [row] * len(rates), "o", color=COLOURS[0], alpha=0.6)
    axes.set_yticks(range(len(designs)), [text(name, 60) for name in designs], size=8)
    axes.set_ylim(len(designs) - 0.5, -0.5)
    return figure
