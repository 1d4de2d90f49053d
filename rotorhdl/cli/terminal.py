"""Printing results on standard output."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import islice

from ..digits import significant
from ..errors import printable

MOST_ROWS = 24  #: a longer table is cut to half of this

_TOO_LARGE_TO_SPELL = 10**60
_TOO_MANY_FRACTION_BITS = 130  #: in the numerator and the denominator together

# Between these, arithmetic in floats neither overflows nor loses digits.
_LEAST_PLAIN = 1e-300
_MOST_PLAIN = 1e300


def print_json(document: Mapping[str, object]) -> None:
    """Print ``document`` on one line."""
    from ..network.figures import long_integers
    from ..network.result import json_pieces

    with long_integers(0):
        for piece in json_pieces(document):
            print(piece, end="")
    print()


def format_value(value: object) -> str:
    """A value for the eye. ``--json`` has them all in full."""
    if isinstance(value, int) and not isinstance(value, bool):
        return _format_integer(value)
    if isinstance(value, Fraction):
        return _format_fraction(value)
    if isinstance(value, float):
        return f"{value:.12g}"
    return printable(value)


def format_count(count: int | Fraction, noun: str) -> str:
    """A count of any size, with its noun. Divisible routing counts in fractions.

    >>> format_count(1, "chip"), format_count(1200, "move")
    ('1 chip', '1,200 moves')
    """
    return f"1 {noun}" if count == 1 else f"{format_value(count)} {noun}s"


def format_bytes(size: int) -> str:
    """A size to three digits, in powers of 1,000.

    >>> [format_bytes(size) for size in (0, 999, 999_900, 1_234_567_890)]
    ['0 B', '999 B', '1 MB', '1.23 GB']
    """
    rounded = float(f"{size:.3g}")
    for unit in ("B", "kB", "MB", "GB"):
        if rounded < 1000:
            return f"{rounded:g} {unit}"
        rounded /= 1000
    return f"{rounded:g} TB"


def _format_integer(value: int) -> str:
    if abs(value) < _TOO_LARGE_TO_SPELL:
        return f"{value:,}"
    digits = value.bit_length() * math.log10(2)
    return f"about 10^{digits:.0f}"


def _format_fraction(value: Fraction) -> str:
    bits = value.numerator.bit_length() + value.denominator.bit_length()
    if bits < _TOO_MANY_FRACTION_BITS:
        return str(value)
    if _LEAST_PLAIN < abs(value) < _MOST_PLAIN:
        return f"about {float(value):.12g}"
    return f"about {significant(value, 12):g}"


def table(rows: Iterable[Sequence[object]], total: int | None = None, *, indent: str = "  ") -> None:
    """Print aligned columns. Given the ``total`` number of rows, only the first rows of a long table."""
    is_cut = total is not None and total > MOST_ROWS
    if is_cut:
        rows = islice(rows, MOST_ROWS // 2)
    cells = [[format_value(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    for row in cells:
        line = "  ".join(cell.ljust(width) for cell, width in zip(row, widths))
        print(indent + line.rstrip())
    if is_cut:
        print(f"{indent}... {total:,} in all; --json lists them")
