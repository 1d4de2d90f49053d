import pytest
from amaranth import Cat, ClockDomain, Module, Mux, Signal
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from rotorhdl import Error
from rotorhdl.toolchain import tools
from rotorhdl.toolchain.formal.induction import Solver
from tests.toolchain.formal.support import Design, refuted

MILLION = 10**6


@pytest.fixture
def counter():
    """Counts steps from 0 to a million, and starts again."""
    design = Design(step=In(1), count=Out(20))
    with design.m.If(design.step):
        design.m.d.sync += design.count.eq(Mux(design.count == MILLION, 0, design.count + 1))
    return design


def test_an_invariant_is_proved(counter):
    assert refuted(counter, [counter.count], lambda claims: claims.invariant("bound", counter.count <= MILLION)) is None


def test_a_claim_that_fails_only_after_a_million_clocks_is_refuted(counter):
    def state_claims(claims):
        claims.assume_at_start(counter.count == 0)
        claims.claim("true bound", counter.count <= MILLION)
        claims.claim("false bound", counter.count < MILLION)

    assert refuted(counter, [counter.count], state_claims) == "false bound"


def test_registers_start_anywhere(counter):
    def state_claims(claims):
        claims.depth = 1
        claims.always("bound", counter.count <= MILLION)

    assert refuted(counter, [counter.count], state_claims) == "bound"


def test_a_claim_does_not_lean_on_what_is_assumed_later(counter):
    def state_claims(claims):
        claims.depth = 2
        claims.assume_until_now(counter.count <= MILLION)
        claims.always("bound", counter.count <= MILLION)

    assert refuted(counter, [counter.count], state_claims) == "bound"


def test_assumptions_that_contradict_the_circuit_prove_nothing(counter):
    def state_claims(claims):
        claims.assume(counter.step & (counter.count == 7))
        claims.claim("anything", counter.count == 8)

    with pytest.raises(Error, match="what its claims assume is never true"):
        refuted(counter, [counter.step, counter.count], state_claims)


def test_a_signal_that_is_not_watched_is_not_taken_for_a_constant(counter):
    with pytest.raises(ValueError, match="speak of step, which is not watched"):
        refuted(counter, [counter.count], lambda claims: claims.always("it never steps", ~counter.step))


@pytest.mark.parametrize(
    ("allowed", "holds"), [("apart", True), ("while it is written", False), ("beyond the last word", False)]
)
def test_a_ram_gives_what_was_written_if_it_is_read_lawfully(counter, allowed, holds):
    counter.m.submodules.memory = memory = Memory(shape=2, depth=3, init=[])
    writer, reader = memory.write_port(), memory.read_port(domain="comb")
    write_address, read_address, written, read = (Signal(2) for _ in range(4))
    free_bits = Signal(6)
    counter.m.d.sync += free_bits.eq(Cat(counter.step, free_bits))
    counter.m.d.comb += Cat(write_address, read_address, written).eq(free_bits)
    counter.m.d.comb += [writer.en.eq(1), writer.addr.eq(write_address), writer.data.eq(written)]
    counter.m.d.comb += [reader.addr.eq(read_address), read.eq(reader.data)]

    def state_claims(claims):
        is_lawful = read_address == claims.past(write_address)
        if allowed != "while it is written":
            is_lawful &= read_address != write_address
        if allowed != "beyond the last word":
            is_lawful &= read_address < 3
        claims.claim("it remembers", ~is_lawful | (read == claims.past(written)))

    assert (refuted(counter, [write_address, read_address, written, read], state_claims) is None) == holds


def a_memory(m, output):
    m.submodules.memory = memory = Memory(shape=1, depth=2, init=[])
    m.d.comb += output.eq(memory.read_port().data)


def another_clock(m, output):
    m.domains.other = ClockDomain()
    m.d.other += output.eq(~output)


@pytest.mark.parametrize("add_logic", [a_memory, another_clock])
def test_what_is_no_gate_or_register_is_refused(counter, add_logic):
    counter.m.submodules.odd = odd = Module()
    output = Signal()
    add_logic(odd, output)
    with pytest.raises(Error, match="cannot prove odd: a proof takes only gates"):
        refuted(counter, [output], lambda claims: claims.always("it is clear", ~output))


def test_a_solver_that_gives_up_proves_nothing(counter, tmp_path):
    script = tmp_path / "solver"
    script.write_text("#!/bin/sh\necho unknown\n")
    script.chmod(0o755)
    solver = Solver("solver", tools.Tool("solver", str(script)))
    with pytest.raises(tools.ToolFailed, match="no verdict on the design: solver answered unknown"):
        refuted(counter, [counter.count], lambda claims: claims.invariant("bound", counter.count <= MILLION), solver)
