"""The table walker as a machine. Its rules and arcs are constants, and only its counts are in RAM."""

from __future__ import annotations

from typing import Any

import numpy as np
from amaranth import Module, Signal, Value
from amaranth.lib import data, wiring

from ....plan.base import bits_for
from ....plan.layout import Layout
from ....plan.runs import runs_of
from ....plan.state_map import VertexMap
from ....plan.table import Node, TablePlan
from ...parts.registers import delayed
from ...parts.rom import ROM_LATENCY, Rom
from ...walker.lane import Lane
from ...walker.visits import Visit, chosen_arc, pass_empty_source, visit_node
from ...walker.words import struct
from .lane_words import LaneWords
from .machine import Bounds, Machine, require_few_entries
from .table_state import TableState, vertex_map
from .walks import Walks


class TableMachine(Machine):
    """Visits one node in every clock. In a pause no walk starts, and those that are under way go on to their ends.

    So no chip ever rests among the splitters of a rotor whose state is written. Every size is the network's own.

    Parameters
    ----------
    plan : TablePlan
    state_port : bool

    Members
    -------
    Those of :class:`Machine`.
    """

    def __init__(self, plan: TablePlan, *, state_port: bool) -> None:
        network = plan.network
        self.plan = plan
        # The tables' sources hold the standing chips. Those of an input line start at their vertex.
        self._nodes, self._arcs = plan.tables({})
        require_few_entries(network, len(self._nodes) + len(self._arcs), "its nodes and arcs")

        # A line counts nothing here, and has its own number in place of a first arc.
        lines = self._nodes[plan.first_line : plan.first_splitter]
        lines["base"] = np.arange(len(lines))
        lines["up"] = 0
        lines["down"] = 0
        self._count_bits = bits_for((self._nodes["up"] + self._nodes["down"]).max())
        self._rule = Layout(
            {
                "kind": bits_for(max(Node)),
                "base": bits_for(max(len(self._arcs), len(lines))),
                "up": self._count_bits,
                "down": self._count_bits,
            }
        )
        super().__init__(
            standing=[0] * len(network.inputs),
            output_names=network.lines,
            bounds=Bounds(batch=1, most_leaving=1, most_unstoppable=plan.in_flight),
            state_map=vertex_map(plan) if state_port else None,
        )

    def _start_walks(self, m: Module, lane: Lane, walks: Walks, visit: Visit) -> Value:
        """The last of the sources of ``walks`` is the standing chips. Gives whether some of those may be left."""
        plan = self.plan
        source = Signal(range(plan.first_vertex))
        any_standing = Signal(init=plan.network.standing_chips > 0)
        with m.If(lane.chip.valid & visit.at_end):
            m.d.sync += any_standing.eq(0)
        pass_empty_source(m, lane, visit, source)

        m.d.comb += walks.admit.eq(self.go & self.room)
        walks.draw_on(m, self.sources)
        m.d.comb += walks.waiting[-1].eq(any_standing)
        input_nodes = plan.first_vertex + np.searchsorted(plan.vertices, list(plan.network.inputs))
        m.d.sync += lane.start.valid.eq(walks.starting.any())
        for node, starts in zip([*input_nodes.tolist(), source], walks.starting):
            with m.If(starts):
                m.d.sync += lane.start.payload.address.eq(node)
        return any_standing

    def _end_walks(self, m: Module, lane: Lane, walks: Walks, rule: data.View, visit: Visit) -> None:
        m.d.sync += walks.ending.eq(lane.chip.valid & ~visit.sends)
        at_line = lane.chip.valid & (rule.kind == Node.LINE)
        for line, leaving in enumerate(self.leaving):
            m.d.sync += leaving.eq(at_line & (rule.base == line))

    def _serve_state(self, m: Module, state_map: VertexMap, words: LaneWords, rule: data.View, arcs: Rom) -> None:
        m.submodules.state = state = TableState(self.plan, state_map, rule.shape())
        wiring.connect(m, wiring.flipped(self.state), state.state)
        wiring.connect(m, state.counts, words.bus)
        m.d.comb += state.rule.eq(rule)
        m.d.comb += state.target.eq(arcs.word)
        with m.If(self.state.valid):
            m.d.sync += arcs.address.eq(state.arc)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        plan = self.plan
        m.submodules.lane = lane = Lane(plan.used, self._count_bits, inlets=1, room=plan.in_flight)
        m.d.comb += lane.run.eq(1)

        packed_rules = self._rule.pack(**{name: self._nodes[name] for name in self._rule.fields})
        m.submodules.rules = rules = Rom(np.asarray(packed_rules).tolist(), self._rule.width)
        m.d.comb += rules.address.eq(lane.read.address)
        rule = struct(self._rule)(rules.word)
        visit = visit_node(m, lane, rule)
        m.d.comb += lane.store.eq(visit.counts)
        m.d.comb += lane.new_word.eq(visit.new_count)

        m.submodules.arcs = arcs = Rom(self._arcs.tolist(), bits_for(plan.used - 1))
        m.d.sync += arcs.address.eq(chosen_arc(lane, rule, visit))
        m.d.comb += lane.inlet[0].valid.eq(delayed(m, visit.sends, 1 + ROM_LATENCY, "sent"))
        m.d.comb += lane.inlet[0].payload.address.eq(arcs.word)

        m.submodules.walks = walks = Walks(len(self.standing) + 1, limit=plan.in_flight, most_ending=1)
        any_standing = self._start_walks(m, lane, walks, visit)
        self._end_walks(m, lane, walks, rule, visit)
        m.d.comb += self.busy.eq(walks.under_way | any_standing)
        m.d.comb += self.moving.eq(walks.under_way)

        m.submodules.words = words = LaneWords([lane], runs_of([self._nodes["count"].tolist()]))
        words.attach(m)
        m.d.comb += self.loaded.eq(words.loaded)
        if isinstance(self.state_map, VertexMap):
            self._serve_state(m, self.state_map, words, rule, arcs)
        return m
