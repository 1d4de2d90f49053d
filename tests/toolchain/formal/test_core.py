"""The core's stream contract and reset are proved in every mode, and a fault in either is refuted."""

import pytest
from amaranth import ResetInserter

import rotorhdl
from rotorhdl.gateware import Core
from rotorhdl.toolchain.formal import prove_core
from tests.gateware.core.surroundings import QUEUED
from tests.gateware.core.test_fabric_core import STANDING, WEIGHTED, network_of
from tests.toolchain.formal.test_planted_faults import override

pytestmark = pytest.mark.slow

CASES = {
    "no queues": ("grid:3", {}, {}),
    "weighted, taking turns": (WEIGHTED, {}, {"in_flight": 3}),
    "burst": (QUEUED, {"standing": STANDING}, {"mode": "burst", "capacity": 1000}),
    "rounds": (QUEUED, {"standing": {"b": 5}}, {"rounds": 5, "capacity": 60}),
    "sandpile": (QUEUED, {"standing": STANDING}, {"rule": "sandpile"}),
    "random": (QUEUED, {"standing": STANDING}, {"rule": "random"}),
}


@pytest.mark.parametrize("case", CASES)
def test_every_mode_is_proved(case, tmp_path):
    source, keywords, options = CASES[case]
    proof = rotorhdl.prove(network_of(source, tmp_path, **keywords), part="core", **options)
    assert proof.refuted is None
    assert proof.proved and proof.claims > 100


def test_from_the_command_line(cli):
    outcome = cli("verify", QUEUED, "--formal", "--part", "core")
    assert outcome.status == 0 and "reset restores the start state" in outcome.out
    assert "needs --formal" in cli("verify", QUEUED, "--part", "core").err


def test_a_reset_that_misses_the_registers_without_one(monkeypatch):
    monkeypatch.setattr("rotorhdl.gateware.core.core.with_full_reset", lambda body, reset: ResetInserter(reset)(body))
    assert prove_core(Core("grid:2")).refuted.startswith("the reset reaches every register of body")


def test_a_reset_to_the_wrong_state(monkeypatch):
    plan = Core(QUEUED).plan
    with monkeypatch.context() as patch:
        patch.setattr(plan, "start_states", lambda: [0, 0, 0])
        core = Core(plan)
    assert prove_core(core).refuted == "the reset gives 'b' its start state"


def test_an_output_that_changes_while_it_is_refused():
    core = Core("grid:2")
    outlet = core.body.outlets[1]
    override(outlet, "sync", outlet.o.payload.eq(1), when=outlet.gathered == 13)
    assert prove_core(core).refuted == "the outlet of 'out2' holds its offer"


def test_an_input_that_drops_a_chip_of_its_largest_payload():
    core = Core("grid:2")
    (inlet,) = core.body.inlets
    override(inlet, "sync", inlet.held.eq(254), when=inlet.i.valid & inlet.i.ready & (inlet.i.payload == 255))
    assert prove_core(core).refuted == "the inlet of '0,0' conserves chips"


def test_back_pressure_that_is_ignored():
    core = Core("grid:2")
    body = core.body
    override(body, "sync", [body.go.eq(body.run), body.feeding.eq(body.run)])
    assert prove_core(core).refuted == "a crowded outlet stops the fabric"
