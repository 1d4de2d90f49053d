"""The part of a raster engine's netlist that repeats for every lane, as a graph of slots and wires.

It has only LUTs and flip-flops with no enable and no reset, so any of them may share a tile with any other.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cache
from typing import NamedTuple

from ...yosys_json import Bit, Cell, Module
from ..ram_outputs import is_plain_flip_flop

_LUT = "LUT4"
_FLIP_FLOP = "TRELLIS_FF"
_RAM = "DP16KD"
_IN_DATAPATH = re.compile(r"\bengine\.(store|pipeline)\b")  #: in a net's name
_MOST_READERS_OF_A_LOCAL_NET = 8
_MOST_NETS_BETWEEN_PARTNERS = 4


class Slot(NamedTuple):
    """The names of the cells that go into one slot of a tile."""

    lut: str | None
    flip_flop: str | None


class Wire(NamedTuple):
    """From a cell's output to one of its readers."""

    source: str
    sink: str
    readers: int  #: of the whole net
    wires_on_path: int  #: in the longest path from a register to a register that it is a part of


class Datapath:
    """Finds it in a synthesised ``module``."""

    def __init__(self, module: Module) -> None:
        self._cells = module["cells"]
        self._driver = {bit: name for name, cell in self._cells.items() for bit in _bits(cell, "output")}
        self._readers: dict[Bit, list[str]] = defaultdict(list)
        for name, cell in self._cells.items():
            for bit in self._inputs(cell):
                self._readers[bit].append(name)
        self._named = {
            bit for name, net in module["netnames"].items() if _IN_DATAPATH.search(name) for bit in net["bits"]
        }
        self._serves_datapath = cache(self._is_lut_of_datapath)
        self._wires_before = cache(self._longest_before)
        self._wires_after = cache(self._longest_after)
        self.slots = self._packed()

    def _inputs(self, cell: Cell) -> list[Bit]:
        """Those that some cell drives, but for clocks, which have wires of their own."""
        return [bit for bit in dict.fromkeys(_bits(cell, "input")) if bit in self._driver]

    def _sources(self, name: str) -> list[str]:
        return [self._driver[bit] for bit in self._inputs(self._cells[name])]

    def _sinks(self, name: str) -> list[str]:
        return [reader for bit in _bits(self._cells[name], "output") for reader in self._readers[bit]]

    def _is(self, kind: str, name: str) -> bool:
        return self._cells[name]["type"] == kind

    # Which cells belong

    def _is_register_of_datapath(self, name: str) -> bool:
        cell = self._cells[name]
        return is_plain_flip_flop(cell) and cell["connections"]["Q"][0] in self._named

    def packs_plainly(self, name: str) -> bool:
        """Whether a cell is a LUT or a flip-flop whose partner in a slot is known before nextpnr has packed it."""
        if self._is(_LUT, name):
            return sum(self._feeder(sink) == name for sink in self._sinks(name)) <= 1
        feeder = self._feeder(name)
        return feeder is not None and (self._is_clocked(feeder) or self.packs_plainly(feeder))

    def _feeder(self, name: str) -> str | None:
        """The cell that drives a flip-flop's data input."""
        return self._driver.get(self._cells[name]["connections"]["DI"][0]) if self._is(_FLIP_FLOP, name) else None

    def _is_clocked(self, name: str) -> bool:
        return self._is(_FLIP_FLOP, name) or self._is(_RAM, name)

    def _is_lut_of_datapath(self, name: str) -> bool:
        if not (self._is(_LUT, name) and self.packs_plainly(name)):
            return False
        return all(self._is_register_of_datapath(sink) or self._serves_datapath(sink) for sink in self._sinks(name))

    def _packed(self) -> list[Slot]:
        """A flip-flop must share its slot with any logic that feeds it."""
        slots = []
        lone_flip_flops = []
        for name in filter(self._is_register_of_datapath, self._cells):
            feeder = self._feeder(name)
            if feeder is not None and self._is_clocked(feeder):
                lone_flip_flops.append(name)
            elif feeder is not None and self._serves_datapath(feeder):
                slots.append(Slot(feeder, name))
        paired = {slot.lut for slot in slots}
        lone_luts = [name for name in self._cells if self._serves_datapath(name) and name not in paired]
        return [*slots, *self._matched(lone_luts, lone_flip_flops)]

    def _nearest(self, lut: str, free: Container[str]) -> str | None:
        """The ``free`` flip-flop that the fewest local nets part from this LUT, if any is near."""
        reached = [lut]
        for _ in range(_MOST_NETS_BETWEEN_PARTNERS):
            reached = list(dict.fromkeys(neighbour for name in reached for neighbour in self._neighbours(name)))
            for name in reached:
                if name in free:
                    return name
        return None

    def _neighbours(self, name: str) -> Iterator[str]:
        cell = self._cells[name]
        for bit in (*self._inputs(cell), *_bits(cell, "output")):
            if len(self._readers[bit]) <= _MOST_READERS_OF_A_LOCAL_NET and not self._is(_RAM, name):
                yield self._driver[bit]
                yield from self._readers[bit]

    def _matched(self, luts: list[str], flip_flops: list[str]) -> Iterator[Slot]:
        """Slots for these cells, which neighbours share."""
        free = dict.fromkeys(flip_flops)
        for lut in luts:
            partner = self._nearest(lut, free)
            if partner is not None:
                del free[partner]
            yield Slot(lut, partner)
        for name in free:
            yield Slot(None, name)

    # Its wires

    def _longest_before(self, name: str) -> int:
        if not self._is(_LUT, name):
            return 0
        return 1 + max(map(self._wires_before, self._sources(name)), default=0)

    def _longest_after(self, name: str) -> int:
        """A LUT reaches its own flip-flop with no wire."""
        if not self._is(_LUT, name):
            return 0
        sinks = [sink for sink in self._sinks(name) if not self._is(_FLIP_FLOP, sink)]
        return max((1 + self._wires_after(sink) for sink in sinks), default=0)

    def wires(self) -> Iterator[Wire]:
        """All those of the design."""
        for bit, readers in self._readers.items():
            for sink in readers:
                source = self._driver[bit]
                yield Wire(source, sink, len(readers), self._wires_before(source) + 1 + self._wires_after(sink))


def _bits(cell: Cell, direction: str) -> Iterator[Bit]:
    for pin, bits in cell["connections"].items():
        if cell["port_directions"][pin] == direction and not pin.startswith("CLK"):
            yield from bits
