from fractions import Fraction as F

import numpy as np
import pytest

import rotorhdl
from rotorhdl import Network
from rotorhdl.network.lattice import Box
from rotorhdl.network.numbers import counts
from rotorhdl.theory import analysis, bounds, laplacian
from rotorhdl.theory.invariant import Invariant
from tests.support import ELECTRIC, EXAMPLES, random_network


def test_figure_5():
    found = rotorhdl.analyze(ELECTRIC)
    assert {v: 10 * h for v, h in found.values.items()} == {
        "a": 4,
        "n": 5,
        "w": 3,
        "c": 5,
        "e": 7,
        "sw": 4,
        "s": 5,
        "se": 6,
    }
    tenths = [[0, 1], [0, 5, 5], [0, 3, 2], [0, 0, 2, 2], [0, 2, 3], [0, 1], [0, 0, 1], [0, 1]]
    assert [[10 * value for value in values] for values in found.rotor_values.values()] == tenths
    assert (found.exact, found.c, found.period, found.moves_per_chip) == (F(4, 5), F(17, 10), 20, 6)
    assert found.group == [2, 240]


def test_figure_4():
    found = rotorhdl.analyze("counter:6")
    assert found.values == {f"b{i}": 2**i for i in range(6)}
    assert found.rotor_values == {f"b{i}": [0, 2**i] for i in range(6)}
    assert found.period == 64


def test_figure_2_acts_as_a_20_state_rotor():
    settled = rotorhdl.load(ELECTRIC).with_state(rotorhdl.run(ELECTRIC, 100).rotors)
    back = [n for n in range(1, 41) if dict(rotorhdl.run(settled, n).rotors) == dict(rotorhdl.run(settled, 0).rotors)]
    assert back == [20, 40]


@pytest.mark.parametrize(("side", "ohms"), [(2, 1), (3, F(3, 2)), (4, F(13, 7)), (5, F(47, 22)), (6, F(1171, 495))])
def test_resistance_between_opposite_corners(side, ohms):
    """OEIS A357113 and A357114."""
    import networkx

    network = rotorhdl.from_graph(networkx.grid_2d_graph(side, side), ((0, 0), (side - 1, side - 1)))
    assert 1 / rotorhdl.analyze(network).exact == ohms


def test_orders_of_the_sandpile_groups_of_squares():
    """OEIS A007341."""
    orders = [rotorhdl.analyze(f"square:{side}").group_order for side in range(1, 6)]
    assert orders == [4, 192, 100352, 557568000, 32565539635200]


def test_the_invariants_are_the_chances_of_each_line():
    found = rotorhdl.analyze(rotorhdl.load(EXAMPLES / "die.csv", start="toss"), invariants=True)
    assert [values["toss"] for values in found.invariants.values()] == [F(1, 6)] * 6
    assert found.moves_per_chip == F(11, 3)


def test_sparse_analysis_agrees_with_exact(monkeypatch):
    exact = rotorhdl.analyze("grid:7")
    monkeypatch.setattr(laplacian, "EXACT_SIZE", 0)
    sparse = rotorhdl.analyze("grid:7")
    assert (exact.method, sparse.method, sparse.period) == ("exact", "sparse", None)
    for key in ("exact", "c", "moves_per_chip", "values", "voltages"):
        assert getattr(sparse, key) == pytest.approx(getattr(exact, key), rel=1e-12)


def test_a_chain_too_stiff_for_floats_is_still_solved():
    """Each step leads away from the exit nine times in ten, so a chip stays for about 9^40 moves."""
    rotors = {str(i): {str(max(i - 1, 0)): 9, str(i + 1): 1} for i in range(40)}
    system = laplacian.laplacian(Network.from_rotors(rotors, inputs={"0": 1}, outputs={"40": 1}))
    chips = counts([1] + [0] * 39)
    assert max(abs(system.solve(chips, transposed=True) - system.solve_exactly(chips, transposed=True))) <= 1


@pytest.mark.parametrize("seed", range(40))
def test_every_bound_holds_at_every_n(seed):
    network = random_network(seed, weighted=seed % 2, standing=seed % 5 == 0)
    for times in (1, 2, 3, 7, 100, 10**9 + 7, 10**30):
        chips = {network.vertices[v]: n * times for v, n in network.inputs.items()}
        truth = rotorhdl.analyze(network, chips)
        for rule in ("rotor", "sandpile"):
            result = rotorhdl.run(network, chips, rule=rule)
            found = result.measurements
            assert result.certified
            if result.estimate is None:
                continue
            assert abs(F(result.estimate) - truth.exact) <= F(result.bound)
            for line, chance in truth.chances.items():
                assert abs(F(found["chances"][line]) - chance) <= F(found["chance_bounds"][line])
            if not network.standing:
                assert abs(F(found["moves_per_chip"]) - truth.moves_per_chip) <= F(found["moves_per_chip_bound"])


@pytest.mark.parametrize("seed", range(10))
def test_the_cheaper_bound_on_chances_holds_too(seed, monkeypatch):
    monkeypatch.setattr(bounds, "_LINE_SOLVES", 0)
    network = random_network(seed, weighted=True)
    found, truth = rotorhdl.run(network).measurements, rotorhdl.analyze(network)
    assert all(abs(found["chances"][line] - p) <= found["chance_bounds"][line] for line, p in truth.chances.items())


def test_the_bound_is_the_papers_c_over_n():
    assert rotorhdl.run(ELECTRIC, 1000).bound == pytest.approx(2 * 1.7 / 1000, rel=1e-9)


@pytest.mark.parametrize("chips", [1, 7, 1000, 10**12])
def test_voltages_and_currents_from_one_run(chips):
    found = rotorhdl.run(ELECTRIC, chips).measurements
    volts = {"a": 1, "n": 0.5, "w": 0.7, "c": 0.5, "e": 0.3, "sw": 0.6, "s": 0.5, "se": 0.4, "out2": 0}
    for node, true in volts.items():
        assert abs(found["voltages"][node] - true) <= found["voltage_bounds"][node] + 1e-15 <= 40 / chips
    assert len(found["currents"]) == 12
    for edge, amps in found["currents"].items():
        a, b = edge.split(" -> ")
        assert abs(amps - (volts[a] - volts[b])) <= found["current_bounds"][edge] + 1e-15
    if chips >= 1000:
        assert abs(found["resistance"] - 1.25) <= found["resistance_bound"]
        assert found["escape_probability"] == 0.4


@pytest.mark.parametrize("rule", ["rotor", "sandpile", "random"])
def test_a_tolerance_chooses_enough_chips_and_not_many_more(rule):
    assert 2e-5 < rotorhdl.run("grid:5", tolerance="1e-4", rule=rule).bound <= 1e-4


def test_a_tolerance_on_a_circuit_covers_every_voltage():
    result = rotorhdl.run(EXAMPLES / "bridge.cir", tolerance=1e-9)
    truth = rotorhdl.analyze(EXAMPLES / "bridge.cir").voltages
    assert all(
        abs(volts - truth[node]) <= result.bound <= 1e-9 for node, volts in result.measurements["voltages"].items()
    )
    with pytest.raises(rotorhdl.BadInput, match="must be above"):
        rotorhdl.run(EXAMPLES / "bridge.cir", tolerance=1e-30)


def test_the_invariant_sees_a_lost_chip_and_a_turned_rotor():
    network = rotorhdl.load(ELECTRIC)
    invariant, end = Invariant(network, network.placed({0: 7})), rotorhdl.run(network, 7)
    rotors = np.array(list(end.rotors.values()))
    assert invariant.drift(counts([0] * 8 + [5, 2]), rotors) == 0
    assert invariant.drift(counts([0] * 8 + [4, 2]), rotors) == pytest.approx(-1)
    rotors[0] ^= 1
    assert invariant.drift(counts([0] * 8 + [5, 2]), rotors) == pytest.approx(-0.1)


def test_vertices_that_no_chip_reaches_do_no_harm():
    rotors = {"a": ["out"], "trap": ["trap"], "far": ["a", "out"]}
    network = Network.from_rotors(rotors, inputs={"a": 3}, outputs={"out": 1}, state={"far": 1})
    assert analysis.analyze(network, network.inputs).values == {"a": 1, "far": 1}
    assert dict(rotorhdl.run(network, 10**20).rotors) == {"a": 0, "trap": 0, "far": 1}


@pytest.mark.parametrize("chips", [0, 1000])
@pytest.mark.parametrize(
    "options", [{}, {"rule": "divisible"}, {"rule": "random"}, {"rule": "sandpile"}, {"rounds": 9}]
)
def test_standing_chips_do_not_pass_for_a_measurement(chips, options):
    result = rotorhdl.run(rotorhdl.load("grid:3", standing={"2,1": 5000}), chips, **options)
    assert 0.3 < abs(result.estimate - 0.8) <= result.bound


def test_a_circuit_with_sources_gives_a_voltage_or_nothing():
    assert rotorhdl.run(EXAMPLES / "bridge.cir", rounds=100).estimate is None
    assert rotorhdl.identity(EXAMPLES / "bridge.cir").estimate is None
    with pytest.raises(rotorhdl.BadInput, match="not voltages"):
        rotorhdl.run(EXAMPLES / "bridge.cir", abacus=True)


def test_a_known_limit_is_that_of_the_usual_source():
    assert rotorhdl.load("goldbug", sources={"1": 5}).limit and not rotorhdl.load("goldbug", sources={"2": 5}).limit


def test_a_lattices_bound_allows_for_a_side_beyond_the_window():
    lattice = rotorhdl.Lattice({(0, 0): 1}, ((1, 0), (-1, 0)), box=Box(x0=-99), sinks={(1, 0): F(1)}, state=1)
    result = rotorhdl.run(lattice)
    assert 0 < abs(result.estimate - 100 / 101) <= result.bound
