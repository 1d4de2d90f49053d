"""A raster engine's datapath gets lawful places, and short wires."""

import itertools
import re

import numpy as np
import pytest

import rotorhdl
from rotorhdl.toolchain.fpga.placement import annealing, raster
from rotorhdl.toolchain.fpga.placement.datapath import Datapath, Slot
from rotorhdl.toolchain.fpga.placement.die import Die
from rotorhdl.toolchain.fpga.placement.graph import Graph
from rotorhdl.toolchain.fpga.placement.spreading import spread

SMALL_DIE = Die(columns=range(2, 10), rows=range(2, 12), ram_rows=(3, 5, 8, 10), multiplier_rows=(), ram_groups=(2,))


class Netlist:
    """Each cell drives one net, which has the cell's name."""

    def __init__(self):
        self.cells = {}
        self.netnames = {}
        self._bits = {}

    def _bit(self, name):
        return [self._bits.setdefault(name, len(self._bits) + 2)]

    def add(self, kind, name, output, **inputs):
        connections = {pin: self._bit(net) for pin, net in inputs.items()}
        self.cells[name] = {
            "type": kind,
            "parameters": {"CEMUX": "CE" if "CE" in inputs else "1 "},
            "attributes": {},
            "connections": {**connections, output: self._bit(name)},
            "port_directions": {**dict.fromkeys(inputs, "input"), output: "output"},
        }
        self.netnames[name] = {"bits": self._bit(name)}
        return name

    def lut(self, name, *inputs):
        return self.add("LUT4", name, "Z", **dict(zip("ABCD", inputs)))

    def flip_flop(self, name, source, **others):
        return self.add("TRELLIS_FF", name, "Q", DI=source, **others)

    @property
    def module(self):
        return {"cells": self.cells, "netnames": self.netnames}

    def bel(self, name):
        return self.cells[name]["attributes"].get("BEL")


def ring_of_lanes(lanes, stages):
    """Each lane has a RAM, and each of its stages reads the lane beside it too."""
    netlist = Netlist()
    row = [f"engine.store.group{lane}.ram" for lane in range(lanes)]
    rams = list(row)
    for stage in range(stages):
        sums = [netlist.lut(f"sum{stage}.{lane}", row[lane], row[lane - 1]) for lane in range(lanes)]
        row = [netlist.flip_flop(f"engine.pipeline.made{stage}.{lane}", sums[lane]) for lane in range(lanes)]
    for ram, written in zip(rams, row):
        netlist.add("DP16KD", ram, "DOB0", DIA0=written)
    netlist.flip_flop("engine.controller.round", netlist.lut("next round", row[0]))
    return netlist


def place_in_a_corner(names):
    assert set(names) == {"engine.controller.round", "next round"}
    return {"engine.controller.round": "X2/Y2/SLICEA.FF0", "next round": "X2/Y2/SLICEA.K0"}


def test_a_lut_shares_a_slot_with_the_flip_flop_that_it_feeds_or_else_with_a_neighbour():
    netlist = Netlist()
    first = netlist.flip_flop("engine.store.first", netlist.flip_flop("engine.scanner.read", "pin"))
    inner = netlist.lut("inner", first)
    last = netlist.flip_flop("engine.store.last", netlist.lut("outer", inner))
    datapath = Datapath(netlist.module)
    assert set(datapath.slots) == {Slot("outer", last), Slot(inner, first)}
    assert {(wire.source, wire.sink): wire.wires_on_path for wire in datapath.wires()}[first, inner] == 2


def test_cells_that_nextpnr_packs_by_rules_of_its_own_are_left_to_it():
    netlist = Netlist()
    plain = netlist.flip_flop("engine.store.plain", netlist.flip_flop("engine.scanner.read", "pin"))
    netlist.flip_flop("engine.store.enabled", netlist.lut("before enabled", plain), CE="enable")
    netlist.flip_flop("engine.store.reset", plain, LSR="reset")
    netlist.flip_flop("engine.store.sum", netlist.add("CCU2C", "adder", "S0", A0=plain))
    netlist.flip_flop("engine.store.twin", netlist.lut("shared", plain))
    netlist.flip_flop("engine.store.other twin", "shared")
    datapath = Datapath(netlist.module)
    assert datapath.slots == [Slot(None, plain)]
    assert not any(map(datapath.packs_plainly, ["shared", "engine.store.twin", "engine.store.sum", "adder"]))
    assert datapath.packs_plainly("engine.store.enabled")


def test_a_mesh_between_two_fixed_sides_gets_nearly_the_shortest_wires():
    side = 8
    node = np.arange(side * side).reshape(side, side)
    west = side * side + np.arange(side)
    rows = np.column_stack([west, node, west + side])
    ends = [pair for line in (*rows, *node.T) for pair in itertools.pairwise(line)]
    fixed = np.array([(x, y) for x in (0, side + 1) for y in range(1, side + 1)])
    graph = Graph(side * side, fixed, np.array(ends), linear=np.ones(len(ends)), square=np.ones(len(ends)))
    places = np.array(list(itertools.product(range(1, side + 1), repeat=2)))

    def length(chosen):
        assert len(set(chosen)) == graph.movable
        position = np.concatenate([places[chosen], fixed])
        return np.abs(position[graph.ends[:, 0]] - position[graph.ends[:, 1]]).sum()

    shuffled = np.random.default_rng(0).permutation(len(places))
    assert length(spread(graph, places)) < 1.5 * len(ends) < length(shuffled) / 3
    assert length(annealing.annealed(graph, places, shuffled, seed=1)) < 1.5 * len(ends)


def test_each_cell_gets_a_place_of_its_own_and_the_rest_moves_to_the_middle():
    netlist = ring_of_lanes(lanes=16, stages=18)
    assert raster.place_engine(netlist.module, SMALL_DIE, 1, place_in_a_corner)
    placed = {name: netlist.bel(name) for name in netlist.cells if netlist.bel(name)}
    assert set(placed) == set(netlist.cells)
    assert placed["engine.controller.round"] == "X6/Y7/SLICEA.FF0"
    assert len(set(placed.values())) == len(placed)
    assert placed["sum3.5"].replace(".K", ".FF") == placed["engine.pipeline.made3.5"]
    assert sum(bel.startswith(("X6/Y7/", "X5/Y7/", "X6/Y6/")) for bel in placed.values()) == 2

    rams = np.array([re.findall(r"\d+", placed[f"engine.store.group{lane}.ram"])[:2] for lane in range(16)], int)
    assert np.abs(rams - np.roll(rams, 1, axis=0)).sum(axis=1).max() == 3


def test_a_groups_cell_that_is_not_of_the_datapath_is_left_to_nextpnr():
    netlist = ring_of_lanes(lanes=16, stages=18)
    held = netlist.flip_flop("engine.store.group3.held", "engine.pipeline.made2.3", CE="enable")
    assert raster.place_engine(netlist.module, SMALL_DIE, 1, place_in_a_corner)
    assert [name for name in netlist.cells if netlist.bel(name) is None] == [held]


def test_the_rest_is_placed_round_its_own_ram():
    netlist = ring_of_lanes(lanes=15, stages=18)
    ram = netlist.add("DP16KD", "engine.sources.ram", "DOB0")
    seen = {}

    def place_alone(cells):
        seen.update(cells[ram]["attributes"])
        return place_in_a_corner(cells.keys() - {ram})

    assert raster.place_engine(netlist.module, SMALL_DIE, 1, place_alone)
    assert seen["BEL"] == netlist.bel(ram) == "X6/Y8/EBR2"


@pytest.mark.parametrize(
    ("lanes", "stages"), [(16, 5), (16, 24), (17, 16)], ids=["small", "too large", "too many RAMs"]
)
def test_other_datapaths_are_left_alone(lanes, stages):
    netlist = ring_of_lanes(lanes, stages)
    assert not raster.place_engine(netlist.module, SMALL_DIE, 1, place_in_a_corner)
    assert netlist.module == ring_of_lanes(lanes, stages).module


@pytest.mark.slow
def test_nextpnr_takes_the_places(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTORHDL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(raster, "_LEAST_SHARE", 0)
    made = rotorhdl.build("square:32", board="ulx3s-85f", rule="sandpile", stages=2, output=tmp_path / "built")
    fixed = re.search(r"Placed (\d+) cells based on constraints", (tmp_path / "built" / "nextpnr.log").read_text())
    assert int(fixed[1]) > 2 * 32 * 13
    assert made.bitstream.stat().st_size > 0
