"""Lattices as networks that make their names and arcs only on demand."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import rotorhdl
from rotorhdl import BadInput, DoesNotFit, Lattice, Network
from rotorhdl.network import digests, lattice_network
from rotorhdl.network.lattice import Region
from rotorhdl.network.numbers import total
from rotorhdl.network.sites import Box

HEIGHTS = np.array([[0, 5, 0], [2**62, 0, 2**62]])
LATTICES = {
    "box": Lattice({(1, 1): 9}, box=Box(-2, 4, 0, 3), state="random", outside="out"),
    "disk": Lattice({(0, 0): 9}, radius=4, sinks={(1, 0): 1, (9, 9): 2}, patch=[[1, 2], [3, 1]]),
    "walled": Lattice({(0, 0): 9}, box=Box(0, 5, 0, 1), sinks={(2, 0): 1, (2, 1): 0}),
    "heights": Lattice({}, heights=HEIGHTS, heights_at=(-1, 3)),
    "regions": Lattice({(0, 0): 9}, box=Box(-3, 3, -2, 2), regions=[Region(Box(1, 3), ((1, 0), (0, 2)))]),
    "ring": Lattice({}, steps=((1, 0), (-3, 0)), box=Box(2, 8), wrap=True),
    "torus": Lattice({}, box=Box(0, 2, 0, 3), wrap=True, heights=HEIGHTS),
}


@pytest.mark.parametrize("name", LATTICES)
def test_what_needs_no_arcs_is_as_the_arcs_have_it(name, monkeypatch):
    monkeypatch.setattr(lattice_network, "_VERTICES_AT_ONCE", 5)
    monkeypatch.setattr(digests, "_VERTICES_AT_ONCE", 5)
    network = LATTICES[name].network(2)
    plain = replace(network, vertices=list(network.vertices), standing=dict(network.standing))
    assert type(plain) is Network
    assert network.digest == plain.digest
    assert (network.arc_count, network.standing_chips) == (plain.arc_count, plain.standing_chips)
    for mask in ("live", "trapped", "safe"):
        assert (getattr(network, mask) == getattr(plain, mask)).all()
    assert (network.placed(network.feed()) == plain.placed(plain.feed())).all()
    assert [network.vertex(name) for name in plain.vertices] == list(range(len(plain)))
    assert network.vertices[-3:] == plain.vertices[-3:]


def test_a_large_square_has_no_arcs_until_they_are_asked_for():
    network = rotorhdl.load("square:3200").with_chips(5)
    assert repr(network) == "<Network 'square:3200': 10240000 vertices, 40960000 arcs>"
    assert network.vertex("3,2") == 6403
    with pytest.raises(DoesNotFit, match="10,240,000 sites, and this needs their arcs"):
        network.arcs(0)


def test_the_sides_of_a_torus_are_joined():
    torus = rotorhdl.load("torus:3")
    assert [torus.label(torus.target[arc]) for arc in torus.arcs(0)] == ["1,0", "0,1", "2,0", "0,2"]
    assert torus.closed


@pytest.mark.parametrize("name", ["01,1", " 1,1", "1", "9,9", 7])
def test_a_site_has_only_one_name(name):
    with pytest.raises(BadInput, match="has no vertex"):
        rotorhdl.load("square:3").vertex(name)


def test_changes_survive_further_changes_and_pickling():
    network = rotorhdl.load("disk:2").with_state({"1,0": 1}).with_standing({"0,1": 7}).with_chips(3)
    copy = pickle.loads(pickle.dumps(network))
    assert copy.digest == replace(network).digest
    assert copy.rotor_grid[2, 3] == 1
    assert copy.placed_grid(copy.feed())[2:4, 2].tolist() == [3, 7]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"wrap": True}, "needs x and y"),
        ({"wrap": True, "radius": 3}, "no radius"),
        ({"wrap": True, "box": Box(0, 1, 0, 1), "outside": "out"}, "no outside"),
        ({"heights": -HEIGHTS}, "not all from 0"),
        ({"heights": HEIGHTS / 2}, "array of integers"),
        ({"heights": HEIGHTS, "radius": 2}, "chips on 2,1, where there is no rotor"),
        ({"heights": HEIGHTS, "sinks": {(1, 0): 0}}, "chips on 1,0, where there is no rotor"),
    ],
)
def test_what_makes_no_lattice_is_refused(fields, message):
    with pytest.raises(BadInput, match=message):
        Lattice({(0, 0): 1}, **fields)


def test_a_total_does_not_wrap():
    assert total(np.full(5, 2**63 - 1)) == 5 * (2**63 - 1)
    assert total(np.full(3, -(2**63))) == -3 * 2**63
    assert total(np.full(300, 255, np.uint8)) == 76_500
