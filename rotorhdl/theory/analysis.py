"""What can be known about a network without routing a chip."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction

import numpy as np

from ..errors import BadInput
from ..network import Network
from ..network.circuit import Circuit, circuit_of
from ..network.figures import nearest
from ..network.numbers import Counts, zeros
from . import sandpile_group
from .laplacian import EXACT_SIZE, laplacian
from .values import Real, exact_values, fixed_values, greatest_rotor_values, rotor_values

_BITS = 96  #: after the binary point, where exact fractions cost too much
_GROUP_VERTICES = 420  #: up to which the group's structure is worked out unasked
_MOST_INVARIANTS = 2_000_000  #: lines x vertices


@dataclass(frozen=True)
class Analysis:
    """The outcome of :func:`rotorhdl.analyze`: what the estimate tends to, and how fast.

    Real numbers are fractions if ``method`` is ``exact``, and floats otherwise, or integers beyond a float's
    range. An infinite lattice has only ``exact``, ``limit`` and ``closed_form``; its ``values`` and
    ``rotor_values`` are empty.

    >>> analysis = rotorhdl.analyze("grid:3")
    >>> analysis.chances["out2"], analysis.moves_per_chip
    (Fraction(2, 5), Fraction(6, 1))

    Attributes
    ----------
    method : str
        ``exact`` for algebra in fractions, ``sparse`` for a network too large for that, or ``limit`` for
        an infinite lattice whose limit is a theorem. It is ``claim`` for any other lattice that declares a limit,
        which is then given as ``limit`` and never as ``exact``.
    exact : Fraction or float or None
        What the estimate tends to. For a circuit with sources of its own, that is the probe's voltage.
        Any other network needs an input line or a standing chip to have one.
    values : mapping of str to Fraction or float
        The value of a chip on each vertex from which all chips leave.
    rotor_values : mapping of str to sequence of Fraction or float
        The value of each state of the rotors at those vertices, the least being 0. Weighted rotors are
        left out.
    c : Fraction or float or None
        The paper's constant: after N chips, their mean value is within c/N of its limit. It is in the
        units of the output lines' values, before the network's ``scale``.
    period : int or None
        The order of the input in the sandpile group: after so many helpings, recurrent rotors are as they
        were. A helping is the fewest chips that have the input lines' proportions. ``None`` unless
        ``method`` is ``exact`` and there are chips.
    c_is_upper_bound : bool
        Whether chips can reach a weighted rotor. If so, the true constant may be less than ``c``.
    limit : float or None
        ``exact`` as a float.
    closed_form : str or None
        An infinite lattice's limit, as a formula.
    moves_per_chip : Fraction or float or None
        How many moves a chip makes on average. ``None`` if a chain may never end.
    group : sequence of int or None
        The sandpile group is the product of cyclic groups of these orders, each of which divides the next.
        It is worked out on request, or unasked if the network is small and has no weighted rotor.
    group_order : int or None
        The product of ``group``.
    chances : mapping of str to Fraction or float, or None
        The chance that a chip leaves by each output line.
    invariants : mapping of str to mapping of str to Fraction or float, or None
        ``invariants[line][vertex]`` is the chance that a chip on that vertex leaves by that line. They are
        worked out on request.
    voltages : mapping of str to Fraction or float, or None
        The voltage at each node, if the network stands for a circuit.
    rounding : float
        The relative error that rounded weights can cause.
    stationary : mapping of str to Fraction or float, or None
        The long-run share of each state, if that is what a chain was asked.
    """

    method: str
    exact: Real | None
    values: Mapping[str, Real]
    rotor_values: Mapping[str, Sequence[Real]]
    c: Real | None
    period: int | None
    c_is_upper_bound: bool = False
    limit: float | None = None
    closed_form: str | None = None
    moves_per_chip: Real | None = None
    group: Sequence[int] | None = None
    group_order: int | None = None
    chances: Mapping[str, Real] | None = None
    invariants: Mapping[str, Mapping[str, Real]] | None = None
    voltages: Mapping[str, Real] | None = None
    rounding: float = 0.0
    stationary: Mapping[str, Real] | None = None

    def as_dict(self) -> dict[str, object]:
        """The analysis as ``rotorhdl analyze --json`` lays it out.

        Returns
        -------
        dict
            Every attribute by its name, even one that is ``None``. Nothing is copied or converted, so
            fractions stay fractions.
        """
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True)
class _Fate:
    """What becomes of the chips, on average. Nothing is known if there are none."""

    estimate: Real | None = None
    moves_per_chip: Real | None = None
    chances: Mapping[str, Real] | None = None
    period: int | None = None


def expected_odometer(network: Network, chips: Counts, *, exact: bool) -> Counts:
    """The odometer of routing ``chips`` divisibly, in fractions: ``exact``, or good to 96 bits."""
    system = laplacian(network)
    if exact:
        return system.solve_exactly(chips, transposed=True) * network.states
    odometer: Counts = system.visits(chips << _BITS) * Fraction(1, 1 << _BITS)
    return odometer


def expected_tallies(network: Network, odometer: Counts) -> Counts:
    """What each output line receives, in fractions, if each vertex divides its ``odometer`` by the arcs' weights."""
    leaving = np.flatnonzero(network.target >= len(network))
    tails = network.source[leaving]
    per_arc = zeros(len(network.target))
    # The factor of 1 makes fractions of integers, which would divide into floats.
    per_arc[leaving] = odometer[tails] * Fraction(1) * network.weight[leaving] / network.states[tails]
    _, tallies = network.gather(per_arc)
    return tallies


class _Analyst:
    """Works out the parts of an :class:`Analysis`: in fractions if the network is small, and else in floats."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.exact = laplacian(network).small
        names = list(network.vertices)
        self._safe_vertices = {names[v]: v for v in np.flatnonzero(network.safe).tolist()}

    def real(self, number: Real) -> Real:
        if self.exact:
            return Fraction(number)
        return float(number) if isinstance(number, float) else nearest(number)

    def chip_values(self, line_values: Sequence[Fraction]) -> Counts:
        """The value of a chip on each vertex, then on each line."""
        if self.exact:
            return exact_values(self.network, line_values)
        unit = max(map(abs, line_values)) or Fraction(1)
        fixed = fixed_values(self.network, [value / unit for value in line_values], _BITS)
        values: Counts = np.ldexp(fixed.astype(float), -_BITS) * float(unit)
        return values

    def by_vertex(self, values: Counts) -> dict[str, Real]:
        return {name: self.real(values[v]) for name, v in self._safe_vertices.items()}

    def rotor_values(self, values: Counts) -> dict[str, list[Real]]:
        return {
            name: [self.real(value) for value in rotor_values(self.network, values, v)]
            for name, v in self._safe_vertices.items()
            if not self.network.weighted[v]
        }

    def c(self, values: Counts) -> Real:
        network = self.network
        # In units of the largest value, floats cannot overflow on the way.
        unit = self.real(max(map(abs, network.values), default=0) or 1)
        spans = greatest_rotor_values(network, values / unit)
        return self.real(Fraction(spans[network.live].sum()) * Fraction(unit))

    def fate(self, chips: Counts) -> _Fate:
        network = self.network
        total = chips.sum()
        if not total:
            return _Fate()
        odometer = expected_odometer(network, chips, exact=self.exact) / Fraction(total)
        chances = expected_tallies(network, odometer)
        mean_value = sum(chance * value for chance, value in zip(chances, network.values))
        return _Fate(
            estimate=self.real(network.scale * mean_value),
            moves_per_chip=None if network.may_never_end else self.real(odometer.sum()),
            chances={line: self.real(chance) for line, chance in zip(network.lines, chances)},
            period=sandpile_group.order(network, chips) if self.exact else None,
        )

    def long_run_shares(self) -> dict[str, Real]:
        network = self.network
        one_chip = zeros(len(network))
        one_chip[list(network.inputs)] = 1
        odometer = expected_odometer(network, one_chip, exact=self.exact)
        return self.by_vertex(odometer / Fraction(odometer.sum()))

    def voltages(self, circuit: Circuit) -> dict[str, Real]:
        # Sources feed in their true proportions here, not in whole chips.
        if circuit.probe is None:
            terminal = next(iter(self.network.inputs))
            currents = self._currents_sent({terminal: self.network.scale})
        else:
            currents = self._currents_sent(circuit.feeds)
        voltages = {}
        for name, node in circuit.nodes.items():
            plus = 0 if node.plus is None else currents[node.plus]
            minus = 0 if node.minus is None else currents[node.minus]
            voltages[name] = self.real(node.base + (plus - minus) / node.siemens)
        return voltages

    def _currents_sent(self, feeds: Mapping[int, Fraction]) -> Counts:
        """The odometer of divisible routing in amperes, when the input lines are fed so many amperes."""
        chips = zeros(len(self.network))
        if self.exact:
            for v, amps in feeds.items():
                chips[v] = amps
            return expected_odometer(self.network, chips, exact=True)
        amps_per_chip = (sum(feeds.values()) or Fraction(1)) / Fraction(1 << _BITS)
        for v, amps in feeds.items():
            chips[v] = round(amps / amps_per_chip)
        currents: Counts = expected_odometer(self.network, chips, exact=False) * amps_per_chip
        return currents

    def group(self, *, asked: bool) -> list[int] | None:
        network = self.network
        if not self.exact or not network.live.any():
            return None
        cheap = laplacian(network).size <= _GROUP_VERTICES and not network.weighted.any()
        return sandpile_group.invariant_factors(network) if asked or cheap else None

    def invariants(self) -> dict[str, dict[str, Real]]:
        """The chance of leaving by a line is the value of a chip, if that line is worth 1 and the others 0."""
        lines = self.network.lines
        invariants = {}
        for line in lines:
            line_values = [Fraction(other == line) for other in lines]
            invariants[line] = self.by_vertex(self.chip_values(line_values))
        return invariants


def analyze(network: Network, feed: Mapping[int, int], *, invariants: bool = False, group: bool = False) -> Analysis:
    """Analyze a finite network.

    Parameters
    ----------
    network : Network
        What to analyze.
    feed : mapping of int to int
        The chips of each input line, by vertex. Only their proportions matter. If there is no input line,
        the standing chips take their place.
    invariants : bool
        Whether to find each vertex's chance of leaving by each line.
    group : bool
        Whether to find the sandpile group, however long that takes.

    Returns
    -------
    Analysis
        In fractions, if the network is small enough for them.

    Raises
    ------
    BadInput
        If the network is too large for the ``group`` or the ``invariants`` that were asked for.
    DoesNotFit
        If it is too ill-conditioned for floats, and too large for more bits.
    """
    analyst = _Analyst(network)
    if group and not analyst.exact:
        raise BadInput(
            f"--group: {network.name} is too large for exact algebra, which takes up to {EXACT_SIZE:,} vertices x bits "
            "of the largest rotor. Try fewer vertices or smaller weights, or leave out --group"
        )
    if invariants and len(network.lines) * len(network) > _MOST_INVARIANTS:
        raise BadInput(f"--invariants: lines x vertices is above the limit of {_MOST_INVARIANTS:,}")

    values = analyst.chip_values(network.values)
    fate = analyst.fate(sandpile_group.helping(network, feed or network.standing))
    estimate = fate.estimate
    voltages = None
    circuit = circuit_of(network)
    if circuit is not None:
        voltages = analyst.voltages(circuit)
        if circuit.probe is not None:
            estimate = voltages[circuit.probe]
    stationary = None
    if network.long_run:
        stationary = analyst.long_run_shares()
        (home,) = network.inputs
        estimate = stationary[network.vertices[home]]
    factors = analyst.group(asked=group)
    return Analysis(
        method="exact" if analyst.exact else "sparse",
        exact=estimate,
        values=analyst.by_vertex(values),
        rotor_values=analyst.rotor_values(values),
        c=analyst.c(values),
        period=fate.period,
        c_is_upper_bound=bool((network.weighted & network.live).any()),
        limit=None if estimate is None else nearest(Fraction(estimate)),
        moves_per_chip=fate.moves_per_chip,
        group=factors,
        group_order=None if factors is None else math.prod(factors),
        chances=fate.chances,
        invariants=analyst.invariants() if invariants else None,
        voltages=voltages,
        rounding=network.rounding,
        stationary=stationary,
    )
