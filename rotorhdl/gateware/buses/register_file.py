"""The registers of a :class:`RegisterMap`, in front of a core."""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...plan.base import bits_for
from ...plan.buses.registers import (
    CHIPS,
    CONTROL,
    CYCLES,
    IDENTITY,
    REFUSED,
    STATUS,
    TALLY,
    WORD_BITS,
    Register,
    RegisterMap,
    Status,
)
from ..core import Core
from .access import access_signature, merged
from .counts import Supply
from .runner import Runner


class RegisterFile(wiring.Component):
    """Serves accesses to a core's registers. An access that cannot be served is refused, and changes nothing else.

    Parameters
    ----------
    core : Core
        With a state port. It becomes a submodule.
    registers : RegisterMap

    Members
    -------
    access : In(access_signature(registers.address_bits))
        Ready in its second clock. Only an access to a state takes longer: it waits for the core's state port,
        and after a reset for the start state to be back.
    irq : Out(1)
        As :class:`Runner` has it.
    """

    def __init__(self, core: Core, registers: RegisterMap) -> None:
        super().__init__({"access": In(access_signature(registers.address_bits)), "irq": Out(1)})
        self.core = core
        self.registers = registers
        self.runner = Runner(core, registers.count_bits)
        self._any_refused = Signal(name="any_refused")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.runner = self.runner
        m.d.comb += self.irq.eq(self.runner.irq)
        access, state = self.access, self.core.state

        state_words = self.registers.state_words
        is_state = Signal()
        m.d.comb += is_state.eq((access.address >= state_words.start) & (access.address < state_words.stop))
        m.d.comb += state.address.eq(access.address[: bits_for(len(state_words) - 1)])

        # An access is refused unless one of the cases below serves it.
        reading = Signal()
        writing = Signal()
        with m.FSM():
            with m.State("decode"), m.If(access.valid):
                m.d.comb += reading.eq(~access.write)
                m.d.comb += writing.eq(access.write)
                m.d.sync += access.r_data.eq(0)
                m.d.sync += access.refused.eq(1)
                with m.If(is_state & self.runner.at_rest):
                    m.d.sync += access.refused.eq(0)
                    m.next = "read state"
                with m.Else():
                    m.next = "respond"

            # The state port has no byte selects, so a write reads the word first.
            with m.State("read state"):
                m.d.comb += state.valid.eq(1)
                with m.If(state.ready):
                    m.d.sync += access.r_data.eq(state.r_data)
                    with m.If(access.write & access.select.any()):
                        m.next = "write state"
                    with m.Else():
                        m.next = "respond"

            with m.State("write state"):
                m.d.comb += state.valid.eq(1)
                m.d.comb += state.write.eq(1)
                m.d.comb += self.runner.edited.eq(1)
                with m.If(state.ready):
                    m.next = "respond"

            with m.State("respond"):
                m.d.comb += access.ready.eq(1)
                with m.If(access.refused):
                    m.d.sync += self._any_refused.eq(1)
                m.next = "decode"

        m.d.comb += state.w_data.eq(merged(access.r_data, access.w_data, access.select))
        self._serve_reads(m, reading)
        self._serve_writes(m, writing)
        return m

    def _values(self) -> dict[Register, Value]:
        """What each register holds, but for the states."""
        runner, core = self.runner, self.core
        flags = {Status.DONE: runner.done, Status.IDLE: runner.at_rest & core.ready, Status.OVERFLOW: runner.overflow}
        tallies = {line: tally.count for line, tally in zip(core.output_names, runner.tallies)}
        by_kind = {
            IDENTITY: [Const(self.registers.identity, IDENTITY.bits)],
            CONTROL: [runner.running],
            STATUS: [Cat(flags[flag] for flag in Status)],
            CYCLES: [runner.cycles.count],
            REFUSED: [self._any_refused],
            CHIPS: runner.still_to_enter(),
            # A line that has no output is one that no chip can reach.
            TALLY: [tallies.get(tally.owner or "", Const(0, tally.bits)) for tally in self.registers.of(TALLY)],
        }
        return {
            register: value
            for kind, values in by_kind.items()
            for register, value in zip(self.registers.of(kind), values, strict=True)
        }

    def _serve_reads(self, m: Module, reading: Value) -> None:
        words: dict[int, Value] = {}
        for register, value in self._values().items():
            words[register.words[0]] = value[:WORD_BITS]
            if len(register.words) > 1:
                words[register.words[1]] = self._high_word(m, register, value, reading)

        with m.If(reading), m.Switch(self.access.address):
            for address, word in words.items():
                with m.Case(address):
                    m.d.sync += self.access.r_data.eq(word)
                    m.d.sync += self.access.refused.eq(0)

    def _high_word(self, m: Module, register: Register, value: Value, reading: Value) -> Value:
        """The high word of ``value``. A read of the low word holds it still, until it has been read too.

        Each register has a copy of its own, so an interrupt's handler may read another in between.
        """
        live = value[WORD_BITS:]
        if isinstance(value, Const):
            return live

        access = self.access
        low, high = register.words
        held = Signal(name=f"held_{register.address:x}")
        copy = Signal(len(live), name=f"high_word_{register.address:x}")
        with m.If(reading & (access.address == low)):
            m.d.sync += copy.eq(live)
            m.d.sync += held.eq(1)
        with m.If(reading & (access.address == high)):
            m.d.sync += held.eq(0)
        # Software that writes a word expects to read it back.
        with m.If(self.runner.edited & (access.address == high)):
            m.d.sync += held.eq(0)
        return Mux(held, copy, live)

    def _serve_writes(self, m: Module, writing: Value) -> None:
        access, runner = self.access, self.runner
        (control,) = self.registers.of(CONTROL)
        (refused,) = self.registers.of(REFUSED)

        m.d.comb += runner.control.payload.eq(access.w_data[0])
        with m.If(writing & (access.address == control.words[0])):
            m.d.sync += access.refused.eq(0)
            m.d.comb += runner.control.valid.eq(access.select[0])

        with m.If(writing & (access.address == refused.words[0])):
            m.d.sync += access.refused.eq(0)
            with m.If(access.select[0]):
                m.d.sync += self._any_refused.eq(access.w_data[0])

        for register, supply in zip(self.registers.of(CHIPS), runner.supplies):
            self._serve_chips(m, register, supply, writing & ~runner.running)

    def _serve_chips(self, m: Module, register: Register, supply: Supply, writing: Value) -> None:
        """Writes to either word of a count. A number that is too large is refused: cutting it would lose chips."""
        access = self.access
        low, high = register.words
        old = Cat(supply.count, Const(0, 2 * WORD_BITS - register.bits))
        old_low, old_high = old[:WORD_BITS], old[WORD_BITS:]
        new_low = merged(old_low, access.w_data, access.select)
        new_high = merged(old_high, access.w_data, access.select)
        fits = ~new_high[register.bits - WORD_BITS :].any()

        is_low = access.address == low
        is_high = access.address == high
        m.d.comb += supply.load.payload.eq(Mux(is_low, Cat(new_low, old_high), Cat(old_low, new_high)))
        with m.If(writing & (is_low | (is_high & fits))):
            m.d.sync += access.refused.eq(0)
            m.d.comb += supply.load.valid.eq(1)
            m.d.comb += self.runner.edited.eq(access.select.any())
