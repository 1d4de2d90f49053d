"""A sample's search on the CPU, timed; and then, untimed, the very round in which its orbit begins."""

from __future__ import annotations

import time
from collections import deque
from typing import NamedTuple

from rotorhdl import Network, cores
from rotorhdl.api.sweep_density import DensityJob
from rotorhdl.model.lattice.rounds import GridRounds
from rotorhdl.model.rounds import Arrays, Rounds
from rotorhdl.plan.raster.plan import SPELT_IDENTITY
from rotorhdl.targets.rounds import Driver

_MOST_STAGES = (1 << SPELT_IDENTITY.fields["stages"].width) - 1
_SHORTEST_SPAN_KEPT = 256  #: The states before that are soon made again from the start.


class Orbit(NamedTuple):
    """The state of the round ``transient`` is the first that comes back, and does so after ``period`` rounds."""

    transient: int
    period: int


class Search(NamedTuple):
    """One sample on one core."""

    seconds: float  #: of the processor
    rounds: int  #: that it made
    period: int | None  #: if it found one


class _Miss(NamedTuple):
    """A state that did not come back ``within`` so many rounds."""

    round: int
    state: Arrays
    within: int


class _KeepingDriver(Driver):
    """Keeps the last states that did not come back, and counts the time that this takes."""

    def __init__(self, machine: Rounds, name: str) -> None:
        super().__init__(machine, name)
        self.misses: deque[_Miss] = deque(maxlen=2)
        self.keeping_seconds = 0.0

    def first_return(self, within: int) -> int | None:
        if within < _SHORTEST_SPAN_KEPT:
            return super().first_return(within)
        began = time.process_time()
        miss = _Miss(self.made, {name: array.copy() for name, array in self.machine.arrays().items()}, within)
        self.keeping_seconds += time.process_time() - began
        period = super().first_return(within)
        if period is None:
            self.misses.append(miss)
        return period


def _machine(network: Network) -> GridRounds:
    return GridRounds(network, network.placed_grid({}), topples=True)


def _search(job: DensityJob, kind: type[Driver]) -> tuple[Search, Driver]:
    began = time.process_time()
    network = job.started()
    driver = kind(_machine(network), network.name)
    period = driver.find_period(job.rounds)
    if period is not None:
        driver.first_return(period)  # As a sweep does, for the activity.
    return Search(time.process_time() - began, driver.made, period), driver


def search(job: DensityJob) -> Search:
    """The kernel's part of a sweep's job: it draws the start and finds the period, with no odometer and no check."""
    with cores.one_thread():
        return _search(job, Driver)[0]


def search_and_orbit(job: DensityJob) -> tuple[Search, Orbit | None]:
    """As :func:`search`, with the orbit, unless no engine could find that within the job's rounds."""
    with cores.one_thread():
        found, driver = _search(job, _KeepingDriver)
        found = found._replace(seconds=found.seconds - driver.keeping_seconds)
        # An engine remembers other states than the CPU does, but none for more than a third of the job's rounds.
        period = found.period or driver.first_return(job.rounds // 3 + _MOST_STAGES)
        if period is None:
            return found, None
        return found, Orbit(_transient(job, driver, period), period)


def _transient(job: DensityJob, driver: _KeepingDriver, period: int) -> int:
    """By bisection, from a ``driver`` whose state has come back."""
    machine = driver.machine

    def comes_back() -> bool:
        return Driver(machine, "").first_return(period) is not None

    if misses := [miss for miss in driver.misses if miss.within >= period]:
        outside, state, _ = misses[-1]
    else:
        outside = 0
        state = _machine(job.started()).arrays()
        machine.restore(state)
        if comes_back():
            return 0

    inside = driver.made - period
    while inside - outside > 1:
        middle = (outside + inside) // 2
        machine.restore(state)
        Driver(machine, "").make(middle - outside)
        reached = machine.arrays()
        if comes_back():
            inside = middle
        else:
            outside = middle
            state = reached
    return inside
