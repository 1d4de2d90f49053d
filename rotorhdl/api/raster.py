"""A run on a raster engine: from its chips, through the engine's jobs and the cheap checks, to an outcome."""

from __future__ import annotations

import hashlib
from dataclasses import replace

import numpy as np

from .. import progress
from ..errors import DoesNotFit, Refused
from ..model.lattice.rounds import GridRounds
from ..network import State
from ..network.graph import Feed
from ..network.numbers import counts
from ..network.result import How, Measurements
from ..plan.raster.plan import RasterPlan
from ..plan.raster.sites import Grids
from ..rules.grids import suits_grids
from ..targets.board import BoardDevice
from ..targets.device import Device
from ..targets.raster import checks, jobs
from ..targets.raster.host import RasterHost
from ..targets.raster.jobs import Opening
from ..targets.raster.journal import Journal
from ..targets.raster.periods import FalseAlarm
from ..targets.raster.sample import Sample
from ..targets.rounds import Driver
from ..theory.lattice import flows
from ..theory.lattice import rounds as on_grids
from . import activity, rounds
from .outcome import Outcome, Routing

_SHORT_RUN = 10**8  #: site updates, which the CPU makes again in about a second at the most
# Either takes Verilator about a week.
_MOST_SIMULATED_UPDATES = 10**14
_MOST_SIMULATED_ROUNDS = 10**11


def on_rtl(plan: RasterPlan, feed: Feed, routing: Routing) -> Outcome:
    """The run in a simulator. Raises :class:`DoesNotFit` if that is sure to take too long."""
    from ..targets.rtl import SimulatedDevice, simulate_engine

    opening = jobs.opening(plan, feed, routing.options.rounds, routing.until_periodic)
    if opening.job is not None and not routing.until_periodic:
        least_rounds = routing.options.rounds or max(opening.job.supply, default=0) // flows.ARCS
        if least_rounds * len(plan.network) > _MOST_SIMULATED_UPDATES or least_rounds > _MOST_SIMULATED_ROUNDS:
            raise DoesNotFit(
                f"{plan.network.name}: {least_rounds:,} rounds are too many to simulate. Try --on model or --on board"
            )
    device = SimulatedDevice(plan, simulate_engine(plan, simulator=routing.simulator))
    outcome = _run(RasterHost(plan, device), feed, routing, opening)
    return replace(outcome, how={**outcome.how, "simulator": device.simulator.name})


def on_board(plan: RasterPlan, device: Device, feed: Feed, routing: Routing) -> Outcome:
    """The run on a ``device`` that holds the design of ``plan``."""
    opening = jobs.opening(plan, feed, routing.options.rounds, routing.until_periodic)
    journal = None
    if isinstance(device, BoardDevice):
        journal = Journal(device.connection.wire.name, _all_that_decides(plan, routing, opening))
    host = RasterHost(plan, device, attach=routing.port.attach, restart=routing.port.restart, journal=journal)
    outcome = _run(host, feed, routing, opening)
    return replace(outcome, how={**outcome.how, "design": plan.identity.hex()})


def _all_that_decides(plan: RasterPlan, routing: Routing, opening: Opening) -> str:
    """The jobs of a run."""
    first_job = opening.job and hashlib.sha256(b"".join(plan.with_job(opening.job).image({}).values())).hexdigest()
    asked = routing.options.rounds, routing.until_periodic, routing.activity_every
    return f"{plan.identity.hex()} {first_job} {opening.head_start.rounds} {asked}"


def _run(host: RasterHost, feed: Feed, routing: Routing, opening: Opening) -> Outcome:
    """Where the engine leaves ``feed``. If a check fails, the outcome has that ``fault``."""
    start, job = opening
    plan = host.plan
    if job is None:
        too_tall = f"in every round, a site has more than the {plan.design.most_chips} chips that a stage holds"
        return _on_cpu(plan, feed, routing, too_tall)
    sample = Sample(host, start, job)
    try:
        if routing.in_rounds:
            outcome = _in_rounds(host, sample, feed, routing, opening)
        else:
            outcome = _to_end(host, sample, feed)
    except FalseAlarm:
        return _on_cpu(plan, feed, routing, "the engine's digest came back though its state did not")
    except Refused as fault:
        how: How = {"rounds": sample.rounds} if routing.in_rounds else {}
        outcome = Outcome(plan.state_of(host.snapshot(), host.clocks), how, fault=fault)
    helped: How = {"host_rounds": start.rounds} if start.rounds else {}
    return replace(outcome, how={"engine": plan.engine, **helped, **outcome.how})


def _on_cpu(plan: RasterPlan, feed: Feed, routing: Routing, reason: str) -> Outcome:
    progress.note(f"the CPU makes all of these rounds, since {reason}")
    state, how, found = rounds.made(plan.network, feed, routing.rule, routing.record())
    return Outcome(state, {**how, "engine": plan.engine, "host_rounds": how["rounds"] or 0}, found=found)


def _explained(host: RasterHost, feed: Feed, grids: Grids, probe: int) -> State:
    """The state with its odometer and tallies, which the engine does not count. Refused if none could be its."""
    plan = host.plan
    network = plan.network
    placed = network.placed_grid(feed)
    rotors = network.rotor_grid if plan.design.steps is None else grids.rotors
    sent = on_grids.odometer(network, placed, grids.chips, rotors, probe)
    state = plan.state_of(grids, host.clocks)
    state = replace(state, tallies=flows.tallies(network, sent), odometer=network.window.by_vertex(sent))
    on_grids.require_balance(network, placed, state)
    return state


def _to_end(host: RasterHost, sample: Sample, feed: Feed) -> Outcome:
    sample.settle()
    state = _explained(host, feed, host.snapshot(), probe=0)
    if suits_grids(host.plan.network, feed):
        return Outcome(state, {})
    assert state.odometer is not None
    rotors = state.rotors.astype(np.int64)
    return Outcome(replace(state, rotors=rotors, standing=counts(state.standing), odometer=counts(state.odometer)), {})


def _in_rounds(host: RasterHost, sample: Sample, feed: Feed, routing: Routing, opening: Opening) -> Outcome:
    plan = host.plan
    most_rounds = routing.options.rounds
    how: How = {}
    found: Measurements = {}
    orbit = None
    if routing.until_periodic:
        orbit = sample.find_period(most_rounds)
        how["period"] = found["period"] = orbit.period if orbit else None
        found["periodic_by"] = orbit.by if orbit else None
        found["activity"] = orbit.activity if orbit else None
    else:
        assert most_rounds is not None
        sample.make(most_rounds, routing.activity_every)
    made, probe = (orbit.by, orbit.probe) if orbit else (sample.rounds, sample.probe)
    how["rounds"] = made

    assert opening.head_start.grids is not None
    checked = checks.require_kept(plan, checks.lattice_of(plan, opening.head_start.grids).sums(), sample.censuses)
    grids = host.snapshot()
    checked.append(checks.require_read_whole(plan, grids, sample.censuses[-1]))
    state = _explained(host, feed, grids, probe)
    replay = routing.replay or routing.on == "rtl" or made * len(plan.network) <= _SHORT_RUN
    if not replay:
        checked.append(checks.require_same_stretch(host, grids))
        how["gap"] = False  # Only a replay could follow it.
    if routing.activity_every:
        found["activity_curve"] = _curve(plan, sample, feed, routing, opening.head_start.rounds)
    return Outcome(state, how, found={**found, "checked": checked}, replay=replay)


def _curve(plan: RasterPlan, sample: Sample, feed: Feed, routing: Routing, host_rounds: int) -> dict[str, list[int]]:
    network = plan.network
    every = routing.activity_every
    assert every is not None
    events = []
    if host_rounds:
        driver = Driver(GridRounds(network, network.placed_grid(feed), topples=routing.rule.topples), network.name)
        events = activity.recorded(driver, network, routing.rule, host_rounds, every)
    moving = {census.round: census.moving for census in sample.censuses}
    events += [moving[mark] for mark in range(len(events) * every, sample.rounds, every)]
    return activity.curve(routing.rule, every, events)
