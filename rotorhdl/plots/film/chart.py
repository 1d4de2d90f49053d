"""A film's chart: the estimate in the band of its bound, against the logarithm of the chips that have left."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from .. import BLUE, PALE_BLUE
from ..placement import Floats
from .shapes import GREY, INK, Disc, Line, Point, Polygon, Shape, Text, amount

_LABELS_WIDTH = 68  #: pixels, left of the axis
_DASH = 5  #: pixels
_LEAST_REACH = 1e-4  #: of the middle value, so that the axis's labels stay short


class Estimate(NamedTuple):
    chips_out: int
    value: float
    bound: float


def _logarithm(chips: int | Fraction) -> float:
    """Of a count or a fluid's amount, either of which may be too large for a float."""
    exact = Fraction(chips or 1)
    return math.log(exact.numerator) - math.log(exact.denominator)


class Chart:
    """Of ``estimates``, by the index of their scenes. A dashed line marks the ``limit``, if that is known."""

    def __init__(
        self, estimates: Mapping[int, Estimate], limit: float | None, top_left: Point, bottom_right: Point
    ) -> None:
        self._left, self._top = top_left
        self._right, self._bottom = bottom_right
        self._limit = limit
        self._indices = np.array(list(estimates))
        chips_out, values, bounds = zip(*estimates.values())
        self._chips_range = min(chips_out), max(chips_out)
        logarithms = np.array([_logarithm(chips) for chips in chips_out])
        self._x = np.interp(logarithms, (logarithms.min(), logarithms.max()), (self._left, self._right))

        curve, band = np.array(values, float), np.array(bounds, float)
        self._middle = curve[-1] if limit is None else limit
        reach = max(abs(curve - self._middle).max(), np.median(band), _LEAST_REACH * abs(self._middle))
        self._reach = 1.2 * reach or 1.0
        self._y, self._upper, self._lower = (self._heights(curve + side * band) for side in (0, 1, -1))

    def _heights(self, values: Floats) -> Floats:
        heights: Floats = np.interp((values - self._middle) / self._reach, (-1, 1), (self._bottom, self._top))
        return heights

    def axes(self) -> Iterator[Shape]:
        left = self._left
        right = self._right
        bottom = self._bottom
        yield Line([(left, self._top), (left, bottom), (right, bottom)], GREY)
        locator = MaxNLocator(4, steps=[1, 2, 5, 10])
        ticks = np.array(locator.tick_values(self._middle - self._reach, self._middle + self._reach))
        ticks = ticks[abs(ticks - self._middle) <= self._reach]
        for tick, y in zip(ticks, self._heights(ticks)):
            yield Text((left - _LABELS_WIDTH, y), f"{tick + 0:.6g}", 11)
            yield Line([(left - 4, y), (left, y)], GREY)
        below = bottom + 14
        for x, chips in zip((left, right - 6), self._chips_range):
            yield Text((x, below), amount(chips, most_digits=4), 11, centred=True)
        yield Text(((left + right) / 2, below), "chips out (log scale)", 11, centred=True)
        legend = ["band: the bound"] if (self._upper != self._lower).any() else []
        if self._limit is not None:
            legend.append("dashes: the exact answer")
        yield Text((left - _LABELS_WIDTH, below + 20), "; ".join(legend), 11)

    def up_to(self, index: int) -> Iterator[Shape]:
        """All that is known by the scene of that ``index``."""
        seen = self._indices <= index
        curve = list(zip(self._x[seen], self._y[seen]))
        if len(curve) > 1:
            upper, lower = (list(zip(self._x[seen], edge[seen])) for edge in (self._upper, self._lower))
            yield Polygon(upper + lower[::-1], PALE_BLUE)
        if self._limit is not None:
            y = (self._top + self._bottom) / 2
            for x in np.arange(self._left, self._right, 3 * _DASH):
                yield Line([(x, y), (x + _DASH, y)], INK)
        if len(curve) > 1:
            yield Line(curve, BLUE, 2)
        if curve:
            yield Disc(curve[-1], 3, BLUE, BLUE)
