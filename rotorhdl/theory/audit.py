"""Whether the figures in a result are those that its certified state gives. No linear system is solved."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from ..errors import Refused, quote
from ..network import Network, State
from ..network.circuit import Circuit, circuit_of
from . import aggregation
from .measure import mean_value

#: A key, the entry within it if it is a table, its true value, and the size of the numbers that it was made from.
Figure = tuple[str, Any, Any, float]


def _circuit(network: Network, circuit: Circuit, chips: int, state: State) -> Iterator[Figure]:
    assert state.odometer is not None
    amps = float(network.scale if circuit.probe is None else sum(circuit.feeds.values()))
    volts, sizes = {}, {}
    for name, (base, plus, minus, siemens) in circuit.nodes.items():
        up, down = (
            0.0 if v is None else state.odometer[v] / (chips or 1) * amps / float(siemens) for v in (plus, minus)
        )
        volts[name], sizes[name] = float(base) + up - down, abs(float(base)) + up + down
        yield "voltages", name, volts[name], sizes[name]
    for name, a, b, siemens in circuit.resistors:
        conductance = float(siemens)
        yield "currents", name, conductance * (volts[a] - volts[b]), conductance * (sizes[a] + sizes[b])
    if circuit.probe is not None:
        yield "estimate", None, volts[circuit.probe], sizes[circuit.probe]


def _figures(network: Network, feed: Mapping[int, int], state: State, wanted: Mapping[str, Any]) -> Iterator[Figure]:
    assert state.odometer is not None
    chips, left = sum(feed.values()) + sum(network.standing.values()), state.tallies.sum()
    circuit, mean = circuit_of(network), mean_value(network, state)
    yield "moves", None, state.odometer.sum(), 0
    yield "moves_per_chip", None, chips and Fraction(state.odometer.sum(), chips), 0
    if circuit is not None:
        yield from _circuit(network, circuit, sum(feed.values()), state)
    if circuit is None or circuit.probe is None:
        yield from ((key, None, mean, 0) for key in ("estimate", "conductance"))
        yield "resistance", None, 1 / mean if mean else None, 0
        yield "escape_probability", None, mean / network.scale if mean else mean, 0
    for line, tally in zip(network.lines, state.tallies) if left else ():
        yield from ((key, line, Fraction(tally, left), 0) for key in ("chances", "exact_chances"))
    if isinstance(wanted.get("topplings"), Mapping) and "packed" not in wanted["topplings"]:
        topplings = state.odometer // network.states
        yield from (("topplings", name, n, 0) for name, n in zip(network.vertices, topplings))
    if network.keeps:
        for key, value in aggregation.shape(network, state.standing).items():
            yield from (
                ((key, i, part, 1) for i, part in enumerate(value))
                if isinstance(value, list)
                else [(key, None, value, 0)]
            )


def agrees(claimed: Any, true: Any, size: float = 0) -> bool:
    """Counts and fractions must be equal, and floats equal but for rounding."""
    try:
        if isinstance(true, int) or isinstance(claimed, str | Fraction):
            return str(claimed) == str(true) or claimed == true
        return math.isclose(float(claimed), float(true), rel_tol=1e-15, abs_tol=1e-14 * size)
    except (TypeError, ValueError, OverflowError):
        return False


def require_figures(network: Network, feed: Mapping[int, int], state: State, result: Mapping[str, Any]) -> None:
    """Raise :class:`Refused` if a figure of the result, other than a bound, does not follow from ``state``."""
    for key, entry, true, size in _figures(network, feed, state, result):
        claimed = result.get(key)
        if claimed is not None and entry is not None:
            try:
                claimed = claimed[entry]
            except (LookupError, TypeError):
                claimed = "missing"
        if claimed is not None and not agrees(claimed, true, size):
            which = key if entry is None else f"{key}[{quote(entry)}]"
            raise Refused("tally", f"{which} is {quote(claimed)}, which is not what the odometer and the tallies give")
