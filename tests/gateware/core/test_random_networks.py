"""Cores of random networks, with loops, lone arcs and standing chips, end as the golden model does."""

import pytest

from tests.gateware.core.test_fabric_core import ends_as_the_model
from tests.gateware.core.test_state_port import run_from_written_rotors
from tests.support import random_network

OPTIONS = [{}, {"mode": "serial"}, {"mode": "burst"}, {"rounds": 5}, {"rule": "sandpile"}, {"rule": "random"}]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2 * len(OPTIONS)))
def test_every_mode(seed):
    network = random_network(seed, vertices=4, weighted=seed >= len(OPTIONS), standing=True)
    ends_as_the_model(network, 25, OPTIONS[seed % len(OPTIONS)], seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20, 24))
def test_from_written_rotors(seed):
    run_from_written_rotors(random_network(seed, vertices=4, weighted=seed % 2 == 1), 15, {})
