"""The benchmark's results as tables in Markdown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from rotorhdl import progress

from ..report import table
from .area import Area
from .hardware import Comparison
from .software import Timing


def speed(designs: Iterable[Comparison]) -> str:
    """Each design's moves in a second, beside one core's."""
    header = [
        "design",
        "board",
        "logic cells",
        "clock, MHz",
        "moves per clock",
        "projected moves/s",
        "walker, moves/s",
        "projected ratio",
        "bit-sliced, moves/s",
        "projected ratio",
    ]
    return table(header, map(_speed_row, designs))


def _speed_row(design: Comparison) -> list[str]:
    projected = design["projected_moves_per_second"]
    walker = design["walker_moves_per_second"]
    sliced = design["sliced_moves_per_second"]
    return [
        f"`{design['design']}`",
        design["board"],
        f"{design['logic_cells']:,}",
        f"{design['clock_mhz']:.1f}",
        f"{design['moves_per_clock']:,.5g}",
        f"{projected:.2e}",
        f"{walker:.2e}",
        f"{projected / walker:,.4g}",
        f"{sliced:.2e}" if sliced else "",
        f"{projected / sliced:.3g}" if sliced else "",
    ]


def time_to_answer(designs: Iterable[Comparison]) -> str:
    """Each design's time from a network to a certified answer, beside one core's."""
    header = [
        "design",
        "board",
        "chips",
        "build",
        "link, projected",
        "run, projected",
        "certificate",
        "FPGA in all, projected",
        "walker",
        "bit-sliced",
        "direct solver",
    ]
    return table(header, map(_answer_row, designs))


def _answer_row(design: Comparison) -> list[str]:
    seconds = design["seconds"]
    on_fpga = [seconds["build"], seconds["link"], seconds["projected_run"], seconds["certificate"]]
    on_cpu = [seconds["walker"], seconds["sliced"], seconds["solver"]]
    times = [*on_fpga, sum(on_fpga), *on_cpu]
    return [f"`{design['design']}`", design["board"], f"{design['chips']:.0e}", *map(format_time, times)]


def format_time(seconds: float | None) -> str:
    """For a table's cell, which is empty if there is no time."""
    if seconds is None:
        return ""
    if seconds < 10:
        return f"{seconds:.2g} s"
    return progress.duration(seconds)


def area(areas: Mapping[str, Area]) -> str:
    """The logic cells that a vertex takes, for each kind of cell."""
    rows = [(name, figures["logic_cells_per_vertex"]) for name, figures in areas.items()]
    return table(["cell of a square grid", "iCE40 logic cells"], rows)


def tools(timings: Iterable[Timing]) -> str:
    """The speed of the tools themselves."""
    return table(["what", "measured"], [(timing.title, timing.summary) for timing in timings])
