"""Exact numbers: reading them from text, and arrays of integers of any size."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import BadInput, quote

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Counts = NDArray[Any]  #: dtype ``object``, holding Python integers, so that no count can wrap

MAX_DIGITS = 4000  #: in any number that is read
MAX_EXPONENT = 300  #: values and weights lie within 10^±this, so that they have a float

_DECIMAL = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE]([+-]?[0-9]{1,9}))?")
_GROUPING = re.compile(r"(?<=[0-9])_(?=[0-9])")
_LARGEST = 10**MAX_EXPONENT


def counts(values: Iterable[int] | Ints) -> Counts:
    if isinstance(values, np.ndarray):
        return values.astype(object)
    return np.array([int(value) for value in values], dtype=object)


def zeros(length: int) -> Counts:
    return np.zeros(length, dtype=object)


def _parse(value: object) -> Fraction:
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | float | np.floating):
        # A float is taken as the decimal that it prints as: 0.1 means a tenth.
        parts = _GROUPING.sub("", str(value).strip()).split("/")
        found = [_DECIMAL.fullmatch(part.strip()) for part in parts]
        if len(parts) <= 2 and all(found):
            if any(len(m[0]) + abs(int(m[1] or 0)) > MAX_DIGITS for m in found if m):
                raise BadInput(f"{quote(value)} has more than {MAX_DIGITS:,} digits")
            top, *bottom = (Fraction(Decimal(part)) for part in parts)
            if bottom != [0]:
                return top / bottom[0] if bottom else top
    raise BadInput(f"{quote(value)} is not a number")


def fraction(value: object) -> Fraction:
    """``value`` exactly, from a number or from text such as ``2/3`` or ``1.5e-3``."""
    exact = _parse(value)
    top, bottom = abs(exact.numerator), exact.denominator
    if top and (top > _LARGEST * bottom or bottom > _LARGEST * top):
        raise BadInput(f"{quote(value)} is outside 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}")
    return exact


def count(value: object) -> int:
    """A whole number that is not negative, from an integer or from text such as ``1e12``."""
    exact = _parse(value)
    if exact.denominator != 1:
        raise BadInput(f"{quote(value)} is not a whole number")
    if exact < 0:
        raise BadInput(f"{quote(value)} is negative")
    return exact.numerator


def round_up(value: Fraction) -> float:
    """The least float that is at least ``value``, as a bound must be."""
    near = float(value)
    return near if near >= value else math.nextafter(near, math.inf)
