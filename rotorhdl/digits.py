"""Writing a figure for a person to read, to the digits that its bound supports."""

from __future__ import annotations

import math
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from .errors import printable

#: Of an exact count that is read or printed. The time to read one grows as the square of this.
MOST_INTEGER_DIGITS = 200_000

_BOUND_DIGITS = 2
_MOST_DIGITS = 17  #: tell any float from its neighbours
_PLAIN_EXPONENTS = range(-6, 15)  #: of the numbers that are written without one


def significant(value: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """``value`` to so many significant digits, however large or small it is."""
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.normalize(context.divide(value.numerator, value.denominator))


def _text(number: Fraction) -> str:
    decimal = significant(number, _MOST_DIGITS)
    return f"{decimal:f}" if decimal.adjusted() in _PLAIN_EXPONENTS else f"{decimal:e}"


def _rounded(value: float, bound: float) -> tuple[Fraction, Fraction]:
    """A bound of two digits, and a value that ends where it does. Their interval holds the one that was given."""
    exact = Fraction(value)
    # A float's shortest form leaves out the digits that come of its being binary.
    shortest = Fraction(str(value)) if isinstance(value, float) else Fraction(significant(exact, _MOST_DIGITS))

    def covering(printed: Fraction) -> Decimal:
        return significant(Fraction(bound) + abs(printed - exact), _BOUND_DIGITS, ROUND_CEILING)

    if not covering(shortest):
        return shortest, Fraction(0)
    first_place = covering(shortest).adjusted()
    while True:
        printed = round(shortest, _BOUND_DIGITS - 1 - first_place)
        if covering(printed).adjusted() <= first_place:
            return printed, Fraction(covering(printed))
        first_place += 1  # Rounding took the bound from 99 to 100, so the value has a digit too many.


def with_bound(value: float, bound: float | None, unit: str = "") -> str:
    """The value, to the digits that its bound supports. The bound is rounded up, and covers the value's rounding.

    >>> with_bound(1910.44395, 0.0161, "ohm")
    '1910.444 ± 0.017 ohm'
    """
    if bound == math.inf:
        return "unknown"
    if bound is None:
        text = _text(Fraction(significant(Fraction(value), 12)))
    else:
        text = " ± ".join(map(_text, _rounded(value, bound)))
    return f"{text} {printable(unit)}" if unit else text
