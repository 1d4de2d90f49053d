"""The walk and the solver on grids, against the definition."""

import numpy as np
import pytest

from rotorhdl import DoesNotFit, Lattice, memory
from rotorhdl.model import definition
from rotorhdl.model.lattice import rotor
from rotorhdl.network import families
from rotorhdl.network.sites import Box
from rotorhdl.theory import solver
from rotorhdl.theory.lattice import flows, fluid, poisson
from tests import rotor_lattices
from tests.rotor_lattices import assert_same


def by_definition(network):
    return definition.walk(network, network.placed(network.feed()))


def solved(network):
    return rotor.solve(network, network.placed_grid(network.feed()))


@pytest.mark.parametrize("seed", range(40))
def test_both_end_where_the_definition_does(seed):
    network = rotor_lattices.any_kind(seed)
    truth = by_definition(network)
    assert_same(rotor.walk(network, network.placed_grid(network.feed()), expected_moves=1), truth)
    assert_same(solved(network), truth)


@pytest.mark.parametrize("seed", range(6))
def test_work_that_is_cut_short_goes_on_where_it_was(seed, monkeypatch):
    monkeypatch.setattr(rotor, "_BATCH", (2, 7, 50)[seed // 2])
    network = rotor_lattices.blob(seed, most_chips=60) if seed % 2 else rotor_lattices.finite(seed, 30, most_side=12)
    truth = by_definition(network)
    assert_same(rotor.walk(network, network.placed_grid(network.feed()), expected_moves=1), truth)
    assert_same(solved(network), truth)


@pytest.mark.parametrize("threads", [1, 2, 3, 4, 7])
def test_every_number_of_threads(threads, monkeypatch):
    monkeypatch.setenv("ROTORHDL_THREADS", str(threads))
    monkeypatch.setattr(rotor, "_LEAST_SITES_FOR_A_THREAD", 1)
    monkeypatch.setattr(rotor, "_LEAST_SPACINGS_IN_A_BAND", 1)
    monkeypatch.setattr(flows, "_SITES_IN_A_BAND", 1)
    for seed in range(threads, threads + 4):
        network = rotor_lattices.any_kind(seed)
        assert_same(solved(network), by_definition(network))


@pytest.mark.parametrize("seed", range(8))
def test_any_guess_gives_the_true_odometer(seed, monkeypatch):
    def wild_guess(network, placed, sent, update):
        sent[:] = np.random.default_rng(seed).integers(0, 200, sent.shape) * network.window.is_vertex

    monkeypatch.setattr(fluid, "guess", wild_guess)
    network = rotor_lattices.any_kind(seed)
    assert_same(solved(network), by_definition(network))


@pytest.mark.parametrize("seed", range(8))
def test_tall_piles(seed):
    network = rotor_lattices.finite(seed, most_chips=(1 << 28, 1 << 54)[seed % 2])
    assert_same(solved(network), solver.solve(network, network.placed(network.feed())))


@pytest.mark.parametrize(
    "lattice",
    [
        families.blob().with_chips(20_000),
        Lattice({(0, 0): 9000, (120, 3): 5000}, aggregate=True),
        Lattice({(0, 0): 12_000, (31, 17): 8000}, aggregate=True),
        Lattice({(20, 0): 20_000}, box=Box(x0=0), aggregate=True),
        Lattice({(-20, 0): 20_000}, box=Box(x1=0), aggregate=True),
        families.blob().with_chips(10**6),
    ],
    ids=["one", "apart", "merging", "by a wall", "by a wall at an odd side's end", "overflowing its window"],
)
def test_the_guess_at_a_blob_is_within_a_few_chips(lattice):
    network = lattice.network(90)
    guess = np.zeros(network.window.frame.shape, np.int64)
    fluid.guess(network, network.placed_grid(network.feed()), guess, lambda done: None)
    odometer = solved(network).odometer
    assert odometer.max() > 10_000
    assert np.abs(odometer - guess.ravel()).sum() < 10 * np.count_nonzero(odometer)


def test_the_guess_allows_for_a_pattern_in_the_start_states():
    network = Lattice({(0, 0): 10**6}, radius=150, state="pinwheel").network()
    placed = network.placed_grid(network.feed())
    guess = np.zeros_like(placed)
    fluid.guess(network, placed, guess, lambda done: None)
    odometer = network.window.grid(solved(network).odometer)
    plain_fluid = poisson.solve(4 * placed, network.window.is_vertex, precision=0.1)
    assert 5 * np.abs(odometer - guess).sum() < np.abs(odometer - plain_fluid).sum()


def test_the_guess_at_a_blob_tells_how_far_it_is():
    network = families.family("blob").with_chips(5000).network(45)
    guess = np.zeros(network.window.frame.shape, np.int64)
    done = []
    fluid.guess(network, network.placed_grid(network.feed()), guess, done.append)
    assert max(done) == 1


def test_figure_6():
    state = solved(families.disk(250).network())
    assert state.odometer.sum() == 69_102_603
    assert np.bincount(state.rotors).tolist() == [49_300, 48_792, 48_569, 49_660]


def test_a_walk_that_takes_too_long_is_dropped(monkeypatch):
    monkeypatch.setattr(rotor, "_BATCH", 1000)
    network = families.disk(20).with_chips(100).network()
    placed = network.placed_grid(network.feed())
    assert rotor.walk(network, placed, expected_moves=1, most_moves=40_000) is None
    assert rotor.walk(network, placed, expected_moves=1, most_moves=45_000).odometer.sum() == 42_929


def test_a_run_that_the_machine_has_no_room_for_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**8)
    with pytest.raises(DoesNotFit, match=r"16,000,000 sites needs about 0\.3 GB of memory, and only 0\.1 GB"):
        solved(families.square(4000).network())
