"""Exact numbers: reading them from text, and arrays of integers of any size."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..errors import BadInput, quote

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]
Counts = NDArray[Any]  #: Python integers, so that no count can wrap; or on grids machine integers, for :func:`total`
Number = int | float | str | Fraction  #: as a caller may give one, for :func:`fraction` or :func:`count` to read

MAX_DIGITS = 4000  #: in any number that is read
MAX_EXPONENT = 300  #: values and weights lie within 10^±this, so that they have a float

_DECIMAL = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE](?P<exponent>[+-]?[0-9]{1,9}))?")
_GROUPING = re.compile(r"(?<=[0-9])_(?=[0-9])")
_WITH_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+")  # As counts are printed.
_LARGEST = 10**MAX_EXPONENT


def counts(values: Iterable[int] | Ints) -> Counts:
    """``values`` as an array of Python integers."""
    if isinstance(values, np.ndarray):
        return values.astype(object)
    return np.array([int(value) for value in values], dtype=object)


def zeros(length: int) -> Counts:
    """An array of Python integers, all 0."""
    return np.zeros(length, dtype=object)


def total(values: NDArray[Any]) -> int:
    """The exact sum of integers of any type, which may be more than a machine integer holds."""
    if values.dtype == object or not values.size:
        return cast(int, values.sum())
    if max(int(values.max()), -int(values.min())) * values.size < 1 << 63:
        return int(values.sum(dtype=np.int64))
    return (total(values >> 32) << 32) + total(values & 0xFFFF_FFFF)


def narrowed(values: NDArray[Any]) -> NDArray[Any]:
    """Integers that fit ``int64``, as ``uint8`` if they fit that too. It may be the same array."""
    fits_a_byte = values.min(initial=0) >= 0 and values.max(initial=0) <= 255
    return values.astype(np.uint8 if fits_a_byte else np.int64, copy=False)


def _not_a_number(value: object) -> BadInput:
    return BadInput(f"{quote(value)} is not a number")


def _digits(decimal: re.Match[str]) -> int:
    """At least as many digits as the number has when it is written out in full."""
    return len(decimal.group()) + abs(int(decimal["exponent"] or 0))


def _parse_text(value: object) -> Fraction:
    """The decimal, or the ratio of two decimals, that ``value`` prints as."""
    terms = _GROUPING.sub("", str(value).strip()).split("/")
    decimals = [match for term in terms if (match := _DECIMAL.fullmatch(term.strip()))]
    if len(terms) > 2 or len(decimals) < len(terms):
        raise _not_a_number(value)
    if max(map(_digits, decimals)) > MAX_DIGITS:
        raise BadInput(f"{quote(value)} has more than {MAX_DIGITS:,} digits")
    numerator = Fraction(Decimal(terms[0]))
    if len(terms) == 1:
        return numerator
    denominator = Fraction(Decimal(terms[1]))
    if denominator == 0:
        raise _not_a_number(value)
    return numerator / denominator


def _parse(value: object) -> Fraction:
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:  # The commonest, at once.
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | float | np.floating):
        # A float is taken as the decimal that it prints as: 0.1 means a tenth.
        return _parse_text(value)
    raise _not_a_number(value)


def fraction(value: object) -> Fraction:
    """``value`` exactly, from a number or from text such as ``2/3`` or ``1.5e-3``.

    Raises :class:`BadInput` if it is no number, or is too large or too small for ``MAX_EXPONENT``.
    """
    exact = _parse(value)
    numerator = abs(exact.numerator)
    too_large = numerator > _LARGEST * exact.denominator
    too_small = numerator != 0 and exact.denominator > _LARGEST * numerator
    if too_large or too_small:
        raise BadInput(f"{quote(value)} is outside 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}")
    return exact


def count(value: object) -> int:
    """A whole number that is not negative, from an integer or from text such as ``1e12``.

    Raises :class:`BadInput` for anything else.
    """
    if isinstance(value, str) and _WITH_THOUSANDS.fullmatch(value):
        raise BadInput(f"{quote(value)} is not a number; write it without commas")
    exact = _parse(value)
    if exact.denominator != 1:
        raise BadInput(f"{quote(value)} is not a whole number")
    if exact < 0:
        raise BadInput(f"{quote(value)} is negative")
    return exact.numerator


def round_up(value: Fraction) -> float:
    """The least float that is at least ``value``, as a bound must be."""
    nearest = float(value)
    numerator, denominator = nearest.as_integer_ratio()
    is_enough = numerator * value.denominator >= value.numerator * denominator
    return nearest if is_enough else math.nextafter(nearest, math.inf)
