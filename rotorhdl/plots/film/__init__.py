"""Animations. A scene is drawn once, as shapes, which become a GIF's pixels or a page's SVG."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ... import files
from ...errors import BadInput, printable
from . import gif, page
from .shapes import Film

MOST_BYTES = 4_000_000
_ENCODERS = {".gif": gif.encoded, ".html": page.encoded}


def require_film(path: files.PathLike) -> None:
    """Raise :class:`BadInput` now, before long work, if :func:`save` cannot write to ``path``."""
    if files.require_path(path, "path").suffix.lower() not in _ENCODERS:
        raise BadInput(f"{printable(path)}: the suffix must be .gif or .html")
    files.require_writable(path)


def save(film: Film, path: files.PathLike) -> None:
    """Write ``film`` as the suffix of ``path`` says. Every other frame is dropped, until it fits ``MOST_BYTES``."""
    encoded = _ENCODERS[Path(path).suffix.lower()]
    content = encoded(film)
    while len(content) > MOST_BYTES and len(film.frames) > 2:
        film = replace(film, frames=[*film.frames[:-1:2], film.frames[-1]])
        content = encoded(film)
    files.write(path, content)
