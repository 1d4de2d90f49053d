"""What the benchmark works out for a raster engine is what the cycle model, the gateware and the link really do."""

from fractions import Fraction

import numpy as np
import pytest

from rotorhdl.model.raster.engine import RasterModel
from rotorhdl.plan.options import Options
from rotorhdl.plan.raster.choose import raster_plan
from rotorhdl.plan.raster.job import Job
from rotorhdl.protocol import OVERSAMPLING
from rotorhdl.targets.board import BoardDevice
from rotorhdl.targets.link import Connection
from rotorhdl.targets.raster.batches import searched
from rotorhdl.targets.raster.host import RasterHost
from rotorhdl.targets.raster.jobs import seed_for
from sim.bench.link import FAST_BAUD, LatentWire
from sim.bench.raster import clocks, orbits, projection
from sim.bench.raster.cpu import jobs_of
from sim.bench.raster.orbits import Orbit
from sim.bench.raster.scale import Staircase
from sim.bench.raster.stand_in import StandIn

slow = pytest.mark.slow


def orbit_by_definition(job):
    network = job.started()
    chips = network.placed_grid({})
    seen = {}
    while chips.tobytes() not in seen:
        seen[chips.tobytes()] = len(seen)
        full = (chips >= 4).astype(chips.dtype)
        chips = chips - 4 * full + sum(np.roll(full, step, axis) for step in (1, -1) for axis in (0, 1))
    transient = seen[chips.tobytes()]
    return Orbit(transient, len(seen) - transient)


def search_on(staircase, stages):
    """The plan, with the job of all the samples, and what each should take."""
    jobs = jobs_of(staircase)
    plan = raster_plan(jobs[0].started(), Options(rule="sandpile", stages=stages))
    seeds = tuple(seed_for(plan, Fraction(density), staircase.seed) for density in staircase.densities)
    works = [clocks.of_search(plan.design, orbit_by_definition(job), staircase.rounds) for job in jobs]
    return plan.with_job(Job(rounds=staircase.rounds, searches=True, seeds=seeds)), works


def clocks_of_model(plan):
    model = RasterModel(plan, {})
    model.advance(10**9)
    return model.cycles


@slow
@pytest.mark.parametrize("shortest_span_kept", [1, 256])
@pytest.mark.parametrize("rounds", [150, 10_000])
def test_orbits_are_those_of_the_definition(rounds, shortest_span_kept, monkeypatch):
    monkeypatch.setattr(orbits, "_SHORTEST_SPAN_KEPT", shortest_span_kept)
    for job in jobs_of(Staircase("torus:20", samples=16, rounds=rounds, lowest=0)):
        found, orbit = orbits.search_and_orbit(job)
        true = orbit_by_definition(job)
        assert orbit == true or (orbit is None and true.transient + 3 * true.period > rounds)
        assert found.period == job.do()["period"]


@slow
@pytest.mark.parametrize("stages", [1, 3, 8, 9])
@pytest.mark.parametrize("rounds", [2, 157, 10_000])
def test_a_search_takes_the_cycle_models_clocks(stages, rounds):
    plan, works = search_on(Staircase("torus:18", samples=12, rounds=rounds, lowest=1.9), stages)
    for seed, work in zip(plan.job.seeds, works):
        assert work.clocks == clocks_of_model(plan.with_job(Job(rounds=rounds, searches=True, seeds=(seed,))))


@slow
@pytest.mark.parametrize("seeded", [False, True])
@pytest.mark.parametrize("rounds", [0, 7, 30])
def test_a_run_takes_the_cycle_models_clocks(rounds, seeded):
    plan, _ = search_on(Staircase("torus:8", samples=2, rounds=1), stages=3)
    job = Job(rounds=rounds, seeds=plan.job.seeds[:seeded])
    assert clocks.of_run(plan.design, rounds, seeded=seeded).clocks == clocks_of_model(plan.with_job(job))


@slow
def test_a_sweep_takes_the_gatewares_clocks_and_about_its_time_at_the_pins():
    plan, works = search_on(Staircase("torus:8", samples=24, rounds=100), stages=3)
    assert {work.closed_at is None for work in works} == {False, True}
    search = Job(rounds=100, searches=True)
    clock_hz = FAST_BAUD * OVERSAMPLING

    wire = LatentWire(plan, FAST_BAUD)
    host = RasterHost(plan, BoardDevice(plan, Connection(wire)))
    samples = [sample for _, sample in searched(host, search, plan.job.seeds)]
    assert host.clocks == sum(work.clocks for work in works)
    assert [len(sample.censuses) for sample in samples] == [work.censuses for work in works]
    assert [sample.censuses[-1].round for sample in samples] == [work.rounds for work in works]

    stand_in = StandIn(plan, works, clock_hz=clock_hz, baud=FAST_BAUD)
    list(searched(RasterHost(plan, stand_in), search, plan.job.seeds))
    # The simulated host hardly rests between its polls, so it is a little quicker.
    assert 1 <= stand_in.timeline.now() / (wire.now() / clock_hz) <= 1.3


def projected(*, clock_mhz, start=0.0, replay=0.0):
    """100 samples that never close, in two jobs."""
    built = {"network": "torus:64", "rule": "sandpile", "stages": 8, "parts": 1, "tape_bytes": 1 << 14}
    measured = {
        "staircase": Staircase("torus:64", samples=100, rounds=1000)._asdict(),
        "checks": {"start": start, "replay": replay, "replayed_round": 0},
        "transients": [None] * 100,
        "periods": [None] * 100,
    }
    return projection.staircase(built | {"clock_mhz": clock_mhz, "baud": FAST_BAUD}, measured)


@slow
def test_starts_are_drawn_while_the_engine_works():
    engine_is_slower = projected(clock_mhz=0.5, start=0.01)
    assert engine_is_slower.checks == pytest.approx(1)
    assert engine_is_slower.in_all == pytest.approx(engine_is_slower.engine + engine_is_slower.link, abs=0.1)

    host_is_slower = projected(clock_mhz=500, start=0.1, replay=5)
    assert host_is_slower.checks == pytest.approx(100 * 0.1 + 4 * 5)
    assert host_is_slower.in_all == pytest.approx(host_is_slower.checks + host_is_slower.link, abs=0.1)
