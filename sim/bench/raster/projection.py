"""How long a long run and the staircase would take on a board, from the host's first request to its last check."""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence
from fractions import Fraction
from statistics import mean
from typing import NamedTuple

from rotorhdl.api.sweep_raster import replays_among
from rotorhdl.plan.raster.job import Job, Seed
from rotorhdl.plan.raster.plan import RasterPlan
from rotorhdl.targets.raster.batches import searched
from rotorhdl.targets.raster.host import RasterHost
from rotorhdl.targets.raster.jobs import seed_for
from rotorhdl.toolchain.fpga.clocks import HZ_PER_MHZ

from . import clocks
from .builds import Built, plan_of
from .cpu import OneCore, orbits_of
from .scale import Staircase
from .stand_in import StandIn

_CHOICES_OF_REPLAYS = 50


class RunTime(NamedTuple):
    """Projected seconds."""

    engine: float
    in_all: float


class SweepTime(NamedTuple):
    """Projected seconds. The replays are chosen at random, so the time in all is a mean over such choices."""

    engine: float
    link: float  #: for which the engine waits, between its jobs
    checks: float  #: on the host, partly while the engine works
    in_all: float
    longest: float  #: in all, with the unluckiest of those choices
    rounds: int  #: that the engine makes


def _stand_in(plan: RasterPlan, built: Built, works: Sequence[clocks.Work]) -> StandIn:
    return StandIn(plan, works, clock_hz=built["clock_mhz"] * HZ_PER_MHZ, baud=built["baud"])


def _engine_seconds(built: Built, works: Sequence[clocks.Work]) -> float:
    return sum(work.clocks for work in works) / (built["clock_mhz"] * HZ_PER_MHZ)


def long_run(built: Built, rounds: int) -> RunTime:
    """As ``run --density --rounds`` uses the link: a seed is sent, the lattice is read, and a stretch is checked."""
    plan = plan_of(built)
    stretch = 2 * plan.design.stages + 1
    works = [clocks.of_run(plan.design, rounds, seeded=True), clocks.of_run(plan.design, stretch, seeded=False)]
    board = _stand_in(plan, built, works)
    host = RasterHost(plan, board)
    host.run(Job(rounds=rounds, seeds=(seed_for(plan, Fraction(1), 0),)))
    host.snapshot()
    host.run(Job(rounds=stretch))
    return RunTime(_engine_seconds(built, works), board.timeline.now())


def staircase(built: Built, measured: OneCore) -> SweepTime:
    """The samples that were ``measured``, as ``sweep --on board`` makes and checks them."""
    asked = Staircase(**measured["staircase"])
    assert asked.network == built["network"], "the staircase was measured on another lattice than was built"
    plan = plan_of(built)
    costs = measured["checks"]
    orbits = orbits_of(measured)
    works = [clocks.of_search(plan.design, orbit, asked.rounds) for orbit in orbits]
    seeds = [seed_for(plan, Fraction(density), asked.seed) for density in asked.densities]
    replayed_rounds = [
        asked.rounds if work.closed_at is None else work.closed_at + orbit.period for work, orbit in zip(works, orbits)
    ]
    replay_seconds = [costs["replay"] + rounds * costs["replayed_round"] for rounds in replayed_rounds]

    def seconds_with(start_seconds: float, replayed: Collection[int]) -> float:
        board = _stand_in(plan, built, works)

        def draw_start(plan: RasterPlan, seed: Seed, start_state: int) -> dict[str, int]:
            board.timeline.seconds += start_seconds
            return {}

        search = Job(rounds=asked.rounds, searches=True)
        for sample, _ in enumerate(searched(RasterHost(plan, board), search, seeds, draw_start)):
            if sample in replayed:
                board.timeline.seconds += replay_seconds[sample]
        return board.timeline.now()

    replays = replays_among(asked.samples)
    choices = [random.Random(choice).sample(range(asked.samples), replays) for choice in range(_CHOICES_OF_REPLAYS)]
    totals = [seconds_with(costs["start"], replayed) for replayed in choices]
    engine = _engine_seconds(built, works)
    return SweepTime(
        engine=engine,
        link=seconds_with(0, replayed=()) - engine,
        checks=asked.samples * costs["start"] + replays * mean(replay_seconds),
        in_all=mean(totals),
        longest=max(totals),
        rounds=sum(work.rounds for work in works),
    )
