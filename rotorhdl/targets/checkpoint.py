"""Keeping the rounds that a long run has made, so that the same command can go on from there."""

from __future__ import annotations

import hashlib
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .. import files, progress
from ..errors import BadInput
from ..formats import npy
from ..formats.libraries import library_errors
from ..model.rounds import Arrays, Rounds
from ..network import Network
from ..toolchain import cache, cache_limit, holds
from ..toolchain.cache_contents import CHECKPOINTS, NAME_DIGITS

_FORMAT = 1  #: It is a part of the file's name, so a file of another is never opened.


class Checkpoint:
    """The file, in the cache, of one run. ``kind`` tells apart the runs of a network and ``feed``."""

    def __init__(self, network: Network, feed: Mapping[int, int], kind: str) -> None:
        self._network = network
        self._run = f"{_FORMAT} {kind} {sorted(feed.items())}"
        self._folder = cache.root() / CHECKPOINTS
        self._is_ours = False
        self._hold: holds.Hold | None = None
        cache_limit.limit()  # If it is mistyped, that is better said before a long run than in its midst.

    @cached_property
    def _path(self) -> Path:
        name = hashlib.sha256(f"{self._network.digest} {self._run}".encode()).hexdigest()[:NAME_DIGITS]
        return self._folder / f"{len(self._network)}-{name}.npz"

    def resume(self, machine: Rounds, most_rounds: float) -> int:
        """Restore ``machine``, if at most so many rounds were kept. Gives how many it has then made."""
        # A large network's digest takes seconds, so it is made only if some file could be this one.
        if not any(self._folder.glob(f"{len(self._network)}-*.npz")):
            return 0
        self._hold = holds.hold(self._path)
        if self._hold is None:
            return 0
        try:
            made, arrays = _read(self._path, names=machine.arrays())
        except BadInput:
            progress.note(f"{self._path} is damaged, so the rounds are made from the start")
            self._is_ours = True
            return 0
        if made > most_rounds:
            return 0
        machine.restore(arrays)
        self._is_ours = True
        progress.say(f"going on from round {made:,}, which an earlier run had reached")
        return made

    def keep(self, machine: Rounds, made: int) -> bool:
        """Store the ``machine``, which has ``made`` so many rounds. Gives whether that could be done."""
        arrays: dict[str, Any] = {"rounds": made, **machine.arrays()}
        try:
            with files.replacing(self._path) as scratch:
                np.savez(scratch, **arrays)
                hold = holds.hold(scratch)  # It goes with the file to its new name.
        except BadInput as error:
            progress.note(f"the rounds so far cannot be kept: {error}")
            return False
        self._hold = hold
        self._is_ours = True
        cache.trim()
        return True

    def discard(self) -> None:
        """The run is complete."""
        if self._is_ours:
            with suppress(OSError):
                self._path.unlink()


def _read(path: Path, names: Iterable[str]) -> tuple[int, Arrays]:
    """The rounds that were made, and the arrays of these ``names``. Raises :class:`BadInput` if the file is damaged."""
    with library_errors(), zipfile.ZipFile(path) as archive:
        # NumPy by itself reads only as much as a header says, and then tests no checksum.
        arrays = {name: npy.array(archive.read(f"{name}.npy")) for name in ("rounds", *names)}
    return int(arrays.pop("rounds")), arrays
