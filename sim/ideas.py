"""Draw the pictures of ``docs/ideas.md`` from runs of ``examples/gambler.toml``: ``python -m sim.ideas``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

import rotorhdl
from rotorhdl import Result, files
from rotorhdl.plots import BLUE, ORANGE, curves

from .report import DOCS, EXAMPLES

GAMBLER = EXAMPLES / "gambler.toml"

_PLACES = {"lose": 0.0, "a": 1.0, "b": 2.0, "win": 3.0}  #: from left to right
_ARCS = {"a": ("lose", "b"), "b": ("a", "win")}  #: of each vertex, in the order of its rotor's states
_RADIUS = 0.24
_GREY = "#777777"
_PANEL_INCHES = (3.3, 1.2)
_DPI = 100
_SEEDS = 20


def _arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float], colour: str, width: float) -> None:
    style = {"arrowstyle": "-|>", "mutation_scale": 11, "shrinkA": 0, "shrinkB": 0}
    axes.add_patch(FancyArrowPatch(start, end, color=colour, linewidth=width, **style))


def _draw_vertex(axes: Axes, vertex: str, state: int) -> None:
    """A circle, its arcs, and its rotor, which points along the arc that was used last."""
    x = _PLACES[vertex]
    axes.add_patch(Circle((x, 0), _RADIUS, fill=False))
    for arc, target in enumerate(_ARCS[vertex]):
        direction = np.sign(_PLACES[target] - x)
        y = 0.09 * direction if target in _ARCS else 0  # The two arcs between a and b lie side by side.
        gap = direction * (_RADIUS + 0.03)
        _arrow(axes, (x + gap, y), (_PLACES[target] - gap, y), _GREY, 0.8)
        if arc == state:
            _arrow(axes, (x - 0.16 * direction, 0), (x + 0.19 * direction, 0), BLUE, 2.2)


def _draw_chips(axes: Axes, place: str, chips: int) -> None:
    """A row of dots above a vertex or an output line."""
    offsets = 0.17 * (np.arange(chips) - (chips - 1) / 2)
    for offset in offsets:
        axes.add_patch(Circle((_PLACES[place] + offset, 0.38), 0.07, facecolor=ORANGE, edgecolor="black"))


def _draw_state(axes: Axes, title: str, result: Result, with_odometer: bool) -> None:
    axes.set(xlim=(-0.45, 3.45), ylim=(-0.62, 0.52), aspect="equal")
    axes.set_axis_off()
    axes.set_title(title, fontsize=10, pad=2)
    for vertex, state in result.rotors.items():
        _draw_vertex(axes, vertex, state)
        label = f"{vertex} sent {result.odometer[vertex]}" if with_odometer else vertex
        axes.text(_PLACES[vertex], -0.32, label, ha="center", va="top")
    for line in result.outputs:
        axes.text(_PLACES[line], 0, line, ha="center", va="center")
    for place, chips in {**result.outputs, **(result.standing or {})}.items():
        _draw_chips(axes, place, chips)


def _columns(*columns: Mapping[str, Result], with_odometer: bool = False) -> Figure:
    """Columns of panels. Each panel shows a result under its title."""
    width, height = _PANEL_INCHES
    rows = len(columns[0])
    figure = Figure(figsize=(width * len(columns), height * rows), layout="constrained")
    grid = figure.subplots(rows, len(columns), squeeze=False)
    for panels, column in zip(grid.T, columns):
        for axes, (title, result) in zip(panels, column.items()):
            _draw_state(axes, title, result, with_odometer)
    return figure


def chip() -> Figure:
    """One chip's walk, a move at a time."""
    titles = ("A chip enters at a", "a turns, and sends it to b", "b turns, and sends it out")
    return _columns({title: rotorhdl.run(GAMBLER, 1, rounds=moves) for moves, title in enumerate(titles)})


def order() -> Figure:
    """Three chips in turn, beside three chips at once."""
    in_turn = {"One at a time: the start": rotorhdl.run(GAMBLER, 0)}
    at_once = {"All at once: the start": rotorhdl.run(GAMBLER, 3, rounds=0)}
    for step in (1, 2, 3):
        in_turn[f"after chip {step}"] = rotorhdl.run(GAMBLER, step)
        at_once[f"after round {step}"] = rotorhdl.run(GAMBLER, 3, rounds=step)
    return _columns(in_turn, at_once)


def error() -> Figure:
    """The errors of rotors and of dice, against the number of chips."""
    exact = float(rotorhdl.analyze(GAMBLER).exact)
    sizes = [2**power for power in range(1, 18)]  # A multiple of 3 has no error, which these axes cannot show.
    results = [rotorhdl.run(GAMBLER, chips) for chips in sizes]
    measured = {
        "rotors": (sizes, [abs(result.estimate - exact) for result in results]),
        f"dice (root mean square of {_SEEDS} seeds)": (sizes, [_error_of_dice(chips, exact) for chips in sizes]),
    }
    bounds = {"rotors": (sizes, [result.bound for result in results])}
    figure = curves.errors("The gambler's chance of winning", "chips, N", measured, bounds)
    figure.set_size_inches(5.6, 3.5)
    return figure


def _error_of_dice(chips: int, exact: float) -> float:
    errors = [rotorhdl.run(GAMBLER, chips, rule="random", seed=seed).estimate - exact for seed in range(_SEEDS)]
    return float(np.sqrt(np.mean(np.square(errors))))


def certificate() -> Figure:
    """A true result, beside one with a lap from a to b and back that no chip made."""
    true = rotorhdl.run(GAMBLER, 2)
    odometer = {vertex: sent + 1 for vertex, sent in true.odometer.items()}
    rotors = {vertex: 1 - state for vertex, state in true.rotors.items()}
    forged = replace(true, odometer=odometer, rotors=rotors, moves=sum(odometer.values()))
    return _columns({f"True: {_verdict(true)}": true}, {f"Forged: {_verdict(forged)}": forged}, with_odometer=True)


def _verdict(result: Result) -> str:
    try:
        rotorhdl.check(GAMBLER, result)
    except rotorhdl.Refused as refusal:
        return f"refused by the {refusal.test} test"
    return "accepted"


def draw_all(folder: Path) -> None:
    """Write each picture into ``folder``."""
    for draw in (chip, order, error, certificate):
        with files.replacing(folder / f"ideas-{draw.__name__}.png") as path:
            draw().savefig(path, format="png", dpi=_DPI)


if __name__ == "__main__":
    draw_all(DOCS / "images")
