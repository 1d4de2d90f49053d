"""What a node of a table does with the chip that a lane brings it. :mod:`rotorhdl.plan.table` has the nodes."""

from __future__ import annotations

from typing import NamedTuple

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data

from ...plan.table import Node
from .lane import Lane


class Visit(NamedTuple):
    """What the chip in ``decide`` finds at its node. Only ``counts`` and ``sends`` heed whether there is a chip."""

    wraps: Value  #: the count has reached ``down``
    at_end: Value  #: the node is the mark after the last source
    empty: Value  #: the node is a source that has no chips left
    counts: Value  #: the node's count is to become ``new_count``
    new_count: Value
    sends: Value  #: the chip goes on along an arc


def visit_node(m: Module, lane: Lane, rule: data.View) -> Visit:
    """Apply ``rule`` to the node's count, which is the word of the ``lane``."""
    old_count = lane.word
    fallen = Signal(len(old_count) + 1)
    m.d.comb += fallen.eq(old_count - rule.down)
    wraps = ~fallen[-1]
    new_word = Signal.like(old_count)
    m.d.comb += new_word.eq(Mux(wraps, fallen, old_count + rule.up))

    at_end = rule.kind == Node.END
    empty = (rule.kind == Node.SOURCE) & wraps
    counts = Signal()
    sends = Signal()
    m.d.comb += counts.eq(lane.chip.valid & ~at_end & ~empty)
    m.d.comb += sends.eq(counts & (rule.kind != Node.LINE))
    return Visit(wraps, at_end, empty, counts, new_word, sends)


def chosen_arc(lane: Lane, rule: data.View, visit: Visit) -> Value:
    """The number of the arc along which the ``visit`` sends its chip."""
    arc_bits = len(rule.base)
    # A plain rotor rises by 1 or wraps to 0, so its arc need not wait for the wide sum.
    state = lane.word[:arc_bits]
    arc_on_rise = (rule.base + Mux(rule.kind == Node.ROTOR, state + 1, 0))[:arc_bits]
    arc_on_wrap = rule.base + (rule.kind == Node.SPLITTER)
    return Mux(visit.wraps, arc_on_wrap, arc_on_rise)


def pass_empty_source(m: Module, lane: Lane, visit: Visit, source: Signal) -> None:
    """Step ``source``, the node at which walks start, to the next node once a ``visit`` finds it empty."""
    # Several walks may find the same source empty, and only the first moves on from it.
    with m.If(lane.chip.valid & visit.empty & (lane.chip.address == source)):
        m.d.sync += source.eq(source + 1)
