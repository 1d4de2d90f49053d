"""Many random samples on one raster engine, of which only seeds and censuses cross the link."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import Refused
from ...plan.raster.job import Census, Job, Seed
from ...plan.raster.plan import RasterPlan
from ...plan.raster.sites import Grids
from .checks import lattice_of
from .host import RasterHost

_MOST_IN_A_JOB = 64  #: so that an interruption loses little, and replays keep step with the engine


class Searched(NamedTuple):
    """One sample."""

    start: dict[str, int]  #: the sums of its start, as the CPU draws that
    censuses: list[Census]


def start_sums(plan: RasterPlan, seed: Seed, start_state: int) -> dict[str, int]:
    """Those of the start that the engine should draw."""
    nothing = np.zeros((plan.design.height, plan.design.width), np.uint8)
    lattice = lattice_of(plan, Grids(nothing, nothing))
    lattice.draw(seed, start_state)
    return lattice.sums()


def searched(
    host: RasterHost,
    search: Job,
    seeds: Sequence[Seed],
    sums_of: Callable[[RasterPlan, Seed, int], dict[str, int]] = start_sums,
) -> Iterator[tuple[int, Searched | Refused]]:
    """Make the ``search`` from each seed. While the caller deals with one job's samples, the next job runs.

    Gives each seed's place in ``seeds`` with its sample, or with the fault of its whole job.
    """
    finished: list[tuple[int, Searched | Refused]] = []
    for batch in _batches(host, search, seeds):
        job = replace(search, seeds=tuple(seeds[place] for place in batch))
        host.begin(job)
        yield from finished
        starts = [sums_of(host.plan, seed, job.start_state) for seed in job.seeds]
        try:
            finished = list(zip(batch, map(Searched, starts, _by_sample(host.finish()))))
        except Refused as fault:
            finished = [(place, fault) for place in batch]
    yield from finished


def _batches(host: RasterHost, search: Job, seeds: Sequence[Seed]) -> list[range]:
    """The places of each job's seeds. If an interrupted host left one of them on the engine, that comes first."""
    design = host.plan.design
    room = design.tape_bytes // replace(search, seeds=tuple(seeds[:1])).most_tape_bytes(design)
    size = min(room, _MOST_IN_A_JOB)

    def split(places: range) -> list[range]:
        return [places[first : first + size] for first in range(0, len(places), size)]

    places = range(len(seeds))
    # That host had dealt with all earlier samples, but for some of the last job's and those that failed.
    for first in places[: 2 * size]:
        if host.holds(replace(search, seeds=tuple(seeds[first : first + size]))):
            return split(places[first:]) + split(places[:first])
    return split(places)


def _by_sample(censuses: Sequence[Census]) -> Iterator[list[Census]]:
    sample = []
    for census in censuses:
        sample.append(census)
        if census.last:
            yield sample
            sample = []
