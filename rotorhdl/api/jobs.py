"""Running many jobs at once, on local processes or on a Dask cluster. One job's failure is only its own."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Hashable, Mapping
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from ..errors import BadInput, Error, printable

Key = TypeVar("Key", bound=Hashable)
_TRIES = 2  #: for a job whose worker dies


def attempt(function: Callable[[Any], Any], job: Any) -> Any:
    """The job's value, or the exception that ended it."""
    try:
        return function(job)
    except Error as error:
        return error
    except Exception as error:
        return Error(f"{type(error).__name__}: {printable(error)}")


def _serve(function: Callable[[Any], Any], pipe: Connection) -> None:
    # Being told to stop must unwind, so that the tools that this worker started end with it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        while True:
            pipe.send(attempt(function, pipe.recv()))
    except (EOFError, BrokenPipeError):
        pass


def _locally(
    function: Callable[[Any], Any], jobs: Mapping[Key, Any], workers: int
) -> Generator[tuple[Key, Any], None, None]:
    """The standard pools lose every job when one worker is killed, so each worker has a pipe of its own."""
    context = multiprocessing.get_context("spawn")
    waiting = deque((key, 1) for key in jobs)
    processes: dict[Any, Any] = {}
    busy: dict[Any, tuple[Key, int]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                pipe = next((pipe for pipe in processes if pipe not in busy), None)
                if pipe is None:
                    pipe, theirs = context.Pipe()
                    processes[pipe] = context.Process(target=_serve, args=(function, theirs), daemon=True)
                    processes[pipe].start()
                    theirs.close()
                busy[pipe] = waiting.popleft()
                try:
                    pipe.send(jobs[busy[pipe][0]])
                except OSError:
                    pass  # It died while idle. That shows below, as an end of file.
            ready: list[Any] = wait(list(busy))
            for pipe in ready:
                key, tries = busy.pop(pipe)
                try:
                    outcome = pipe.recv()
                except (EOFError, OSError):
                    processes.pop(pipe).join()
                    if tries < _TRIES:
                        waiting.append((key, tries + 1))
                        continue
                    outcome = Error(f"its worker died, {_TRIES} times over")
                yield key, outcome
    finally:
        for process in processes.values():
            process.terminate()
        for process in processes.values():
            process.join()


def _on_dask(
    function: Callable[[Any], Any], jobs: Mapping[Key, Any], scheduler: str
) -> Generator[tuple[Key, Any], None, None]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise Error('--scheduler needs Dask; get it with pip install ".[dask]" in rotorhdl\'s folder') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Error(f"cannot reach the scheduler at {printable(scheduler)}: {printable(error)}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise Error(f"the scheduler at {printable(scheduler)} has had no worker for a minute") from None
        futures = {client.submit(attempt, function, job, pure=False): key for key, job in jobs.items()}
        for future in as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # Dask has already tried the job on other workers.
                outcome = Error(f"{type(error).__name__}: {printable(error)}")
            yield futures[future], outcome


def run_jobs(
    function: Callable[[Any], Any], jobs: Mapping[Key, Any], *, workers: int | None = None, scheduler: str | None = None
) -> Generator[tuple[Key, Any], None, None]:
    """Each job's key with its value or its exception, as they finish."""
    if workers is not None and workers < 1:
        raise BadInput("--jobs must be at least 1")
    if scheduler and jobs:
        return _on_dask(function, jobs, scheduler)
    return _locally(function, jobs, workers or os.cpu_count() or 1)
