"""A sweep over densities on a raster engine: every sample is checked cheaply, and some are replayed."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .. import progress
from ..errors import BadInput, DoesNotFit, Error, Refused, quote
from ..formats.sweep_file import Measured, SweepFile
from ..model.raster.lattice import RasterLattice
from ..network import Network
from ..network import checks as check_names
from ..network.density import mean_height
from ..network.result import How, Measurements
from ..plan.options import Options
from ..plan.raster.choose import raster_plan
from ..plan.raster.job import MOST_ROUNDS, Census, Seed
from ..plan.raster.job import Job as EngineJob
from ..plan.raster.plan import RasterPlan
from ..plan.raster.sites import Grids
from ..rules import rule_named
from ..targets.raster import checks
from ..targets.raster.batches import Searched, searched
from ..targets.raster.host import RasterHost
from ..targets.raster.jobs import seed_for, start_state
from ..targets.raster.periods import FalseAlarm, Periodic, periodic
from .board import Port, device_on_board
from .jobs import Outcomes, attempt
from .rounds import REPLAYED, made_again
from .run import run
from .run_arguments import require_target
from .sweep_density import DensityJob, figures_of

Figures = dict[str, Measured]

_LEAST_REPLAYS = 3
_SAMPLES_PER_REPLAY = 32  #: A core is about ten times as slow as a large board, so this hardly holds it up.


@dataclass(frozen=True)
class RasterDensityJob(DensityJob):
    """Its table also says which checks were made."""

    figures = (*DensityJob.figures, "chips_checked", "moments_checked", "replayed")


@dataclass(frozen=True, kw_only=True)
class EngineTarget:
    """Where the samples are made."""

    on: str  #: ``rtl`` or ``board``
    port: Port
    simulator: str | None
    stages: int | None
    replay: bool  #: whether the model makes all of them again

    def require_takes(self, asked: SweepFile) -> None:
        """Raise :class:`BadInput` unless the sweep can be made here."""
        if not asked.has_densities:
            raise BadInput(f"--on {self.on} is for a sweep over densities")
        if self.on == "board" and len(asked.axes["network"]) * len(asked.axes["rule"]) > 1:
            raise BadInput("a board holds one design, so a sweep --on board takes one network and one rule")


def engine_target(
    on: str, port: Port | str | None, simulator: str | None, stages: int | None, replay: bool
) -> EngineTarget | None:
    """From the arguments of :func:`sweep`, or ``None`` for the model. Raises :class:`BadInput` if one is wrong."""
    require_target(on, port, faults=None)
    if not isinstance(replay, bool):
        raise BadInput(f"replay is True or False, not {quote(replay)}")
    if simulator is not None and on != "rtl":
        raise BadInput("--simulator needs --on rtl")
    if on == "model":
        if replay or stages is not None:
            raise BadInput("--stages and --replay need --on rtl or --on board")
        return None
    port = port if isinstance(port, Port) else Port(port)
    return EngineTarget(on=on, port=port, simulator=simulator, stages=Options(stages=stages).stages, replay=replay)


def on_engine(jobs: Mapping[str, DensityJob], target: EngineTarget) -> Outcomes[str, Figures]:
    """Each job's key, with its figures or its error. Those of one network and rule share a design."""
    groups: dict[tuple[str, str], dict[str, DensityJob]] = defaultdict(dict)
    for key, job in jobs.items():
        groups[job.choice["network"], job.choice["rule"]][key] = job
    for group in groups.values():
        left = dict(group)
        for key, outcome in _from_seeds(group, target):
            del left[key]
            yield key, outcome
        for key, job in left.items():
            yield key, attempt(partial(_alone, target=target), job)


@contextmanager
def _host(network: Network, rule: str, target: EngineTarget) -> Iterator[RasterHost]:
    options = Options(rule=rule, engine="raster", stages=target.stages)
    if target.on == "rtl":
        from ..targets.rtl import SimulatedDevice, simulate_engine

        plan = raster_plan(network, options)
        yield RasterHost(plan, SimulatedDevice(plan, simulate_engine(plan, simulator=target.simulator)))
        return
    with device_on_board(network, {}, options, target.port) as device:
        assert isinstance(device.plan, RasterPlan)
        yield RasterHost(device.plan, device, attach=target.port.attach, restart=target.port.restart)


def _from_seeds(jobs: Mapping[str, DensityJob], target: EngineTarget) -> Iterator[tuple[str, Figures | Error]]:
    """The outcomes of those jobs whose starts the engine can draw, and that one job of the engine settles."""
    example = next(iter(jobs.values()))
    network = example.started()
    with _host(network, example.choice["rule"], target) as host:
        plan = host.plan
        seeds = {} if any(network.feed(example.chips).values()) else _seeds(plan, jobs)
        if not seeds:
            return
        to_replay = _chosen_for_replay(list(seeds), target)
        rounds = MOST_ROUNDS if example.rounds is None else min(example.rounds, MOST_ROUNDS)
        search = EngineJob(rounds=rounds, searches=True, start_state=start_state(plan) or 0)
        keys = list(seeds)
        for place, sample in searched(host, search, list(seeds.values())):
            key = keys[place]
            try:
                if isinstance(sample, Refused):
                    raise sample
                if figures := _examined(plan, jobs[key], sample, replay=key in to_replay):
                    yield key, figures
            except Refused as fault:
                if len(to_replay) < len(seeds):
                    progress.note("a sample failed its checks, so all later ones are replayed. Try --replay")
                    to_replay = set(seeds)
                yield key, Error(f"the run failed its checks: {fault}")
            except DoesNotFit as too_long:
                yield key, too_long


def _seeds(plan: RasterPlan, jobs: Mapping[str, DensityJob]) -> dict[str, Seed]:
    seeds = {key: seed_for(plan, mean_height(job.choice["density"]), job.choice["seed"]) for key, job in jobs.items()}
    return {key: seed for key, seed in seeds.items() if seed is not None}


def _chosen_for_replay(keys: list[str], target: EngineTarget) -> set[str]:
    """They are other ones each time, so that no fault can stay hidden from them."""
    if target.replay or target.on == "rtl":
        return set(keys)
    return set(random.sample(keys, replays_among(len(keys))))


def replays_among(samples: int) -> int:
    """How many of a board's ``samples`` the model makes again."""
    return min(samples, max(_LEAST_REPLAYS, math.ceil(samples / _SAMPLES_PER_REPLAY)))


def _examined(plan: RasterPlan, job: DensityJob, sample: Searched, replay: bool) -> Figures | None:
    """Its figures, or ``None`` if the search must go on. Raises :class:`Refused` if a check fails."""
    checked = checks.require_kept(plan, sample.start, sample.censuses)
    last = sample.censuses[-1]
    try:
        orbit = periodic(plan.design, sample.censuses, job.rounds)
    except FalseAlarm:
        sample_name = f"density {job.choice['density']}, seed {job.choice['seed']}"
        progress.note(f"{sample_name}: the engine's digest came back though its state did not, so the CPU takes over")
        return job.do() | _columns([*checked, REPLAYED])
    if orbit is None and last.round != job.rounds:
        return None
    if replay:
        _require_as_model(plan, job, orbit, last)
        checked.append(REPLAYED)
    figures = figures_of(orbit.period, orbit.by, orbit.activity) if orbit else figures_of(None, None, None)
    return figures | _columns(checked)


def on_model(plan: RasterPlan, job: DensityJob, how: How) -> tuple[RasterLattice, Measurements]:
    """The lattice as the rounds of ``how`` should leave it, and what the model finds on the way."""
    state, found = made_again(job.started(), {}, rule_named(job.choice["rule"]), how, with_gap=False)
    window = plan.network.window
    rotors = state.rotors * (plan.design.steps is not None)
    grids = Grids(window.grid(state.standing).astype(np.uint8), window.grid(rotors).astype(np.uint8))
    return checks.lattice_of(plan, grids), found


def _require_as_model(plan: RasterPlan, job: DensityJob, orbit: Periodic | None, last: Census) -> None:
    if orbit:
        how = How(until_periodic=True, rounds=orbit.by, period=orbit.period)
    else:
        how = How(until_periodic=True, rounds=last.round, period=None)
    lattice, found = on_model(plan, job, how)
    if not checks.is_of(last, lattice):
        raise Refused("rounds", f"the engine's state is not as {how['rounds']:,} rounds on the model leave it")
    if orbit and orbit.activity != found["activity"]:
        raise Refused("rounds", "the engine's activity is not the model's")


def _alone(job: DensityJob, target: EngineTarget) -> Figures:
    """A run of its own, whose whole lattice crosses the link."""
    is_board = target.on == "board"
    result = run(
        job.started(),
        job.chips,
        on=target.on,
        port=replace(target.port, attach=False) if is_board else None,
        simulator=target.simulator,
        rule=job.choice["rule"],
        stages=target.stages,
        rounds=job.rounds,
        until_periodic=True,
        bounds=False,
        replay=target.replay and is_board,
    )
    if result.refusal:
        raise Error(f"the run failed its checks: {result.refusal}")
    found = result.measurements
    was_all_on_cpu = "method" in result.how
    checked = [*found["checked"], REPLAYED] if was_all_on_cpu else found["checked"]
    return figures_of(found["period"], found["periodic_by"], found["activity"]) | _columns(checked)


def _columns(checked: list[str]) -> Figures:
    return {
        "chips_checked": check_names.CHIPS_COUNTED in checked,
        "moments_checked": check_names.MOMENTS_KEPT in checked,
        "replayed": REPLAYED in checked,
    }


def what_was_checked(done: Mapping[str, Mapping[str, Measured]]) -> str:
    """Of all the finished jobs of a sweep, in words."""
    chips, moments, replayed = (sum(bool(figures[column]) for figures in done.values()) for column in _columns([]))
    return (
        f"of {len(done):,} samples, the chips of {chips:,} and the moments of {moments:,} were checked against "
        f"their starts, and {replayed:,} were made again on the model. This is no certificate"
    )
