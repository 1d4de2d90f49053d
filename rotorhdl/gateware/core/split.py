"""How many of a turn's chips a splitter has sent to the right, and what its count then is."""

from __future__ import annotations

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class Split(wiring.Component):
    """Works out ``divmod(chips * right + weight // 2, weight)`` by long multiplication, in four clocks a bit at most.

    Parameters
    ----------
    width : int

    Members
    -------
    valid : In(1)
        Hold it, and the operands, until ``ready``.
    chips, right, weight : In(width)
        Neither of the others is more than ``weight``.
    ready : Out(1)
    went_right, rest : Out(width)
        From ``ready`` until the next request.
    """

    def __init__(self, width: int) -> None:
        operands = {name: In(width) for name in ("chips", "right", "weight")}
        super().__init__({"valid": In(1), **operands, "ready": Out(1), "went_right": Out(width), "rest": Out(width)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        width = len(self.chips)
        rest = Signal(width + 2)
        place = Signal(range(-2, width))  # That of the next bit of `chips`. At -1 the half is added.
        m.d.comb += self.rest.eq(rest)
        with m.FSM():
            with m.State("Wait"), m.If(self.valid):
                m.d.sync += [rest.eq(0), self.went_right.eq(0), place.eq(width - 1)]
                m.next = "Work"

            with m.State("Work"):
                with m.If(rest >= self.weight):
                    m.d.sync += rest.eq(rest - self.weight)
                    m.d.sync += self.went_right.eq(self.went_right + 1)
                with m.Elif(place >= 0):
                    bit = self.chips.bit_select(place[:-1], 1)
                    m.d.sync += rest.eq(rest.shift_left(1) + Mux(bit, self.right, 0))
                    m.d.sync += self.went_right.eq(self.went_right.shift_left(1))
                    m.d.sync += place.eq(place - 1)
                with m.Elif(place == -1):
                    m.d.sync += rest.eq(rest + self.weight.shift_right(1))
                    m.d.sync += place.eq(place - 1)
                with m.Else():
                    m.d.comb += self.ready.eq(1)
                    m.next = "Wait"
        return m
