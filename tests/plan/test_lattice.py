import random
from fractions import Fraction

import numpy as np
import pytest

import rotorhdl
from rotorhdl import BadInput, DoesNotFit, Lattice, LinkError
from rotorhdl.network.lattice import Region
from rotorhdl.network.sites import COMPASS, FAR, Box
from rotorhdl.plan.base import WORDS
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.plan.lattice import LatticePlan, window_held
from rotorhdl.plan.options import LANES, Options
from rotorhdl.plan.tiling import Tiling

INFINITE = ["goldbug", "z2", "blob", "layered"]


def window_plan(lattice, radius, **options):
    return LatticePlan(lattice.network(radius), Options(**options))


def random_box(rng):
    """Each side is near the origin, some way out, or at infinity."""

    def extent():
        return rng.choice([rng.randint(0, 3), rng.randint(10, 45), FAR, FAR])

    return Box(-extent(), extent(), -extent(), extent())


def random_lattice(rng):
    """A line or a plane, with walls and regions that a window meets only as it grows."""
    moves = rng.choice([[(1, 0), (-1, 0), (2, 0), (-3, 0)], [*COMPASS, (2, 1), (-1, -2)]])

    def steps():
        return tuple(rng.choices(moves, k=rng.randint(2, 4)))

    return Lattice(
        {(0, 0): 1},
        steps=steps(),
        regions=[Region(random_box(rng), steps()) for _ in range(rng.randint(0, 3))],
        box=random_box(rng),
        sinks={(rng.randint(-5, 5), 0): Fraction(1) for _ in range(rng.randint(0, 2))},
        outside=rng.choice([None, "outside"]),
    )


@pytest.fixture(scope="module")
def lookalike():
    """The options of a fabric for grid:3 whose identity happens to begin as a window's does."""
    network = rotorhdl.load("grid:3")
    for in_flight in range(1, 2001):
        if FabricPlan(network, Options(in_flight=in_flight)).identity.startswith(b"W"):
            return {"in_flight": in_flight}
    pytest.fail("no identity begins with W")


@pytest.mark.parametrize("lanes", LANES)
@pytest.mark.parametrize("box", [Box(-3, 7, 2, 8), Box(-5, 30, 0, 0)])
def test_every_site_has_a_word_of_its_own_and_a_hop_leads_to_its_neighbours(box, lanes):
    flat = box.height == 1
    tiling = Tiling(box, lanes, flat=flat)
    x, y = box.sites()
    places = tiling.place(box.cell(x, y))
    assert len(set(zip(places.lanes, places.addresses))) == len(x)
    assert places.addresses.max() < tiling.depth
    for dx, dy in [(1, 0), (-5, 0)] if flat else [*COMPASS, (2, -1), (-5, 3)]:
        for cell in np.flatnonzero(box.holds(x + dx, y + dy)):
            neighbour = cell + dy * box.width + dx
            hop = tiling.hop(places.lanes[cell], (dx, dy))
            assert hop.lane == places.lanes[neighbour]
            assert hop.offset == places.addresses[neighbour] - places.addresses[cell]


@pytest.mark.parametrize("lanes", LANES)
def test_an_image_decodes_to_the_start_state(lanes):
    network = rotorhdl.load("disk:4", state="random")
    plan = LatticePlan(network, Options(lanes=lanes))
    image = plan.image(network.feed(5))
    assert {address: len(content) for address, content in image.items()} == plan.readout
    assert plan.decode(image).rotors.tolist() == network.state.tolist()


def test_a_site_whose_kind_has_changed_is_in_no_state():
    network = rotorhdl.load("disk:2")
    plan = LatticePlan(network)
    words = plan.start_words()
    words[plan.window.cells[3]] ^= plan.site.pack(kind=1)
    assert np.flatnonzero(plan.state(words, [0], 0).rotors == -1).tolist() == [3]


def test_in_aggregation_every_site_starts_empty():
    plan = window_plan(rotorhdl.load("blob"), 2)
    sites = plan.site.unpack(plan.words({WORDS: plan.image({})[WORDS]}))
    assert np.flatnonzero(sites["empty"]).tolist() == plan.window.cells.tolist()


@pytest.mark.parametrize("lanes", LANES)
@pytest.mark.parametrize("radius", [0, 3, 60])
@pytest.mark.parametrize("spec", INFINITE)
def test_a_window_is_known_by_its_identity(spec, radius, lanes):
    lattice = rotorhdl.load(spec)
    identity = window_plan(lattice, radius, lanes=lanes).identity
    assert window_held(identity, lattice, Options()) == radius
    assert window_held(identity, lattice, Options(lanes=lanes)) == radius


def test_a_window_of_any_lattice_is_known_by_its_identity():
    rng = random.Random(0)
    tried = 0
    while tried < 150:
        radius = rng.randint(0, 70)
        try:
            lattice = random_lattice(rng)
            plan = window_plan(lattice, radius, lanes=rng.choice(LANES))
        except (BadInput, DoesNotFit):
            continue
        assert window_held(plan.identity, lattice, Options()) == (None if lattice.finite else radius)
        tried += 1


def test_a_window_of_another_lattice_or_with_other_options_is_not_held():
    z2 = rotorhdl.load("z2")
    identity = window_plan(z2, 20, lanes=4, in_flight=9).identity
    assert window_held(identity, z2, Options(in_flight=9)) == 20
    assert window_held(identity, z2, Options()) is None
    assert window_held(identity, z2, Options(in_flight=9, lanes=1)) is None
    assert window_held(identity, z2, Options(in_flight=1 << 20)) is None
    assert window_held(identity, rotorhdl.load("blob"), Options(in_flight=9)) is None


@pytest.mark.parametrize("spec", INFINITE)
def test_a_wild_radius_is_not_laid_out(spec, lookalike, monkeypatch):
    lay_out = Lattice.network

    def lay_out_if_small(lattice, radius=0):
        assert radius < 20
        return lay_out(lattice, radius)

    monkeypatch.setattr(Lattice, "network", lay_out_if_small)
    identities = [FabricPlan(rotorhdl.load("grid:3"), Options(**lookalike)).identity, b"", b"W"]
    for radius in (0, 1000, 8_000_000, (1 << 24) - 1):
        identities.append(b"W" + radius.to_bytes(3, "little") + b"else")
    for identity in identities:
        assert window_held(identity, rotorhdl.load(spec), Options()) is None


@pytest.mark.slow
def test_a_board_that_only_seems_to_hold_a_window_holds_another_design(lookalike):
    with rotorhdl.emulate("grid:3", simulator="amaranth", **lookalike) as board:
        for spec in ("goldbug", "z2"):
            with pytest.raises(LinkError, match="holds another design: 57"):
                rotorhdl.run(spec, 10, on="board", port=board.port)
