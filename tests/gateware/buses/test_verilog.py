"""The exported Verilog under Icarus, driven by cocotbext-wishbone and cocotbext-axi, against the golden model."""

import json
import random
from typing import NamedTuple

import pytest

import rotorhdl
from rotorhdl import Network
from rotorhdl.plan.base import ALL_LINES
from tests.support import ROOT, system_tool

pytestmark = pytest.mark.slow

RUNS = ["a_run_from_power_up", "a_reset_in_mid_run", "pauses", "states_that_software_wrote"]
ACCESSES = ["refusals", "byte_selects", "a_count_that_borrows_between_its_words"]
OF_ONE_BUS = {"wishbone": "abandoned_cycles", "axi": "one_channel_held_up"}

#: It has queues, weights, standing chips, a line that no chip reaches, and names that are no identifiers.
TANGLE = Network.from_rotors(
    {"a b": {"é": 3, "out": 2}, "é": ["a b", "é", "*/"], "c": ["é"]},
    inputs={"a b": 70, "c": 41},
    outputs={"out": 1, "*/": 0, "never": 2},
    state={"é": 2},
    standing={"é": 4},
)
HEAVY = Network.from_rotors(
    {"a": {"left": 2**33 + 1, "right": 2**34}},
    inputs={"a": 60},
    outputs={"left": 0, "right": 1},
    state={"a": 2**33 + 5},
)


class Design(NamedTuple):
    network: object
    chips: dict
    options: dict
    scenarios: list = RUNS


DESIGNS = {
    "stream": Design("grid:3", {"0,0": 300}, {}, RUNS + ACCESSES),
    "queues": Design(TANGLE, {"a b": 70, "c": 41}, {"mode": "serial"}),
    "burst": Design(TANGLE, {"a b": 10**11 + 1, "c": 41}, {"mode": "burst"}),
    "rounds": Design("grid:3", {"0,0": 1000}, {"rounds": 40}),
    "sandpile": Design("square:3", {"1,1": 90}, {"rule": "sandpile"}),
    "a rotor of two words": Design(HEAVY, {"a": 60}, {"mode": "serial"}),
    "dice": Design("grid:2", {"0,0": 50}, {"rule": "random", "seed": 3}, RUNS[:3]),
    "table walker": Design(TANGLE, {"a b": 30, "c": 11}, {"engine": "walker"}),
    "lattice walker": Design("disk:2", {"0,0": 25}, {"lanes": 4}),
    "raster": Design("square:4", {"2,2": 30}, {"engine": "raster", "rule": "sandpile", "stages": 2}),
    "raster in rounds": Design("square:4", {"2,2": 3}, {"engine": "raster", "rounds": 5, "stages": 2}),
}
# Behind their bridges the buses are one circuit, so they share the engines out.
CASES = [
    ("wishbone", "stream"),
    ("axi", "stream"),
    ("wishbone", "queues"),
    ("wishbone", "burst"),
    ("axi", "rounds"),
    ("wishbone", "sandpile"),
    ("axi", "a rotor of two words"),
    ("axi", "dice"),
    ("axi", "table walker"),
    ("wishbone", "lattice walker"),
    ("wishbone", "raster"),
    ("axi", "raster in rounds"),
]


class Golden:
    """What the golden model says that the registers hold."""

    def __init__(self, design, register_map):
        self.network = rotorhdl.load(design.network) if isinstance(design.network, str) else design.network
        self.chips = design.chips
        self.routing = {name: design.options[name] for name in ("rule", "rounds", "seed") if name in design.options}
        self.has_dice = self.routing.get("rule") == "random"
        if self.has_dice:
            # The model has other dice. Those of the engine are held to their cycle model elsewhere.
            self.routing |= {"on": "rtl", "simulator": "amaranth"}
        self.is_sandpile = self.routing.get("rule") == "sandpile"
        self.pooled = f"tally.{ALL_LINES}" in register_map["registers"]
        self.prefix = "site" if "sites" in register_map else "rotor"

    def states(self, by_vertex):
        if self.has_dice:
            return {}
        return {f"{self.prefix}.{vertex}": int(by_vertex.get(vertex, 0)) for vertex in self.network.vertices}

    def counts(self, tallies):
        chips = {f"chips.{vertex}": 0 for vertex in self.chips}
        if self.pooled:
            return chips | {f"tally.{ALL_LINES}": sum(tallies.values())}
        return chips | {f"tally.{line}": int(tallies.get(line, 0)) for line in self.network.lines}

    def start(self):
        network = self.network
        by_index = network.standing if self.is_sandpile else dict(enumerate(network.state))
        return self.states({network.vertices[v]: state for v, state in by_index.items()}) | self.counts({})

    def end(self, network, times=1):
        result = rotorhdl.run(network, {line: chips * times for line, chips in self.chips.items()}, **self.routing)
        return self.states(result.standing if self.is_sandpile else result.rotors) | self.counts(result.outputs)

    def case(self):
        network = self.network
        rng = random.Random(1)
        turns = [int(network.weight[network.arcs(v)].sum()) for v in range(len(network))]
        other = {vertex: rng.randrange(turn) for vertex, turn in zip(network.vertices, turns)}
        case = {
            "chips": {f"chips.{vertex}": chips for vertex, chips in self.chips.items()},
            "start": self.start(),
            "end": self.end(network),
            "other start": self.states(other),
            "other end": self.end(network.with_standing(other) if self.is_sandpile else network.with_state(other)),
        }
        if "rounds" not in self.routing:
            case["second end"] = self.end(network, times=2)
        return case


@pytest.mark.parametrize(("bus", "name"), CASES)
def test_software_gets_the_golden_answers(bus, name, tmp_path, monkeypatch):
    from cocotb_tools.runner import get_results, get_runner

    system_tool("iverilog")
    design = DESIGNS[name]
    rotorhdl.export(design.network, tmp_path / "core.v", part=bus, map=tmp_path / "map.json", **design.options)
    golden = Golden(design, json.loads((tmp_path / "map.json").read_text()))
    (tmp_path / "case.json").write_text(json.dumps({"bus": bus, **golden.case()}))

    scenarios = [*design.scenarios, OF_ONE_BUS[bus]]
    monkeypatch.syspath_prepend(ROOT)
    runner = get_runner("icarus")
    top = f"rotorhdl_{bus}"
    runner.build(sources=[tmp_path / "core.v"], hdl_toplevel=top, build_dir=tmp_path, timescale=("1ns", "1ns"))
    results = runner.test("tests.gateware.buses.scenarios", top, testcase=scenarios, seed=1)
    assert get_results(results) == (len(scenarios), 0)
