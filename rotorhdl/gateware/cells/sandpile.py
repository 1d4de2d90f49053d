"""The cell of a sandpile."""

from __future__ import annotations

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring

from ..parts.adders import small_sum
from ..parts.primitives import LUT_INPUTS, keep_wire
from ..parts.truth_tables import lookup
from .logic import CellLogic, Step


class SandpileLogic(CellLogic):
    """Sends one whole turn in each clock that it starts with n chips or more. Its queue is its height."""

    def make_rotor(self, init: int) -> None:
        return None

    def step(self, m: Module, cell: wiring.Component, queue: Signal) -> Step:
        n = self.plan.states
        width = len(queue)
        # The cells of a lattice come by the thousand. Their sums are written in gates, with wires kept where
        # the LUTs should end, because carry chains would take more room.
        narrow = width <= LUT_INPUTS

        full = lookup(lambda height: height >= n, 1, queue) if narrow else queue >= n
        topples = keep_wire(m, cell.run & full, "topples")
        m.d.comb += cell.turns.eq(topples)

        if narrow:
            minus_n = -n % (1 << width)
            lowered = small_sum(queue, topples.replicate(width) & minus_n, width)
            raised = small_sum(lowered, cell.arrivals, width)
            m.d.sync += queue.eq(Cat(raised[0], keep_wire(m, raised[1:], "height")))
        else:
            m.d.sync += queue.eq(queue + cell.arrivals - Mux(topples, n, 0))
        return Step(count=Const(0), sent=Mux(topples, n, 0))
