"""A run of a core, as software sees it: started, paused, and done."""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...plan.buses.registers import rounds_of
from ..core import Core
from .counts import Supply, Total


class Runner(wiring.Component):
    """Feeds a core from counts of chips, counts what leaves it, and stops it when nothing is left to do.

    Parameters
    ----------
    core : Core
        It becomes a submodule.
    count_bits : int
        The width of every count.

    Members
    -------
    control : In(stream.Signature(1, always_ready=True))
        1 starts or resumes a run, and 0 pauses it. Either clears ``irq``.
    edited : In(1)
        Set for a clock when chips or a state are written. It clears ``done`` and ``irq``.
    running : Out(1)
        Set from a start until a pause, ``done``, or an overflow in the core.
    at_rest : Out(1)
        Set from reset until a start, and again once the chips have stopped and the totals are final.
    done : Out(1)
        Set, with ``at_rest``, when a run ends by itself.
    overflow : Out(1)
        Set until reset once a counter has run over, here or in the core.
    irq : Out(1)
        Rises with ``done`` and with ``overflow``.

    Attributes
    ----------
    supplies : list of Supply
        One for each input line. Their ``load`` is the parent's to drive.
    tallies : list of Total
        One for each output line.
    cycles : Total
    """

    def __init__(self, core: Core, count_bits: int) -> None:
        super().__init__(
            {
                "control": In(stream.Signature(1, always_ready=True)),
                "edited": In(1),
                "running": Out(1),
                "at_rest": Out(1, init=1),
                "done": Out(1),
                "overflow": Out(1),
                "irq": Out(1),
            }
        )
        self.core = core
        self.supplies = [Supply(count_bits, len(line.payload)) for line in core.inputs]
        self.tallies = [Total(count_bits, len(line.payload)) for line in core.outputs]
        self.cycles = Total(count_bits, 1)

    def still_to_enter(self) -> list[Value]:
        """For each input line, the chips of its supply, with any that the core took and found no room for."""
        counts: dict[str, Value] = {name: supply.count for name, supply in zip(self.core.input_names, self.supplies)}
        for name, stranded in self.core.stranded.items():
            counts[name] = (counts[name] + stranded)[: len(counts[name])]
        return list(counts.values())

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.core = core = self.core

        for i, (supply, line) in enumerate(zip(self.supplies, core.inputs)):
            m.submodules[f"supply{i}"] = supply
            m.d.comb += supply.open.eq(self.running)
            wiring.connect(m, supply.o, line)
        for i, (tally, line) in enumerate(zip(self.tallies, core.outputs)):
            m.submodules[f"tally{i}"] = tally
            wiring.connect(m, line, tally.i)
        m.submodules.cycles = self.cycles
        m.d.comb += self.cycles.i.payload.eq(1)
        m.d.comb += self.cycles.i.valid.eq(core.working)

        # Chips are loaded only while no run is going on, so this is never wrong, though it may be a clock late.
        all_entered = Signal()
        m.d.sync += all_entered.eq(self.running & ~Cat(supply.count for supply in self.supplies).any())
        if rounds_of(core.plan) is not None:
            # A chip that entered after the first round would miss it.
            m.d.comb += core.run.eq(self.running & all_entered)
        else:
            m.d.comb += core.run.eq(self.running)

        leaving = Cat(line.valid for line in core.outputs).any()
        with m.If(~self.running & (core.idle | ~core.ready) & ~leaving):
            m.d.sync += self.at_rest.eq(1)

        with m.If(self.edited):
            m.d.sync += self.done.eq(0)
            m.d.sync += self.irq.eq(0)

        with m.If(self.control.valid):
            m.d.sync += self.running.eq(self.control.payload)
            m.d.sync += self.irq.eq(0)
            with m.If(self.control.payload):
                m.d.sync += self.at_rest.eq(0)
                m.d.sync += self.done.eq(0)
        with m.Elif(self.running & core.overflow):
            # The core may never take the rest of the chips, and has no right answer to be done with.
            m.d.sync += self.running.eq(0)
            m.d.sync += self.irq.eq(1)
        with m.Elif(self.running & all_entered & core.ready & core.done):
            # Stopping here lets the next run's chips be written a word at a time, with none entering early.
            m.d.sync += self.running.eq(0)
            m.d.sync += self.at_rest.eq(1)
            m.d.sync += self.done.eq(1)
            m.d.sync += self.irq.eq(1)

        ran_over = Cat(core.overflow, *(total.ran_over for total in (*self.tallies, self.cycles)))
        with m.If(ran_over.any() & ~self.overflow):
            m.d.sync += self.overflow.eq(1)
            m.d.sync += self.irq.eq(1)

        return m
