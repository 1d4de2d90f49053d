"""A film as a GIF."""

from __future__ import annotations

import io
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from .. import COLOURS, PALE_BLUE
from .shapes import GREY, INK, PAPER, Disc, Film, Line, Pixels, Point, Polygon, Shape, Text

_FINE = 2  #: Pillow smooths no edges, so shapes are drawn so many times too large
_TINTS = 12  #: of each colour, for those edges
_PALEST = 245  #: Pillow matches colours roughly, and would take a paler tint for the paper
_LAST_MILLISECONDS = 2500


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), size * _FINE)


def _palette() -> Image.Image:
    """One for all frames, so that no colour flickers."""
    colours = np.array([ImageColor.getrgb(colour) for colour in (*COLOURS, INK, GREY, PALE_BLUE)])
    tints = np.linspace(colours, ImageColor.getrgb(PAPER), _TINTS, endpoint=False).reshape(-1, 3)
    tints = tints[tints.min(axis=1) < _PALEST]
    holder = Image.new("P", (1, 1))
    holder.putpalette(bytes(ImageColor.getrgb(PAPER)) + tints.round().astype(np.uint8).tobytes())
    return holder


def _fine(point: Point) -> tuple[int, int]:
    return round(point[0] * _FINE), round(point[1] * _FINE)


def _paint(canvas: Image.Image, shapes: Iterable[Shape]) -> Image.Image:
    pen = ImageDraw.Draw(canvas)
    for shape in shapes:
        match shape:
            case Line(points, colour, width):
                pen.line([_fine(point) for point in points], colour, round(width * _FINE))
            case Polygon(points, colour):
                pen.polygon([_fine(point) for point in points], colour)
            case Disc((x, y), radius, colour, rim):
                pen.ellipse([_fine((x - radius, y - radius)), _fine((x + radius, y + radius))], colour, rim, _FINE)
            case Text(at, words, size, colour, centred):
                pen.text(_fine(at), words, colour, _font(size), anchor="mm" if centred else "lm")
            case Pixels(corner, size, image):
                canvas.paste(image.resize(_fine(size), Image.Resampling.NEAREST), _fine(corner))
    return canvas


def encoded(film: Film) -> bytes:
    """It rests on its last frame, and then starts again."""
    backdrop = _paint(Image.new("RGB", _fine(film.size), PAPER), film.backdrop)
    palette = _palette()
    pictures = []
    for frame in film.frames:
        picture = _paint(backdrop.copy(), frame.shapes).reduce(_FINE)
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
    durations = [frame.milliseconds for frame in film.frames[:-1]] + [_LAST_MILLISECONDS]
    content = io.BytesIO()
    pictures[0].save(
        content, "GIF", save_all=True, append_images=pictures[1:], duration=durations, loop=0, optimize=False
    )
    return content.getvalue()
