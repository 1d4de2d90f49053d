import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import rotorhdl
from rotorhdl import Network, Refused
from rotorhdl.model.sandpile import topple
from rotorhdl.network import State
from rotorhdl.network.interleave import advanced, flows
from rotorhdl.network.numbers import counts, zeros
from rotorhdl.theory import sandpile, solver
from rotorhdl.theory.certificate import certify, recover
from tests.support import ELECTRIC, EXAMPLES, ends_at, plain_walk, random_network


def state_after(network, odometer):
    _, tallies = network.gather(flows(network, odometer))
    return State(advanced(network, odometer), tallies, zeros(len(network)), odometer)


@pytest.mark.parametrize("seed", range(60))
def test_the_direct_solver_equals_the_definition_from_any_guess(seed):
    network = random_network(seed, vertices=10, weighted=seed % 2, standing=seed % 3 == 0)
    placed, truth = network.placed(network.inputs), plain_walk(network, network.inputs)
    wild = counts(np.random.default_rng(seed).integers(0, 300, len(network)) * network.live)
    assert ends_at(solver.solve(network, placed)) == truth
    assert ends_at(solver.solve(network, placed, wild)) == truth


def test_counts_of_any_size():
    result = rotorhdl.run(ELECTRIC, 10**200 + 7)
    assert result.certified
    assert result.outputs == {"out1": 6 * 10**199 + 5, "out2": 4 * 10**199 + 2}


@pytest.mark.parametrize("seed", range(12))
def test_milliohms_between_megohms_do_not_trap_the_solver(seed, monkeypatch):
    """Clusters of milliohms, joined by ohms or by megohms: a walk would take 10^9 moves for each chip."""
    monkeypatch.setattr(solver, "MAX_MOVES", 3 * 10**8)
    rng, size = random.Random(seed), 14
    matrix = np.zeros((size, size), object)
    for a, b in [*((i, i + 1) for i in range(size - 1)), *(rng.sample(range(size), 2) for _ in range(7))]:
        ends = {a, b} & {0, size - 1}
        exponent = 6 if ends else -3 if (a + 2) // 3 == (b + 2) // 3 else rng.choice([0, 3, 6, 6])
        matrix[a, b] = matrix[b, a] = rng.randint(10, 99) * Fraction(10) ** (exponent - 1)
    network = rotorhdl.from_graph(matrix, (0, size - 1), weights="resistance")
    for chips in (1, 1000, 10**12):
        result = rotorhdl.run(network, chips)
        assert result.certified
        assert abs(result.estimate - rotorhdl.analyze(network).exact) <= result.bound


@pytest.mark.parametrize("seed", range(40))
def test_of_all_final_rotors_the_certificate_accepts_the_true_ones_alone(seed):
    network = random_network(seed, vertices=4, degree=3)
    placed, (rotors, tallies, odometer) = network.placed(network.inputs), plain_walk(network, network.inputs)
    accepted = []
    for candidate in itertools.product(*map(range, network.states)):
        try:
            state = recover(network, placed, State(np.array(candidate), counts(tallies), zeros(len(network))))
            # Give the forger the tallies that go with the odometer, so that only balance and cycles can tell.
            certify(
                network, placed, replace(state, tallies=state_after(network, np.maximum(state.odometer, 0)).tallies)
            )
        except Refused:
            continue
        accepted.append((list(candidate), state.odometer.tolist()))
    assert accepted == [(rotors, odometer)]


def test_one_more_turn_round_a_cycle_balances_but_is_refused():
    network = Network.from_rotors({"a": ["out", "b"], "b": ["a"]}, inputs={"a": 1}, outputs={"out": 1})
    placed = network.placed(network.inputs)
    certify(network, placed, state_after(network, counts([2, 1])))
    with pytest.raises(Refused, match=r"cycle test fails.*'a', 'b'"):
        certify(network, placed, state_after(network, counts([3, 2])))


def test_a_self_loop_is_a_cycle():
    network = Network.from_rotors({"a": ["a", "out"]}, inputs={"a": 1}, outputs={"out": 1})
    with pytest.raises(Refused, match="cycle"):
        certify(network, network.placed(network.inputs), state_after(network, counts([2])))


def test_a_sandpile_forgery_that_passes_the_test_by_sets_is_refused():
    network = Network.from_rotors({"a": ["b"], "b": ["a", "a", "out"]}, inputs={"a": 2}, outputs={"out": 1})
    placed = network.placed(network.inputs)
    assert topple(network, placed).odometer.tolist() == [2, 0]
    with pytest.raises(Refused, match="least action"):
        sandpile.certify(network, placed, State(network.state, counts([1]), counts([0, 1]), counts([4, 3])))


@pytest.mark.parametrize("seed", range(40))
def test_of_all_stable_heights_the_sandpile_certificate_accepts_the_true_ones_alone(seed):
    network = random_network(seed, vertices=4, degree=4, standing=True)
    placed = network.placed(network.inputs)
    truth, accepted = topple(network, placed), []
    for heights in itertools.product(*map(range, network.states)):
        state = sandpile.recover(network, placed, State(network.state, truth.tallies, counts(heights)))
        _, tallies = network.gather((state.odometer // network.states)[network.source])
        try:
            sandpile.certify(network, placed, replace(state, tallies=tallies))
        except Refused:
            continue
        accepted.append(list(heights))
    assert accepted == [truth.standing.tolist()]


def test_sagemaths_example():
    rotors = {"1": ["0", "2", "3"], "2": ["1", "3", "4"], "3": ["1", "2", "4"], "4": ["2", "3"]}
    network = Network.from_rotors(rotors, inputs={}, outputs={"0": 1}, standing={"1": 4, "2": 4, "3": 4, "4": 1})
    assert list(rotorhdl.run(network, rule="sandpile").standing.values()) == [2, 2, 2, 1]
    assert list(rotorhdl.identity(network).standing.values()) == [2, 2, 2, 0]
    assert rotorhdl.analyze(network).group_order == 8


def test_grains_in_the_identities_of_squares():
    """OEIS A307652."""
    grains = [sum(rotorhdl.identity(f"square:{side}").standing.values()) for side in (2, 3, 4, 5, 6, 32)]
    assert grains == [8, 12, 40, 52, 72, 2288]


@pytest.mark.parametrize("seed", range(10))
def test_the_identity_of_a_directed_network_is_its_own_double(seed):
    network = random_network(seed)
    identity = dict(rotorhdl.identity(network).standing)
    doubled = network.with_standing({vertex: 2 * n for vertex, n in identity.items()})
    assert dict(rotorhdl.run(doubled, 0, rule="sandpile").standing) == identity


@pytest.mark.parametrize("seed", range(10))
def test_engels_abacus_gives_exact_chances(seed):
    network = random_network(seed, vertices=4)
    assert rotorhdl.run(network, abacus=True).measurements["exact_chances"] == rotorhdl.analyze(network).chances


def test_engels_abacus_on_the_die_in_hardware():
    die = rotorhdl.load(EXAMPLES / "die.csv", start="toss")
    result = rotorhdl.run(die, abacus=True, on="rtl", simulator="amaranth")
    assert list(result.measurements["exact_chances"].values()) == [Fraction(1, 6)] * 6
    rotorhdl.check(die, result)
