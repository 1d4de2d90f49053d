"""Reading and writing a fabric's rotors or heights, one vertex at a time.

address ──► mux ──► r_data            A read takes a few clocks. A write also takes one
   └──────► this cell shifts          for each bit of the cell, and more for splitters.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...plan.state_map import WORD_BITS, VertexMap
from ..fabric.fabric import Fabric
from ..parts.meter import Meter
from ..parts.registers import delayed, register
from .interface import state_signature
from .rewriting import Action, Rewriter, Step, steps_for

_ADDRESS_BITS_PER_CLOCK = 3


class StatePort(wiring.Component):
    """Serves a core's ``state``. It drives each cell's ``scan``, and the meter's.

    A write changes nothing if the vertex has no such state, or if a sandpile would then hold more chips than its
    limit. An address that is not in the map reads as 0.

    Parameters
    ----------
    state_map : VertexMap
        It has an entry for each cell, or none at all.
    fabric : Fabric
        With no scan chain of its own.
    meter : Meter or None
        Whose count must follow the heights.

    Members
    -------
    state : In(state_signature(state_map.words))
    at_rest : In(1)
        No chip is moving, so a request may begin.
    busy : Out(1)
        Let no chip move. It is set from the clock after a request begins, to that of its ``ready``.
    """

    def __init__(self, state_map: VertexMap, fabric: Fabric, meter: Meter | None) -> None:
        self.vertices = list(zip(state_map.vertices, fabric.cells))
        self.meter = meter
        super().__init__({"state": In(state_signature(state_map.words)), "at_rest": In(1), "busy": Out(1)})

        self._steps = [Step(Action.END)]
        self._first_step: dict[tuple[Step, ...], int] = {}
        for _, cell in self.vertices:
            program = steps_for(cell.plan)
            if program not in self._first_step:
                self._first_step[program] = len(self._steps)
                self._steps += program
        self._width = max([1, *(vertex.bits for vertex in state_map.vertices)])

    def _look_up(self, m: Module) -> tuple[data.View, int]:
        """What is known of the address, and how many clocks late."""
        layout = data.StructLayout(
            {
                "number": self._width,
                "states": self._width + 1,
                "first_step": range(len(self._steps)),
                "is_upper_word": 1,
                "is_last_word": 1,
            }
        )
        entries = []
        for vertex, cell in self.vertices:
            number = cell.state if cell.plan.cell_kind.has_rotor else cell.queue
            for word in range(vertex.words):
                fixed = {
                    "states": vertex.states,
                    "first_step": self._first_step[steps_for(cell.plan)],
                    "is_upper_word": word == 1,
                    "is_last_word": word == vertex.words - 1,
                }
                entries.append(Cat(number, layout.const(fixed).as_value()[len(number) :]))
        entry, clocks = _selected(m, entries, self.state.address, layout.size)
        return data.View(layout, entry), clocks

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        state = self.state
        entry, clocks = self._look_up(m)

        lower_word = register(WORD_BITS if self._width > WORD_BITS else 0, "lower_word")
        number = Signal(len(lower_word) + WORD_BITS)
        m.d.comb += number.eq(Mux(entry.is_upper_word, Cat(lower_word, state.w_data), state.w_data))
        lawful = delayed(m, number < entry.states, 1, "lawful")

        m.submodules.rewriter = rewriter = Rewriter(self._steps, self._width)
        m.d.comb += rewriter.number.eq(number)
        m.d.comb += rewriter.first_step.eq(entry.first_step)
        self._shift_cells(m, rewriter)

        # The look-up, and then up to two clocks of checks.
        waited = register(range(clocks + 3), "waited")
        recount = Signal()
        fits, recounting = self._follow_heights(m, entry.number, number[: self._width], recount)
        with m.FSM() as fsm:
            with m.State("Wait"), m.If(state.valid & self.at_rest):
                m.d.sync += waited.eq(0)
                m.next = "Look"

            with m.State("Look"):
                m.d.sync += waited.eq(waited + 1)
                with m.If(waited == clocks + 2):
                    m.next = "Serve"

            with m.State("Serve"):
                m.d.sync += state.r_data.eq(Mux(entry.is_upper_word, entry.number[WORD_BITS:], entry.number))
                m.next = "Answer"
                with m.If(state.write & ~entry.is_last_word):
                    m.d.sync += lower_word.eq(state.w_data)
                with m.Elif(state.write & lawful & fits):
                    m.d.comb += rewriter.start.eq(1)
                    m.d.comb += recount.eq(1)
                    m.next = "Rewrite"

            with m.State("Rewrite"), m.If(rewriter.finished):
                m.next = "Recount"

            with m.State("Recount"), m.If(~recounting):
                m.next = "Answer"

            with m.State("Answer"):
                m.d.comb += state.ready.eq(1)
                m.next = "Wait"
        m.d.comb += self.busy.eq(~fsm.ongoing("Wait"))
        return m

    def _shift_cells(self, m: Module, rewriter: Rewriter) -> None:
        """Lead the rewriter to the cell that is addressed, through a register."""
        bit = delayed(m, rewriter.bit, 1, "bit")
        keep = delayed(m, rewriter.keep, 1, "keep")
        for vertex, cell in self.vertices:
            addressed = self.state.address == vertex.address + vertex.words - 1
            m.d.comb += cell.scan.shift.eq(delayed(m, rewriter.shift & addressed, 1, "shift"))
            has_bits_to_keep = cell.plan.cell_kind.has_rotor and cell.plan.queue
            m.d.comb += cell.scan.head.eq(Mux(keep, cell.scan.tail, bit) if has_bits_to_keep else bit)

    def _follow_heights(self, m: Module, old: Value, new: Value, recount: Value) -> tuple[Value, Value]:
        """After ``recount``, shift the new total into the meter. Gives whether it fits, and whether it is moving."""
        meter = self.meter
        if meter is None:
            return Const(1), Const(0)
        total = register(max(len(meter.count), len(new)) + 1, "total")
        bits_left = register(range(len(meter.count) + 1), "bits_left")
        m.d.comb += meter.scan.shift.eq(bits_left.any())
        m.d.comb += meter.scan.head.eq(total[0])
        with m.If(bits_left.any()):
            m.d.sync += total.eq(total[1:])
            m.d.sync += bits_left.eq(bits_left - 1)
        with m.Else():
            m.d.sync += total.eq(meter.count - old + new)
            m.d.sync += bits_left.eq(Mux(recount, len(meter.count), 0))
        return delayed(m, total <= meter.plan.most_in_flight, 1, "fits"), bits_left.any()


def _selected(m: Module, entries: Sequence[Value], address: Value, width: int) -> tuple[Value, int]:
    """The entry at an ``address`` that is held, or 0 if there is none; and how many clocks that takes."""
    nothing = Const(0, width)
    entries = list(entries) or [nothing]
    starts = range(0, len(address), _ADDRESS_BITS_PER_CLOCK)
    for start in starts:
        digit = address[start : start + _ADDRESS_BITS_PER_CLOCK]
        size = 1 << len(digit)
        entries += [nothing] * (-len(entries) % size)
        groups = [Array(entries[first : first + size]) for first in range(0, len(entries), size)]
        entries = [delayed(m, Value.cast(group[digit]), 1, "entry") for group in groups]
    return entries[0], len(starts)
