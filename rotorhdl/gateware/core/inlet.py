"""The way into a core: any number of chips, cut into the batches that an engine takes.

i ──► held ──► offer ──► o           5 chips, in batches of 2, go as 2, 2 and 1
"""

from __future__ import annotations

from typing import Any

from amaranth import Module, Mux, unsigned
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..parts.registers import register


class Inlet(wiring.Component):
    """Takes the next payload in the clock in which the last of the one before moves on, so it leaves no gap.

    Parameters
    ----------
    payload_bits : int
        The width of ``i``. It may be 0, where there are only standing chips.
    batch : int
        The most chips that it offers in a clock.
    standing : int
        The chips that it holds at the start.

    Members
    -------
    i : In(stream.Signature(unsigned(payload_bits)))
        ``ready`` follows ``o.ready`` in the same clock, and does not depend on ``valid``.
    o : Out(stream.Signature(range(batch + 1), always_valid=True))
        The chips on offer, from a register. With none to give, it offers 0.
    pending : Out(1)
        Set while it holds any chip: from the clock after ``i`` brings one.

    Attributes
    ----------
    held : Signal
        The chips that are not on offer yet.
    last : Signal
        Set while ``held`` is at most a batch. It is worked out a clock ahead, since much depends on it.
    """

    def __init__(self, payload_bits: int, batch: int, standing: int = 0) -> None:
        self.batch = batch
        super().__init__(
            {
                "i": In(stream.Signature(unsigned(payload_bits))),
                "o": Out(stream.Signature(range(batch + 1), always_valid=True)),
                "pending": Out(1),
            }
        )
        self.held = register(max(payload_bits, standing.bit_length()), "held", init=standing)
        self.last = register(1, "last", init=standing <= batch)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        offer = register(len(self.o.payload), "offer")
        m.d.comb += self.o.payload.eq(offer)
        m.d.comb += self.i.ready.eq(self.o.ready & self.last)
        m.d.comb += self.pending.eq(~self.last | self.held[: len(offer)].any() | offer.any())

        with m.If(self.o.ready):
            with m.If(self.last):
                m.d.sync += offer.eq(self.held)
                m.d.sync += self.held.eq(Mux(self.i.valid, self.i.payload, 0))
                m.d.sync += self.last.eq(~self.i.valid | (self.i.payload <= self.batch))
            with m.Else():
                m.d.sync += offer.eq(self.batch)
                m.d.sync += self.held.eq(self.held - self.batch)
                m.d.sync += self.last.eq(self.held <= 2 * self.batch)
        return m
