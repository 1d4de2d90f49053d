"""The lattice's RAM.

              ┌───────┐     ┌─────┐
    pattern ─►│       │     │ row ├─┬─► the stages
    shallow ─►│ group ├────►│     │ └─► XOR of all groups ─► folded
    deep ────►│ RAMs  │     └─────┘
              └───────┘

Each group of a word has a RAM of its own. The row register clears the groups that were not asked for, so one tree of
XORs serves both to pick out a group and to fold a whole word for its digest.
"""

from __future__ import annotations

import operator
from functools import reduce
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...plan.raster.design import FOLD_CLOCKS, RasterDesign
from ..parts.primitives import LUT_INPUTS, family_of
from ..parts.registers import delayed, register
from .ram import add_ram
from .spread import spread
from .stage import word_of


def group_of(design: RasterDesign) -> data.ArrayLayout:
    """A group of sites, by plane."""
    return data.ArrayLayout(design.group_sites, design.site.width)


def access_to(design: RasterDesign) -> data.StructLayout:
    """A request for the ``whole`` of a word, or for ``one`` group of it."""
    groups = design.stride // design.group_sites
    return data.StructLayout({"address": range(design.words), "group": range(groups), "one": 1, "whole": 1})


class Store(wiring.Component):
    """Reads one word and writes one in every clock, but never the same.

    Parameters
    ----------
    design : RasterDesign

    Members
    -------
    read : In(access_to(design))
    row : Out(word_of(design))
        What was asked for ``READ_CLOCKS`` ago, and zeros in its other groups.
    folded : Out(group_of(design))
        The XOR of the groups of ``row``, ``FOLD_CLOCKS`` later.
    write : In(access_to(design))
    pattern : In(group_of(design))
        What to write in ``one`` group. It comes with the request.
    shallow, deep : In(word_of(design))
        What to write in a ``whole`` word. It comes two clocks after the request.
    is_deep : In(1)
        Which of those. It comes with the request.

    Attributes
    ----------
    written : list of Value
        The planes that are at the RAMs' inputs, ``WRITE_CLOCKS`` after a request.
    """

    def __init__(self, design: RasterDesign) -> None:
        self.design = design
        super().__init__(
            {
                "read": In(access_to(design)),
                "row": Out(word_of(design)),
                "folded": Out(group_of(design)),
                "write": In(access_to(design)),
                "pattern": In(group_of(design)),
                "shallow": In(word_of(design)),
                "deep": In(word_of(design)),
                "is_deep": In(1),
            }
        )
        starts = range(0, design.lanes, design.group_sites)
        self._lanes = [range(start, min(start + design.group_sites, design.lanes)) for start in starts]
        self._inputs = [register(data.ArrayLayout(len(lanes), design.site.width), "written") for lanes in self._lanes]
        self.written = [Cat(group[plane] for group in self._inputs) for plane in range(design.site.width)]

    def _chosen(self, m: Module, platform: Any, request: Value) -> list[Value]:
        """For each group, whether the ``request`` is for it, three clocks later."""
        access = access_to(self.design)(request)
        copies = spread(m, platform, Cat(access.whole, access.one, access.group), len(self._lanes))
        return [delayed(m, copy[0] | (copy[1] & (copy[2:] == group)), 1, "chosen") for group, copy in enumerate(copies)]

    def _choose_inputs(self, m: Module, platform: Any) -> None:
        """Two wires choose among four things, in one LUT: a bit of either word, 0 or 1."""
        design = self.design
        choices = Mux(self.write.one, self.pattern.as_value(), self.is_deep.replicate(group_of(design).size))
        copies = spread(m, platform, Cat(self.write.one, choices), len(self._lanes))
        for lanes, inputs, copy in zip(self._lanes, self._inputs, copies):
            is_pattern = copy[0].replicate(len(lanes))
            for plane, choice_of_group in enumerate(group_of(design)(copy[1:])):
                choice = choice_of_group[: len(lanes)]
                deep = self.deep[plane][lanes.start : lanes.stop]
                shallow = self.shallow[plane][lanes.start : lanes.stop]
                m.d.sync += inputs[plane].eq((choice & (is_pattern | deep)) | (~choice & ~is_pattern & shallow))

    def _fold(self, m: Module, rows: list[data.View]) -> None:
        sites = self.design.group_sites
        level = [Cat(Cat(plane, Const(0, sites - len(plane))) for plane in row) for row in rows]
        for _ in range(FOLD_CLOCKS):
            starts = range(0, len(level), LUT_INPUTS)
            level = [delayed(m, reduce(operator.xor, level[at : at + LUT_INPUTS]), 1, "fold") for at in starts]
        (folded,) = level
        m.d.comb += self.folded.eq(folded)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        groups = len(self._lanes)
        self._choose_inputs(m, platform)
        write_addresses = spread(m, platform, delayed(m, self.write.address, 1), groups)
        is_written = self._chosen(m, platform, self.write.as_value())
        # A slow block RAM has a register for its output built in. Elsewhere that clock is spent on the address.
        family = family_of(platform)
        output_clocks = int(family is None or family.slow_block_ram)
        read_addresses = spread(m, platform, delayed(m, self.read.address, 1 - output_clocks), groups)
        is_read = self._chosen(m, platform, delayed(m, self.read.as_value(), 1))

        rows = []
        for group, inputs in enumerate(self._inputs):
            ram = add_ram(m, f"group{group}", width=inputs.shape().size, depth=self.design.words)
            m.d.comb += [
                ram.writer.addr.eq(write_addresses[group]),
                ram.writer.en.eq(is_written[group]),
                ram.writer.data.eq(inputs),
                ram.read_address.eq(read_addresses[group]),
            ]
            output = delayed(m, ram.read_data, output_clocks, "output")
            row = Signal(inputs.shape(), name=f"row{group}", reset_less=True)
            # A multiplexer would become the flip-flops' reset, which a whole tile of them must share.
            m.d.sync += row.eq(output & is_read[group].replicate(len(output)))
            rows.append(row)

        m.d.comb += self.row.eq(Cat(row[plane] for plane in range(self.design.site.width) for row in rows))
        self._fold(m, rows)
        return m
