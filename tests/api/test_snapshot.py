"""Snapshots of a raster engine's run, over the link."""

from dataclasses import replace

import numpy as np
import pytest

import rotorhdl
from rotorhdl import Port
from rotorhdl.api.board import device_on_board
from rotorhdl.errors import BadInput, LinkError
from rotorhdl.plan.options import Options
from rotorhdl.targets.raster.host import RasterHost
from rotorhdl.targets.raster.jobs import job_for
from tests.raster import region, rule_of, torus

slow = pytest.mark.slow


def leave_running(port, network, chips, rounds):
    feed = network.feed(chips)
    with device_on_board(network, feed, Options(rule=rule_of(network)), Port(port)) as device:
        RasterHost(device.plan, device, restart=True).begin(job_for(device.plan, feed, rounds))


@slow
def test_a_snapshot_is_of_some_round_and_leaves_the_run_as_it_was(cli, tmp_path):
    network = torus("2.9")
    rounds = 50_000
    rotorhdl.export(torus(), tmp_path / "torus.toml")
    with rotorhdl.emulate(network, rule="sandpile", engine="raster", rounds=1) as board:
        command = ["snapshot", str(tmp_path / "torus.toml"), "--rule", "sandpile", "--port", board.port, "--json"]
        assert "holds no run" in cli(*command).err
        leave_running(board.port, network, None, 10**9)
        running = cli(*command).json
        paused = cli(*command, "--pause", "-o", str(tmp_path / "now.npy")).json
        assert (running["status"], paused["status"]) == ("running", "paused")
        assert running["cycles"] < paused["cycles"]
        assert cli(*command).json == paused

        leave_running(board.port, network, None, rounds)
        rotorhdl.snapshot(network, port=board.port, rule="sandpile", pause=True)
        result = rotorhdl.run(network, on="board", port=Port(board.port, attach=True), rule="sandpile", rounds=rounds)
        done = rotorhdl.snapshot(network, port=board.port, rule="sandpile")
    assert result.refusal is None
    assert (done.status, done.rotors, done.cycles) == ("done", None, result.cycles)
    assert np.array_equal(done.standing, result.grid("standing"))

    found = rotorhdl.run(network, rule="sandpile", until_periodic=True).measurements
    states = (rotorhdl.run(network, rule="sandpile", rounds=made) for made in range(found["periodic_by"]))
    assert any(np.array_equal(np.load(tmp_path / "now.npy"), state.grid("standing")) for state in states)


@slow
def test_rotors_a_mask_and_a_source():
    other_mask = replace(region().window.lattice, sinks={(-2, -1): 0, (2, 2): 1}).network()
    with rotorhdl.emulate(region(), engine="raster") as board:
        result = rotorhdl.run(region(), 50, on="board", port=board.port)
        done = rotorhdl.snapshot(region(), port=board.port)
        assert np.array_equal(done.rotors, result.grid("rotors"))
        with pytest.raises(LinkError, match="other sites"):
            rotorhdl.snapshot(other_mask, port=board.port)
        leave_running(board.port, region(), 10**9, None)
        assert 0 < rotorhdl.snapshot(region(), port=board.port).waiting < 10**9


@pytest.mark.parametrize(("network", "why"), [("counter:3", "not a lattice"), ("z2", "infinite")])
def test_only_the_raster_engine_has_snapshots(network, why):
    with pytest.raises(BadInput, match=why):
        rotorhdl.snapshot(network)
