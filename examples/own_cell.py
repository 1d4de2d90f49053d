"""A cell of one's own, compared with the golden model. Run it with ``python examples/own_cell.py``."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

import rotorhdl


class RingCell(wiring.Component):
    """Sends one chip in a clock. Its rotor is a ring of flip-flops, in which one set bit goes round."""

    def __init__(self, spec):
        self.spec = spec
        degree = len(spec.weights)
        super().__init__(
            {
                "arrivals": In(range(spec.inflow + 1)),
                "arcs": Out(degree),
                "queue": Out(range(spec.queue + 1)),
            }
        )

    def elaborate(self, platform):
        m = Module()
        ring = Signal(len(self.arcs), init=1 << self.spec.start)
        held = self.queue + self.arrivals
        with m.If(held != 0):
            m.d.sync += ring.eq(ring.rotate_left(1))
            m.d.sync += self.arcs.eq(ring.rotate_left(1))
            m.d.sync += self.queue.eq(held - 1)
        with m.Else():
            m.d.sync += self.arcs.eq(0)
        return m


class LeakyCell(RingCell):
    """The planted fault: only one chip can wait in it."""

    def elaborate(self, platform):
        m = super().elaborate(platform)
        m.d.sync += self.queue[1:].eq(0)
        return m


if __name__ == "__main__":
    for cell in (RingCell, LeakyCell):
        outcome = rotorhdl.verify_cell("grid:3", cell, 200, mode="serial")
        print(f"{cell.__name__}: {outcome.problem or 'match'}")
