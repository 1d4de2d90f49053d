"""Turning exact proportions into the whole-number weights of a rotor."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from ..errors import BadInput
from .numbers import round_up

MAX_PRECISION = 56  #: bits in the number of states of a weighted rotor; also the default


def whole_weights(shares: Sequence[Fraction], precision: int = MAX_PRECISION) -> tuple[list[int], Fraction]:
    """Positive integers in the proportions of ``shares``, with a sum of at most ``2**precision``.

    Also gives the *spread*: the greatest ratio of a weight to its share over the least, less 1.
    It is 0 when the weights are exact.

    >>> whole_weights([Fraction(1, 47), Fraction(1, 100)])
    ([100, 47], Fraction(0, 1))
    """
    most = 1 << precision
    if len(shares) > most:
        raise BadInput(f"{len(shares)} arcs do not fit --precision {precision}")
    # In lowest terms, every share over the first has a denominator that divides the first weight.
    ratios = [share / shares[0] for share in shares]
    first = 1
    for ratio in ratios:
        first = math.lcm(first, ratio.denominator)
        if first > most:
            break
    else:
        weights = [ratio.numerator * (first // ratio.denominator) for ratio in ratios]
        if sum(weights) <= most:
            return weights, Fraction(0)
    # Fixed point keeps the sum cheap when thousands of shares have unrelated denominators.
    unit = max(shares) / (1 << 128)
    fixed = [int(share / unit) for share in shares]
    room, total = most - len(shares), sum(fixed)
    weights = [max(1, (2 * room * part + total) // (2 * total)) for part in fixed]
    errors = [weight / share for weight, share in zip(weights, shares)]
    return weights, max(errors) / min(errors) - 1


def compound(growth: float, spread: Fraction | float) -> float:
    """(1 + growth)(1 + spread) - 1, rounded up.

    By the matrix-forest theorem, a chance or an expected number of visits is a ratio of sums of products
    with at most one arc's probability from each vertex. So the spreads of all rotors, compounded, bound
    the relative error of each. Past 1e200 the bound says nothing, and stops growing.
    """
    return round_up(min((1 + Fraction(growth)) * (1 + Fraction(spread)) - 1, Fraction(10**200)))
