"""All that the staircase takes of the processor. None of it depends on a bitstream's clock or stages."""

from __future__ import annotations

import time
from collections.abc import Callable
from fractions import Fraction
from typing import TypedDict

from rotorhdl import cores
from rotorhdl.api.jobs import run_jobs
from rotorhdl.api.sweep_density import DensityJob
from rotorhdl.api.sweep_raster import on_model
from rotorhdl.network.result import How
from rotorhdl.plan.raster.plan import RasterPlan
from rotorhdl.targets.raster.batches import start_sums
from rotorhdl.targets.raster.jobs import seed_for

from .orbits import Orbit, Search, search, search_and_orbit
from .scale import Staircase

_TRIES = 3
_WARMING_ROUNDS = 100
_SAMPLES_PER_LINE = 25


class CheckCosts(TypedDict):
    """What the host of a board spends, in the processor's seconds."""

    start: float  #: on drawing and summing each start
    replay: float  #: on a replay, besides its rounds
    replayed_round: float


class OneCore(TypedDict):
    """The staircase in one process, on one thread."""

    staircase: dict[str, object]  #: the fields of a :class:`Staircase`
    seconds: float  #: of the processor, in the kernel
    rounds: int  #: of all samples
    unclosed: int  #: the samples that found no period
    sweep_extra_seconds: float  #: that a sweep adds to each sample, for its odometer and its checks
    checks: CheckCosts
    transients: list[int | None]  #: of each sample, as is
    periods: list[int | None]


class AllCores(TypedDict):
    """The staircase with a process for each core, as a sweep has."""

    staircase: dict[str, object]
    workers: int
    seconds: float  #: by the clock on the wall
    cpu_seconds: float  #: in the kernel, which falls short of the workers' whole time if they had to share the cores


def jobs_of(staircase: Staircase) -> list[DensityJob]:
    """Those of the sweep."""
    shared = {"network": staircase.network, "rule": "sandpile", "seed": staircase.seed}
    return [
        DensityJob({**shared, "density": density}, None, staircase.network, staircase.rounds)
        for density in staircase.densities
    ]


def orbits_of(measured: OneCore) -> list[Orbit | None]:
    """That of each sample."""
    pairs = zip(measured["transients"], measured["periods"], strict=True)
    return [None if period is None else Orbit(transient, period) for transient, period in pairs]


def _cpu_seconds(action: Callable[[], object], tries: int = _TRIES) -> float:
    """The least of so many tries, on one thread."""
    taken = []
    for _ in range(tries):
        began = time.process_time()
        with cores.one_thread():
            action()
        taken.append(time.process_time() - began)
    return min(taken)


def _replay_seconds(plan: RasterPlan, job: DensityJob, found: Search, tries: int) -> float:
    def replay() -> None:
        lattice, _ = on_model(plan, job, How(until_periodic=True, rounds=found.rounds, period=found.period))
        lattice.digest(by_group=True)
        lattice.sums()

    return _cpu_seconds(replay, tries)


def _check_costs(plan: RasterPlan, short: tuple[DensityJob, Search], long: tuple[DensityJob, Search]) -> CheckCosts:
    """A replay's are those of the line through a ``short`` and a ``long`` sample."""
    job, short_search = short
    _, long_search = long
    seed = seed_for(plan, Fraction(job.choice["density"]), job.choice["seed"])
    short_seconds = _replay_seconds(plan, *short, tries=_TRIES)
    long_seconds = _replay_seconds(plan, *long, tries=1)
    each_round = max(0, long_seconds - short_seconds) / (long_search.rounds - short_search.rounds)
    return CheckCosts(
        start=_cpu_seconds(lambda: start_sums(plan, seed, 0)),
        replay=short_seconds - short_search.rounds * each_round,
        replayed_round=each_round,
    )


def _warm_up(staircase: Staircase) -> None:
    """Have the kernel compiled and loaded."""
    search(jobs_of(staircase._replace(rounds=_WARMING_ROUNDS))[-1])


def on_one_core(staircase: Staircase, plan: RasterPlan) -> OneCore:
    """Make each sample once. The checks are timed as for the engine of ``plan``."""
    _warm_up(staircase)
    jobs = jobs_of(staircase)
    searches = []
    orbits = []
    for job in jobs:
        found, orbit = search_and_orbit(job)
        searches.append(found)
        orbits.append(orbit)
        if len(searches) % _SAMPLES_PER_LINE == 0:
            print(f"{len(searches)} of {len(jobs)} samples", flush=True)

    closed = [(job, found) for job, found in zip(jobs, searches) if found.period]
    closed.sort(key=lambda sample: sample[1].rounds)
    shortest_job, _ = closed[0]
    return OneCore(
        staircase=staircase._asdict(),
        seconds=sum(found.seconds for found in searches),
        rounds=sum(found.rounds for found in searches),
        unclosed=len(jobs) - len(closed),
        sweep_extra_seconds=_cpu_seconds(shortest_job.do) - _cpu_seconds(lambda: search(shortest_job)),
        checks=_check_costs(plan, closed[0], closed[-1]),
        transients=[orbit and orbit.transient for orbit in orbits],
        periods=[orbit and orbit.period for orbit in orbits],
    )


def on_all_cores(staircase: Staircase) -> AllCores:
    """Make each sample once. The time includes the workers' start-up."""
    _warm_up(staircase)
    workers = cores.threads()
    cpu_seconds = 0.0
    began = time.perf_counter()
    for _, found in run_jobs(search, dict(enumerate(jobs_of(staircase))), workers=workers):
        if isinstance(found, Exception):
            raise found
        cpu_seconds += found.seconds
    seconds = time.perf_counter() - began
    return AllCores(staircase=staircase._asdict(), workers=workers, seconds=seconds, cpu_seconds=cpu_seconds)
