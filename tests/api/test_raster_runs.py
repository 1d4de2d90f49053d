"""Runs on the raster engine, in a simulator and over the link, against the model."""

import itertools
from dataclasses import replace

import pytest

import rotorhdl
from rotorhdl import Port
from rotorhdl.api import raster
from rotorhdl.api.board import device_on_board
from rotorhdl.api.rounds import REPLAYED
from rotorhdl.errors import BadInput, DoesNotFit, LinkError
from rotorhdl.network import checks
from rotorhdl.plan.options import Options
from rotorhdl.targets.raster import sample
from rotorhdl.targets.raster.host import RasterHost
from rotorhdl.targets.raster.jobs import job_for
from rotorhdl.targets.raster.journal import Journal
from tests.raster import region, rule_of, torus

slow = pytest.mark.slow


def on_engine(network, chips=None, on="rtl", **arguments):
    return rotorhdl.run(network, chips, on=on, engine="raster", rule=rule_of(network), **arguments)


def require_as_model(result, chips=None, **arguments):
    model = rotorhdl.run(result.network, chips, rule=result.how["rule"], **arguments)
    assert result.refusal is None
    for table in ("standing", "rotors", "odometer", "outputs", "moves", "certified", "estimate"):
        assert getattr(result, table) == getattr(model, table)
    assert result.measurements.get("activity_curve") == model.measurements.get("activity_curve")
    rotorhdl.check(result.network, result)


@pytest.fixture(scope="module")
def board():
    with rotorhdl.emulate(torus(), rule="sandpile", engine="raster", rounds=1) as emulator:
        yield emulator.port


@slow
@pytest.mark.parametrize("rounds", [0, 1, 5, 100])
@pytest.mark.parametrize(("network", "chips"), [(torus(), None), (region(), 4), (region(), 300)])
def test_exactly_so_many_rounds(network, chips, rounds):
    result = on_engine(network, chips, rounds=rounds)
    require_as_model(result, chips, rounds=rounds)
    assert not result.certified
    assert ("host_rounds" in result.how) == (chips == 300)


@slow
def test_a_long_run_is_several_jobs(monkeypatch):
    monkeypatch.setattr(sample, "MOST_ROUNDS", 15)
    require_as_model(on_engine(torus(), rounds=100), rounds=100)
    require_as_model(on_engine(torus(), rounds=100, activity_every=40), rounds=100, activity_every=40)
    require_as_model(on_engine(region(), 500), 500)


@slow
@pytest.mark.parametrize("standing", [{}, {"0,0": 90, "3,1": 70}])
def test_a_run_to_the_end_is_certified(standing):
    result = on_engine(region().with_standing(standing), 1000)
    assert result.certified
    require_as_model(result, 1000)


@slow
def test_the_identity(cli):
    found = cli("identity", "square:6", "--on", "rtl", "--engine", "raster", "--json").json
    assert found["certified"]
    assert found["how"]["engine"].startswith("raster")
    assert found["standing"] == rotorhdl.identity("square:6").standing


@slow
@pytest.mark.parametrize("density", ["1", "2.2", "2.6", "3.5", "5.5", "6.5", "8"])
def test_until_periodic(density):
    result = on_engine(torus(density), until_periodic=True)
    model = rotorhdl.run(torus(density), rule="sandpile", until_periodic=True)
    assert result.refusal is None
    assert result.measurements["period"] == model.measurements["period"]
    assert result.measurements["activity"] == model.measurements["activity"]
    rotorhdl.check(torus(density), result)


@slow
@pytest.mark.parametrize(("network", "chips"), [(torus("3.2"), None), (region(), 4)])
def test_rounds_are_a_cap_on_the_search(network, chips):
    periods = set()
    by = on_engine(network, chips, until_periodic=True).measurements["periodic_by"]
    for most in [0, 2, *range(max(by - 8, 0), by + 2)]:
        result = on_engine(network, chips, until_periodic=True, rounds=most)
        assert result.refusal is None
        assert result.how["rounds"] <= most
        periods.add(result.measurements["period"])
    assert len(periods) == 2
    assert None in periods


@slow
@pytest.mark.parametrize(("network", "chips"), [(torus(), None), (region(), 100)])
@pytest.mark.parametrize("every", [1, 7, 1000])
def test_the_activity_curve_may_be_longer_than_the_tape(network, chips, every):
    result = on_engine(network, chips, rounds=140, activity_every=every)
    require_as_model(result, chips, rounds=140, activity_every=every)


@slow
def test_a_long_run_on_a_board_is_checked_cheaply(board, monkeypatch, tmp_path):
    monkeypatch.setattr(raster, "_SHORT_RUN", 0)
    result = on_engine(torus(), on="board", port=board, rounds=50)
    cheap = [checks.CHIPS_COUNTED, checks.MOMENTS_KEPT, checks.DIGEST_MATCHES]
    assert result.measurements["checked"][2:] == [*cheap, checks.STRETCH_REPLAYED]
    require_as_model(result, rounds=50)

    replayed = on_engine(torus(), on="board", port=board, rounds=50, replay=True)
    assert replayed.measurements["checked"][2:] == [REPLAYED, *cheap]
    rotorhdl.save(replayed, tmp_path / "result.json")
    rotorhdl.check(torus(), tmp_path / "result.json")
    with pytest.raises(rotorhdl.Refused):
        rotorhdl.check(torus(), replace(result, measurements={"checked": ["certified by the engine"]}))


@slow
def test_a_board_needs_no_engine_named(board):
    result = rotorhdl.run(torus(), on="board", port=board, rule="sandpile", rounds=11)
    require_as_model(result, rounds=11)


@slow
def test_snapshots_and_attaching_leave_a_run_as_it_was(board):
    network = torus("2.9")
    with device_on_board(network, {}, Options(rule="sandpile"), Port(board)) as device:
        host = RasterHost(device.plan, device, restart=True)
        host.begin(job_for(device.plan, {}, 10_000))
        assert [host.snapshot().chips.sum() for _ in range(2)] == [network.standing_chips] * 2
        device.pause()
    with pytest.raises(LinkError, match="nothing to attach to"):
        on_engine(network, on="board", port=Port(board, attach=True), rounds=7)
    require_as_model(on_engine(network, on="board", port=Port(board, attach=True), rounds=10_000), rounds=10_000)


def interrupt(board, monkeypatch, job, **arguments):
    """Start a run afresh, and leave it as soon as the board has the job of this number."""
    numbers = itertools.count()
    finish = RasterHost.finish

    def finish_or_leave(host):
        if next(numbers) == job:
            raise KeyboardInterrupt
        return finish(host)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(RasterHost, "finish", finish_or_leave)
        on_engine(torus(), on="board", port=Port(board, restart=True), **arguments)


CURVE = {"rounds": 100, "activity_every": 1}  #: three jobs, and then the stretch


@slow
@pytest.mark.parametrize("job", range(4))
def test_any_job_of_a_run_can_be_attached_to(board, monkeypatch, job):
    monkeypatch.setattr(raster, "_SHORT_RUN", 0)
    interrupt(board, monkeypatch, job, **CURVE)
    with pytest.raises(LinkError, match="nothing to attach to"):
        on_engine(torus(seed=2), on="board", port=Port(board, attach=True), **CURVE)
    result = on_engine(torus(), on="board", port=Port(board, attach=True), **CURVE)
    require_as_model(result, **CURVE)
    assert checks.STRETCH_REPLAYED in result.measurements["checked"]

    replayed = on_engine(torus(), on="board", port=Port(board, attach=True), replay=True, **CURVE)
    assert REPLAYED in replayed.measurements["checked"]


@slow
def test_a_run_whose_journal_is_damaged_is_made_again(board, monkeypatch):
    interrupt(board, monkeypatch, 1, **CURVE)
    for path in Journal(board, "")._folder.iterdir():
        kept = bytearray(path.read_bytes())
        kept[len(kept) // 2] ^= 1
        path.write_bytes(kept)
    with pytest.raises(LinkError, match="nothing to attach to"):
        on_engine(torus(), on="board", port=Port(board, attach=True), **CURVE)
    require_as_model(on_engine(torus(), on="board", port=Port(board, restart=True), **CURVE), **CURVE)


@slow
def test_a_busy_board_needs_a_restart(board):
    with device_on_board(torus(), {}, Options(rule="sandpile"), Port(board)) as device:
        RasterHost(device.plan, device).begin(job_for(device.plan, {}, 10**9))
    with pytest.raises(LinkError, match="busy with another run"):
        on_engine(torus(), on="board", port=board, rounds=7)
    require_as_model(on_engine(torus(), on="board", port=Port(board, restart=True), rounds=7), rounds=7)


def test_what_the_engine_cannot_do_is_refused():
    with pytest.raises(DoesNotFit, match="too many to simulate"):
        on_engine(torus(), rounds=10**13)
    with pytest.raises(BadInput, match="needs --on model or --engine raster"):
        rotorhdl.run(torus(), on="rtl", engine="fabric", until_periodic=True)
    with pytest.raises(BadInput, match="not a lattice"):
        rotorhdl.run("counter:3", on="rtl", rounds=5, activity_every=1)
