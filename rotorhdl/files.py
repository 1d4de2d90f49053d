"""Atomic writes: a file is either its old self or its whole new self."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import BadInput, printable

PathLike = str | os.PathLike[str]


def require_writable(path: PathLike) -> None:
    """Complain now, before long work, if ``path`` cannot be written later."""
    path = Path(path)
    if path.is_dir():
        raise BadInput(f"{printable(path)}: cannot write: it is a folder")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise BadInput(f"{printable(path)}: cannot write in {printable(folder)}")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Give a scratch path that takes the place of ``path`` if the block ends well."""
    require_writable(path)
    if os.path.exists(path) and not os.path.isfile(path):
        yield Path(path)  # A device or a pipe is written to, never replaced.
        return
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with open(scratch, "rb+") as written:
            os.fsync(written.fileno())
        os.replace(scratch, target)
    except OSError as error:
        raise BadInput(f"{printable(path)}: cannot write: {error.strerror}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write(path: PathLike, content: str | bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
