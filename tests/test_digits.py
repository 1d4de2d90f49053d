"""A figure is printed to the digits that its bound supports, and what is printed is still true."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from rotorhdl.digits import with_bound


@pytest.mark.parametrize(
    ("value", "bound", "text"),
    [
        (1910.44395, 0.0161, "1910.444 ± 0.017"),
        (0.8, 0.0034001, "0.8 ± 0.0035"),
        (-123456.789, 1650.0, "-123500 ± 1700"),
        (6.51376325, 1.7e-5, "6.513763 ± 0.000018"),
        (0.1234, 0.0989, "0.12 ± 0.11"),
        (-1e-20, 2.5, "0 ± 2.6"),
        (9.0, 0.0, "9 ± 0"),
        (0.1, 0.0, "0.1 ± 5.6e-18"),
        (0.6, 2.3e-17, "0.6 ± 4.6e-17"),
        (5e-324, 5e-324, "5e-324 ± 5e-324"),
        (-1.797e308, 1.797e308, "-1.8e+308 ± 1.8e+308"),
        pytest.param(123456 * 10**400, 10**403, "1.235e+405 ± 1.1e+403", id="both beyond floats"),
        pytest.param(1.5, 7 * 10**400 + 1, "0 ± 7.1e+400", id="the bound beyond floats"),
        pytest.param(10**5000 + 1, 1.0, "1e+5000 ± 2", id="too long for str"),
        (1.5, math.inf, "unknown"),
        (1 / 3, None, "0.333333333333"),
    ],
)
def test_what_is_printed(value, bound, text):
    assert with_bound(value, bound) == text


def a_magnitude(chooser):
    digits = chooser.choice([1, 9.9, 9.95, 9.999, chooser.uniform(1, 10)])
    return chooser.choice(
        [
            0.0,
            digits * 10.0 ** chooser.randint(-8, 8),
            digits * 10.0 ** chooser.randint(-323, 307),
            chooser.getrandbits(chooser.randint(1030, 1400)),
        ]
    )


def test_the_printed_interval_holds_the_true_one_and_little_more():
    chooser = random.Random(18)
    for _ in range(2000):
        value = chooser.choice([-1, 1]) * a_magnitude(chooser)
        bound = a_magnitude(chooser)
        if isinstance(value, float) and chooser.random() < 0.5:
            bound = abs(value) * 10 ** -chooser.uniform(0, 18)
        value_text, bound_text = with_bound(value, bound).split(" ± ")
        printed, printed_bound = Fraction(value_text), Fraction(bound_text)
        value, bound = Fraction(value), Fraction(bound)
        assert printed - printed_bound <= value - bound and value + bound <= printed + printed_bound
        float_precision = abs(value) / 2**52 + Fraction(5e-324)
        assert printed_bound <= Fraction(6, 5) * (bound + float_precision)
        if printed_bound:
            last_place = Fraction(10) ** (Decimal(bound_text).adjusted() - 1)
            assert printed % last_place == printed_bound % last_place == 0
