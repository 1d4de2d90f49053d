"""Making a weighted rotor's splitters agree with a state that has been written to it.

If ``t`` chips of a turn have come to a splitter that sends ``r`` of every ``n`` to the right, then

    went_right, count = divmod(t * r + n // 2, n)

Splitters are numbered from the root down. So each is set in turn, and leaves ``t`` for its children in their counts.
"""

from __future__ import annotations

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ....plan.table import TablePlan
from ...parts.rom import ROM_LATENCY
from ..split import Split
from .lane_words import word_bus

_ARC_LATENCY = 1 + ROM_LATENCY


class SplitterSetter(wiring.Component):
    """Sets all the splitters of one rotor.

    Parameters
    ----------
    plan : TablePlan
    rule : StructLayout
        Of a node's rule.

    Members
    -------
    valid : In(1)
        Hold it until ``ready``.
    state, first_arc : In(...)
        Of the rotor. They are read in the request's first clock.
    ready : Out(1)
    counts : Out(word_bus(plan.used, ...))
    rule : In(rule)
        That of the node which ``counts`` addresses, when that is ``ready``.
    arc : Out(...)
    target : In(range(plan.used))
        The node that ``arc`` leads to, three clocks later.
    """

    def __init__(self, plan: TablePlan, rule: data.StructLayout) -> None:
        self.plan = plan
        count_bits = rule["down"].width
        arc_bits = rule["base"].width
        super().__init__(
            {
                "valid": In(1),
                "state": In(count_bits),
                "first_arc": In(arc_bits),
                "ready": Out(1),
                "counts": Out(word_bus(plan.used, count_bits)),
                "rule": In(rule),
                "arc": Out(arc_bits),
                "target": In(range(plan.used)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        counts = self.counts
        m.submodules.split = split = Split(len(self.state))
        splitter = Signal.like(self.target)
        last_splitter = Signal.like(self.target)  # That has been left its share.
        share = Signal.like(self.state)  # The chips of a turn that have gone along `arc`.
        at_root = Signal()
        right_is_next = Signal()
        waited = Signal(range(_ARC_LATENCY + 1))

        m.d.comb += counts.address.eq(splitter)
        with m.FSM():
            with m.State("Wait"), m.If(self.valid):
                m.d.sync += self.arc.eq(self.first_arc)
                m.d.sync += share.eq(self.state)
                m.d.sync += last_splitter.eq(0)
                m.d.sync += at_root.eq(1)
                m.next = "Follow arc"

            with m.State("Follow arc"):
                m.d.sync += waited.eq(waited + 1)
                with m.If(waited == _ARC_LATENCY):
                    m.d.sync += waited.eq(0)
                    m.next = "Leave share"

            with m.State("Leave share"):
                to_splitter = self.target >= self.plan.first_splitter
                m.d.comb += counts.valid.eq(1)
                m.d.comb += counts.address.eq(self.target)
                m.d.comb += counts.write.eq(to_splitter)
                m.d.comb += counts.w_data.eq(share)
                with m.If(self.target > last_splitter):
                    m.d.sync += last_splitter.eq(self.target)
                with m.If(counts.ready):
                    m.next = "Choose"

            with m.State("Choose"):
                m.d.sync += at_root.eq(0)
                m.d.sync += right_is_next.eq(0)
                with m.If(at_root & (self.target < self.plan.first_splitter)):
                    # A rotor of one arc has no splitter.
                    m.d.comb += self.ready.eq(1)
                    m.next = "Wait"
                with m.Elif(at_root):
                    m.d.sync += splitter.eq(self.target)
                    m.next = "Read"
                with m.Elif(right_is_next):
                    m.d.sync += self.arc.eq(self.arc + 1)
                    m.d.sync += share.eq(split.went_right)
                    m.next = "Follow arc"
                with m.Elif(splitter != last_splitter):
                    m.d.sync += splitter.eq(splitter + 1)
                    m.next = "Read"
                with m.Else():
                    m.d.comb += self.ready.eq(1)
                    m.next = "Wait"

            with m.State("Read"):
                m.d.comb += counts.valid.eq(1)
                with m.If(counts.ready):
                    m.d.sync += split.chips.eq(counts.r_data)
                    m.d.sync += split.right.eq(self.rule.up)
                    m.d.sync += split.weight.eq(self.rule.up + self.rule.down)
                    m.d.sync += self.arc.eq(self.rule.base)
                    m.next = "Split"

            with m.State("Split"):
                m.d.comb += split.valid.eq(1)
                with m.If(split.ready):
                    m.next = "Write"

            with m.State("Write"):
                m.d.comb += counts.valid.eq(1)
                m.d.comb += counts.write.eq(1)
                m.d.comb += counts.w_data.eq(split.rest)
                with m.If(counts.ready):
                    m.d.sync += share.eq(split.chips - split.went_right)
                    m.d.sync += right_is_next.eq(1)
                    m.next = "Follow arc"
        return m
