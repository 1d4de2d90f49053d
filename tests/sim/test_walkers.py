"""The benchmark's walkers in C make as many moves as the model, however many chips take turns."""

import pytest

import rotorhdl
from sim.bench.baselines import walker_seconds, walks

pytestmark = pytest.mark.slow  # They need GCC.


@pytest.mark.parametrize("in_turn", [1, 4, 8, 32])
@pytest.mark.parametrize("spec", ["grid:2", "grid:5", "disk:7"])
def test_every_walker_makes_the_models_moves(spec, in_turn):
    network = rotorhdl.load(spec)
    for chips in (0, 1, in_turn, 2 * in_turn - 1, 2 * in_turn, 2 * in_turn + 1, 1001):
        moves = rotorhdl.run(network, chips, bounds=False).moves
        walkers = walks(network, chips, in_turn)
        assert len(walkers) == (3 if spec.startswith("disk") else 2)
        assert {walk() for walk in walkers} == {moves}


def test_a_walker_that_makes_other_moves_is_not_timed():
    network = rotorhdl.load("grid:3")
    moves = rotorhdl.run(network, 100).moves
    assert walker_seconds(network, 100, moves) > 0
    with pytest.raises(AssertionError):
        walker_seconds(network, 100, moves + 1)
