"""Sweeps over densities on the raster engine."""

import itertools

import pytest

import rotorhdl
from rotorhdl.api import sweep_raster
from rotorhdl.errors import BadInput
from rotorhdl.network.density import with_density
from rotorhdl.plan.raster.plan import RasterPlan
from rotorhdl.targets.board import BoardDevice
from rotorhdl.targets.raster import batches, host
from tests.raster import torus

slow = pytest.mark.slow
STAIRS = "densities = { from = 1.9, to = 3.4, step = 0.1 }\nseeds = [1, 2]\n"


@pytest.fixture
def sweep(tmp_path):
    (tmp_path / "torus.toml").write_text("[lattice]\nx = [0, 18]\ny = [0, 6]\nwrap = true\n")

    def swept(text, networks='["torus.toml"]', **arguments):
        (tmp_path / "sweep.toml").write_text(f"networks = {networks}\n{text}")
        return rotorhdl.sweep(tmp_path / "sweep.toml", tmp_path / "out", **arguments)

    return swept


@pytest.fixture(scope="module")
def board():
    with rotorhdl.emulate(torus(), rule="sandpile", engine="raster", rounds=1) as emulator:
        yield emulator.port


def require_as_model(rows):
    for row in rows:
        network = with_density(torus(), row["density"], row["seed"])
        found = rotorhdl.run(network, rule="sandpile", until_periodic=True).measurements
        assert (row["error"], row["period"], row["activity"]) == (None, found["period"], found["activity"])


@slow
def test_only_seeds_and_censuses_cross_the_link(sweep, board, monkeypatch):
    monkeypatch.setattr(BoardDevice, "_site_bits", _no_sites)
    rows = sweep(STAIRS, on="board", port=board)
    require_as_model(rows)
    assert len(rows) == 32
    assert all(row["chips_checked"] and row["moments_checked"] for row in rows)
    assert sum(row["replayed"] for row in rows) == 3
    assert all(row["replayed"] for row in sweep(STAIRS, on="board", port=board, replay=True))


def _no_sites(device, address):
    assert device.plan.site_bits_at(address) is None


@slow
def test_starts_that_the_engine_cannot_draw_are_runs_of_their_own(sweep):
    require_as_model(sweep("densities = [2.5, 6.3, 9]\n", on="rtl"))


@slow
def test_rotors(sweep):
    for row in sweep('rules = ["rotor"]\ndensities = [0.5, 2.5, 3.2]\n', networks='["torus:8"]', on="rtl"):
        found = rotorhdl.run(rotorhdl.load("torus:8", density=row["density"], seed=1), until_periodic=True).measurements
        assert (row["error"], row["period"], row["activity"]) == (None, found["period"], found["activity"])


@slow
def test_rounds_are_a_cap(sweep):
    (row,) = sweep("densities = [2.7]\nrounds = 4\n", on="rtl")
    assert (row["error"], row["period"], row["replayed"]) == (None, None, True)


@slow
def test_a_sample_that_fails_is_an_error_and_the_rest_are_replayed(sweep, board, monkeypatch):
    finish = host.RasterHost.finish
    spoilt = []

    def finish_wrongly_once(self):
        first, *rest = finish(self)
        spoilt.append(not spoilt)
        return [first._replace(chips=first.chips + spoilt[-1]), *rest]

    monkeypatch.setattr(host.RasterHost, "finish", finish_wrongly_once)
    first, *rest = sweep(STAIRS, on="board", port=board)
    assert "the chips test fails" in first["error"]
    assert all(row["replayed"] for row in rest)


@slow
def test_a_bad_tape_spoils_only_the_samples_of_its_job(sweep, board, monkeypatch):
    censuses = RasterPlan.censuses
    jobs = itertools.count()
    monkeypatch.setattr(batches, "_MOST_IN_A_JOB", 4)
    monkeypatch.setattr(RasterPlan, "censuses", lambda *read: [] if next(jobs) == 1 else censuses(*read))
    rows = sweep(STAIRS, on="board", port=board)
    assert all("the census test fails" in row["error"] for row in rows[4:8])
    require_as_model(rows[:4] + rows[8:])
    assert all(row["replayed"] for row in rows[8:])
    require_as_model(sweep(STAIRS, on="board", port=board))


@slow
def test_a_sweep_that_is_interrupted_among_a_jobs_samples_collects_the_next(sweep, board, monkeypatch):
    examined = sweep_raster._examined
    samples = itertools.count()

    def examine_or_leave(*arguments, replay):
        if next(samples) == 6:
            raise KeyboardInterrupt
        return examined(*arguments, replay=replay)

    monkeypatch.setattr(batches, "_MOST_IN_A_JOB", 4)
    monkeypatch.setattr(sweep_raster, "_examined", examine_or_leave)
    with pytest.raises(KeyboardInterrupt):
        sweep(STAIRS, on="board", port=board)
    require_as_model(sweep(STAIRS, on="board", port=rotorhdl.Port(board, attach=True)))


@slow
def test_after_a_false_alarm_the_cpu_makes_the_sample(sweep, monkeypatch):
    finish = host.RasterHost.finish

    def finish_elsewhere(self):
        return [census._replace(digest=census.round) for census in finish(self)]

    monkeypatch.setattr(host.RasterHost, "finish", finish_elsewhere)
    require_as_model(sweep("densities = [2.7]\n", on="rtl"))


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (STAIRS, {"on": "board", "networks": '["torus:4", "torus:5"]'}, "one network and one rule"),
        (STAIRS, {"on": "rtl", "workers": 2}, "--jobs"),
        (STAIRS, {"replay": True}, "need --on rtl or --on board"),
        (STAIRS, {"on": "moon"}, "--on is one of"),
        ("fault_rates = [0.1]\n", {"on": "rtl"}, "over densities"),
    ],
)
def test_what_no_engine_sweeps_is_refused(sweep, text, arguments, message):
    with pytest.raises(BadInput, match=message):
        sweep(text, **arguments)
