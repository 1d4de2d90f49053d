"""The activity curve on the model, in a result's file and in a picture."""

import json
from pathlib import Path

import numpy as np
import pytest

import rotorhdl
from rotorhdl.errors import BadInput
from rotorhdl.model.lattice.rounds import GridRounds
from rotorhdl.network.density import with_density
from rotorhdl.network.sites import Box
from rotorhdl.theory import effort

TORUS = ["torus:6", "--density", "2.6"]
RUN = ["run", *TORUS, "--rule", "sandpile", "--rounds", 20, "--activity-every", 3, "-o", "result.json"]


@pytest.mark.parametrize(
    ("network", "rule", "bounds"),
    [
        ("square:7", "sandpile", True),
        ("square:7", "rotor", True),
        ("square:7", "rotor", False),
        ("counter:3", "rotor", True),
    ],
)
def test_each_point_is_what_one_more_round_adds(network, rule, bounds):
    def events(rounds):
        result = rotorhdl.run(network, 50, rule=rule, rounds=rounds, bounds=False)
        return sum(result.measurements["topplings"].values()) if rule == "sandpile" else result.moves

    result = rotorhdl.run(network, 50, rule=rule, rounds=9, activity_every=3, bounds=bounds)
    counted = [events(mark + 1) - events(mark) for mark in (0, 3, 6)]
    name = "topplings" if rule == "sandpile" else "moves"
    assert result.measurements["activity_curve"] == {"rounds": [0, 3, 6], name: counted}
    assert result.moves == rotorhdl.run(network, 50, rule=rule, rounds=9).moves


def test_check_derives_the_curve_again(cli):
    assert cli(*RUN).status == 0
    assert cli("check", TORUS[0], "result.json", *TORUS[1:]).status == 0
    document = json.loads(Path("result.json").read_text())
    document["activity_curve"]["topplings"][2] += 1
    Path("result.json").write_text(json.dumps(document))
    assert "activity_curve" in cli("check", TORUS[0], "result.json", *TORUS[1:]).err


@pytest.mark.slow
def test_plot_draws_the_curve(cli):
    cli(*RUN)
    assert cli("plot", TORUS[0], "result.json", *TORUS[1:], "-o", "curve.svg").status == 0
    assert "topplings in the round" in Path("curve.svg").read_text()
    assert cli("plot", *TORUS, "--kind", "activity", "--rounds", 30, "-o", "new.png").status == 0

    document = json.loads(Path("result.json").read_text())
    document["activity_curve"]["rounds"].pop()
    Path("result.json").write_text(json.dumps(document))
    assert cli("plot", TORUS[0], "result.json", *TORUS[1:], "-o", "curve.svg").status == 2


@pytest.mark.parametrize(
    "arguments",
    [
        {"activity_every": 0, "rounds": 5},
        {"activity_every": 1.5, "rounds": 5},
        {"activity_every": 1},
        {"activity_every": 1, "rounds": 5, "until_periodic": True},
        {"activity_every": 1, "rounds": 10**7},
    ],
)
def test_an_interval_that_makes_no_curve_is_refused(arguments):
    with pytest.raises(BadInput, match="--activity-every"):
        rotorhdl.run("square:3", **arguments)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["sandpile", "rotor"])
@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.parametrize(("width", "height"), [(3, 5), (64, 4), (1000, 3), (2100, 4), (1024, 300)])
def test_each_site_counts_once_however_the_lattice_is_sliced(width, height, wrap, rule):
    heights = np.zeros((height, width), np.uint8)
    lattice = rotorhdl.Lattice({}, box=Box(0, width - 1, 0, height - 1), wrap=wrap, heights=heights)
    network = with_density(lattice.network(), 2.7, 1)
    machine = GridRounds(network, network.placed_grid({}), topples=rule == "sandpile")
    for rounds in (0, 1, 2, 33):
        machine.advance(rounds)
        chips = machine.arrays()["chips"]
        assert machine.moving() == (chips >= 4 if rule == "sandpile" else chips).sum()


def test_a_curve_of_too_many_rounds_is_refused(monkeypatch):
    monkeypatch.setattr(effort, "TRIAL_STEPS", 0)
    with pytest.raises(rotorhdl.DoesNotFit, match="try at most"):
        rotorhdl.run(rotorhdl.load("torus:8", density=3), rule="sandpile", rounds=10**13, activity_every=10**7)
