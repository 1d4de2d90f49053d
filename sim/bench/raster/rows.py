"""The section's tables, derived from the figures that are stored. What has not been measured has no row."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple, TypedDict

from ...report import table
from ..tables import format_time
from . import projection
from .builds import Built, Exported, plan_of
from .cpu import AllCores, OneCore
from .in_c import RoundInC
from .projection import SweepTime

_LEAST_UPDATES_PER_SECOND = {"sandpile": 1e12, "rotor": 4e11}  #: by design
_LEAST_SPEEDUP = 5
_LEAST_MOVES_PER_CLOCK = 500
_MOST_BUILD_MINUTES = 5
_MOST_EXPORT_SECONDS = 60
_MOST_EXPORT_GIGABYTES = 2


class Figures(TypedDict, total=False):
    """All that is measured: the key ``raster`` of ``benchmark.json``."""

    builds: dict[str, Built]
    one_core: OneCore
    all_cores: AllCores
    in_c: RoundInC
    verilog: Exported


class Row(NamedTuple):
    """One target."""

    job: str
    figure: str
    target: str
    verdict: str


def at_least(figure: float, target: float) -> str:
    """Whether a target is met, or by how much it is not."""
    return "met" if figure >= target else f"**{_percent(1 - figure / target)} short**"


def at_most(*figures_and_limits: tuple[float, float]) -> str:
    """Whether every limit is kept, or by how much the worst is not."""
    worst = max(figure / limit for figure, limit in figures_and_limits)
    return "met" if worst <= 1 else f"**{_percent(worst - 1)} over**"


def _percent(share: float) -> str:
    return f"{100 * share:.1f}%" if share >= 0.001 else "under 0.1%"


def _on(built: Built) -> str:
    return f"`{built['network']}` on `{built['board']}`"


def _rate(built: Built, rounds: int, target: float) -> Row:
    taken = projection.long_run(built, rounds)
    updates = rounds * len(plan_of(built).network)
    rate = updates / taken.in_all
    return Row(
        f"{rounds:,} {built['rule']} rounds, {_on(built)}",
        f"projected {rate:.2e} site updates a second, with {format_time(taken.in_all - taken.engine)} for the link; "
        f"{updates / taken.engine:.2e} without",
        f"{target:.0e}",
        at_least(rate, target),
    )


def _speedup(built: Built, measured: OneCore, on_board: SweepTime) -> Row:
    speedup = measured["seconds"] / on_board.in_all
    return Row(
        f"The staircase of {len(measured['periods'])} densities, {_on(built)}, against the kernel on one core",
        f"projected {speedup:.2f} times as fast",
        f"{_LEAST_SPEEDUP} times",
        at_least(speedup, _LEAST_SPEEDUP),
    )


def _steady_state(built: Built) -> Row:
    moves = built["moves_per_clock"]
    return Row(
        f"{_on(built)}, in the steady state",
        f"{moves:,.1f} moves a clock",
        f"{_LEAST_MOVES_PER_CLOCK}",
        at_least(moves, _LEAST_MOVES_PER_CLOCK),
    )


def _small_board(built: Built) -> Row:
    minutes = built["seconds"] / 60
    return Row(
        f"The {built['rule']} rule, {_on(built)}",
        f"fits in {built['logic_cells']:,} logic cells, and builds in {minutes:.1f} min",
        f"fits; {_MOST_BUILD_MINUTES} min",
        at_most((minutes, _MOST_BUILD_MINUTES)),
    )


def _verilog(exported: Exported) -> Row:
    gigabytes = exported["megabytes"] / 1000
    return Row(
        f"`{exported['network']}` with {exported['stages']} stages, to Verilog",
        f"{exported['seconds']:.0f} s ({exported['cpu_seconds']:.0f} s of CPU), {gigabytes:.2f} GB",
        f"{_MOST_EXPORT_SECONDS} s, {_MOST_EXPORT_GIGABYTES} GB",
        at_most((exported["seconds"], _MOST_EXPORT_SECONDS), (gigabytes, _MOST_EXPORT_GIGABYTES)),
    )


def _targets(figures: Figures, on_board: SweepTime | None, long_run: int) -> Iterator[Row]:
    builds = figures.get("builds", {})
    for name, target in _LEAST_UPDATES_PER_SECOND.items():
        if name in builds:
            yield _rate(builds[name], long_run, target)
    if on_board:
        yield _speedup(builds["sandpile"], figures["one_core"], on_board)
    if "disk" in builds:
        yield _steady_state(builds["disk"])
    if "square" in builds:
        yield _small_board(builds["square"])
    if "verilog" in figures:
        yield _verilog(figures["verilog"])


def _design_row(built: Built) -> list[object]:
    updates = plan_of(built).updates_per_clock
    return [
        f"`{built['network']}`, {built['rule']}",
        built["board"],
        built["stages"],
        f"{built['logic_cells']:,}",
        f"{updates:,.0f}",
        f"{built['logic_cells'] / updates:.1f}",
        built["block_rams"],
        f"{built['fmax_mhz']:.1f}",
        f"{built['clock_mhz']:.1f}",
        format_time(built["seconds"]),
    ]


def _designs(builds: dict[str, Built]) -> str:
    header = [
        "design",
        "board",
        "stages",
        "logic cells",
        "site updates a clock",
        "cells for each",
        "block RAMs",
        "Fmax, MHz",
        "clock, MHz",
        "build",
    ]
    return table(header, map(_design_row, builds.values()))


def samples_to_pay(build_seconds: float, cpu_seconds: float, board_seconds: float, samples: int) -> int | None:
    """After how many the board has saved its build's time, if it ever does. The other times are for ``samples``."""
    saved_by_each = (cpu_seconds - board_seconds) / samples
    return math.ceil(build_seconds / saved_by_each) if saved_by_each > 0 else None


def _rivals(figures: Figures, on_board: SweepTime) -> Iterator[tuple[str, float]]:
    """Each way to make the staircase on the CPU, with its seconds."""
    one = figures["one_core"]
    yield "The kernel on one core", one["seconds"]
    extra = one["sweep_extra_seconds"]
    yield (
        f"A whole `sweep` on one core, at {extra:.2f} s more for each sample",
        one["seconds"] + len(one["periods"]) * extra,
    )
    every = figures.get("all_cores")
    if every and every["staircase"] == one["staircase"]:
        busy = every["cpu_seconds"] / every["seconds"]
        yield f"The kernel on all {every['workers']} cores, of which it kept {busy:.1f} busy", every["seconds"]
    in_c = figures.get("in_c")
    if in_c and in_c["network"] == one["staircase"]["network"]:
        yield "Bare rounds in C, on one core", on_board.rounds * in_c["one_core"]
        yield f"Bare rounds in C, on all {in_c['workers']} cores", on_board.rounds * in_c["all_cores"]


def _staircase(figures: Figures, on_board: SweepTime) -> str:
    one = figures["one_core"]
    samples = len(one["periods"])
    build_seconds = figures["builds"]["sandpile"]["seconds"]
    rows = []
    for title, seconds in _rivals(figures, on_board):
        to_pay = samples_to_pay(build_seconds, seconds, on_board.in_all, samples)
        paid = "never" if to_pay is None else f"{to_pay:,} samples"
        rows.append([title, f"{seconds:.1f} s", f"{seconds / on_board.in_all:.2f} times as fast", paid])
    return (
        f"The board takes a projected {on_board.in_all:.1f} s for the staircase, or {on_board.longest:.1f} s with the "
        f"unluckiest replays. The engine works for {on_board.engine:.1f} s,\n"
        f"and waits {on_board.link:.1f} s for the link. The checks take the host {on_board.checks:.1f} s, and add "
        f"{on_board.in_all - on_board.engine - on_board.link:.1f} s.\n"
        f"The engine makes {on_board.rounds:,} rounds, and the CPU {one['rounds']:,}. On the CPU, {one['unclosed']} "
        f"samples find no period in {one['staircase']['rounds']:,} rounds.\n\n"
    ) + table(["the staircase on the CPU", "time", "the board, projected", "its build has paid after"], rows)


def section(figures: Figures, long_run: int) -> str:
    """In Markdown. Rates are those of a run of ``long_run`` rounds."""
    builds = figures.get("builds", {})
    on_board = None
    if "sandpile" in builds and "one_core" in figures:
        on_board = projection.staircase(builds["sandpile"], figures["one_core"])
    pieces = [table(Row._fields, _targets(figures, on_board, long_run))]
    if builds:
        pieces.append(_designs(builds))
    if on_board:
        pieces.append(_staircase(figures, on_board))
    return "\n".join(pieces)
