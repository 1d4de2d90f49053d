"""Reading a finished run: the estimate and every other measurement, each with a bound that holds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ..network import Network, State
from ..network.circuit import Circuit, circuit_of
from ..network.numbers import round_up, zeros
from .bounds import RISK, Bounds


class Reading(NamedTuple):
    """The truth is within ``bound`` of ``value``."""

    value: float
    bound: float


def reading(value: Fraction, bound: Fraction) -> Reading:
    """In floats, with the bound widened to cover the rounding of both, and their printing in decimal."""
    try:
        near = float(value)
        slack = max(abs(Fraction(near) - value), abs(Fraction(repr(near)) - value))
        return Reading(near, round_up((bound + slack) * (1 + Fraction(1, 1 << 51))))
    except OverflowError:
        return Reading(math.inf if value > 0 else -math.inf, math.inf)


def mean_value(network: Network, state: State) -> Fraction | None:
    """Scale x the mean value of the lines that chips left on."""
    left = state.tallies.sum()
    if not left:
        return None
    return Fraction(network.scale * sum(value * n for value, n in zip(network.values, state.tallies) if n)) / left


def _put(table: dict[str, Any], name: str, found: Reading) -> None:
    table[name], table[f"{name}_bound"] = found


def _put_all(table: dict[str, Any], name: str, found: Mapping[str, Reading]) -> None:
    table[f"{name}s"] = {key: one.value for key, one in found.items()}
    table[f"{name}_bounds"] = {key: one.bound for key, one in found.items()}


def estimate(bounds: Bounds, feed: Mapping[int, int], state: State, astray: Fraction | int = 0) -> Reading | None:
    """The estimate alone. ``astray`` is value that faults may have made or lost."""
    network = bounds.network
    mean = mean_value(network, state)
    if mean is None:
        return None
    left, span = state.tallies.sum(), abs(network.scale) * bounds.values.span
    error = abs(network.scale) * (bounds.constant(feed) + astray) / left + span * bounds.sampling(left)
    above_least = abs(mean - network.scale * bounds.values.least)
    return reading(mean, min(error + bounds.rounding * (above_least + error), span))


def unfinished_estimate(bounds: Bounds, feed: Mapping[int, int], state: State) -> Reading | None:
    """With chips still standing, each is counted at the middle of the values that it could end with."""
    network, values = bounds.network, bounds.values
    waiting, left = state.standing.sum(), state.tallies.sum()
    if not waiting + left or network.sourced:
        return None
    total = (mean_value(network, state) or 0) * left + network.scale * (values.least + values.span / 2) * waiting
    error = (bounds.constant(feed) + values.span * waiting / 2) / (waiting + left) + values.span * bounds.rounding
    return reading(total / (waiting + left), abs(network.scale) * error)


def measure(bounds: Bounds, feed: Mapping[int, int], state: State) -> tuple[Reading | None, dict[str, Any]]:
    """The estimate, and the other measurements under their JSON keys."""
    network, rounding = bounds.network, bounds.rounding
    main, found = estimate(bounds, feed, state), dict[str, Any]()
    left, chips = state.tallies.sum(), sum(feed.values()) + sum(network.standing.values())
    circuit = circuit_of(network)
    if bounds.rule == "random":
        found["confidence"] = 1 - RISK
    if main is not None and not network.sourced:
        chances = {}
        for line, tally, constant in zip(network.lines, state.tallies, bounds.tallies(feed)):
            chance, error = Fraction(tally) / left, constant / left + bounds.sampling(left)
            chances[line] = reading(chance, min(error + rounding * (chance + error), Fraction(1)))
        _put_all(found, "chance", chances)
        if network.quantity == "conductance" and sorted(network.values) == [0, 1]:
            _put(found, "escape_probability", chances[network.lines[network.values.index(Fraction(1))]])
            _put(found, "conductance", main)
            siemens, error = Fraction(main.value), Fraction(main.bound)
            if siemens > error:
                _put(found, "resistance", reading(1 / siemens, error / (siemens * (siemens - error))))
            else:  # The run has not told the conductance from 0.
                found["resistance"] = found["resistance_bound"] = None
    if chips and bounds.rule != "random" and not network.standing:
        assert state.odometer is not None
        moves, error = Fraction(state.odometer.sum()), bounds.odometer().sum()
        _put(found, "moves_per_chip", reading(moves / chips, (error + rounding * (moves + error)) / chips))
    if circuit is not None and bounds.rule != "random" and (chips or (not circuit.feeds and circuit.probe)):
        voltages = _read_circuit(bounds, circuit, feed, state, found)
        if circuit.probe is not None:
            main = Reading(voltages[circuit.probe].value, max(one.bound for one in voltages.values()))
    elif network.sourced:
        main = None
    return main, found


def _read_circuit(
    bounds: Bounds, circuit: Circuit, feed: Mapping[int, int], state: State, found: dict[str, Any]
) -> dict[str, Reading]:
    """Chips are charge: a vertex's odometer over its conductance is a voltage."""
    network, rounding, odometer = bounds.network, bounds.rounding, state.odometer
    assert odometer is not None
    chips = sum(feed.values()) or 1
    amps = network.scale if circuit.probe is None else sum(circuit.feeds.values(), Fraction(0))
    misfed = zeros(len(network))
    for v, share in circuit.feeds.items():
        misfed[v] = math.ceil(abs(feed[v] - chips * share / amps))
    for v, n in network.standing.items():
        misfed[v] += n
    errors, per_chip = bounds.odometer(misfed), amps / chips

    volts, routed, rounded = {}, {}, {}
    for name, node in circuit.nodes.items():
        signed = [(v, sign) for v, sign in ((node.plus, 1), (node.minus, -1)) if v is not None]
        unit = per_chip / node.siemens
        volts[name] = node.base + unit * sum(sign * odometer[v] for v, sign in signed)
        routed[name] = unit * sum(errors[v] for v, _ in signed)
        rounded[name] = unit * rounding * sum(odometer[v] + errors[v] for v, _ in signed)
    voltages = {name: reading(volts[name], routed[name] + rounded[name]) for name in volts}
    _put_all(found, "voltage", voltages)

    # A misplaced chip sends no more than itself through any resistor. With rounded weights the network's
    # own edges are not quite the resistors, and then only the voltages' bounds serve.
    through_any = per_chip * (bounds.misplaced.sum() + misfed.sum())
    currents = {}
    for name, a, b, siemens in circuit.resistors:
        error = siemens * (routed[a] + routed[b] + rounded[a] + rounded[b])
        currents[name] = reading(siemens * (volts[a] - volts[b]), error if rounding else min(error, through_any))
    _put_all(found, "current", currents)
    return voltages
