"""Many random samples on one raster engine, of which only seeds and censuses cross the link."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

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
) -> Iterator[Searched]:
    """Make the ``search`` from each seed in turn. While the caller deals with one job's samples, the next job runs."""
    design = host.plan.design
    room = design.tape_bytes // replace(search, seeds=tuple(seeds[:1])).most_tape_bytes(design)
    size = min(room, _MOST_IN_A_JOB)
    finished: list[Searched] = []
    for first in range(0, len(seeds), size):
        job = replace(search, seeds=tuple(seeds[first : first + size]))
        host.begin(job)
        yield from finished
        starts = [sums_of(host.plan, seed, job.start_state) for seed in job.seeds]
        finished = list(map(Searched, starts, _by_sample(host.finish())))
    yield from finished


def _by_sample(censuses: Sequence[Census]) -> Iterator[list[Census]]:
    sample = []
    for census in censuses:
        sample.append(census)
        if census.last:
            yield sample
            sample = []
