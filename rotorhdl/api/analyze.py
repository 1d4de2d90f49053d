"""Values and bounds, without routing."""

from __future__ import annotations

from .. import progress
from ..errors import BadInput
from ..formats.source import Source, loaded
from ..network import Chips, Lattice
from ..theory import analysis
from ..theory.analysis import Analysis
from ..theory.limits import known_limit


def analyze(network: Source, chips: Chips = None, *, invariants: bool = False, group: bool = False) -> Analysis:
    """Work out what a network's estimate tends to, and how fast, without routing a chip.

    >>> analysis = rotorhdl.analyze("grid:3")
    >>> analysis.exact, analysis.c, analysis.period
    (Fraction(4, 5), Fraction(17, 10), 20)

    Parameters
    ----------
    network : Network, Lattice, str or path
        A network, or what :func:`load` takes.
    chips : number or mapping, optional
        They matter only in their proportions among the input lines.
    invariants : bool
        Add each vertex's chance of leaving by each line.
    group : bool
        Work out the sandpile group however long that takes. For small networks it comes unasked.

    Returns
    -------
    Analysis
        The limit, the values of chips and rotors, and the constant of the error.

    Raises
    ------
    BadInput
        If the network is wrong, keeps its chips, is infinite with no known limit, or is too large for what is asked.
    DoesNotFit
        If it has too many vertices to solve, or solving it would take too long.
    """
    source = loaded(network)
    if isinstance(source, Lattice):
        return _of_lattice(source)
    source.require_end("try `run` with --rounds")
    with progress.task("Analyzing"):
        return analysis.analyze(source, source.feed(chips), invariants=invariants, group=group)


def _of_lattice(lattice: Lattice) -> Analysis:
    if lattice.limit is None:
        raise BadInput(f"{lattice.name} is infinite and has no known limit, so there is nothing to analyze; run it")
    known = known_limit(lattice)
    limit = known or lattice.limit
    return Analysis(
        method="limit" if known else "claim",
        exact=known.value if known else None,
        values={},
        rotor_values={},
        c=None,
        period=None,
        limit=limit.value,
        closed_form=limit.text,
    )
