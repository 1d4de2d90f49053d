"""The forms that a result's real numbers take, where a plain float will not do."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from ..digits import MOST_INTEGER_DIGITS
from .numbers import round_up

_LARGEST_FLOAT = int(sys.float_info.max)


class BeyondFloats(int):
    """A real number that is too large for a float, to the nearest whole one. JSON has no infinity, but has these."""


class LastBitVaries(float):
    """A float from the C library's mathematics, which another machine may round the other way."""


def nearest(value: Fraction) -> float:
    """The float that is nearest to ``value``, or the integer if no float is near."""
    return BeyondFloats(round(value)) if abs(value.numerator) > _LARGEST_FLOAT * value.denominator else float(value)


def at_least(value: Fraction) -> float:
    """The least float that is not below ``value``, as a bound must be; or the integer, if there is no such float."""
    if value.numerator > _LARGEST_FLOAT * value.denominator:
        return BeyondFloats(math.ceil(value))
    return round_up(value)


@contextmanager
def long_integers(most_digits: int = MOST_INTEGER_DIGITS) -> Iterator[None]:
    """Let Python turn integers of so many digits to and from text, or with 0, of any number. Its own limit is 4,300."""
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(most_digits)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(before)
