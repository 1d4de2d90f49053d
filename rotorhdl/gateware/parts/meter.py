"""Counting the chips in flight, and holding the input lines to their limit.

    entering ──► delay ──► + ┌────────────┐     ┌───────┐ ──► any? ───────► occupied
                             │ adder tree │ ──► │ count │
    leaving ─────────────► - └────────────┘     └───────┘ ──► few enough? ──► admit

Chips are counted, not looked for: an OR over all the arcs would cost more than a LUT for each vertex.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...plan.fabric import FabricPlan
from ...plan.lattice import LatticePlan
from .adders import AdderTree, Term
from .registers import delayed, register
from .scan import Scan, chain


class Meter(wiring.Component):
    """Knows how many chips were in flight ``plan.meter_latency`` clocks ago.

    Parameters
    ----------
    plan : FabricPlan or LatticePlan
        Gives the input lines, the latencies, and the limit on chips in flight, if there is one.
    most_out : sequence of int
        For each way out, the most chips that can take it in a clock.
    standing : int
        The chips in flight at power-up.

    Members
    -------
    run : In(1)
        While clear, no input line may feed. It acts on ``admit`` in the same clock.
    occupied : Out(1)
        Some chip was in flight ``plan.meter_latency`` clocks ago.
    admit : Out(len(plan.feeds))
        Bit ``i`` is set if input line ``i`` may feed in this clock.
    scan : In(Scan())
        Holds the count, if the plan has a limit. If not, there are no queues, and at rest the count is 0.
    entering<i> : In(range(plan.feeds[i].batch + 1))
        Chips that input line ``i`` feeds in this clock. They are in flight from the next.
    leaving<i> : In(range(most_out[i] + 1))
        Chips that left ``plan.line_latency`` clocks ago.

    Attributes
    ----------
    entering, leaving : list of Signal
        Those members, in order.
    count : Signal
        The chips that were in flight ``plan.meter_latency - 1`` clocks ago.
    """

    def __init__(self, plan: FabricPlan | LatticePlan, most_out: Sequence[int], *, standing: int = 0) -> None:
        self.plan = plan
        self.most_out = most_out
        entering = {f"entering{index}": In(range(feed.batch + 1)) for index, feed in enumerate(plan.feeds)}
        leaving = {f"leaving{index}": In(range(most + 1)) for index, most in enumerate(most_out)}
        super().__init__(
            {
                "run": In(1),
                "occupied": Out(1),
                "admit": Out(len(plan.feeds)),
                "scan": In(Scan()),
                **entering,
                **leaving,
            }
        )
        self.entering: list[Signal] = [getattr(self, name) for name in entering]
        self.leaving: list[Signal] = [getattr(self, name) for name in leaving]
        self.count = register(range(plan.most_in_flight + 1), "in_flight", init=standing)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self._count_chips(m)
        m.d.comb += self.occupied.eq(delayed(m, self.count.any(), 1))

        admission = self.plan.admission
        room = self.run
        if admission is not None:
            room = room & delayed(m, self.count <= admission.threshold, 1)
        m.d.comb += self.admit.eq(room.replicate(len(self.admit)))
        if admission is not None and admission.spacing:
            self._take_turns(m, room, admission.spacing)

        scanned = [] if admission is None else [self.count]
        chain(m, self.scan, scanned)
        return m

    def _count_chips(self, m: Module) -> None:
        plan = self.plan
        terms = []
        for chips, feed in zip(self.entering, plan.feeds):
            # News of leaving chips comes late, so that of entering chips is made as late.
            terms.append(Term(delayed(m, chips, plan.line_latency), most=feed.batch))
        for chips, most in zip(self.leaving, self.most_out):
            terms.append(Term(-chips, most=0, least=-most))

        # The last clock of the latency is spent on comparing the count.
        tree_latency = plan.meter_latency - plan.line_latency - 1
        m.submodules.change = change = AdderTree(terms, tree_latency)
        m.d.sync += self.count.eq(self.count + change.sum)

    def _take_turns(self, m: Module, room: Value, spacing: int) -> None:
        """Admit only one line in every ``spacing`` clocks, so that its chips are counted before the next feeds."""
        period = spacing * len(self.admit)
        slot = Signal(range(period))
        m.d.sync += slot.eq(Mux(self.run & (slot != period - 1), slot + 1, 0))
        for index, admit in enumerate(self.admit):
            m.d.comb += admit.eq(room & (slot == index * spacing))
