"""What many tests share: random networks, and the plainest possible rotor-router."""

import os
import random
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from rotorhdl import BadInput, Network

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
ELECTRIC = EXAMPLES / "electric.toml"


def random_network(seed, *, vertices=6, degree=4, weighted=False, standing=False):
    """Directed, with self-loops, repeated arcs, several input lines and any start state."""
    rng = random.Random(seed)
    while True:
        names = [f"v{i}" for i in range(rng.randint(1, vertices))]
        lines = {f"out{i}": Fraction(rng.randint(-5, 9), rng.randint(1, 3)) for i in range(rng.randint(1, 3))}
        rotors = {name: rng.choices([*names, *lines], k=rng.randint(1, degree)) for name in names}
        for name in names:
            if weighted and rng.random() < 0.6:
                rotors[name] = {to: rng.randint(1, 12) for to in rotors[name]}
        sizes = {name: sum(arcs.values()) if isinstance(arcs, dict) else len(arcs) for name, arcs in rotors.items()}
        try:
            return Network.from_rotors(
                rotors,
                inputs={name: rng.randint(1, 25) for name in rng.sample(names, rng.randint(1, min(3, len(names))))},
                outputs=lines,
                state={name: rng.randrange(sizes[name]) for name in names},
                standing={name: rng.randint(0, 9) for name in names if standing and rng.random() < 0.5},
                scale=Fraction(rng.randint(1, 5), 2),
            )
        except BadInput:
            continue


def turn_of(weights):
    """The arcs that one turn of a weighted rotor uses, from real accumulators and with no closed form."""
    if len(weights) == 1:
        return [0] * weights[0]
    mid, n = len(weights) // 2, sum(weights)
    left, right, accumulator, arcs = iter(turn_of(weights[:mid])), iter(turn_of(weights[mid:])), n // 2, []
    for _ in range(n):
        accumulator += sum(weights[mid:])
        arcs.append(mid + next(right) if accumulator >= n else next(left))
        accumulator %= n
    return arcs


def expanded(network, v):
    """The target of each state of a rotor."""
    arcs = network.arcs(v)
    if not network.weighted[v]:
        return network.target[arcs].tolist()
    turn = turn_of(network.weight[arcs].tolist())
    return [int(network.target[arcs[j]]) for j in turn[-1:] + turn[:-1]]


def plain_walk(network, feed):
    """Section 2.1, in lists: the rotors, the tallies and the odometer."""
    arcs = [expanded(network, v) for v in range(len(network))]
    rotors, tallies, odometer = network.state.tolist(), [0] * len(network.lines), [0] * len(network)
    for start, chips in enumerate(network.placed(feed)):
        for _ in range(chips):
            v = start
            while v < len(network):
                rotors[v] = (rotors[v] + 1) % len(arcs[v])
                odometer[v] += 1
                v = arcs[v][rotors[v]]
            tallies[v - len(network)] += 1
    return rotors, tallies, odometer


def ends_at(state):
    return state.rotors.tolist(), state.tallies.tolist(), state.odometer.tolist()


def system_tool(name):
    """Outside CI a test that needs a system tool may be skipped. In CI it may not."""
    if path := shutil.which(name):
        return path
    assert not os.environ.get("CI"), f"{name} is missing"
    pytest.skip(f"{name} is not installed")
