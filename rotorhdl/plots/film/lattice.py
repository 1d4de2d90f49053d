"""A lattice's film, with a colour for each site."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from ...network.numbers import Mask
from ...network.window import Window
from .. import COLOURS
from .shapes import INK, PAPER, Disc, Film, Frame, Pixels, Shape, Text, shortened

LAST_COLOUR = len(COLOURS) - 1
_HIDDEN = len(COLOURS)
_PALETTE = b"".join(bytes(ImageColor.getrgb(colour)) for colour in (*COLOURS, PAPER))

_SIDE = 480  #: pixels; a lattice with more sites across is sampled
_LEAST_HEIGHT = 24
_LEFT, _TOP = 16, 64
_KEY_LEFT = _LEFT + _SIDE + 24
_WIDTH = 680
_ROW = 22
_MILLISECONDS = 100


class View(NamedTuple):
    """A lattice at one time."""

    caption: str
    colours: NDArray[np.uint8]  #: a grid of indices, north up
    stride: int  #: one site in so many is shown, each way


def view(caption: str, window: Window, values: NDArray[Any], visible: Mask) -> View:
    """Each ``visible`` vertex takes the colour of its value, or else the last colour."""
    indices = np.clip(values, 0, LAST_COLOUR).astype(np.uint8)
    indices[~visible] = _HIDDEN
    grid = window.grid(indices, _HIDDEN)
    rows, columns = (math.ceil(sites / _SIDE) for sites in grid.shape)
    if len(grid) > 1:
        rows = columns = max(rows, columns)
    return View(caption, grid[::-rows, ::columns].copy(), columns)


def _used_part(views: Sequence[View]) -> tuple[slice, slice]:
    """The rows and columns in which any view shows a site."""
    shown = np.logical_or.reduce([each.colours != _HIDDEN for each in views])
    if not shown.any():
        return slice(None), slice(None)
    rows, columns = np.nonzero(shown)
    return slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1)


def film(title: str, views: Sequence[View], heading: str, meanings: Sequence[str]) -> Film:
    """The key, under its ``heading``, gives the ``meanings`` of those colours that occur."""
    part = _used_part(views)
    rows, columns = views[0].colours[part].shape
    site = _SIDE // max(rows, columns)  # A whole number of pixels, or the sites would be uneven.
    size = columns * site, max(rows * site, _LEAST_HEIGHT)

    backdrop: list[Shape] = [Text((_LEFT, 20), shortened(title, 70), 16), Text((_KEY_LEFT, _TOP + 8), heading)]
    used = sorted({int(index) for each in views for index in np.unique(each.colours)} - {_HIDDEN})
    for row, index in enumerate(used, 1):
        y = _TOP + 8 + row * _ROW
        backdrop += [Disc((_KEY_LEFT + 7, y), 7, COLOURS[index], INK), Text((_KEY_LEFT + 22, y), meanings[index])]
    if (stride := views[0].stride) > 1:
        backdrop.append(Text((_KEY_LEFT, _TOP + 8 + (len(used) + 1) * _ROW), f"1 site in {stride}, each way", 11))

    frames = []
    for caption, colours, _ in views:
        image = Image.fromarray(np.ascontiguousarray(colours[part]))
        image.putpalette(_PALETTE)
        frames.append(Frame(caption, [Text((_LEFT, 44), caption), Pixels((_LEFT, _TOP), size, image)], _MILLISECONDS))
    height = _TOP + max(size[1], (len(used) + 2) * _ROW) + _LEFT
    return Film(title, (_WIDTH, height), backdrop, frames)
