"""Large lattices on the CPU: whole commands against their targets, and against baselines in C.

``python -m sim.bench.lattices`` measures this alone, and writes its table in the docs.
"""

from __future__ import annotations

import argparse
import math
import re
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple, TypedDict

import numpy as np

import rotorhdl

from ..report import fill, store_results, table
from . import lattice_baselines
from .baselines import walker_seconds
from .commands import Finished, command, python

_GROWTH = 10  #: of the sites, between the two runs whose memory is compared
_MOST_MEMORY_GROWTH = 12
_START_UP_SHRINKING = 100  #: a run with this many times fewer sites takes little but the start-up's memory
_ROUNDS_FOR_MEMORY = 1000
_MOST_TIMES_THE_WALKER = 3
_DENSITIES = {"sandpile": 2.6, "rotor": 1}
_SEED = 0

#: Prints the seconds and the moves of a run on a disk, once another disk has had all the code loaded.
_TIMED_DISK = """
import sys, time, rotorhdl
radius, chips, bounds = map(int, sys.argv[1:])
rotorhdl.run(f"disk:{radius - 1}", chips, bounds=bool(bounds))
began = time.perf_counter()
result = rotorhdl.run(f"disk:{radius}", chips, bounds=bool(bounds))
seconds = time.perf_counter() - began
assert result.certified
print(seconds, result.moves)
"""


class Scale(NamedTuple):
    """How large each job is."""

    tries: int  #: of which the best counts; the first may fill Numba's cache, or build a baseline
    side: int  #: of a square or a torus that is set against a baseline
    large_side: int
    grains: int
    many_grains: int
    rounds: int
    blob_chips: int
    disk_radius: int
    disk_chips: int


FULL = Scale(
    tries=3,
    side=1024,
    large_side=4096,
    grains=10**6,
    many_grains=2**24,
    rounds=10**6,
    blob_chips=10**8,
    disk_radius=250,
    disk_chips=1000,
)
SMALL = Scale(
    tries=1,
    side=512,
    large_side=600,
    grains=10**4,
    many_grains=2**16,
    rounds=1000,
    blob_chips=10**5,
    disk_radius=20,
    disk_chips=100,
)


class Race(TypedDict):
    """A command beside its baseline, as ``benchmark.json`` holds it."""

    command: str
    threads: int | None  #: or all that there are
    seconds: float
    baseline_seconds: float


class Row(NamedTuple):
    """One row of the table."""

    job: str
    measured: str
    baseline: str
    figure: str  #: what the target is about
    target: str
    met: bool
    race: Race | None = None


def _cost(run: Finished) -> str:
    return f"{run.seconds:.1f} s ({run.cpu_seconds:.1f} s of CPU), {run.megabytes:,.0f} MB"


def _run(words: str, *more: object, threads: int | None = None) -> Finished:
    """Run a command, whose result must be certified unless it is in rounds."""
    with tempfile.TemporaryDirectory() as empty_cache:  # So that it cannot go on from an interrupted run.
        run = command(*words.split(), *more, cache=empty_cache, threads=threads)
    verdict = "no, an unfinished run has no certificate" if "--rounds" in words else "yes$"
    assert re.search(f"^certified +{verdict}", run.output, re.MULTILINE), f"{words} printed:\n{run.output}"
    return run


def _occupied(grid: np.ndarray) -> np.ndarray:
    """The least part of ``grid`` that has the same middle and all its chips, with 0 where there is no site."""
    grid = np.maximum(grid, 0)
    while min(grid.shape) > 2 and not grid[[0, -1]].any():
        grid = grid[1:-1]
    while min(grid.shape) > 2 and not grid[:, [0, -1]].any():
        grid = grid[:, 1:-1]
    return grid


def _take_turns(
    words: str, baseline: Callable[[], np.ndarray], tries: int, threads: int | None
) -> tuple[Finished, float]:
    """A command's best run, and the best seconds of a ``baseline`` that must leave the same grid."""
    runs = []
    baseline_times = []
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "grid.npy"
        for _ in range(tries):
            runs.append(_run(words, "--save-grid", saved, threads=threads))
            began = time.perf_counter()
            expected = baseline()
            baseline_times.append(time.perf_counter() - began)
            assert np.array_equal(_occupied(np.load(saved)), _occupied(expected)), f"{words}: the grids differ"
    return min(runs, key=attrgetter("seconds")), min(baseline_times)


def race(words: str, baseline: Callable[[], np.ndarray], target: float, tries: int) -> Row:
    """A command on every core, which should be ``target`` times as fast as a ``baseline``."""
    best, baseline_seconds = _take_turns(words, baseline, tries, threads=None)
    return _race_row(words, best, baseline_seconds, target, threads=None)


def _race_row(words: str, best: Finished, baseline_seconds: float, target: float, threads: int | None) -> Row:
    speedup = baseline_seconds / best.seconds
    job = f"`{words}`"
    if threads:
        job += ", 1 thread" if threads == 1 else f", {threads} threads"
    return Row(
        job,
        measured=_cost(best),
        baseline=f"{baseline_seconds:.1f} s",
        figure=f"{speedup:.2f} times as fast",
        target=f"at least {target:g}",
        met=speedup >= target,
        race=Race(command=words, threads=threads, seconds=best.seconds, baseline_seconds=baseline_seconds),
    )


def within_limits(words: str, run: Finished, *, minutes: int, gigabytes: int) -> Row:
    """A command that has no baseline, but limits on its time and its memory."""
    minutes_taken = run.seconds / 60
    gigabytes_taken = run.megabytes / 1000
    return Row(
        f"`{words}`",
        measured=_cost(run),
        baseline="",
        figure=f"{minutes_taken:.1f} min, {gigabytes_taken:.2f} GB",
        target=f"at most {minutes} min, {gigabytes} GB",
        met=minutes_taken <= minutes and gigabytes_taken <= gigabytes,
    )


def memory_growth(job: str, *, start_up: float, smaller: float, larger: float) -> Row:
    """How the peak memory grows with the sites, from three peaks in megabytes."""
    growth = larger / smaller
    figure = f"{growth:.1f} times the memory"
    met = growth <= _MOST_MEMORY_GROWTH
    if start_up < smaller < larger:
        own_growth = (larger - start_up) / (smaller - start_up)
        figure += f"; {own_growth:.1f} without start-up"
        met = met and own_growth <= _MOST_MEMORY_GROWTH
    else:
        figure += "; too little to tell from start-up"
        met = False
    measured = f"{smaller:,.0f} to {larger:,.0f} MB, of which start-up is {start_up:,.0f}"
    return Row(job, measured, baseline="", figure=figure, target=f"at most {_MOST_MEMORY_GROWTH}", met=met)


class _Growing(NamedTuple):
    """A command at its largest, and the memory that it takes as it grows to that."""

    words: str
    run: Finished
    memory: Row


def _grow(words_for: Callable[[int], str], sites: int, tries: int) -> _Growing:
    """Run the command that ``words_for`` gives for so many ``sites``, after smaller ones that fill Numba's cache."""
    fewer = sites // _GROWTH
    start_up = min(_run(words_for(fewer // _START_UP_SHRINKING)).megabytes for _ in range(tries))
    smaller = min(_run(words_for(fewer)).megabytes for _ in range(min(tries, 2)))
    words = words_for(sites)
    run = _run(words)
    job = f"From `{words_for(fewer)}` to ten times the sites"
    return _Growing(words, run, memory_growth(job, start_up=start_up, smaller=smaller, larger=run.megabytes))


def _identity_words(sites: int) -> str:
    return f"identity square:{round(math.sqrt(sites))}"


def _plane_words(grains: int) -> str:
    return f"run plane --rule sandpile --chips {grains}"


def _blob_words(chips: int) -> str:
    return f"run blob --chips {chips}"


def _rounds_words(sites: int, rule: str = "sandpile", rounds: int = _ROUNDS_FOR_MEMORY) -> str:
    side = round(math.sqrt(sites))
    return f"run torus:{side} --rule {rule} --density {_DENSITIES[rule]} --seed {_SEED} --rounds {rounds}"


def _races_in_rounds(scale: Scale, rule: str, targets: Mapping[int, float]) -> Iterator[Row]:
    """A row for each number of threads in ``targets``. All are set against the baseline's best time in any."""
    torus = rotorhdl.load(f"torus:{scale.side}", density=_DENSITIES[rule], seed=_SEED)
    start = rotorhdl.run(torus, rule=rule, rounds=0)
    chips = start.grid("standing")
    rotors = start.grid("rotors")

    def baseline() -> np.ndarray:
        chips_after, _ = lattice_baselines.in_rounds(rule, chips, rotors, scale.rounds)
        return chips_after

    words = _rounds_words(scale.side**2, rule, scale.rounds)
    outcomes = {threads: _take_turns(words, baseline, scale.tries, threads) for threads in targets}
    baseline_seconds = min(seconds for _, seconds in outcomes.values())
    for threads, (best, _) in outcomes.items():
        yield _race_row(words, best, baseline_seconds, targets[threads], threads)


def _figure_6(scale: Scale, *, bounds: bool) -> Row:
    times = []
    for _ in range(scale.tries):
        seconds, moves = python("-c", _TIMED_DISK, scale.disk_radius, scale.disk_chips, int(bounds)).output.split()
        times.append(float(seconds))
    disk = f"disk:{scale.disk_radius}"
    walker = walker_seconds(rotorhdl.load(disk), scale.disk_chips, int(moves))
    slowdown = min(times) / walker
    return Row(
        f"Figure 6: {scale.disk_chips:,} chips on `{disk}`, {'with' if bounds else 'without'} bounds",
        measured=f"{min(times):.2f} s",
        baseline=f"{walker:.2g} s",
        figure=f"{slowdown:.2f} times as long",
        target=f"at most {_MOST_TIMES_THE_WALKER}",
        met=slowdown <= _MOST_TIMES_THE_WALKER,
    )


def measure(scale: Scale) -> Iterator[Row]:
    """Each row in turn. Raises :class:`AssertionError` if an answer is wrong, or lacks its certificate."""
    yield race(_identity_words(scale.side**2), lambda: lattice_baselines.identity(scale.side), 10, scale.tries)
    identity = _grow(_identity_words, scale.large_side**2, scale.tries)
    yield within_limits(identity.words, identity.run, minutes=5, gigabytes=2)

    yield race(_plane_words(scale.grains), lambda: lattice_baselines.single_source(scale.grains), 3, scale.tries)
    large_pile = _plane_words(scale.many_grains)
    yield within_limits(large_pile, _run(large_pile), minutes=5, gigabytes=2)

    yield from _races_in_rounds(scale, "sandpile", targets={1: 1, 2: 1.6})
    yield from _races_in_rounds(scale, "rotor", targets={1: 1, 2: 1})

    blob = _grow(_blob_words, scale.blob_chips, scale.tries)
    yield within_limits(blob.words, blob.run, minutes=3, gigabytes=4)

    yield _figure_6(scale, bounds=True)
    yield _figure_6(scale, bounds=False)

    yield identity.memory
    yield blob.memory
    yield _grow(_rounds_words, scale.large_side**2, scale.tries).memory


def _cells(row: Row) -> list[str]:
    return [row.job, row.measured, row.baseline, row.figure, row.target, "yes" if row.met else "**no**"]


def _gathered(rows: Iterable[Row]) -> list[Row]:
    """Each is printed as it comes, since they take minutes."""
    gathered = []
    for row in rows:
        print(*_cells(row), sep=" | ", flush=True)
        gathered.append(row)
    return gathered


def report(rows: Iterable[Row]) -> None:
    """Write the table of ``docs/performance.md``, and store the races."""
    rows = _gathered(rows)
    store_results({"races": [row.race for row in rows if row.race]})
    header = ["job", "measured", "baseline in C", "figure", "target", "met"]
    fill("performance.md", "lattices", table(header, map(_cells, rows)))


def main(arguments: Sequence[str] | None = None) -> None:
    """Measure as the command line says."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="try every row at a small size, and write nothing")
    if parser.parse_args(arguments).small:
        _gathered(measure(SMALL))
    else:
        report(measure(FULL))


if __name__ == "__main__":
    main()
