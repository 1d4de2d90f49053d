"""Placing a raster engine that fills the largest ECP5.

nextpnr's placer spreads cells to three quarters of the die, and with more it does not finish. So the datapath is
placed here. Its block RAMs are fixed along a ring, in the order of the lattice's columns, and each lane's logic
gathers round its own. The rest of the design lies in the middle.

    ┌──►─────────────────────┐
    └───◄───┐ ┌────┐ ┌───◄───┘
    ┌───►───┘ └────┘ └───►───┐
    └─────────────────────◄──┘

nextpnr places that rest first, by itself: with the datapath fixed round it, it would stop after one iteration.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy

import numpy as np

from ...yosys_json import Cell, Module
from .annealing import annealed
from .datapath import Datapath
from .die import SLOTS_PER_TILE, Die, RamSite, Tile, slot_bels, tile_of
from .graph import Graph
from .middle import centred, tiles_clear_of
from .spreading import spread

#: Has nextpnr place only these cells, which are by name. Gives the bel of each cell that it packed them into.
PlaceAlone = Callable[[Mapping[str, Cell]], Mapping[str, str]]

_LEAST_SHARE = 0.5  #: of the die's slots; nextpnr places a smaller datapath well enough
_SPAN_THAT_COSTS_DOUBLE = 60  #: in tiles, for a wire that is a path by itself
_IN_GROUP = re.compile(r"\.store\b[^.]*\.group(?P<group>[0-9]+)\.")
_PACKED_SUFFIX = re.compile(r"\$(CCU2|DPRAM)_COMB[0-9]$")


def place_engine(module: Module, die: Die, seed: int, place_alone: PlaceAlone) -> bool:
    """Fix the places of the engine's cells, and give whether it did.

    If its datapath is small, or that or its RAMs have no room, the ``module`` is left as it was.
    """
    cells = module["cells"]
    datapath = Datapath(module)
    if len(datapath.slots) < _LEAST_SHARE * SLOTS_PER_TILE * len(die.logic_tiles):
        return False
    ram_names = sorted(name for name, cell in cells.items() if cell["type"] == "DP16KD")
    if len(ram_names) > len(_ring(die)):
        return False
    node_of = {name: node for node, slot in enumerate(datapath.slots) for name in slot if name is not None}
    rams = _ram_sites(ram_names, die)

    outside_datapath = [name for name in cells if name not in node_of]
    rest = {name: deepcopy(cells[name]) for name in outside_datapath if not _IN_GROUP.search(name)}
    _fix(rest, {name: site.bel for name, site in rams.items() if name in rest})
    bels = centred(place_alone(rest), die)
    least_tiles = math.ceil(len(datapath.slots) / SLOTS_PER_TILE)
    tiles = tiles_clear_of({tile_of(bel) for bel in bels.values()}, die, least_tiles)
    if len(tiles) < least_tiles:
        return False

    _fix(cells, {name: site.bel for name, site in rams.items()})
    _fix(cells, {name: bels[name] for name in rest if name in bels and datapath.packs_plainly(name)})

    fixed = dict.fromkeys(outside_datapath, die.centre)
    fixed |= {_PACKED_SUFFIX.sub("", name): tile_of(bel) for name, bel in bels.items()}
    fixed |= {name: (site.x, site.y) for name, site in rams.items()}
    graph = _graph(datapath, node_of, fixed)
    places = np.repeat(tiles, SLOTS_PER_TILE, axis=0)
    for slot, place in zip(datapath.slots, annealed(graph, places, spread(graph, places), seed)):
        x, y = places[place]
        _fix(cells, {name: bel for name, bel in zip(slot, slot_bels(x, y, place % SLOTS_PER_TILE)) if name})
    return True


def _fix(cells: Mapping[str, Cell], bels: Mapping[str, str]) -> None:
    for name, bel in bels.items():
        cells[name]["attributes"]["BEL"] = bel


def _ring(die: Die) -> list[RamSite]:
    """It starts near the middle of the die, and is there again half way round: the probe and most sources are so."""
    top, upper, lower, bottom = (die.rams_in(y) for y in die.ram_rows)
    half = len(top) // 2
    north = [*reversed(upper[:half]), *top, *reversed(upper[half:])]
    south = [*lower[half:], *reversed(bottom), *lower[:half]]
    return north + south


def _ram_sites(names: Sequence[str], die: Die) -> dict[str, RamSite]:
    """The store's go round the ring, with each group's side by side. The others hold the rest in the middle."""
    groups = defaultdict(list)
    others = []
    for name in names:
        if in_group := _IN_GROUP.search(name):
            groups[int(in_group["group"])].append(name)
        else:
            others.append(name)
    ring = _ring(die)
    rams = dict(zip(others, sorted(ring, key=lambda site: math.dist((site.x, site.y), die.centre))))
    ring = [site for site in ring if site not in rams.values()]

    spare = len(ring) - sum(map(len, groups.values()))
    on_ring = 0
    for group in sorted(groups):
        rams.update(zip(groups[group], ring[on_ring + spare * group // len(groups) :]))
        on_ring += len(groups[group])
    return rams


def _graph(datapath: Datapath, node_of: Mapping[str, int], fixed: Mapping[str, Tile]) -> Graph:
    movable = len(datapath.slots)
    nodes = {**node_of, **{name: node for node, name in enumerate(fixed, movable)}}
    touching = (wire for wire in datapath.wires() if wire.source in node_of or wire.sink in node_of)
    wires = [wire for wire in touching if nodes[wire.source] != nodes[wire.sink]]
    # A net's readers share much of its wire. A path's wires share one clock period.
    linear = 1 / np.sqrt([wire.readers for wire in wires])
    wires_on_path = np.array([wire.wires_on_path for wire in wires])
    return Graph(
        movable=movable,
        fixed=np.array(list(fixed.values())),
        ends=np.array([(nodes[wire.source], nodes[wire.sink]) for wire in wires]),
        linear=linear,
        square=linear * wires_on_path**2 / _SPAN_THAT_COSTS_DOUBLE,
    )
