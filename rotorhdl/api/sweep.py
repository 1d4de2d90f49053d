"""Many jobs from one file, stored as they finish and gathered into a table and a plot."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Mapping
from contextlib import closing
from functools import cache as remembered
from pathlib import Path
from typing import cast

from .. import files, progress
from ..errors import BadInput, place, quote
from ..formats import network_file
from ..formats.loading import load
from ..formats.sweep_file import Choice, Measured, read_job, read_sweep, write_job
from ..toolchain import cache
from ..toolchain.fpga.boards import Board, find_board
from .board import Port
from .jobs import run_jobs
from .sweep_density import DensityJob, Portable, portable
from .sweep_jobs import BuildJob, Done, FaultJob, Job, do_job
from .sweep_raster import EngineTarget, RasterDensityJob, engine_target, on_engine, what_was_checked

Row = dict[str, str | Measured]  #: of the table: a job's choices, its figures, and ``error``

_KEY_DIGITS = 20
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def sweep(
    file: files.PathLike,
    output: files.PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    on: str = "model",
    port: Port | str | None = None,
    simulator: str | None = None,
    stages: int | None = None,
    replay: bool = False,
) -> list[Row]:
    """Run the jobs of a sweep file, and write ``table.csv`` and ``plot.png``.

    Each job is stored as it finishes, so a sweep that is run again does only what is missing or failed. Call
    this under ``if __name__ == "__main__":``, as it starts processes, unless it is given a ``scheduler``.

    >>> from pathlib import Path
    >>> _ = Path("activity.toml").write_text('''
    ... networks = ["torus:8"]
    ... densities = [1, 3.5]
    ... ''')
    >>> [row["activity_decimal"] for row in rotorhdl.sweep("activity.toml", workers=1)]
    [0.0, 0.5]

    Parameters
    ----------
    file : str or path
        TOML with lists, such as ``networks`` and ``boards``. A job is one choice from each.
    output : str or path, optional
        The folder for the jobs, the table and the plot. By default, one under ``build/``.
    workers : int, optional
        How many local processes to use. By default, one for each core.
    scheduler : str, optional
        The address of a Dask cluster to use instead.
    on, port, simulator, stages
        As for :func:`run`. On ``rtl`` or a ``board``, the raster engine makes the jobs of a sweep over densities.
    replay : bool
        Make all of a board's samples again on the model, and not just a random few.

    Returns
    -------
    list of dict
        The table's rows. A job that failed has its message under ``error``, and any other has ``None`` there.

    Raises
    ------
    BadInput
        If the file or an argument is wrong, or ``output`` cannot be written. That is found before any job runs.
    Error
        If the scheduler or the board cannot be reached.
    """
    path = files.require_path(file, "file")
    folder = Path("build", f"sweep-{path.stem}") if output is None else files.require_path(output, "output")
    target = engine_target(on, port, simulator, stages, replay)
    if target and (workers is not None or scheduler is not None):
        raise BadInput(f"--jobs and --scheduler do not go with --on {on}")
    with place(path):
        jobs = _jobs(path, target)
    files.require_writable(folder / "table.csv")

    done = _stored(jobs, folder / "jobs")
    errors: dict[str, str] = {}
    missing = {key: job for key, job in jobs.items() if key not in done}
    if target:
        outcomes = on_engine(cast(dict[str, DensityJob], missing), target)
    else:
        outcomes = run_jobs(do_job, missing, workers=workers, scheduler=scheduler)
    with progress.task("Sweeping") as update, closing(outcomes):
        for key, outcome in outcomes:
            if isinstance(outcome, Exception):
                errors[key] = str(outcome)
            else:
                write_job(folder / "jobs" / f"{key}.json", outcome)
                done[key] = outcome
            update((len(done) + len(errors)) / len(jobs))

    rows = [_row(job, done.get(key), errors.get(key)) for key, job in jobs.items()]
    files.write(folder / "table.csv", _as_csv(rows))
    _draw(jobs, done, path.name, folder / "plot.png")
    progress.say(f"wrote table.csv and plot.png in {quote(str(folder))}")
    if target:
        progress.note(what_was_checked(done))
    return rows


def _jobs(path: Path, target: EngineTarget | None = None) -> dict[str, Job]:
    """Each job of the file, by a key that covers all that could change its figures."""
    asked = read_sweep(path)
    if target:
        target.require_takes(asked)

    def beside(name: str) -> files.PathLike:
        return path.parent / name if (path.parent / name).is_file() else name

    @remembered
    def network_named(name: str) -> tuple[Portable, str]:
        network = portable(beside(name)) if asked.has_densities else load(beside(name))
        text = network if isinstance(network, str) else network_file.as_json(network)
        return network, cache.digest_of(text.encode())

    @remembered
    def board_named(name: str) -> Board:
        return find_board(beside(name))

    jobs: dict[str, Job] = {}
    for choice in asked.choices():
        network, network_digest = network_named(choice["network"])
        board = board_named(choice["board"]) if asked.builds else None
        inputs = [choice, asked.chips, asked.rounds, asked.simulator, network_digest, board, cache.source_digest()]
        if target:
            inputs += [target.on, target.stages, target.replay]
        key = cache.digest_of(repr(inputs).encode())[:_KEY_DIGITS]
        if asked.has_densities:
            jobs[key] = (RasterDensityJob if target else DensityJob)(choice, asked.chips, network, asked.rounds)
        else:
            assert not isinstance(network, str)
            kind = BuildJob if asked.builds else FaultJob
            jobs[key] = kind(choice, asked.chips, network, board, asked.simulator)
    return jobs


def _stored(jobs: Mapping[str, Job], folder: Path) -> dict[str, dict[str, Measured]]:
    """The figures of the jobs that are done already."""
    done = {}
    for key, job in jobs.items():
        if (figures := read_job(folder / f"{key}.json", job.figures)) is not None:
            done[key] = figures
    progress.say(f"{len(jobs):,} jobs, of which {len(done):,} are done already")
    others = [path for path in folder.glob("[!.]*.json") if path.stem not in jobs]
    if others and len(done) < len(jobs):
        progress.say(f"{len(others):,} stored jobs are of other choices, files or versions, and are left as they are")
    return done


def _row(job: Job, figures: Mapping[str, Measured] | None, error: str | None) -> Row:
    return {**cast(Row, job.choice), **(figures or dict.fromkeys(job.figures)), "error": error}


def _as_csv(rows: list[Row]) -> str:
    def inert(cell: str | Measured) -> str | Measured:
        """A spreadsheet would run text that starts like a formula."""
        return "'" + cell if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0])
    writer.writerows(map(inert, row.values()) for row in rows)
    return text.getvalue()


def _series_name(choice: Choice) -> str:
    words = [choice.get("network"), choice.get("board"), choice.get("rule"), choice.get("mode"), choice.get("fault")]
    if "lanes" in choice:
        words.append(f"{choice['lanes']} lanes")
    return ", ".join(word for word in words if word)


def _draw(jobs: Mapping[str, Job], done: Mapping[str, Mapping[str, Measured]], title: str, path: Path) -> None:
    from .. import plots

    groups = defaultdict(list)
    for key, job in jobs.items():
        if key in done:
            groups[_series_name(job.choice)].append(Done(job.choice, done[key]))
    any_job = next(iter(jobs.values()))
    plots.save(any_job.draw(title, groups), path)
