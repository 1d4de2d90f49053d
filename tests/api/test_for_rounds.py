"""Graphs with no sink, and networks with a trap, which are read only for runs in rounds."""

from pathlib import Path

import pytest

import rotorhdl
from rotorhdl import BadInput

TRAP = """
inputs = { a = 4 }
outputs = { out = 1 }
rotors = { a = ["out", "b"], b = ["c"], c = ["b"] }
"""
# A chip that steps east from 0 then goes to and fro between 1 and 2.
LATTICE = """
inputs = { "0" = 4 }
outputs = { "-1" = 1 }
[lattice]
steps = [1, -1]
regions = [{ x = [1, 1], steps = [1] }, { x = [2, 2], steps = [-1] }]
"""
TRIANGLE = "a b\nb c\nc a\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("trap.toml").write_text(TRAP)
    Path("endless.toml").write_text(LATTICE)
    Path("finite.toml").write_text(LATTICE + "x = [-1, 5]")
    Path("compound.toml").write_text('parts = { part = "trap.toml" }')
    Path("triangle.txt").write_text(TRIANGLE)


def test_a_trap_is_run_in_rounds_and_has_no_estimate():
    result = rotorhdl.run("trap.toml", rounds=2)
    assert (result.outputs, dict(result.standing)) == ({"out": 2}, {"a": 0, "b": 0, "c": 2})
    assert result.estimate is None and result.refusal is None
    rotorhdl.check("trap.toml", result)
    assert rotorhdl.run("trap.toml", until_periodic=True).measurements["period"] == 2


@pytest.mark.parametrize("file", ["endless.toml", "finite.toml", "compound.toml"])
def test_lattices_and_parts_may_have_traps_in_rounds_alone(file):
    result = rotorhdl.run(file, rounds=2)
    assert sum(result.outputs.values()) == 2
    assert sorted(result.standing.values())[-2:] == [0, 2]
    assert (result.estimate, result.bound) == (None, None)
    rotorhdl.check(file, result)
    assert rotorhdl.run(file, until_periodic=True, rounds=20).measurements["period"] == 2
    for source in (file, rotorhdl.load(file, for_rounds=True)):
        with pytest.raises(BadInput, match="no path leads from there to an output line"):
            rotorhdl.run(source)


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("run torus:3", "give --rounds or --until-periodic"),
        ("plot torus:3 -o torus.png", "give --rounds, or a saved result"),
        ("analyze torus:3", "try `run` with --rounds"),
    ],
)
def test_a_command_advises_only_the_flags_that_it_has(cli, command, advice):
    assert cli(*command.split()).err.strip().endswith(advice)


def test_parts_with_traps_are_composed_for_rounds_alone():
    parts = {"first": "trap.toml", "second": "finite.toml"}
    joins = {"first.out": "second.0"}
    whole = rotorhdl.compose(parts, joins, for_rounds=True)
    assert rotorhdl.run(whole, rounds=2).outputs["second.-1"] == 1
    with pytest.raises(BadInput, match="only runs in rounds"):
        rotorhdl.run(whole)
    with pytest.raises(BadInput, match="no path leads from there to an output line"):
        rotorhdl.compose(parts, joins)


@pytest.mark.slow
def test_the_fabric_makes_those_rounds():
    assert rotorhdl.verify("trap.toml", rounds=2, simulator="amaranth").match
    assert rotorhdl.run("trap.toml", rounds=2, on="rtl", simulator="amaranth").outputs == {"out": 2}


@pytest.mark.parametrize("verb", [rotorhdl.run, rotorhdl.analyze, rotorhdl.identity, rotorhdl.verify, rotorhdl.prove])
def test_nothing_else_takes_a_trap_however_it_was_loaded(verb):
    for source in ("trap.toml", rotorhdl.load("trap.toml", for_rounds=True)):
        with pytest.raises(BadInput, match=r"chips can reach 'b', 'c', but no path|no vertex from which"):
            verb(source)


def test_a_network_that_is_loaded_for_rounds_and_has_no_trap_is_as_any_other(tmp_path):
    Path("open.toml").write_text(TRAP.replace('c = ["b"]', 'c = ["out"]'))
    assert rotorhdl.run(rotorhdl.load("open.toml", for_rounds=True)).certified


@pytest.mark.parametrize("name", ["trap.toml", "triangle.txt"])
def test_a_forged_run_to_the_end_is_not_certified(name):
    network = rotorhdl.load(name, for_rounds=True)
    document = rotorhdl.run(network, 0, rounds=0)
    del document.how["rounds"]
    with pytest.raises(rotorhdl.Refused, match="in rounds"):
        rotorhdl.check(network, document)


def test_a_graph_needs_no_sink(cli):
    graph = ("triangle.txt", "--standing", "a=2,b=1")
    ran = cli("run", *graph, "--rule", "sandpile", "--until-periodic", "--json", "-o", "saved.json")
    assert (ran.json["period"], ran.json["activity"]) == (3, "1/3")
    assert "no sink" in ran.err
    assert cli("check", *graph[:1], "saved.json", *graph[1:]).status == 0
    assert "say what it holds" in cli("run", *graph).err


def test_its_edges_may_lead_one_way(cli):
    ran = cli("run", "triangle.txt", "--directed", "--standing", "a=5", "--rounds", 2, "--json")
    assert ran.json["standing"] == {"a": 0, "b": 0, "c": 5}
    assert "--directed goes with --sink" in cli("run", "triangle.txt", "--directed").err


def test_from_python_it_is_given_an_empty_list_of_sinks():
    network = rotorhdl.from_graph([[0, 1], [1, 0]], sinks=[], start=0).with_chips(3)
    assert dict(rotorhdl.run(network, rounds=1).standing) == {"0": 0, "1": 3}


def test_a_grid_of_heights_is_not_taken_for_a_graph():
    Path("heights.csv").write_text("1,2,3,0\n2,3,0,1\n1,1,2,2\n3,0,2,1\n")
    with pytest.raises(BadInput, match="run square:4 and give them with --standing"):
        rotorhdl.run("heights.csv", rounds=2)
    assert rotorhdl.load("heights.csv", weights="counts", for_rounds=True).closed


@pytest.mark.parametrize("file", ["trap.toml", "finite.toml", "compound.toml"])
def test_the_refusal_to_export_a_trap_says_what_will_do(cli, file):
    assert cli("export", file, "-o", "out.toml").err.strip().endswith("give --rounds")
    assert cli("export", file, "-o", "out.toml", "--rounds", 1).status == 0


def test_rounds_on_an_infinite_lattice_are_sent_to_no_walker(cli):
    assert cli("verify", "z2", "--chips", 2, "--window", 3, "--rounds", 2).err.strip().endswith("Use run --on model")
    assert cli("run", "z2", "--chips", 2, "--window", 3, "--rounds", 2, "--on", "model").status == 0
