"""A film as one HTML page, with its player. Users' words are escaped, and never enter the script."""

from __future__ import annotations

import io
from base64 import b64encode
from collections.abc import Iterable
from html import escape
from importlib import resources
from string import Template

from ...errors import printable
from .shapes import PAPER, Disc, Film, Line, Pixels, Point, Polygon, Shape, Text


def _title(film: Film) -> str:
    """It may hold a file's name, which need not be valid text."""
    return escape(printable(film.title))


def _listed(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _element(shape: Shape) -> str:
    match shape:
        case Line(points, colour, width):
            return f'<polyline points="{_listed(points)}" fill="none" stroke="{colour}" stroke-width="{width:.1f}"/>'
        case Polygon(points, colour):
            return f'<polygon points="{_listed(points)}" fill="{colour}"/>'
        case Disc((x, y), radius, colour, rim):
            return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="{colour}" stroke="{rim}"/>'
        case Text((x, y), words, size, colour, centred):
            style = f'font-size="{size}" fill="{colour}" text-anchor="{"middle" if centred else "start"}"'
            return f'<text x="{x:.1f}" y="{y:.1f}" dy=".35em" {style}>{escape(words)}</text>'
        case Pixels((x, y), (across, down), image):
            png = io.BytesIO()
            image.save(png, "PNG")
            return (
                f'<image x="{x}" y="{y}" width="{across}" height="{down}" preserveAspectRatio="none" '
                f'style="image-rendering:pixelated" href="data:image/png;base64,{b64encode(png.getvalue()).decode()}"/>'
            )


def _elements(shapes: Iterable[Shape]) -> str:
    return "".join(map(_element, shapes))


def _svg(film: Film, over_backdrop: str) -> str:
    width, height = film.size
    return (
        f'<svg viewBox="0 0 {width} {height}" width="{width}" role="img" aria-label="{_title(film)}" '
        f'font-family="DejaVu Sans, Verdana, sans-serif" style="max-width:100%;background:{PAPER}">'
        f"{_elements(film.backdrop)}{over_backdrop}</svg>"
    )


def still(film: Film) -> str:
    """The last frame alone, as an ``svg`` element."""
    return _svg(film, _elements(film.frames[-1].shapes))


def encoded(film: Film) -> bytes:
    """Each frame is a group in the picture, and the player shows one at a time."""
    groups = "\n".join(
        f'<g class="frame" data-caption="{escape(frame.caption)}" data-milliseconds="{frame.milliseconds}">'
        f"{_elements(frame.shapes)}</g>"
        for frame in film.frames
    )
    player = Template(resources.files(__package__).joinpath("player.html").read_text("utf-8"))
    return player.substitute(title=_title(film), picture=_svg(film, groups), last=len(film.frames) - 1).encode()
