"""Telling other processes that a file or a folder is in use, so that they do not remove it.

A hold is a shared ``flock``, which the system lets go however the process ends. Where there are no such locks, as on
Windows and some network drives, whatever was used in the last day counts as held.
"""

from __future__ import annotations

import os
import sys
import time
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

_SECONDS_HELD_WITHOUT_LOCKS = 86_400


class Hold:
    """What :func:`hold` gives. It lasts until nothing refers to it."""

    def __init__(self, descriptor: int | None) -> None:
        if descriptor is not None:
            weakref.finalize(self, os.close, descriptor)


def hold(path: Path) -> Hold | None:
    """Hold what is at ``path``, and make now its time of last use. Gives ``None`` if nothing is there."""
    with suppress(OSError):  # It may be missing, or another user's.
        os.utime(path)
    try:
        return Hold(_locked(path, is_shared=True))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError:
        return Hold(None) if os.path.exists(path) else None


@contextmanager
def claiming(path: Path) -> Iterator[bool]:
    """Gives whether nobody holds ``path``. If so, whoever wants to hold it waits for the end of the block."""
    with ExitStack() as stack:
        try:
            stack.callback(os.close, _locked(path, is_shared=False))
            is_free = True
        except BlockingIOError:
            is_free = False
        except OSError:
            is_free = not changed_within(path, _SECONDS_HELD_WITHOUT_LOCKS)
        yield is_free


def changed_within(path: Path, seconds: float) -> bool:
    """Whether ``path`` exists, and was written or held in the last so many ``seconds``."""
    try:
        return time.time() - path.lstat().st_mtime < seconds
    except OSError:
        return False


def _locked(path: Path, *, is_shared: bool) -> int:
    """A descriptor with a lock on what is now at ``path``. It waits for a shared lock, but not for a sole one."""
    if sys.platform == "win32":
        raise OSError("there are no shared locks")
    while True:
        with ExitStack() as stack:
            descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_SH if is_shared else fcntl.LOCK_EX | fcntl.LOCK_NB)
            if os.path.samestat(os.fstat(descriptor), os.stat(path)):  # Else it was replaced while we waited.
                stack.pop_all()
                return descriptor
