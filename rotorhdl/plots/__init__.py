"""Pictures. Each function takes numbers and gives a figure or pixels; none routes a chip."""

from __future__ import annotations

import warnings
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from .. import files
from ..errors import BadInput, printable
from ..formats.grids.colours import DRAWING_TITLE

#: Okabe and Ito's colours, which people with any kind of colour vision can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")
BLUE, ORANGE, GREEN, PINK, SKY_BLUE, VERMILION, YELLOW, BLACK = COLOURS
PALE_BLUE = "#DCEBF5"

DPI = 110
_PIXELS_DPI = 64  #: a power of two, so that a size in inches is exact


def text(name: object, most: int = 40) -> str:
    """A user's name as a label: at most ``most`` characters, printable, and never taken for mathematics."""
    label = printable(name)
    if len(label) > most:
        label = label[: most - 1] + "…"
    return label.replace("$", r"\$")


def require_picture(path: files.PathLike) -> None:
    """Raise :class:`BadInput` now, before long work, if :func:`save` cannot write to ``path``."""
    if files.require_path(path, "path").suffix.lower() not in (".png", ".svg"):
        raise BadInput(f"{printable(path)}: the suffix must be .png or .svg")
    files.require_writable(path)


def save(figure: Figure | Image.Image, path: files.PathLike) -> None:
    """Write a figure, or a lattice's pixels, as the suffix of ``path`` says. The same picture gives the same bytes."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if isinstance(figure, Image.Image):
        if kind == "png":
            _save_pixels(figure, path)
            return
        figure = _holding(figure)
    omitted_metadata = "Date" if kind == "svg" else "Software"
    with (
        files.replacing(path) as scratch,
        matplotlib.rc_context({"svg.hashsalt": "rotorhdl"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(scratch, format=kind, dpi=figure.dpi, metadata={omitted_metadata: None})


def _save_pixels(image: Image.Image, path: files.PathLike) -> None:
    """Matplotlib would resample them in floats, at many times their size."""
    notes = PngInfo()
    notes.add_text("Title", DRAWING_TITLE)
    with files.replacing(path) as scratch:
        image.convert("RGBA").save(scratch, "PNG", pnginfo=notes)


def _holding(image: Image.Image) -> Figure:
    figure = Figure(figsize=(image.width / _PIXELS_DPI, image.height / _PIXELS_DPI), dpi=_PIXELS_DPI)
    figure.figimage(np.asarray(image.convert("RGBA")))
    return figure
