"""Finding what rotorhdl has put in a cache's folder, and removing it.

The folder may hold other things. So a file is ours only if it has the place and the name that we would give it, and
a symbolic link never is.
"""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from . import holds

#: The kinds of entry that are made from a key.
BuiltKind = Literal["simulators", "runtime", "netlists", "routes", "bitstreams", "decompiled", "paces"]
CHECKPOINTS = "rounds"
JOURNALS = "boards"
TOOLS = "yowasp"

#: What is in the subfolder of each name.
KINDS = {
    "simulators": "compiled simulators",
    "runtime": "Verilator's support library",
    "netlists": "synthesised designs",
    "routes": "placed and routed designs",
    "bitstreams": "finished builds",
    "decompiled": "bitstreams as Verilog",
    "paces": "moves per clock of builds",
    CHECKPOINTS: "the progress of interrupted runs",
    JOURNALS: "finished jobs of a board's last run",
    TOOLS: "machine code of Yosys and nextpnr",
}

CONTENTS = "contents.json"  #: in each built entry, the digest of each of its other files
NAME_DIGITS = 24

_DIGEST = f"[0-9a-f]{{{NAME_DIGITS}}}"
_BUILT = re.compile(rf"{_DIGEST}(\.part|\.lock)?")
_CHECKPOINT = re.compile(rf"[0-9]+-{_DIGEST}\.npz")
_JOB = re.compile(rf"{_DIGEST}-[0-9]+-[0-9]+\.zip")
_SCRATCH = re.compile(r"\.[0-9a-f]{12}\.part\.(npz|zip)")  #: of `files.replacing`
_SECONDS_TO_ABANDON_SCRATCH = 60  #: after its last write, unless it is held


@dataclass(frozen=True)
class Item:
    """One thing in the cache, whose files stay or go together."""

    kind: str
    path: Path  #: what its users hold. It is missing if the thing was never finished
    parts: tuple[Path, ...]  #: its files and folders, in the order in which they are removed
    bytes: int
    last_used: float  #: in seconds since the epoch

    @property
    def is_in_use(self) -> bool:
        """Whether a running process is using it or making it. This changes nothing on the disk."""
        with holds.claiming(self.path) as is_unused:
            if not is_unused or self._is_being_written:
                return True
        if self._lock is None:
            return False
        with holds.claiming(self._lock) as is_unlocked:
            return not is_unlocked

    def remove(self) -> bool:
        """Gives whether it is gone; it stays if it is in use. Raises :class:`OSError` if the system refuses."""
        from filelock import FileLock, Timeout  # It imports asyncio, which a run on the model does without.

        with ExitStack() as stack:
            if self._lock is not None:
                try:
                    stack.enter_context(FileLock(self._lock, timeout=0))
                except Timeout:
                    return False
            if not stack.enter_context(holds.claiming(self.path)) or self._is_being_written:
                return False
            for part in self.parts:
                _delete(part)
            with suppress(OSError):  # It may be gone already, or hold something of the user's.
                self.path.rmdir()
            if self._lock is not None:
                with suppress(OSError):
                    self._lock.unlink()
        return True

    @property
    def _lock(self) -> Path | None:
        return lock_of(self.path) if self.kind in get_args(BuiltKind) else None

    @property
    def _is_being_written(self) -> bool:
        is_scratch = _SCRATCH.fullmatch(self.path.name) is not None
        return is_scratch and holds.changed_within(self.path, _SECONDS_TO_ABANDON_SCRATCH)


def lock_of(entry: Path) -> Path:
    """The file that whoever makes a built ``entry`` locks."""
    return entry.with_suffix(".lock")


def scratch_of(entry: Path) -> Path:
    """The folder in which a built ``entry`` is made."""
    return entry.with_suffix(".part")


def items(root: Path) -> list[Item]:
    """All that is ours in the cache at ``root``, the least recently used first."""
    found = [
        *(item for kind in get_args(BuiltKind) for item in _built(root / kind)),
        *_checkpoints(root / CHECKPOINTS),
        *_journals(root / JOURNALS),
        *(_item(TOOLS, folder, [folder]) for folder in tool_folders(root / TOOLS)),
    ]
    return sorted(found, key=lambda item: item.last_used)


def _built(folder: Path) -> Iterator[Item]:
    entries = {path.with_suffix("") for path in _children(folder) if _BUILT.fullmatch(path.name)}
    for entry in entries:
        scratch = scratch_of(entry)
        if any(map(os.path.islink, (entry, scratch, lock_of(entry)))):
            continue
        parts = [scratch] if os.path.isdir(scratch) else []
        if os.path.isfile(entry / CONTENTS):
            # The list of contents goes last, so that an entry is known for ours even if its removal is cut short.
            parts += sorted(_children(entry), key=lambda file: file.name == CONTENTS)
        elif os.path.exists(entry):
            continue
        yield _item(folder.name, entry, parts)


def _checkpoints(folder: Path) -> Iterator[Item]:
    for file in _files_named(folder, _CHECKPOINT):
        yield _item(CHECKPOINTS, file, [file])


def _journals(folder: Path) -> Iterator[Item]:
    for journal in _children(folder):
        is_journal = re.fullmatch(_DIGEST, journal.name) and not os.path.islink(journal)
        if is_journal and (jobs := _files_named(journal, _JOB)):
            yield _item(JOURNALS, journal, jobs)


def tool_folders(folder: Path) -> list[Path]:
    """The subfolders of ``folder`` in which YoWASP's packages keep their code."""
    packages = [path for path in _children(folder) if path.name.startswith("yowasp_") and not os.path.islink(path)]
    return [package for package in packages if any(path.suffix == ".wasm" for path in _children(package))]


def _files_named(folder: Path, pattern: re.Pattern[str]) -> list[Path]:
    """With those that were to get such a name once they were written."""
    named = [path for path in _children(folder) if pattern.fullmatch(path.name) or _SCRATCH.fullmatch(path.name)]
    return [path for path in named if _is_plain_file(path)]


def _item(kind: str, path: Path, parts: list[Path]) -> Item:
    times = [0.0]
    for part in (path, *parts):
        with suppress(OSError):
            times.append(part.lstat().st_mtime)
    return Item(kind, path, tuple(parts), bytes_in(parts), max(times))


def bytes_in(paths: Iterable[Path]) -> int:
    """The size of these files, and of those in these folders. No link is followed, and what vanishes is left out."""
    total = 0
    for path in paths:
        if _is_plain_folder(path):
            total += bytes_in(_children(path))
        else:
            with suppress(OSError):
                total += path.lstat().st_size
    return total


def _children(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


def _is_plain_file(path: Path) -> bool:
    return os.path.isfile(path) and not os.path.islink(path)


def _is_plain_folder(path: Path) -> bool:
    return os.path.isdir(path) and not os.path.islink(path)


def _delete(path: Path) -> None:
    if _is_plain_folder(path):
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
