"""Designs on boards, beside what one core does with the same network."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypedDict

import rotorhdl
from rotorhdl.api.jobs import run_jobs
from rotorhdl.network.numbers import total
from rotorhdl.plan.choose import choose_plan
from rotorhdl.plan.options import Options
from rotorhdl.rules import rotor
from rotorhdl.theory.laplacian import laplacian

from .baselines import best_of, sliced_rate, walker_rate
from .link import projected_seconds

TIMING_FILE = "seconds"


class Design(NamedTuple):
    """A network built for a board. It is a key, so its options are pairs and not a dictionary."""

    network: str
    board: str
    chips: int  #: for the time to an answer
    options: tuple[tuple[str, str | int], ...] = ()

    @property
    def name(self) -> str:
        """The network and its options, as on a command line."""
        flags = [f"--{option} {value}" for option, value in self.options]
        return " ".join([self.network, *flags])


class TimedBuild(NamedTuple):
    """A design that has been built."""

    build: rotorhdl.Build
    seconds: float  #: that it took when it was not in the cache


class Seconds(TypedDict):
    """The time to an answer: the four parts of a board's, and then one core's by three methods."""

    build: float
    link: float
    projected_run: float
    certificate: float
    walker: float
    sliced: float | None
    solver: float


class Comparison(TypedDict):
    """A design beside one core, as ``benchmark.json`` holds it."""

    design: str
    board: str
    logic_cells: int
    block_rams: int
    fmax_mhz: float
    clock_mhz: float
    moves_per_clock: float
    projected_moves_per_second: float
    walker_moves_per_second: float
    sliced_moves_per_second: float | None
    chips: int
    seconds: Seconds


DESIGNS = [
    Design("grid:56", "ulx3s-85f", 10**9),
    Design("disk:250", "ulx3s-85f", 1000, (("lanes", 16),)),
    Design("grid:8", "ulx3s-85f", 10**12, (("mode", "burst"),)),
    Design("grid:24", "hx8k", 10**9),
    Design("grid:18", "icebreaker", 10**9),
    *(Design("grid:16", board, 10**9) for board in ("icebreaker", "hx8k", "ulx3s-85f")),
    Design("disk:250", "ulx3s-85f", 1000, (("lanes", 1),)),
    Design("disk:60", "icebreaker", 1000),
    Design("grid:3", "icebreaker", 10**12, (("mode", "burst"),)),
    Design("grid:16", "ulx3s-25f", 10**6, (("engine", "walker"),)),
    *(Design("grid:3", board, 10**9) for board in ("icebreaker", "hx8k", "ulx3s-25f", "ulx3s-85f", "tangnano9k")),
]


def folder_of(design: Design, work: Path) -> Path:
    """Its own, in the folder ``work``."""
    return work / f"{design.name} {design.board}".replace(":", "")


def timed_build(design: Design, folder: Path) -> TimedBuild:
    """Build in ``folder``, which keeps the time taken for when the build is in the cache."""
    timing_file = folder / TIMING_FILE
    began = time.perf_counter()
    build = rotorhdl.build(design.network, design.board, folder, chips=design.chips, **dict(design.options))
    if not build.cached:
        timing_file.write_text(json.dumps(time.perf_counter() - began))
    return TimedBuild(build, json.loads(timing_file.read_text()))


def _build(job: tuple[Design, Path]) -> TimedBuild:
    design, work = job
    return timed_build(design, folder_of(design, work))


def build_all(work: Path, workers: int) -> dict[Design, TimedBuild]:
    """Build each of ``DESIGNS`` in the folder ``work``. The first failure is raised once all have been tried."""
    builds = {}
    failures = []
    jobs = {design: (design, work) for design in DESIGNS}
    for design, outcome in run_jobs(_build, jobs, workers=workers):
        if isinstance(outcome, Exception):
            failures.append(outcome)
            summary = str(outcome)
        else:
            builds[design] = outcome
            summary = f"{outcome.build.logic_cells} cells, {outcome.build.fmax_mhz} MHz"
        print(f"{design.name} on {design.board}: {summary}", flush=True)
    if failures:
        raise failures[0]
    return builds


@cache
def _cpu_rates(spec: str) -> tuple[float, float | None]:
    """Moves per second of the best walker, and of the bit-sliced fabric."""
    network = rotorhdl.load(spec)
    return walker_rate(network), sliced_rate(network)


def _time_afresh(action: Callable[[], object]) -> float:
    """The seconds that ``action`` takes, with no factors left over from an earlier solve."""

    def forget_and_act() -> None:
        laplacian.cache_clear()
        action()

    return best_of(2, forget_and_act)


def _link_seconds(design: Design, network: rotorhdl.Network, feed: Mapping[int, int], baud: int) -> float:
    """The projected time to load the board and to read it."""
    board = rotorhdl.boards()[design.board]
    plan = choose_plan(network, Options(**dict(design.options)), design.chips, board)
    return projected_seconds(plan, feed, baud)


def compare(design: Design, built: TimedBuild) -> Comparison:
    """Time one core on the design's network, and set that beside what its build projects."""
    manifest = built.build.manifest
    network = rotorhdl.load(design.network)
    feed = network.feed(design.chips)
    rule = rotor.RULE.suited_to(network, feed)
    placed = rule.placed(network, feed)
    walker, sliced = _cpu_rates(design.network)
    end, _ = rule.route(network, placed)
    solver = _time_afresh(lambda: rule.examine(network, placed, rule.route(network, placed).state))
    recovery = _time_afresh(lambda: rule.examine(network, placed, replace(end, odometer=None)))
    moves = total(end.odometer)
    projected = manifest["projected_moves_per_second"]
    return Comparison(
        design=design.name,
        board=manifest["board"],
        logic_cells=manifest["logic_cells"],
        block_rams=manifest["block_rams"],
        fmax_mhz=manifest["fmax_mhz"],
        clock_mhz=manifest["clock_mhz"],
        moves_per_clock=manifest["moves_per_clock"],
        projected_moves_per_second=projected,
        walker_moves_per_second=walker,
        sliced_moves_per_second=sliced,
        chips=design.chips,
        seconds=Seconds(
            build=built.seconds,
            link=_link_seconds(design, network, feed, manifest["baud"]),
            projected_run=moves / projected,
            certificate=recovery,
            walker=moves / walker,
            sliced=moves / sliced if sliced else None,
            solver=solver,
        ),
    )
