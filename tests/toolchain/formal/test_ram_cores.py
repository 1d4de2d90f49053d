"""The streams of the cores with RAM are proved, with their machines left open, and a fault in them is refuted."""

import pytest
from amaranth import ResetInserter

import rotorhdl
from rotorhdl.gateware import Core
from rotorhdl.toolchain.formal import prove_core, prover
from rotorhdl.toolchain.formal.circuit import Circuit
from tests.gateware.core.test_ram_cores import CASES
from tests.toolchain.formal.test_planted_faults import override

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "options", [{"engine": "walker"}, {"engine": "raster"}, {"engine": "raster", "rounds": 3}], ids=str
)
def test_the_streams_are_proved(options):
    proof = rotorhdl.prove(rotorhdl.load("square:2", standing={"0,0": 3}), part="core", **options)
    assert proof.refuted is None
    assert proof.claims > 50


@pytest.mark.parametrize("case", ["table, a rotor of two words", "lattice, 4 lanes, pooled", "raster, rounds"])
def test_the_reset_reaches_the_registers_of_a_state_port(case):
    make, _, options = CASES[case]
    core = Core(make(), state_port=True, **options)
    assert prover._prove_resets(Circuit(core), core).refuted is None


def test_the_command_says_what_is_not_proved(cli):
    outcome = cli("verify", "grid:2", "--formal", "--part", "core", "--engine", "walker")
    assert outcome.status == 0
    assert "not proved: how the engine routes chips" in outcome.out


def test_back_pressure_that_is_ignored():
    core = Core("grid:2", engine="walker")
    override(core.body, "sync", core.body.machine.room.eq(1))
    assert prove_core(core).refuted == "a crowded outlet leaves the machine no room"


def test_a_done_that_overlooks_the_outlets():
    core = Core("grid:2", engine="walker")
    override(core.body, "comb", core.body.done.eq(~core.body.machine.busy))
    assert prove_core(core).refuted == "done is clear while any part has chips to move"


def test_a_reset_that_misses_the_registers_without_one(monkeypatch):
    monkeypatch.setattr("rotorhdl.gateware.core.core.with_full_reset", lambda body, reset: ResetInserter(reset)(body))
    assert prove_core(Core("grid:2", engine="walker")).refuted.startswith("the reset reaches every register of body")
