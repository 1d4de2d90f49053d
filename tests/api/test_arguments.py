"""Python callers who pass the wrong thing get the product's own error, from every verb and every argument."""

import numpy as np
import pytest

import rotorhdl
from rotorhdl import BadInput
from rotorhdl.gateware import Fabric
from tests.support import EXAMPLES

RESULT = rotorhdl.run("grid:2", 5)
QUICK = {"chips": 2, "simulator": "amaranth"}
OPTIONS = ["engine", "mode", "rule", "rounds", "in_flight", "lanes", "window", "capacity", "odometers"]

#: Arguments that work, and the others that a wrong value is tried for.
CALLS = {
    rotorhdl.run: (
        {"network": "grid:2"},
        ["chips", "on", "tolerance", "seed", "port", "faults", *OPTIONS],
    ),
    rotorhdl.identity: ({"network": "grid:2", "on": "rtl"}, ["simulator"]),
    rotorhdl.analyze: ({"network": "grid:2"}, ["chips"]),
    rotorhdl.check: ({"network": "grid:2", "result": RESULT}, ["chips"]),
    rotorhdl.save: ({"result": RESULT, "path": "result.json"}, []),
    rotorhdl.verify: ({"network": "grid:2", **QUICK}, ["level", "board", "vcd", "image", "seed", *OPTIONS]),
    rotorhdl.verify_cell: ({"network": "grid:2", "cell": print, "chips": 2}, ["vcd", "seed", *OPTIONS]),
    rotorhdl.verify_module: (
        {"network": "grid:2", "verilog": EXAMPLES / "own_walker.v", "chips": 2},
        ["top", "connect", "rotors", "latency", "patience", "vcd", "seed"],
    ),
    rotorhdl.prove: ({"network": "grid:2"}, ["chips", *OPTIONS]),
    rotorhdl.emulate: ({"network": "grid:2", **QUICK}, ["board", *OPTIONS]),
    rotorhdl.export: ({"network": "grid:2", "path": "grid.il"}, ["part", "chips", "seed", *OPTIONS]),
    rotorhdl.plot: ({"network": "disk:2", "path": "disk.png"}, ["kind", "chips", "result", "seed"]),
    rotorhdl.animate: (
        {"network": "grid:2", "path": "grid.html"},
        ["chips", "on", "frames", "tolerance", "seed", "faults", "sequence", "bounds", *OPTIONS],
    ),
    rotorhdl.build: ({"network": "grid:2", "board": "icebreaker"}, ["chips", *OPTIONS]),
    rotorhdl.sweep: ({"file": "sweep.toml"}, ["output", "workers", "scheduler"]),
    rotorhdl.compose: ({"parts": {"a": "grid:2"}, "joins": {}}, []),
    rotorhdl.Port: ({}, ["name", "baud"]),
    Fabric: ({"plan": "grid:2"}, ["cell"]),
}
CASES = [(call, name) for call, (good, others) in CALLS.items() for name in [*good, *others]]


@pytest.mark.parametrize(("call", "name"), CASES, ids=[f"{call.__name__}-{name}" for call, name in CASES])
def test_a_wrong_type_is_bad_input(call, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sweep.toml").write_text('networks = ["grid:2"]\nfault_rates = [0.1]\n')
    good, _ = CALLS[call]
    for wrong in (object(), [[1]], 2j, b"bytes"):
        with pytest.raises(BadInput):
            call(**good | {name: wrong})


def test_a_lattice_that_is_finite_runs_as_its_network():
    lattice = rotorhdl.Lattice({(0, 0): 30}, radius=2)
    assert rotorhdl.run(lattice).outputs == rotorhdl.run(lattice.network()).outputs


def test_a_keyword_that_is_no_option_is_named():
    with pytest.raises(BadInput, match="no argument 'rul' here; did you mean 'rule'"):
        rotorhdl.run("grid:2", rul="random")
    with pytest.raises(BadInput, match="no argument 'seed'"):
        rotorhdl.emulate("grid:2", rule="random", seed=1)


def test_a_seed_may_be_any_whole_number():
    outputs = [rotorhdl.run("grid:2", rule="random", seed=seed).outputs for seed in (0, 0.0, None, np.uint8(0))]
    assert outputs == outputs[:1] * 4
