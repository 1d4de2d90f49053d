"""Injecting faults into a simulated fabric while it runs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .. import progress
from ..engines import model_for
from ..gateware.bench import ENGINE_IN, EngineBench
from ..gateware.fabric.engine import FabricEngine
from ..gateware.fabric.faults import FAULT, FaultyFabric
from ..network import State
from ..network.numbers import Ints
from ..plan.fabric import FabricPlan
from ..toolchain.sim.choose import simulate
from ..toolchain.sim.simulator import Words
from .rtl import RUN, SimulatedDevice

_BATCH = 1 << 14  #: clocks


class Schedule(NamedTuple):
    """The faults of one run."""

    length: int  #: the clocks that they are spread over
    clocks: Ints  #: that of each fault, in order
    words: Words  #: each fault, in its place in the bench's input word

    def inputs(self, start: int, stop: int) -> Words:
        """The bench's input word at each clock from ``start`` until ``stop``."""
        due = (start <= self.clocks) & (self.clocks < stop)
        batch = np.full(stop - start, RUN, np.uint64)
        batch[self.clocks[due] - start] |= self.words[due]
        return batch


def clocks_without_faults(plan: FabricPlan, feed: Mapping[int, int]) -> int:
    """How long a sound fabric takes to route ``feed``."""
    model = model_for(plan, feed)
    while not model.finished:
        model.advance(_BATCH)
    return model.cycles


def draw_schedule(plan: FabricPlan, code: int, *, count: int, clocks: int, seed: int) -> Schedule:
    """``count`` random faults of the kind ``code``, each in another of the first ``clocks`` clocks."""
    # A rotor of one state cannot go wrong.
    fallible_cells = [index for index, cell in enumerate(plan.cells) if cell.states > 1] or [0]
    rng = np.random.default_rng(seed)
    fault_clocks = np.sort(rng.choice(clocks, count, replace=False))
    fields = {
        "kind": np.full(count, code),
        "cell": rng.choice(fallible_cells, count),
        "noise": rng.integers(1 << FAULT["noise"].width, size=count),
    }
    words = np.zeros(count, np.uint64)
    for name, values in fields.items():
        offset = ENGINE_IN["fault"].offset + FAULT[name].offset
        words |= values.astype(np.uint64) << np.uint64(offset)
    return Schedule(clocks, fault_clocks, words)


def faulty_device(plan: FabricPlan, simulator: str | None) -> SimulatedDevice:
    """A fabric that takes faults, in the ``simulator`` so named."""

    def make_bench() -> EngineBench:
        fabric = FaultyFabric(plan)
        return EngineBench(FabricEngine(plan, fabric), fabric.fault)

    return SimulatedDevice(plan, simulate(make_bench, key=("faulty", plan.encoding), simulator=simulator))


def run_schedule(plan: FabricPlan, feed: Mapping[int, int], schedule: Schedule, simulator: str | None) -> State:
    """Route ``feed`` with the faults of ``schedule``, in the ``simulator`` so named, and give the final state."""
    device = faulty_device(plan, simulator)
    device.load(feed)
    device.start()
    with progress.task("Routing chips, with faults") as update:
        for start in range(0, schedule.length, _BATCH):
            device.simulator.step(schedule.inputs(start, min(start + _BATCH, schedule.length)))
            update(start / schedule.length)
    return device.finish()
