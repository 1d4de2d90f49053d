"""Reporting on the cache, and emptying it."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TypedDict

import platformdirs

from ..errors import Error, printable
from ..toolchain import cache, cache_contents, yowasp
from ..toolchain.cache_contents import Item
from ..toolchain.cache_limit import limit

_PACKAGE = Path(__file__).parent.parent


class EntryReport(TypedDict):
    """One thing in the cache."""

    kind: str
    name: str
    bytes: int
    last_used: str  #: in ISO 8601
    in_use: bool


class Elsewhere(TypedDict):
    """What a library keeps on our account, in a place of its own."""

    what: str
    path: str
    bytes: int


class Listing(TypedDict):
    """What the cache holds."""

    path: str
    bytes: int
    limit: int | None
    entries: list[EntryReport]  #: the least recently used first
    elsewhere: list[Elsewhere]


class Removal(TypedDict):
    """What was removed from the cache."""

    entries: int
    bytes: int


def listing(kinds: Collection[str]) -> Listing:
    """The entries of these ``kinds``. Its ``bytes`` are those of the whole cache."""
    items = cache_contents.items(cache.root())
    return {
        "path": str(cache.root()),
        "bytes": sum(item.bytes for item in items),
        "limit": limit(),
        "entries": [_report(item) for item in items if item.kind in kinds and item.parts],
        "elsewhere": [place for place in (_yowasps_code(), _numbas_code()) if place["bytes"]],
    }


def _report(item: Item) -> EntryReport:
    return {
        "kind": item.kind,
        "name": item.path.name,
        "bytes": item.bytes,
        "last_used": datetime.fromtimestamp(item.last_used, UTC).isoformat(timespec="seconds"),
        "in_use": item.is_in_use,
    }


def _yowasps_code() -> Elsewhere:
    folder = yowasp.usual_folder()
    is_counted_already = folder == cache.root() / cache_contents.TOOLS
    size = 0 if is_counted_already else cache_contents.bytes_in(cache_contents.tool_folders(folder))
    return {"what": "YoWASP's machine code of Yosys and nextpnr", "path": str(folder), "bytes": size}


def _numbas_code() -> Elsewhere:
    """Numba writes where it is told to, or else beside the source if it can, or else in the user's cache folder."""
    usual = _PACKAGE if os.access(_PACKAGE, os.W_OK) else platformdirs.user_cache_dir("numba", appauthor=False)
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or usual).absolute()
    size = cache_contents.bytes_in(folder.rglob("*.nb[ic]"))
    return {"what": "Numba's machine code of the models", "path": str(folder), "bytes": size}


def clear(kinds: Collection[str]) -> Removal:
    """Remove each entry of these ``kinds`` that is not in use. Raises :class:`Error` if the system refuses one."""
    chosen = [item for item in cache_contents.items(cache.root()) if item.kind in kinds]
    removed = []
    refusals = []
    for item in chosen:
        try:
            if item.remove():
                removed.append(item)
        except OSError as error:
            refusals.append(f"cannot remove {printable(item.path)}: {error.strerror}")
    if refusals:
        raise Error(f"{refusals[0]}; {len(refusals):,} of {len(chosen):,} entries could not be removed")
    return _removal(removed)


def trim() -> Removal:
    """Bring the cache under its limit now."""
    return _removal(cache.trim())


def _removal(removed: Sequence[Item]) -> Removal:
    entries = [item for item in removed if item.parts]  # A lock's file alone is not worth telling of.
    return {"entries": len(entries), "bytes": sum(item.bytes for item in entries)}
