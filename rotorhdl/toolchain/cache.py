"""Folders of built things, found by what they were built from.

An entry's key has two parts: what its maker says that it depends on, and the source of rotorhdl itself.
Whenever something is added, the least recently used things go, until the cache is under its limit.
"""

from __future__ import annotations

import hashlib
import importlib.metadata
import json
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs

from .. import progress
from ..errors import BadInput, Error, printable
from . import cache_contents, cache_limit, holds
from .cache_contents import CONTENTS, NAME_DIGITS, BuiltKind, Item

if TYPE_CHECKING:
    from filelock import BaseFileLock

#: Works in the folder that it is given, and names the files there that are to be kept.
Maker = Callable[[Path], list[str]]

_PACKAGE = Path(__file__).parent.parent
#: Python, Verilog and C++. Bytecode and Numba's cache files have other suffixes.
_SOURCE_SUFFIXES = {".py", ".v", ".vh", ".sv", ".c", ".cpp", ".h", ".hpp"}
#: The only parts of the package that cannot change what is cached. What `cli` parses reaches a key as arguments,
#: `plots` draws from finished numbers, and a wheel's `examples` are only copied.
_IRRELEVANT_PARTS = {"cli", "plots", "examples"}
#: These turn the source into hardware.
_LIBRARIES = ("amaranth", "amaranth-boards")


@dataclass(frozen=True)
class Entry:
    """A folder in the cache, whose files must not be changed.

    No process removes it while this object lives, so keep the object, not just its path, until the files are read.
    """

    folder: Path
    cached: bool  #: whether it was there already
    hold: holds.Hold | None


def root() -> Path:
    """The cache's folder, which need not exist: ``ROTORHDL_CACHE``, or else the user's usual place for caches."""
    return Path(os.environ.get("ROTORHDL_CACHE") or platformdirs.user_cache_dir("rotorhdl")).absolute()


def why_unwritable(folder: Path) -> str | None:
    """What the system says if no file can be made in ``folder``, which is itself made if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return str(error.strerror)
    return None


def problem() -> str | None:
    """Why the cache cannot be written, with the cure; ``None`` if it can."""
    try:
        cache_limit.limit()
    except BadInput as error:
        return f"{error}; correct it or unset it"
    cause = why_unwritable(root())
    return _complaint(cause) if cause else None


def _complaint(cause: str | None) -> str:
    return f"cannot use the cache in {printable(root())}: {cause}; set ROTORHDL_CACHE to a folder that you can write"


def digest_of(content: bytes) -> str:
    """The SHA-256 of ``content``, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def digest(path: Path) -> str:
    """The SHA-256 of a file, in hexadecimal."""
    return digest_of(path.read_bytes())


@cache
def source_digest() -> str:
    """A digest of all the code that can change a cached thing, so that a plan can stand for its design in a key.

    It covers each source file's content and its path within the package, and so is the same wherever that is put.
    """
    sources = {}
    for file in _PACKAGE.rglob("*"):
        if file.suffix in _SOURCE_SUFFIXES and file.is_file():
            path = file.relative_to(_PACKAGE)
            if path.parts[0] not in _IRRELEVANT_PARTS:
                sources[path.as_posix()] = digest(file)
    versions = [importlib.metadata.version(library) for library in _LIBRARIES]
    return digest_of(repr((versions, sorted(sources.items()))).encode())


def entry(kind: BuiltKind, key: object, make: Maker) -> Entry:
    """The folder for ``key`` among the things of this ``kind``, as the present source makes them.

    The ``repr`` of ``key`` must tell all else that they depend on, such as a plan and the versions of tools.
    If the folder is missing or damaged, ``make`` fills it, while other processes that want it wait. Its files
    appear all at once, so an interrupted build leaves nothing. Raises :class:`Error` if the cache cannot be written.
    """
    name = digest_of(repr((key, source_digest())).encode())[:NAME_DIGITS]
    folder = root() / kind / name
    if found := _found(folder):
        return found

    cache_limit.limit()  # If it is mistyped, that is better said before a long build than after.
    lock = _lock(folder)
    try:
        if found := _found(folder):  # The process that held the lock has made it.
            return found
        _fill(folder, make)
        made = Entry(folder, cached=False, hold=holds.hold(folder))
    finally:
        lock.release()
    trim()
    return made


def trim() -> list[Item]:
    """Remove the least recently used things that are not in use, until the cache is under its limit. Gives them."""
    limit = cache_limit.limit()
    if limit is None:
        return []
    items = cache_contents.items(root())
    excess = sum(item.bytes for item in items) - limit
    removed = []
    for item in items:
        if excess <= 0:
            break
        with suppress(OSError):  # In a cache that is shared, it may be another user's.
            if item.remove():
                removed.append(item)
                excess -= item.bytes
    if any(item.kind == cache_contents.CHECKPOINTS for item in removed):
        progress.note(f"an interrupted run's progress was removed, to keep the cache under {cache_limit.VARIABLE}")
    return removed


def _found(folder: Path) -> Entry | None:
    hold = holds.hold(folder)
    return Entry(folder, cached=True, hold=hold) if hold and _is_whole(folder) else None


def _is_whole(folder: Path) -> bool:
    try:
        contents = json.loads((folder / CONTENTS).read_text())
        return bool(contents) and all(digest(folder / name) == recorded for name, recorded in contents.items())
    except (OSError, ValueError, AttributeError):
        return False


def _lock(folder: Path) -> BaseFileLock:
    """Wait for the right to make ``folder``."""
    from filelock import FileLock  # It imports asyncio, and a run on the model wants only the cache's root.

    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(cache_contents.lock_of(folder))
        lock.acquire()
    except OSError as error:
        raise Error(_complaint(error.strerror)) from None
    return lock


def _fill(folder: Path, make: Maker) -> None:
    scratch = cache_contents.scratch_of(folder)
    finished = scratch / "finished"
    try:
        shutil.rmtree(scratch, ignore_errors=True)
        finished.mkdir(parents=True)
        names = make(scratch)
        contents = {name: digest(scratch / name) for name in names}
        (finished / CONTENTS).write_text(json.dumps(contents))
        for name in names:
            (scratch / name).rename(finished / name)
        shutil.rmtree(folder, ignore_errors=True)
        finished.rename(folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
