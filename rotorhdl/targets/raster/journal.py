"""Keeping what a run's finished jobs gave, so that the same command can attach to a later one."""

from __future__ import annotations

import hashlib
import shutil
import zipfile
from pathlib import Path

from ... import files, progress
from ...errors import BadInput
from ...formats.libraries import library_errors
from ...plan.base import CHAIN
from ...plan.raster.plan import TAPE
from ...toolchain import cache, cache_limit, holds
from ...toolchain.cache_contents import JOURNALS, NAME_DIGITS

Memory = dict[int, bytes]  #: what was read of the engine after one job, by address

_FORMAT = 1  #: It is a part of each file's name, so a file of another is never opened.


class Journal:
    """The files, in the cache, of the last run of the board on a ``port``. ``run`` is all that decides its jobs.

    A file has the memory of one job. It is named for the run, the job's number, and the name of the job that follows.
    """

    def __init__(self, port: str, run: str) -> None:
        self._folder = cache.root() / JOURNALS / _digest(port)
        self._run = _digest(f"{_FORMAT} {run}")
        self._is_writable = True
        self._hold = holds.hold(self._folder)
        cache_limit.limit()  # If it is mistyped, that is better said before a long run than in its midst.

    def lineage(self, number: int) -> bytes:
        """What tells this job of the run from all others, which may be loaded alike. The first needs nothing."""
        return f"{self._run} {number}".encode() if number else b""

    def before(self, job_name: int) -> list[Memory]:
        """Of each job before that of this name; or of none, if that is not known to be one of the run's."""
        endings = {}
        for path in self._folder.glob(f"{self._run}-*.zip"):
            number, _, next_name = path.stem.removeprefix(f"{self._run}-").partition("-")
            endings[number] = path, next_name
        memories: list[Memory] = []
        try:
            while ending := endings.get(str(len(memories))):
                path, next_name = ending
                memories.append(_read(path))
                if next_name == str(job_name):
                    return memories
        except BadInput:
            progress.note(f"{path} is damaged, so the jobs that the board has finished are lost")
        return []

    def keep(self, number: int, memory: Memory, next_name: int) -> None:
        """Store the ``memory`` of this job, before the next is begun."""
        if not self._is_writable:
            return
        path = self._folder / f"{self._run}-{number}-{next_name}.zip"
        try:
            with files.replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as kept:
                self._hold = holds.hold(self._folder)
                for address, data in memory.items():
                    kept.writestr(str(address), data)
        except BadInput as error:
            progress.note(f"no other host will be able to attach to this run: {error}")
            self._is_writable = False
        cache.trim()

    def clear(self) -> None:
        """The board has begun a run afresh."""
        shutil.rmtree(self._folder, ignore_errors=True)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:NAME_DIGITS]


def _read(path: Path) -> Memory:
    """Raises :class:`BadInput` if the file is damaged."""
    with library_errors(), zipfile.ZipFile(path) as kept:
        memory = {int(address): kept.read(address) for address in kept.namelist()}
    if not {CHAIN, TAPE} <= memory.keys():
        raise BadInput("it lacks the chain or the tape")
    return memory
