"""What a film is made of. Places are in pixels, from the top left corner."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from PIL.Image import Image

from ...digits import significant
from ...errors import printable

Point = tuple[float, float]

INK = "#222222"
GREY = "#8A8A8A"
PAPER = "#FFFFFF"


class Line(NamedTuple):
    points: Sequence[Point]
    colour: str
    width: float = 1


class Polygon(NamedTuple):
    points: Sequence[Point]
    colour: str


class Disc(NamedTuple):
    centre: Point
    radius: float
    colour: str
    rim: str


class Text(NamedTuple):
    at: Point  #: half way up the letters
    words: str
    size: int = 13
    colour: str = INK
    centred: bool = False  #: otherwise it starts there


class Pixels(NamedTuple):
    corner: Point
    size: tuple[int, int]  #: that the image is stretched to
    image: Image


Shape = Line | Polygon | Disc | Text | Pixels


class Frame(NamedTuple):
    caption: str  #: all that the frame says in figures, for a reader who cannot see it
    shapes: Sequence[Shape]
    milliseconds: int


@dataclass(frozen=True)
class Film:
    """Frames, each of which is drawn over the same backdrop."""

    title: str
    size: tuple[int, int]
    backdrop: Sequence[Shape]
    frames: Sequence[Frame]


def shortened(name: object, most: int) -> str:
    """A user's name, printable and of at most ``most`` characters."""
    label = printable(name)
    return label if len(label) <= most else label[: most - 1] + "…"


def amount(chips: int | Fraction, most_digits: int = 15) -> str:
    """A count, in full if it has no more digits than the most. A longer one is rounded, and so is a fluid's."""
    if chips == int(chips) and chips < 10**most_digits:
        return f"{int(chips):,}"
    rounded = significant(Fraction(chips), min(most_digits - 1, 4))
    is_plain = -most_digits < rounded.adjusted() < most_digits
    return f"{rounded:,f}" if is_plain else f"{rounded:e}".replace("+", "")


def counted(count: int, noun: str) -> str:
    """Such as ``1 chip`` and ``1,000 chips``."""
    return f"{amount(count)} {noun}{'' if count == 1 else 's'}"
