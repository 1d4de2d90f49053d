"""A start state in few entries: runs of equal words, in rows that may repeat.

>>> rows = [[7, 7, 7], [7, 0, 0], [7, 0, 0]]
>>> [tuple(run) for run in runs_of(rows)]
[(7, 2, True, 0), (7, 0, False, 1), (0, 1, True, 1)]
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple


class Run(NamedTuple):
    """Equal words, side by side in a row."""

    word: int
    more_words: int  #: after the first
    ends_row: bool
    more_rows: int  #: that follow this run's row, and are the same


def runs_of(rows: Iterable[Sequence[int]]) -> list[Run]:
    """A uniform rectangle is a few runs at any size, and a disk a few for each row."""
    runs = []
    for row, equal_rows in groupby(rows):
        more_rows = _length(equal_rows) - 1
        for word, equal_words in groupby(row):
            runs.append(Run(word, _length(equal_words) - 1, ends_row=False, more_rows=more_rows))
        runs[-1] = runs[-1]._replace(ends_row=True)
    return runs


def _length(items: Iterable[object]) -> int:
    return sum(1 for _ in items)
