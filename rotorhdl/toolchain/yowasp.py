"""The machine code that a YoWASP tool makes of itself on first use, and keeps."""

from __future__ import annotations

import importlib.metadata
import os
from collections.abc import Callable
from pathlib import Path

import filelock
import platformdirs

from .. import progress
from ..errors import Error
from . import cache, cache_contents, holds


def usual_folder() -> Path:
    """Where YoWASP keeps the code of all its tools, whichever program runs them."""
    return Path(os.environ.get("YOWASP_CACHE_DIR") or platformdirs.user_cache_dir("YoWASP", appauthor=False)).absolute()


def code_folder(package: str) -> Path:
    """Where the tools of ``package`` are to keep their code. Raises :class:`Error` if there is nowhere."""
    folder = usual_folder()
    # With nowhere to write, YoWASP compiles the tool, fails, and does both again at the next call.
    if not os.path.exists(_own_part(folder, package)) and cache.why_unwritable(folder):
        if problem := cache.problem():
            raise Error(problem)
        folder = cache.root() / cache_contents.TOOLS
    return folder


def _own_part(folder: Path, package: str) -> Path:
    return folder / package.replace("-", "_")


def compile_once(name: str, package: str, run_briefly: Callable[[], object]) -> holds.Hold | None:
    """See that the tool ``name`` has compiled itself, which it does when ``run_briefly`` starts it.

    YoWASP rewrites that code in place. So of two processes that compile at once, the slower would crash the other.
    Gives a hold on the code, which may be in our cache.
    """
    folder = code_folder(package)
    own_part = _own_part(folder, package)
    versions = "-".join(importlib.metadata.version(each) for each in (package, "wasmtime"))
    compiled = own_part / f"{name}-{versions}.compiled"
    hold = holds.hold(own_part)
    if compiled.exists() or cache.why_unwritable(folder):
        return hold
    if not own_part.exists():
        progress.say(f"{name} compiles itself on first use, which takes up to a minute")
    own_part.mkdir(parents=True, exist_ok=True)
    hold = holds.hold(own_part)
    with filelock.FileLock(own_part / f"{name}.lock"):
        if not compiled.exists():
            run_briefly()
            compiled.touch()
    return hold
