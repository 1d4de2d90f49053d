"""A lattice's lanes, and how chips enter and leave them, in the walker and in its core."""

from __future__ import annotations

from collections.abc import Sequence

from amaranth import Module, Signal, Value

from ...plan.lattice import LatticePlan
from ..parts.adders import AdderTree, Term
from ..parts.registers import register
from .lane import Lane


def lanes_for(plan: LatticePlan) -> list[Lane]:
    """Each has a queue for every lane that sends to it."""
    return [
        Lane(plan.tiling.depth, plan.site.width, inlets=len(senders), room=plan.most_in_flight)
        for senders in plan.inlets
    ]


def start_chip(m: Module, plan: LatticePlan, lanes: Sequence[Lane], source: int, *, when: Value) -> None:
    """Start a walk at the site of the plan's source with this number, in each clock with ``when`` set."""
    start = lanes[plan.feeds[source].cell].start
    with m.If(when):
        m.d.comb += start.valid.eq(1)
        m.d.comb += start.payload.address.eq(plan.starts[source])


class Exits:
    """The chips whose walks end, added up over the lanes.

    Parameters
    ----------
    plan : LatticePlan

    Attributes
    ----------
    of_lanes : list of Signal
        For each lane, a bit for each tally, and a last bit for any chip whose walk has ended.
    to_tallies : list of AdderTree
        The chips that each tally takes. The caller makes these submodules, and ``ended`` too.
    ended : AdderTree
        The walks that end, in a tally or by settling.
    """

    def __init__(self, plan: LatticePlan) -> None:
        self._latency = plan.line_latency
        self.of_lanes: list[Signal] = [register(plan.tallies + 1, f"leaving{lane}") for lane in range(plan.lanes)]
        self.to_tallies = [self._sum_of_bit(tally) for tally in range(plan.tallies)]
        self.ended = self._sum_of_bit(-1)

    def _sum_of_bit(self, bit: int) -> AdderTree:
        return AdderTree([Term(of_lane[bit], 1) for of_lane in self.of_lanes], self._latency)
