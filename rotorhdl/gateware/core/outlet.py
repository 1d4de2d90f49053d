"""The way out of a core: chips that cannot be held back, gathered until a consumer takes them.

arriving ──► gathered ──► o.payload
                └── top bit ──► crowded
"""

from __future__ import annotations

from typing import Any

from amaranth import Module, unsigned
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..parts.registers import register


class Outlet(wiring.Component):
    """Turns a count in every clock into a stream.

    Parameters
    ----------
    most : int
        The greatest ``arriving``.
    most_after_crowding : int
        The most chips that its user lets arrive while it stays ``crowded``, with those that made it so.

    Members
    -------
    arriving : In(range(most + 1))
        Chips that arrive in this clock. They can be on offer two clocks later.
    o : Out(stream.Signature(unsigned(w)))
        All that it has gathered, which is never 0. ``payload`` and ``valid`` come from registers.
    crowded : Out(1)
        Stop the chips. It comes from a register, and falls in the clock after a transfer.
    occupied : Out(1)
        Set while it holds any chip.
    overflow : Out(1)
        Set for good once more than ``most_after_crowding`` have arrived, and some were lost.

    Attributes
    ----------
    gathered : Signal
        The chips that are not on offer yet.
    """

    def __init__(self, most: int, most_after_crowding: int) -> None:
        # The lower half of the range is for a slow consumer, and the upper for the chips that cannot be stopped.
        width = max(most, most_after_crowding).bit_length() + 1
        super().__init__(
            {
                "arriving": In(range(most + 1)),
                "o": Out(stream.Signature(unsigned(width))),
                "crowded": Out(1),
                "occupied": Out(1),
                "overflow": Out(1),
            }
        )
        self.gathered = register(width, "gathered")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        gathered = self.gathered
        m.d.comb += self.crowded.eq(gathered[-1])
        m.d.comb += self.occupied.eq(self.o.valid | gathered.any())

        with m.If(self.o.ready | ~self.o.valid):
            m.d.sync += self.o.payload.eq(gathered)
            m.d.sync += self.o.valid.eq(gathered.any())
            m.d.sync += gathered.eq(self.arriving)
        with m.Else():
            total = gathered + self.arriving
            m.d.sync += gathered.eq(total)
            m.d.sync += self.overflow.eq(self.overflow | total[-1])
        return m
