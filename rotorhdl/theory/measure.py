"""Reading a finished run: the estimate and every other measurement, each with a bound that holds."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from ..network import Network, State
from ..network.circuit import Circuit, circuit_of
from ..network.figures import at_least, nearest
from ..network.numbers import Counts, total, zeros
from ..network.result import Measurements
from ..network.sites import Box
from .bounds import Bounds
from .limits import known_limit
from .reversible import arcs_bear_out_circuit

if TYPE_CHECKING:
    from flint import fmpq

_ROOM_FOR_PRINTING = 1 + Fraction(1, 1 << 51)  #: of a bound in decimal


class Reading(NamedTuple):
    """The truth is within ``bound`` of ``value``."""

    value: float
    bound: float


def reading(value: Fraction, bound: Fraction) -> Reading:
    """In floats, with the bound widened to cover the rounding of both, and their printing in decimal.

    Either is an integer instead if it is too large for a float.
    """
    return _reading(_quick(value), _quick(bound))


def _quick(number: Fraction | Decimal | float) -> fmpq:
    """As FLINT's fraction. A circuit has readings by the thousand, and Python's own would take most of a check."""
    import flint  # It takes a while, and many runs have no reading.

    return flint.fmpq(*number.as_integer_ratio())


def _fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _reading(value: fmpq, bound: fmpq) -> Reading:
    near = nearest(_fraction(value))
    as_printed = Decimal(repr(near)) if isinstance(near, float) else near
    slack = max(abs(_quick(near) - value), abs(_quick(as_printed) - value))
    return Reading(near, at_least(_fraction((bound + slack) * _quick(_ROOM_FOR_PRINTING))))


def _values(readings: Mapping[str, Reading]) -> dict[str, float]:
    return {name: one.value for name, one in readings.items()}


def _bounds(readings: Mapping[str, Reading]) -> dict[str, float]:
    return {name: one.bound for name, one in readings.items()}


def mean_value(network: Network, state: State) -> Fraction | None:
    """Scale x the mean value of the lines that chips left on; ``None`` if none left."""
    left = state.tallies.sum()
    if not left:
        return None
    worth = sum(value * tally for value, tally in zip(network.values, state.tallies) if tally)
    return Fraction(network.scale * worth / left)


def estimate(bounds: Bounds, feed: Mapping[int, int], state: State, astray: Fraction | int = 0) -> Reading | None:
    """The estimate alone. ``astray`` is value that faults may have made or lost."""
    network = bounds.network
    mean = mean_value(network, state)
    if mean is None:
        return None
    left = state.tallies.sum()
    span = abs(network.scale) * bounds.values.span
    error = abs(network.scale) * (bounds.constant(feed) + astray) / left + span * bounds.sampling(left)
    above_least = abs(mean - network.scale * bounds.values.least)
    return reading(mean, min(error + bounds.rounding * (above_least + error), span))


def unfinished_estimate(bounds: Bounds, feed: Mapping[int, int], state: State) -> Reading | None:
    """With chips still standing, each is counted at the middle of the values that it could end with."""
    network = bounds.network
    waiting = total(state.standing)
    left = state.tallies.sum()
    chips = waiting + left
    if not chips or network.endless or network.read_from_odometer:
        return None
    values = bounds.values
    middle = network.scale * (values.least + values.span / 2)
    worth = (mean_value(network, state) or 0) * left + middle * waiting
    error = (bounds.constant(feed) + values.span * waiting / 2) / chips + values.span * bounds.rounding
    return reading(worth / chips, abs(network.scale) * min(error, values.span))


def _distance_from_known_limit(window: Network, state: State) -> Reading | None:
    """Where a lattice's limit is a theorem, the error is known. ``None`` if it is not, or no chip has left."""
    assert window.window is not None
    limit = known_limit(window.window.lattice)
    mean = mean_value(window, state)
    if limit is None or mean is None:
        return None
    rounding = abs(window.scale) * Fraction(2 * math.ulp(limit.value))
    return reading(mean, abs(mean - window.scale * Fraction(limit.value)) + rounding)


def possible_values(network: Network) -> Sequence[Fraction]:
    """What a chip can be worth when it leaves. The edge of a window is no line of its infinite lattice."""
    if network.window is None or not network.infinite:
        return network.values
    lattice = network.window.lattice
    *inner, _ = network.values
    return inner if lattice.box == Box() else [*inner, lattice.outside_value]


def estimate_in_window(bounds: Bounds, feed: Mapping[int, int], state: State) -> Reading | None:
    """The estimate of an infinite lattice, from a window that no chip left."""
    network = bounds.network
    assert network.window is not None
    mean = mean_value(network, state)
    if mean is None or network.endless:
        return None
    if (known := _distance_from_known_limit(network, state)) is not None:
        return known

    # A chip beyond the window is worth something between the least line value and the greatest.
    *inner, _ = network.values
    possible = possible_values(network)
    extremes = min(possible), max(possible)
    constant = max(bounds.constant(feed, bounds.values_under([*inner, edge])) for edge in extremes)
    span = max(possible) - min(possible)
    left = state.tallies.sum()
    waiting = total(state.standing)  # After rounds. Each may yet be worth anything.
    error = (constant + span * waiting) / left + span * bounds.sampling(left)
    return reading(mean, abs(network.scale) * error)


def measure(bounds: Bounds, feed: Mapping[int, int], state: State) -> tuple[Reading | None, Measurements]:
    """The estimate of a finished run on a finite network, and the other measurements."""
    network = bounds.network
    found: Measurements = {}
    if bounds.risk:
        found["confidence"] = 1 - bounds.risk

    main = None if network.read_from_odometer else estimate(bounds, feed, state)
    if main is not None:
        chances = _chances(bounds, feed, state)
        found["chances"] = _values(chances)
        found["chance_bounds"] = _bounds(chances)
        if network.quantity == "conductance" and sorted(network.values) == [0, 1]:
            far_terminal = network.lines[network.values.index(Fraction(1))]
            found.update(_of_conductance(main, escape=chances[far_terminal]))
    if state.odometer is None or not bounds.bounds_odometer:
        return main, found

    chips = network.total_chips(feed)
    if network.may_never_end:
        found["moves_per_chip"] = found["moves_per_chip_bound"] = None
    elif chips and not network.standing:
        found["moves_per_chip"], found["moves_per_chip_bound"] = _moves_per_chip(bounds, state.odometer, chips)
    if network.long_run and state.odometer.any():
        shares = _long_run_shares(bounds, state.odometer)
        found["stationary"] = _values(shares)
        found["stationary_bounds"] = _bounds(shares)
        (home,) = network.inputs
        main = Reading(shares[network.vertices[home]].value, max(one.bound for one in shares.values()))
    circuit = circuit_of(network)
    if circuit is not None and (chips or (network.sourced and not circuit.feeds)):
        voltages, currents = _of_circuit(bounds, circuit, feed, state.odometer)
        found["voltages"] = _values(voltages)
        found["voltage_bounds"] = _bounds(voltages)
        found["currents"] = _values(currents)
        found["current_bounds"] = _bounds(currents)
        if circuit.probe is not None:
            main = Reading(voltages[circuit.probe].value, max(one.bound for one in voltages.values()))
    return main, found


def _chances(bounds: Bounds, feed: Mapping[int, int], state: State) -> dict[str, Reading]:
    left = state.tallies.sum()

    @cache  # A lattice's thousands of lines are much alike.
    def chance_of(tally: int, constant: Fraction) -> Reading:
        chance = Fraction(tally) / left
        error = constant / left + bounds.sampling(left)
        return reading(chance, min(error + bounds.rounding * (chance + error), Fraction(1)))

    return dict(zip(bounds.network.lines, map(chance_of, state.tallies, bounds.tallies(feed))))


def _of_conductance(conductance: Reading, escape: Reading) -> Measurements:
    found: Measurements = {
        "escape_probability": escape.value,
        "escape_probability_bound": escape.bound,
        "conductance": conductance.value,
        "conductance_bound": conductance.bound,
        "resistance": None,
        "resistance_bound": None,
    }
    siemens = Fraction(conductance.value)
    error = Fraction(conductance.bound)
    if siemens > error:  # The run has told the conductance from 0.
        found["resistance"], found["resistance_bound"] = reading(1 / siemens, error / (siemens * (siemens - error)))
    return found


def _moves_per_chip(bounds: Bounds, odometer: Counts, chips: int) -> Reading:
    moves = Fraction(total(odometer))
    error = bounds.moves()
    return reading(moves / chips, (error + bounds.rounding * (moves + error)) / chips)


def _long_run_shares(bounds: Bounds, odometer: Counts) -> dict[str, Reading]:
    """Each vertex's share of all moves. Under divisible routing, that is its long-run share exactly."""
    network = bounds.network
    errors = bounds.odometer(network.placed({}))  # Chips that stand there at the start are astray.
    moves = Fraction(total(odometer))
    error_of_moves = errors.sum()
    rounding = (1 + bounds.rounding) ** 2 - 1  # Of a ratio of visits.
    shares = {}
    for name, sent, error_of_sent in zip(network.vertices, odometer, errors):
        # If the fluid sends u of U moves, then sent - moves x u/U = (sent - u) - (moves - U) x u/U.
        most_share = Fraction(1)
        if moves > error_of_moves:
            most_share = min(most_share, (sent + error_of_sent) / (moves - error_of_moves))
        error = (error_of_sent + most_share * error_of_moves) / moves + rounding * most_share
        shares[name] = reading(sent / moves, min(error, Fraction(1)))
    return shares


def _misfed(network: Network, circuit: Circuit, feed: Mapping[int, int], chips: int, amps: Fraction) -> Counts:
    """How far the chips that each vertex was given are from its share of the current."""
    misfed = zeros(len(network))
    for v, share in circuit.feeds.items():
        misfed[v] = math.ceil(abs(feed[v] - chips * share / amps))
    for v, standing in network.standing.items():
        misfed[v] += standing
    return misfed


def _of_circuit(
    bounds: Bounds,
    circuit: Circuit,
    feed: Mapping[int, int],
    odometer: Counts,
) -> tuple[dict[str, Reading], dict[str, Reading]]:
    """The voltages and the currents. Chips are charge: a vertex's odometer over its conductance is a voltage."""
    network = bounds.network
    chips = sum(feed.values()) or 1
    amps = network.scale if circuit.probe is None else sum(circuit.feeds.values(), Fraction(0))
    amps_per_chip = _quick(amps) / chips
    rounding = _quick(bounds.rounding)
    misfed = _misfed(network, circuit, feed, chips, amps)
    odometer_errors = bounds.odometer(misfed)

    volts = {}
    errors = {}
    for name, node in circuit.nodes.items():
        volts_per_visit = amps_per_chip / _quick(node.siemens)
        volts[name] = _quick(node.base)
        errors[name] = _quick(0)
        for v, sign in ((node.plus, 1), (node.minus, -1)):
            if v is not None:
                visits = _quick(odometer[v])
                from_rounding = rounding * (visits + odometer_errors[v])
                volts[name] += sign * visits * volts_per_visit
                errors[name] += (odometer_errors[v] + from_rounding) * volts_per_visit

    # A misplaced chip sends no more than itself through any resistor. But the network's own edges may not be
    # the resistors: its weights were rounded, or its file declares another circuit. Then the voltages' bounds serve.
    through_any = amps_per_chip * (bounds.misplaced.sum() + misfed.sum())
    edges_are_resistors = not bounds.rounding and arcs_bear_out_circuit(network)
    currents = {}
    for name, a, b, conductance in circuit.resistors:
        siemens = _quick(conductance)
        error = siemens * (errors[a] + errors[b])
        if edges_are_resistors:
            error = min(error, through_any)
        currents[name] = _reading(siemens * (volts[a] - volts[b]), error)
    return {name: _reading(volts[name], errors[name]) for name in volts}, currents
