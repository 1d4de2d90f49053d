"""Values and bounds, without routing."""

from __future__ import annotations

from .. import progress
from ..errors import BadInput
from ..network import Chips, Lattice
from ..theory import analysis
from ..theory.analysis import Analysis
from .common import Source, loaded


def analyze(network: Source, chips: Chips = None, *, invariants: bool = False, group: bool = False) -> Analysis:
    """What the estimate tends to, and how fast. ``chips`` matter only in their proportions among the input lines.

    ``invariants`` adds each vertex's chance of leaving by each line. ``group`` works out the sandpile
    group however long that takes; for small networks it comes unasked.

    >>> analysis = analyze("grid:3")
    >>> analysis.exact, analysis.c, analysis.period
    (Fraction(4, 5), Fraction(17, 10), 20)
    """
    ready = loaded(network)
    if not isinstance(ready, Lattice):
        with progress.task("Analyzing"):
            return analysis.analyze(ready, ready.feed(chips), invariants=invariants, group=group)
    if ready.limit is None:
        raise BadInput(f"{ready.name} is infinite and has no known limit, so there is nothing to analyze; run it")
    return Analysis(
        "limit", ready.limit.value, {}, {}, None, None, limit=ready.limit.value, closed_form=ready.limit.text
    )
