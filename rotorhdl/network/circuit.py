"""The resistors that a network stands for, so that a run can be read as voltages and currents."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .graph import Network


class Node(NamedTuple):
    """A node's voltage is ``base + (u[plus] - u[minus]) * amps / (chips * siemens)``, for the odometer u."""

    base: Fraction
    plus: int | None = None
    minus: int | None = None
    siemens: Fraction = Fraction(1)  #: the node's local conductance, the paper's c_v


class Resistor(NamedTuple):
    """Its current is counted from node ``a`` to node ``b``."""

    name: str
    a: str
    b: str
    siemens: Fraction


@dataclass(frozen=True)
class Circuit:
    """Nodes and resistors.

    A circuit with sources of its own has a ``probe``, the node whose voltage is the estimate, and ``feeds``,
    the amperes that each input line stands for. Any other is measured between two terminals, at 1 V.
    """

    nodes: Mapping[str, Node]
    resistors: Sequence[Resistor]
    probe: str | None = None
    feeds: Mapping[int, Fraction] = field(default_factory=dict)

    def share_out(self, chips: int) -> dict[int, int]:
        """Divide ``chips`` among the input lines in proportion to their currents, to within one each."""
        whole, so_far, given = sum(self.feeds.values()), Fraction(0), 0
        shares = {}
        for v, amps in self.feeds.items():
            so_far += amps
            shares[v] = round(chips * so_far / whole) - given
            given += shares[v]
        return shares


@lru_cache(maxsize=2)
def circuit_of(network: Network) -> Circuit | None:
    """The network's circuit, if it has one.

    A network that measures a conductance between two terminals, laid out as in section 3.1 of the
    paper with weights in one common unit, needs none written down: it is read off the arcs.
    """
    if network.circuit is not None or network.quantity != "conductance":
        return network.circuit
    if len(network.inputs) != 1 or network.standing or sorted(network.values) != [0, 1] or network.scale <= 0:
        return None
    (a,) = network.inputs
    back, b = (len(network) + network.values.index(Fraction(value)) for value in (0, 1))
    weights: dict[tuple[int, int], int] = {}
    for v, w, weight in zip(network.source.tolist(), network.target.tolist(), network.weight.tolist()):
        if w == a:
            return None
        if network.live[v]:
            edge = v, a if w == back else w
            weights[edge] = weights.get(edge, 0) + weight
    if any(w != b and weights.get((w, v)) != weight for (v, w), weight in weights.items()):
        return None
    unit = network.scale / int(network.states[a])
    nodes = {
        name: Node(Fraction(0), v, None, unit * int(network.states[v]))
        for v, name in enumerate(network.vertices)
        if network.live[v]
    }
    nodes[network.vertices[a]] = Node(Fraction(1))
    nodes[network.label(b)] = Node(Fraction(0))
    resistors = [
        Resistor(f"{network.label(v)} -> {network.label(w)}", network.label(v), network.label(w), unit * weight)
        for (v, w), weight in weights.items()
        if v < w
    ]
    return Circuit(nodes, resistors)
