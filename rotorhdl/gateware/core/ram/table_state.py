"""Reading and writing the rotors of a table walker. A rotor's state is its node's count."""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ....plan.base import bits_for
from ....plan.state_map import WORD_BITS, VertexMap, VertexState
from ....plan.table import Node, TablePlan
from ...parts.rom import Rom
from ..interface import state_signature
from .lane_words import word_bus
from .splitters import SplitterSetter


def vertex_map(plan: TablePlan) -> VertexMap:
    """The vertices that a chip can reach, in order."""
    network = plan.network
    vertices = []
    address = 0
    for vertex in plan.vertices.tolist():
        vertices.append(VertexState(network.vertices[vertex], address, int(network.states[vertex])))
        address += vertices[-1].words
    return VertexMap(tuple(vertices))


class TableState(wiring.Component):
    """Serves the state port. A write of a state that the rotor lacks changes nothing.

    Parameters
    ----------
    plan : TablePlan
    state_map : VertexMap
    rule : StructLayout
        Of a node's rule.

    Members
    -------
    state : In(state_signature(state_map.words))
    counts, rule, arc, target
        As :class:`SplitterSetter` has them.
    """

    def __init__(self, plan: TablePlan, state_map: VertexMap, rule: data.StructLayout) -> None:
        self.plan = plan
        self.state_map = state_map
        super().__init__(
            {
                "state": In(state_signature(state_map.words)),
                "counts": Out(word_bus(plan.used, rule["down"].width)),
                "rule": In(rule),
                "arc": Out(rule["base"].width),
                "target": In(range(plan.used)),
            }
        )

    def _locate(self, m: Module) -> data.View:
        """What the address stands for, two clocks late: a ``vertex``, or one half of a wide one's state."""
        vertices = self.state_map.vertices
        layout = data.StructLayout({"vertex": bits_for(len(vertices)), "low_half": 1, "high_half": 1})
        if all(vertex.words == 1 for vertex in vertices):
            place = Signal(layout)
            m.d.comb += place.vertex.eq(self.state.address)
            return place

        places = []
        for number, vertex in enumerate(vertices):
            halves = [{}] if vertex.words == 1 else [{"low_half": 1}, {"high_half": 1}]
            places += [layout.const({"vertex": number, **half}).as_bits() for half in halves]
        m.submodules.places = rom = Rom(places, layout.size)
        m.d.comb += rom.address.eq(self.state.address)
        return layout(rom.word)

    def _set_splitters(self, m: Module, new_state: Value) -> tuple[Value, Value]:
        """Gives the ``valid`` and the ``ready`` of a request for that, during which it has ``counts``."""
        if self.plan.first_splitter == self.plan.used:
            return Signal(), Const(1)
        m.submodules.setter = setter = SplitterSetter(self.plan, self.rule.shape())
        m.d.comb += setter.state.eq(new_state)
        m.d.comb += setter.first_arc.eq(self.rule.base)
        m.d.comb += setter.rule.eq(self.rule)
        m.d.comb += setter.target.eq(self.target)
        m.d.comb += self.arc.eq(setter.arc)
        wiring.connect(m, setter.counts, wiring.flipped(self.counts))
        return setter.valid, setter.ready

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        state = self.state
        counts = self.counts
        place = self._locate(m)
        exists = state.address < self.state_map.words

        low_half = Signal(WORD_BITS)
        new_state = Mux(place.high_half, Cat(low_half, state.w_data), state.w_data)
        set_splitters, splitters_set = self._set_splitters(m, new_state)

        with m.FSM():
            with m.State("Wait"), m.If(state.valid):
                m.next = "Locate"

            with m.State("Locate"):
                m.next = "Access"

            with m.State("Access"):
                changes = state.write & exists & ~place.low_half & (new_state <= self.rule.down)
                m.d.comb += counts.valid.eq(1)
                m.d.comb += counts.address.eq(self.plan.first_vertex + place.vertex)
                m.d.comb += counts.write.eq(changes)
                m.d.comb += counts.w_data.eq(new_state)
                word = Mux(place.high_half, counts.r_data[WORD_BITS:], counts.r_data)
                with m.If(counts.ready):
                    m.d.sync += state.r_data.eq(Mux(exists, word, 0))
                    with m.If(state.write & place.low_half):
                        m.d.sync += low_half.eq(state.w_data)
                    m.next = "Answer"
                    with m.If(changes & (self.rule.kind == Node.WEIGHTED)):
                        m.next = "Set splitters"

            with m.State("Set splitters"):
                m.d.comb += set_splitters.eq(1)
                with m.If(splitters_set):
                    m.next = "Answer"

            with m.State("Answer"):
                m.d.comb += state.ready.eq(1)
                m.next = "Wait"
        return m
