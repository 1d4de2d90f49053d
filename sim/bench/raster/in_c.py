"""The time of a bare round in the C baseline, which is the hardest rival that we can give the board."""

from __future__ import annotations

import time
from typing import TypedDict

import numpy as np

import rotorhdl
from rotorhdl import cores
from rotorhdl.api.jobs import run_jobs

from ..lattice_baselines import SIDE_STEP, in_rounds
from .scale import Staircase

_TRIES = 3
_CHECKED_ROUNDS = 100


class RoundInC(TypedDict):
    """Seconds for each round, by the clock on the wall."""

    network: str
    one_core: float
    workers: int
    all_cores: float  #: with a process on each core, and all their rounds counted


def _round_seconds(staircase: Staircase) -> float:
    torus = rotorhdl.load(staircase.network, density=staircase.highest, seed=staircase.seed)
    heights = rotorhdl.run(torus, rule="sandpile", rounds=0).grid("standing")
    no_rotors = np.zeros_like(heights)

    expected = rotorhdl.run(torus, rule="sandpile", rounds=_CHECKED_ROUNDS).grid("standing")
    reached, _ = in_rounds("sandpile", heights, no_rotors, _CHECKED_ROUNDS)
    assert np.array_equal(reached, expected)

    began = time.perf_counter()
    in_rounds("sandpile", heights, no_rotors, staircase.rounds)
    return (time.perf_counter() - began) / staircase.rounds


def _shared_round_seconds(staircase: Staircase, workers: int) -> float:
    rounds_per_second = 0.0
    for _, seconds in run_jobs(_round_seconds, dict.fromkeys(range(workers), staircase), workers=workers):
        if isinstance(seconds, Exception):
            raise seconds
        rounds_per_second += 1 / seconds
    return 1 / rounds_per_second


def takes(staircase: Staircase) -> bool:
    """Whether the baseline can be built for the staircase's torus."""
    _, _, side = staircase.network.partition(":")
    return int(side) % SIDE_STEP == 0


def measure(staircase: Staircase) -> RoundInC:
    """The best of a few tries, each as long as the staircase's longest sample may be."""
    workers = cores.threads()
    return RoundInC(
        network=staircase.network,
        one_core=min(_round_seconds(staircase) for _ in range(_TRIES)),
        workers=workers,
        all_cores=min(_shared_round_seconds(staircase, workers) for _ in range(_TRIES)),
    )
