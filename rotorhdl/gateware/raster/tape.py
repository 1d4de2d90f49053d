"""A small RAM, by which many samples are run with no word from the host: seeds come off it, and censuses go on."""

from __future__ import annotations

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import memory, wiring
from amaranth.lib.wiring import In, Out

from ...plan.base import bits_for
from ...plan.raster.design import RasterDesign
from ..parts.registers import delayed, register
from ..parts.scan import Scan, chain
from .ram import Ram, add_ram

TAPE_CLOCKS = 3  #: from an address to its byte


class Tape(wiring.Component):
    """Seeds are read from its start, and censuses written from a position that the host sets.

    Parameters
    ----------
    design : RasterDesign

    Members
    -------
    rewind : In(1)
        Go back to the first seed.
    next_bit : In(1)
        Asks for the next bit of the seeds.
    seed : Out(Scan())
        Shifts it out, four clocks later.
    append : In(1)
        Write ``census``, a byte in each clock from the third after this.
    census : In(design.census.width)
    host_address : In(range(design.tape_bytes))
    host_writes : In(1)
    host_byte : In(8)
    byte : Out(8)
        The one at ``host_address``, ``TAPE_CLOCKS`` later, unless a seed is being read.
    scan : In(Scan())
        Holds the position of the next census.

    Attributes
    ----------
    appended : Value
        A bit that says whether a byte of a census is being written, and then that byte, or 0.
    """

    def __init__(self, design: RasterDesign) -> None:
        self.design = design
        super().__init__(
            {
                "rewind": In(1),
                "next_bit": In(1),
                "seed": Out(Scan()),
                "append": In(1),
                "census": In(design.census.width),
                "host_address": In(range(design.tape_bytes)),
                "host_writes": In(1),
                "host_byte": In(8),
                "byte": Out(8),
                "scan": In(Scan()),
            }
        )
        self._writes = Signal()
        self._written = register(8, "written")
        self.appended: Value = Mux(self._writes, self._written << 1 | 1, 0)

    def _read(self, m: Module, ram: Ram) -> None:
        seed_bit = register(range(8 * self.design.tape_bytes), "seed_bit")
        m.d.sync += seed_bit.eq(Mux(self.rewind, 0, seed_bit + self.next_bit))
        m.d.sync += ram.read_address.eq(Mux(self.next_bit, seed_bit[3:], self.host_address))
        m.d.comb += self.byte.eq(delayed(m, ram.read_data, 1, "output"))
        m.d.sync += self.seed.head.eq(self.byte.bit_select(delayed(m, seed_bit[:3], TAPE_CLOCKS), 1))
        m.d.sync += self.seed.shift.eq(delayed(m, self.next_bit, TAPE_CLOCKS))

    def _write(self, m: Module, writer: memory.WritePort, position: Signal) -> None:
        picking = Signal()
        byte_number = register(range(self.design.census_bytes), "byte_number")
        m.d.sync += byte_number.eq(Mux(picking, byte_number + 1, 0))
        with m.If(self.append | (byte_number == self.design.census_bytes - 1)):
            m.d.sync += picking.eq(self.append)

        # A byte is picked in two steps: first its word, and then its place in that.
        word = delayed(m, self.census.word_select(byte_number[2:], 32), 1, "word")
        byte = word.word_select(delayed(m, byte_number[:2], 1), 8)
        appending = delayed(m, picking, 1, "appending")
        m.d.sync += [
            position.eq(position + appending),
            self._writes.eq(appending | self.host_writes),
            self._written.eq(Mux(appending, byte, self.host_byte)),
            writer.addr.eq(Mux(appending, position, self.host_address)),
        ]
        m.d.comb += writer.en.eq(self._writes)
        m.d.comb += writer.data.eq(self._written)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        size = self.design.tape_bytes
        ram = add_ram(m, "ram", width=8, depth=size)
        position = register(bits_for(size), "position")
        self._read(m, ram)
        self._write(m, ram.writer, position)
        chain(m, self.scan, [position])
        return m
