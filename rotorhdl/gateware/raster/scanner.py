"""Going through the lattice's RAM from the south, for a pass or a census.

A pass of n rounds starts n rows before the first and ends n rows after the last, since each stage spoils a row at
either end. It writes each row n rows further on than it was, so that those which a torus reads twice are still there.
The RAM is a ring, and ``origin`` is where the first row now is.
"""

from __future__ import annotations

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...plan.raster.design import RasterDesign
from ..parts.registers import register
from ..parts.scan import Scan, chain
from .store import access_to


def tag_of(design: RasterDesign) -> data.StructLayout:
    """Where a word of a pass lies. ``inside`` is clear in the rows before the first and after the last."""
    sources = len(design.sources)
    return data.StructLayout({"inside": 1, "first_part": 1, "last_part": 1, "probe": 1, "source": sources})


class Scanner(wiring.Component):
    """Asks for a word or a group in each clock, from the one after its start.

    Parameters
    ----------
    design : RasterDesign

    Members
    -------
    start_pass, start_census : In(1)
    is_deep : In(1)
        Whether the pass is through all stages. It is steady from the start.
    go_home : In(1)
        Set ``origin`` to 0.
    read : Out(access_to(design))
    tag : Out(tag_of(design))
        Of what ``read`` asked for in the last clock of a pass, and otherwise 0.
    x, y : Out(...)
        Of the first site of the group that ``read`` asks for.
    wrote : In(1)
        A word has been written.
    write_address : Out(range(design.words))
        That of the next.
    scan : In(Scan())
        Holds ``origin``.
    """

    def __init__(self, design: RasterDesign) -> None:
        self.design = design
        super().__init__(
            {
                "start_pass": In(1),
                "start_census": In(1),
                "is_deep": In(1),
                "go_home": In(1),
                "read": Out(access_to(design)),
                "tag": Out(tag_of(design)),
                "x": Out(range(design.parts * design.lanes)),
                "y": Out(range(design.height)),
                "wrote": In(1),
                "write_address": Out(range(design.words)),
                "scan": In(Scan()),
            }
        )

    def _after(self, address: Value, words: int) -> Value:
        """The address that is so many ``words`` on, round the ring."""
        words %= self.design.words
        until_end = self.design.words - words
        return Mux(address >= until_end, address - until_end, address + words)

    def _rounds_on(self, m: Module, address: Value, sign: int) -> Value:
        """``address`` moved by as many rows as the pass has rounds. It follows ``address`` a clock late."""
        shallow = register(range(self.design.words), "shallow")
        deep = register(range(self.design.words), "deep")
        m.d.sync += shallow.eq(self._after(address, sign * self.design.parts))
        m.d.sync += deep.eq(self._after(address, sign * self.design.parts * self.design.stages))
        return Mux(self.is_deep, deep, shallow)

    def _next(self, address: Value) -> Value:
        if self.design.words == 1 << len(address):
            return (address + 1)[: len(address)]
        return Mux(address == self.design.words - 1, 0, address + 1)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design = self.design
        read = self.read
        origin = register(range(design.words), "origin")
        row = register(range(-design.stages, design.height + design.stages), "row")
        last_row = register(row.shape(), "last_row")
        part = register(range(design.parts), "part")
        passing = Signal()
        inside = register(1, "inside")

        ends_word = passing | (read.group == design.groups - 1)
        ends_row = ends_word & (part == design.parts - 1)
        with m.If(passing | read.one):
            m.d.sync += read.group.eq(read.group + 1)
            m.d.sync += self.x.eq(self.x + design.group_sites)
            with m.If(ends_word):
                m.d.sync += read.group.eq(0)
                m.d.sync += self.x.eq(self.x + design.lanes - (design.groups - 1) * design.group_sites)
                m.d.sync += read.address.eq(self._next(read.address))
                m.d.sync += part.eq(part + 1)
            with m.If(ends_row):
                m.d.sync += self.x.eq(0)
                m.d.sync += part.eq(0)
                m.d.sync += row.eq(row + 1)
                with m.If((row == -1) | (row == design.height - 1)):
                    m.d.sync += inside.eq(~inside)
                with m.If(row == last_row):
                    m.d.sync += passing.eq(0)
                    m.d.sync += read.one.eq(0)
        m.d.comb += self.y.eq(row)
        m.d.comb += read.whole.eq(passing & (inside | design.wrap))

        m.d.sync += self.tag.eq(0)
        with m.If(passing):
            m.d.sync += self.tag.inside.eq(inside)
            m.d.sync += self.tag.first_part.eq(part == 0)
            m.d.sync += self.tag.last_part.eq(part == design.parts - 1)
            m.d.sync += self.tag.probe.eq((row == 0) & (part == 0))
            for source, (x, y) in enumerate(design.sources):
                m.d.sync += self.tag.source[source].eq((row == y) & (part == x // design.lanes))

        with m.If(self.wrote):
            m.d.sync += self.write_address.eq(self._next(self.write_address))

        earlier = self._rounds_on(m, origin, -1)
        later = self._rounds_on(m, origin, 1)
        with m.If(self.start_pass):
            m.d.sync += [
                passing.eq(1),
                inside.eq(0),
                row.eq(Mux(self.is_deep, -design.stages, -1)),
                last_row.eq(Mux(self.is_deep, design.height + design.stages - 1, design.height)),
                read.address.eq(earlier),
                self.write_address.eq(later),
                origin.eq(later),
            ]
        with m.If(self.start_census):
            m.d.sync += [read.one.eq(1), row.eq(0), last_row.eq(design.height - 1), read.address.eq(origin)]
        with m.If(self.go_home):
            m.d.sync += origin.eq(0)
        chain(m, self.scan, [origin])
        return m
