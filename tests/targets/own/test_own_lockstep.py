"""The two ways to judge a whole network, on our own fabric and on faults planted round it."""

import pytest
from amaranth import Module, Signal
from amaranth.lib import stream

import rotorhdl
from rotorhdl import Network
from rotorhdl.gateware import Fabric
from rotorhdl.gateware.own.bench import Bare, BareBench
from rotorhdl.gateware.parts.registers import delayed
from rotorhdl.plan.base import Watch
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.plan.options import Options
from rotorhdl.targets.own.feeder import Feeder
from rotorhdl.targets.own.lockstep import Trial, lockstep
from rotorhdl.toolchain.sim.pysim import AmaranthSimulator
from tests.support import random_network

COUNTER = FabricPlan(rotorhdl.load("counter:2"))
DONE = [COUNTER.network.lines[line] for line in COUNTER.lines].index("done")


def compared(bare, chips, latency=None):
    return lockstep(bare, AmaranthSimulator(BareBench(bare)), Trial(chips, latency, patience=60))


def counter(plant):
    """Our fabric for a counter. ``plant`` may override what drives it, and what it shows."""
    m = Module()
    m.submodules.fabric = fabric = Fabric(COUNTER)
    line = stream.Signature(2).create()
    outputs = [Signal(4) for _ in fabric.outputs]
    state = Signal()
    m.d.comb += [fabric.input0.payload.eq(line.payload), fabric.input0.valid.eq(line.valid), line.ready.eq(1)]
    m.d.comb += [shown.eq(real) for shown, real in zip([*outputs, state], [*fabric.outputs, fabric.cells[1].state])]
    plant(m, fabric, line, outputs, state)
    return Bare(COUNTER, m, [line], outputs, {Watch("rotor", 1, 1, "b1"): state})


def late(m, fabric, line, outputs, state):
    m.d.comb += [shown.eq(delayed(m, real, 3)) for shown, real in zip(outputs, fabric.outputs)]


def never_ready(m, fabric, line, outputs, state):
    m.d.comb += [line.ready.eq(0), fabric.input0.valid.eq(0)]


def silent(m, fabric, line, outputs, state):
    m.d.comb += outputs[DONE].eq(0)


def endless(m, fabric, line, outputs, state):
    m.d.comb += outputs[DONE].eq(1)


def ignores_valid(m, fabric, line, outputs, state):
    m.d.comb += fabric.input0.valid.eq(1)


def stuck(m, fabric, line, outputs, state):
    m.d.comb += state.eq(0)


def afterthought(m, fabric, line, outputs, state):
    idle = Signal(8)
    m.d.sync += idle.eq((idle + 1) * ~line.valid)
    with m.If(idle == 80):
        m.d.comb += outputs[DONE].eq(1)


@pytest.mark.parametrize(("extra", "match"), [(None, True), (3, True), (2, False), (4, False)])
def test_a_latency_is_held_to_only_if_it_is_given(extra, match):
    outcome = compared(counter(late), [11], None if extra is None else COUNTER.line_latency + extra)
    assert outcome.match == match
    assert outcome.outputs == ({"done": 9, "overflow": 2} if match else {})


@pytest.mark.parametrize(
    ("plant", "vertex", "signal", "sign"),
    [
        (never_ready, "b0", "ready", -1),
        (silent, "done", "tally", -1),
        (endless, "done", "tally", 1),
        (ignores_valid, "done", "tally", 1),
        (stuck, "b1", "rotor", -1),
        (afterthought, "done", "tally", 1),
    ],
)
@pytest.mark.parametrize("latency", [None, COUNTER.line_latency])
def test_a_planted_fault_is_caught(plant, vertex, signal, sign, latency):
    outcome = compared(counter(plant), [11], latency)
    assert not outcome.match
    mismatch = outcome.mismatch
    waited = 60 if "no chip enters or leaves in the next 60 clocks" in outcome.problem else 0
    assert mismatch.clock == outcome.cycles - 1 - waited
    if latency is None:
        assert (mismatch.vertex, mismatch.signal) == (vertex, signal)
        assert (mismatch.hardware - mismatch.model) * sign > 0


def of_fabric(plan):
    fabric = Fabric(plan)
    return Bare(plan, fabric, fabric.inputs, fabric.outputs, {})


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{}, {"mode": "serial"}, {"in_flight": 2}, {"rule": "sandpile"}, {"rule": "random"}]
)
@pytest.mark.parametrize("seed", [2, 4])
def test_our_fabric_passes_both_ways(seed, options):
    network = random_network(seed, vertices=4, weighted=seed == 4, standing=seed == 2)
    plan = FabricPlan(network, Options(**options))
    expected = rotorhdl.run(network, rule=plan.options.rule).outputs
    for latency in (None, plan.line_latency):
        bare = of_fabric(plan)
        trial = Trial(plan.loading(network.feed(None)).on_lines, latency)
        outcome = lockstep(bare, AmaranthSimulator(BareBench(bare)), trial)
        assert outcome.match, outcome.problem
        assert outcome.outputs == {line: expected[line] for line in outcome.outputs}


@pytest.mark.slow
def test_input_lines_may_have_more_bits_than_a_word():
    names = [f"v{i}" for i in range(35)]
    rotors = {name: ["odd", "even"] for name in names}
    network = Network.from_rotors(rotors, inputs=dict.fromkeys(names, 1), outputs={"odd": 1, "even": 0})
    plan = FabricPlan(network)
    assert compared(of_fabric(plan), [3] * 35, plan.line_latency).outputs == {"odd": 35, "even": 70}


def test_the_feeder_holds_its_offers_and_keeps_to_its_room():
    feeder = Feeder([40, 0, 25], [3, 1, 2], seed=1)
    fed = [0, 0, 0]
    held = {}
    clock = 0
    while feeder.has_chips:
        feeder.start_burst()
        while feeder.in_burst:
            clock += 1
            offers = feeder.offers(room=4)
            assert all(offers[line] == offer for line, offer in held.items())
            assert sum(offer.payload for offer in offers if offer.valid) <= 4
            ready = [clock % 2, 1, clock % 3 == 0]
            fed = [so_far + chips for so_far, chips in zip(fed, feeder.take(ready))]
            held = {line: offer for line, offer in enumerate(offers) if offer.valid and not ready[line]}
    assert fed == [40, 0, 25]
