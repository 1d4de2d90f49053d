"""A fabric at chosen clocks of its run, from its cycle model or from the simulated circuit's own signals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..model.fabric import FabricModel
from ..network import State
from ..network.numbers import Counts, zeros
from ..plan.fabric import FabricPlan

if TYPE_CHECKING:
    from ..toolchain.sim.simulator import Words
    from .injection import Schedule

_CLOCKS_AT_ONCE = 1 << 14  #: Ctrl-C is heard between them


class Moment(NamedTuple):
    """Where every chip is as a clock finds it."""

    clock: int
    state: State  #: a chip that is on an arc is counted where the arc leads
    on_arcs: Counts  #: for each of the network's arcs
    entered: dict[int, int]  #: the chips that each input line has given so far


def clocks_of_run(plan: FabricPlan, feed: Mapping[int, int], most: int) -> int | None:
    """How many clocks the run takes, or ``None`` if that is not under ``most``."""
    model = FabricModel(plan, feed)
    made = model.advance(most)
    return made if model.finished else None


def on_model(plan: FabricPlan, feed: Mapping[int, int], clocks: Iterable[int]) -> Iterator[Moment]:
    """The cycle model at each of ``clocks``, which must rise."""
    model = FabricModel(plan, feed)
    entries = [model.starts[watch.kind] + watch.number for watch in plan.watched]
    row = np.empty((1, len(model.now)), np.int64)
    made = 0
    for clock in clocks:
        model.advance(clock - made)
        model.trace(row)
        made = clock + 1
        yield _moment(plan, feed, clock, row[0, entries].tolist())


def on_rtl(
    plan: FabricPlan,
    feed: Mapping[int, int],
    clocks: Iterable[int],
    simulator: str | None,
    faults: Schedule | None = None,
) -> Iterator[Moment]:
    """The simulated circuit at each of ``clocks``, which must rise from 0."""
    from ..gateware.bench import probe_places
    from .injection import faulty_device
    from .rtl import GO, RUN, SimulatedDevice, simulate_engine

    def inputs(start: int, stop: int) -> Words:
        return np.full(stop - start, RUN, np.uint64) if faults is None else faults.inputs(start, stop)

    places = list(zip(plan.watched, probe_places(plan.watched)))
    if faults is None:
        device = SimulatedDevice(plan, simulate_engine(plan, simulator=simulator))
    else:
        device = faulty_device(plan, simulator)
    device.load(feed)
    probes = device.wait([RUN], GO, "start", trace=True).trace
    now = 0
    for clock in clocks:
        while now < clock - 1:
            unseen = min(clock - 1 - now, _CLOCKS_AT_ONCE)
            device.simulator.step(inputs(now, now + unseen))
            now += unseen
        if now < clock:
            probes = device.simulator.step(inputs(now, clock), trace=True).trace
            now = clock
        words = probes[-1].tolist()
        values = [(words[place.word] >> place.bit) & ((1 << watch.width) - 1) for watch, place in places]
        yield _moment(plan, feed, clock, values)


def _moment(plan: FabricPlan, feed: Mapping[int, int], clock: int, values: Sequence[int]) -> Moment:
    """From the ``values`` of the plan's watched signals."""
    network = plan.network
    chips, rotors = plan.whereabouts(values)
    live_arcs = np.flatnonzero(network.live[network.source])
    on_arcs = zeros(network.arc_count)
    entered = dict(feed)
    for (kind, number, *_), value in zip(plan.watched, values):
        if not value:
            continue
        if kind == "arc":
            on_arcs[live_arcs[number]] += value
        elif kind == "turns":
            for arc in network.arcs(plan.vertices[number]):
                on_arcs[arc] += value * int(network.weight[arc])
        elif kind == "input":
            v = plan.vertices[plan.feeds[number].cell]
            # Chips that stood on the vertex come down its line first. Until they do, they are still at rest there.
            if outside := min(value, feed.get(v, 0)):
                entered[v] -= outside
                chips[v] -= outside
    state = State(rotors, tallies=chips[len(network) :], standing=chips[: len(network)])
    return Moment(clock, state, on_arcs, entered)
