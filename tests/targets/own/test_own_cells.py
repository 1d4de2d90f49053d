"""A user's cell is held to the model at every clock, and a check that would show nothing is refused."""

import runpy

import pytest
from amaranth import Module, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

import rotorhdl
from rotorhdl import BadInput, DoesNotFit, Network
from rotorhdl.gateware import Rotor
from tests.support import ELECTRIC, EXAMPLES, plain_walk, random_network

EXAMPLE = runpy.run_path(str(EXAMPLES / "own_cell.py"))
RingCell = EXAMPLE["RingCell"]


class Wrapped(wiring.Component):
    """Our rotor, behind the members of a user's cell."""

    def __init__(self, spec, start=None):
        self.rotor = Rotor(len(spec.weights), rate=spec.rate, init=spec.start if start is None else start)
        super().__init__({"arrivals": In(8), "arcs": Out(len(spec.weights)), "state": Out(8)})

    def elaborate(self, platform):
        m = Module()
        m.submodules.rotor = self.rotor
        m.d.comb += self.rotor.count.eq(self.arrivals)
        m.d.comb += self.arcs.eq(self.rotor.arcs)
        m.d.comb += self.state.eq(self.rotor.state)
        return m


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
def test_a_sound_cell_ends_where_the_definition_ends(seed):
    network = random_network(seed, vertices=4, standing=seed % 2)
    _, tallies, odometer = plain_walk(network, network.inputs)
    outcome = rotorhdl.verify_cell(network, RingCell, mode="serial", seed=seed)
    assert outcome.match, outcome.problem
    assert [outcome.outputs.get(line, 0) for line in network.lines] == tallies
    assert outcome.moves == sum(odometer)


def test_it_says_what_was_compared():
    outcome = rotorhdl.verify_cell(ELECTRIC, lambda spec: Wrapped(spec) if spec.vertex == "c" else None, 4)
    assert outcome.match
    assert outcome.checked == (
        "your cell at 1 of 8 vertices",
        "2 output lines at every clock, with a latency of 1",
        "1 rotor, 4 arcs at every clock",
        "4 chips in 3 bursts, through 5 of 8 vertices",
    )


def test_a_wrong_start_is_caught_in_the_first_clock(tmp_path):
    def cell(spec):
        return Wrapped(spec, start=2 if spec.vertex == "c" else None)

    outcome = rotorhdl.verify_cell(ELECTRIC, cell, 4, vcd=tmp_path / "run.vcd")
    assert not outcome.match
    assert outcome.problem == "at clock 0, rotor of 'c' is 2 in the hardware but 0 in the model"
    assert "rotorhdl.c.rotor_in_the_model[1:0]" in (tmp_path / "run.gtkw").read_text()


def test_a_rotor_that_turns_backwards_is_caught_at_its_arcs():
    class Backwards(RingCell):
        def elaborate(self, platform):
            m = super().elaborate(platform)
            with m.If(self.arrivals.any()):
                m.d.sync += self.arcs.eq(1 << len(self.arcs) - 1)
            return m

    mismatch = rotorhdl.verify_cell(ELECTRIC, Backwards, 4, mode="serial").mismatch
    assert (mismatch.vertex, mismatch.signal, mismatch.hardware, mismatch.model) == ("w", "arc 1 to out1", 0, 1)


def with_members(**members):
    class Hollow(wiring.Component):
        def elaborate(self, platform):
            return Module()

    return lambda spec: Hollow(members)


@pytest.mark.parametrize(
    ("cell", "complaint"),
    [
        (lambda spec: None, "no chip would pass through a cell of yours"),
        (lambda spec: Module(), "the cell for 'b0': expected a wiring.Component"),
        (with_members(arcs=Out(2)), "no member arrivals"),
        (with_members(arrivals=In(2)), "no member arcs"),
        (with_members(arrivals=In(1), arcs=Out(2)), "too narrow for the 2 chips"),
        (with_members(arrivals=In(2), arcs=Out(3)), "has 3 bits, but the vertex has 2 arcs"),
        (with_members(arrivals=In(2), arcs=In(2)), "arcs must be a single Out port"),
        (with_members(arrivals=In(2), arcs=Out(1).array(2)), "arcs must be a single Out port"),
        (with_members(arrivals=In(2), arcs=Out(2), state=Out(signed(1))), "must be unsigned"),
        (with_members(arrivals=In(2), arcs=Out(2), state=Out(99)), "more than 62 bits"),
    ],
)
def test_wrong_members_are_named(cell, complaint):
    with pytest.raises(BadInput, match=complaint):
        rotorhdl.verify_cell("counter:2", cell, 3)


def test_a_cell_that_sends_nothing_fails():
    outcome = rotorhdl.verify_cell("counter:2", with_members(arrivals=In(2), arcs=Out(2)), 3)
    assert (outcome.mismatch.vertex, outcome.mismatch.hardware) == ("b0", 0)


def test_one_cell_cannot_serve_two_vertices():
    only = with_members(arrivals=In(2), arcs=Out(2))(None)
    with pytest.raises(BadInput, match="another vertex's too"):
        rotorhdl.verify_cell("counter:2", lambda spec: only, 3)


def test_a_combinational_loop_is_refused():
    class Unregistered(Wrapped):
        def elaborate(self, platform):
            m = Module()
            m.d.comb += self.arcs.eq(~self.arrivals)
            return m

    network = Network.from_rotors({"a": ["a", "out"]}, inputs={"a": 3}, outputs={"out": 1})
    with pytest.raises(BadInput, match="combinational loop"):
        rotorhdl.verify_cell(network, Unregistered)


def test_a_cell_that_no_chip_comes_to_shows_nothing():
    with pytest.raises(BadInput, match="no chip would pass through a cell of yours"):
        rotorhdl.verify_cell("counter:3", lambda spec: Wrapped(spec) if spec.vertex == "b2" else None, 3)


@pytest.mark.parametrize(
    ("network", "chips", "options", "error", "complaint"),
    [
        ("grid:2", 0, {}, BadInput, "no chip would enter"),
        ("disk:3", 1, {"rule": "sandpile"}, BadInput, "no chip would leave"),
        ("grid:2", 5, {"rule": "random"}, BadInput, "must be a rotor"),
        ("grid:2", 5, {"mode": "burst"}, BadInput, "--mode burst has none"),
        ("grid:2", 5, {"rounds": 3}, BadInput, "--rounds has none"),
        ("grid:2", 5, {"engine": "walker"}, BadInput, "--engine walker is not for the fabric"),
        ("z2", 5, {}, DoesNotFit, "z2 is infinite"),
        ("grid:2", 10**13, {}, DoesNotFit, "limit for simulating"),
    ],
)
def test_what_cannot_be_compared_is_refused(network, chips, options, error, complaint):
    with pytest.raises(error, match=complaint):
        rotorhdl.verify_cell(network, RingCell, chips, **options)
