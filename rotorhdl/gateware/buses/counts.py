"""The counts that software sees: chips still to enter, and totals since reset."""

from __future__ import annotations

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out


class Supply(wiring.Component):
    """Chips that wait for an input line, and go down it in the largest lots that it takes.

    Parameters
    ----------
    bits : int
        The width of the count.
    lot_bits : int
        The width of the line's payload.

    Members
    -------
    count : Out(bits)
        The chips that the line has not taken.
    load : In(stream.Signature(bits, always_ready=True))
        Replaces the count, from the next clock. Only while ``open`` is clear.
    open : In(1)
        Set to let chips go. It may be cleared in any clock.
    o : Out(stream.Signature(lot_bits))
        A lot is offered only in a clock in which it is taken, so closing never withdraws an offer.
    """

    def __init__(self, bits: int, lot_bits: int) -> None:
        super().__init__(
            {
                "count": Out(bits),
                "load": In(stream.Signature(bits, always_ready=True)),
                "open": In(1),
                "o": Out(stream.Signature(lot_bits)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()

        lot_bits = len(self.o.payload)
        full_lot = (1 << lot_bits) - 1
        many = Signal()
        m.d.comb += many.eq(self.count[lot_bits:].any())
        m.d.comb += self.o.payload.eq(Mux(many, full_lot, self.count))
        m.d.comb += self.o.valid.eq(self.open & self.count.any() & self.o.ready)

        with m.If(self.load.valid):
            m.d.sync += self.count.eq(self.load.payload)
        with m.Elif(self.o.valid):
            # Subtracting a constant, and not the payload, keeps the wide OR out of the carry chain's path.
            m.d.sync += self.count.eq(Mux(many, self.count - full_lot, 0))
        return m


class Total(wiring.Component):
    """The sum of a stream since reset. All its bits are right in every clock, so that they can be read at any time.

    Parameters
    ----------
    bits : int
        The width of the count.
    lot_bits : int
        The width of what is added.

    Members
    -------
    i : In(stream.Signature(lot_bits))
        It is always ready.
    count : Out(bits)
        Includes a lot from the next clock on.
    ran_over : Out(1)
        Set for a clock, as the count wraps round.
    """

    def __init__(self, bits: int, lot_bits: int) -> None:
        super().__init__({"i": In(stream.Signature(lot_bits)), "count": Out(bits), "ran_over": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()

        total = self.count + self.i.payload
        low, beyond = total[: len(self.count)], total[len(self.count) :]
        m.d.comb += self.i.ready.eq(1)
        m.d.sync += self.ran_over.eq(0)
        with m.If(self.i.valid):
            m.d.sync += self.count.eq(low)
            m.d.sync += self.ran_over.eq(beyond.any())
        return m
