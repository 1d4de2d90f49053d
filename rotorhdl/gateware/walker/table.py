"""The table walker: nodes and arcs are in RAM, so one bitstream runs any network that fits.

    source ──► lane: the node's count and rule ──► arc ──► target ──┐
                 ▲                                                  │
                 └──────────────────────────────────────────────────┘

A walk starts at the current source, and ends at a line, or at once if the source is empty.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, memory, wiring

from ...plan.base import ARCS, RULES, WORDS
from ...plan.chain import chain_bits
from ...plan.layout import Layout
from ...plan.table import ARCS_PER_NODE, TablePlan
from ..engine import Engine
from ..parts.drum import Drum
from ..parts.host_port import HostPort
from ..parts.registers import delayed, register
from ..parts.scan import long_chain
from .lane import HOST_PORT_LATENCY, Lane, lane_probes
from .visits import Visit, chosen_arc, pass_empty_source, visit_node
from .words import struct, watched_stage

_TABLE_LATENCY = 2  #: clocks from a table's address to its word
_DRAIN_CLOCKS = 12  #: in which every chip that has left the queue is back in it, or has ended its walk


class TableWalker(Engine[TablePlan]):
    """An :class:`Engine` that visits one node in every clock. :mod:`rotorhdl.plan.table` has the nodes.

    Parameters
    ----------
    plan : TablePlan
        The sizes and layouts of the RAMs. Its network does not shape the hardware.

    Members
    -------
    Those of :class:`Engine`.
    """

    def __init__(self, plan: TablePlan) -> None:
        super().__init__(plan)
        self.lane = Lane(plan.nodes, plan.layouts.word.width, inlets=1, room=plan.in_flight)
        self._sent = Signal()  #: a chip is on ``_arc``
        self._arc = register(plan.arc_bits, "arc")

    def probes(self) -> dict[str, Sequence[Value]]:
        inlet = self.lane.inlet[0]
        probes = lane_probes([self.lane])
        probes["arc"] = [watched_stage(self._sent, self._arc)]
        probes["target"] = [watched_stage(inlet.valid, inlet.payload.address)]
        return probes

    def _visit(self, m: Module, port: HostPort, rule: data.View) -> Visit:
        """Apply ``rule`` to the node's count, unless the host is storing a count of its own."""
        lane = self.lane
        visit = visit_node(m, lane, rule)
        host_stores = port.store_in(WORDS)
        m.d.comb += lane.store.eq(visit.counts | host_stores)
        m.d.comb += lane.new_word.eq(Mux(host_stores, port.word, visit.new_count))
        return visit

    def _send(self, m: Module, port: HostPort, rule: data.View, visit: Visit) -> None:
        """Choose the chip's arc, look up where that leads, and queue the chip there."""
        plan = self.plan
        m.d.sync += self._sent.eq(visit.sends)
        m.d.sync += self._arc.eq(chosen_arc(self.lane, rule, visit))

        depth = ARCS_PER_NODE * plan.nodes
        arc = _table(m, "arcs", plan.layouts.arc, depth, self._arc, port, port.store_in(ARCS))
        inlet = self.lane.inlet[0]
        m.d.comb += inlet.valid.eq(delayed(m, self._sent, _TABLE_LATENCY))
        m.d.comb += inlet.payload.address.eq(arc.target)

    def _start_walks(self, m: Module, port: HostPort, visit: Visit) -> Value:
        """Start a walk whenever there is room for one, emptying the sources in turn. Gives whether work is left."""
        plan = self.plan
        lane = self.lane
        source = Signal(plan.node_bits)
        dry = Signal()  # All sources are empty.
        walking = Signal(range(plan.in_flight + 1))
        m.d.comb += lane.start.valid.eq(self.go & ~dry & (walking != plan.in_flight))
        m.d.comb += lane.start.payload.address.eq(source)

        ends = lane.chip.valid & ~visit.sends
        change = lane.start.valid + Mux(ends, -1, 0)
        m.d.sync += walking.eq(walking + change)
        with m.If(lane.chip.valid & visit.at_end):
            m.d.sync += dry.eq(1)
        pass_empty_source(m, lane, visit, source)
        with m.If(port.loading):
            m.d.sync += source.eq(0)
            m.d.sync += dry.eq(0)
            m.d.sync += walking.eq(0)
        return ~dry | walking.any()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        plan = self.plan
        layouts = plan.layouts
        drum = Drum(chain_bits(plan.chain))
        m.submodules.port = port = HostPort(
            drum, {ARCS: layouts.arc, RULES: layouts.rule, WORDS: layouts.word}, HOST_PORT_LATENCY
        )
        wiring.connect(m, wiring.flipped(self.bus), port.bus)

        m.submodules.lane = lane = self.lane
        m.d.comb += lane.run.eq(self.go)
        m.d.comb += lane.clear.eq(port.loading)
        m.d.comb += lane.host_address.eq(port.index)
        m.d.comb += port.r_word.eq(delayed(m, lane.word, 1))

        rule = _table(m, "rules", layouts.rule, plan.nodes, lane.read.address, port, port.store_in(RULES))
        visit = self._visit(m, port, rule)
        self._send(m, port, rule, visit)
        work_left = self._start_walks(m, port, visit)

        self.control(m, working=self.go & work_left, latency=_DRAIN_CLOCKS, drum=drum)
        long_chain(m, platform, drum.scan, [self.clocks], per_repeater=1)
        return m


def _table(m: Module, name: str, layout: Layout, depth: int, address: Value, port: HostPort, store: Value) -> data.View:
    """A RAM that only the host writes. Gives the word at ``address``, ``_TABLE_LATENCY`` clocks later."""
    m.submodules[name] = ram = memory.Memory(shape=layout.width, depth=depth, init=[], attrs={"no_rw_check": 1})
    reader = ram.read_port()
    writer = ram.write_port()
    m.d.comb += reader.addr.eq(address)
    m.d.comb += writer.addr.eq(port.index)
    m.d.comb += writer.data.eq(port.word)
    m.d.comb += writer.en.eq(store)
    return struct(layout)(delayed(m, reader.data, _TABLE_LATENCY - 1))
