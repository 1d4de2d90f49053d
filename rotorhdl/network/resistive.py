"""Networks of resistors as rotor-router networks, by the general theorem of section 3.1."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from .. import progress
from ..errors import BadInput, listing, printable, quote, suggestion
from .circuit import Circuit, Node, Resistor
from .graph import Network, require_size


class Supply(NamedTuple):
    """A source, and where it is. Its ``amount`` is volts from ``minus`` to ``plus``, or amperes into ``plus``."""

    where: str
    plus: str
    minus: str
    amount: Fraction


@dataclass
class Schematic:
    """Nodes, in the order in which they were met, and the parts between them."""

    nodes: dict[str, None] = field(default_factory=dict)
    resistors: list[Resistor] = field(default_factory=list)
    wires: list[tuple[str, str]] = field(default_factory=list)
    voltages: list[Supply] = field(default_factory=list)
    currents: list[Supply] = field(default_factory=list)


def default_chips(vertices: int) -> int:
    """A million chips, and ten times more for each tenfold in size: bounds grow about as the vertices do."""
    return 10 ** (5 + len(str(vertices)))


def _circuit_chips(schematic: Schematic, vertices: int) -> int:
    """Chips stand for current, and the smallest conductances get few. So each tenfold in their range, past the
    first three, asks for ten times more.
    """
    decades = [math.log10(g.numerator) - math.log10(g.denominator) for *_, g in schematic.resistors] or [0]
    return default_chips(vertices) * 10 ** min(max(int(max(decades) - min(decades) + 1e-9) - 3, 0), 12)


def unused_name(name: str, *taken: Container[str]) -> str:
    while any(name in names for names in taken):
        name += "'"
    return name


def _short(value: Fraction) -> Fraction:
    """``value``, to 1,000 bits if it has grown very long.

    Conductances have unrelated denominators, so an exact sum of thousands takes quadratic time, and has more
    digits than a network file may hold. The change is far below the last bit of any float that is reported.
    """
    top, bottom = value.numerator.bit_length(), value.denominator.bit_length()
    if min(top, bottom) <= 4096:
        return value
    unit = Fraction(2) ** (top - bottom - 1000)
    return round(value / unit) * unit


def _total(values: Iterable[Fraction]) -> Fraction:
    total = Fraction(0)
    for value in values:
        total = _short(total + value)
    return total


def _merged(schematic: Schematic, preferred: Sequence[str]) -> tuple[dict[str, str], dict[str, dict[str, Fraction]]]:
    """For each node, the one that stands for all that are wired to it; and the conductances between those."""
    require_size(len(schematic.nodes))
    wired: dict[str, list[str]] = {}
    for a, b in schematic.wires:
        wired.setdefault(a, []).append(b)
        wired.setdefault(b, []).append(a)
    leader: dict[str, str] = {}
    for node in (*preferred, *schematic.nodes):
        if node not in leader:
            leader |= dict.fromkeys(_flood(wired, node, ()), node)
    between: dict[str, dict[str, Fraction]] = {node: {} for node in leader.values()}
    for _, a, b, siemens in schematic.resistors:
        a, b = leader[a], leader[b]
        if a != b:
            between[a][b] = between[b][a] = _short(between[a][b] + siemens) if b in between[a] else siemens
    return leader, between


def _flood(neighbours: Mapping[str, Iterable[str]], start: str, walls: Container[str]) -> list[str]:
    found, seen = [start], {start}
    for node in found:
        for other in neighbours.get(node, ()):
            if other not in seen and other not in walls:
                seen.add(other)
                found.append(other)
    return found


def shares(arcs: Iterable[tuple[str, Fraction]]) -> dict[str, Fraction]:
    """A rotor's shares, relative to the least, so that whole weights come out in lowest terms."""
    summed: dict[str, Fraction] = {}
    for to, share in arcs:
        summed[to] = _short(summed[to] + share) if to in summed else share
    least = min(summed.values())
    return {to: share / least for to, share in summed.items()}


def _circuit(schematic: Schematic, leader: Mapping[str, str], known: Mapping[str, Node]) -> Circuit:
    nodes = {node: known[leader[node]] for node in schematic.nodes if leader[node] in known}
    return Circuit(nodes, [part for part in schematic.resistors if part.a in nodes and part.b in nodes])


def between(schematic: Schematic, a: str, b: str, *, precision: int, name: str) -> Network:
    """The network whose estimate is the conductance between the nodes ``a`` and ``b``."""
    for node in (a, b):
        if node not in schematic.nodes:
            hint = suggestion(node, schematic.nodes) or f"; the nodes are {listing(schematic.nodes)}"
            raise BadInput(f"--between: there is no node {quote(node)}{hint}")
    leader, conductances = _merged(schematic, (a, b))
    if leader[a] == leader[b]:
        raise BadInput(f"--between: {quote(a)} and {quote(b)} are one node or are wired together: the resistance is 0")
    inner = _flood(conductances, a, {b})
    back = unused_name("out1", schematic.nodes)
    lines = {a: back, b: unused_name("out2", schematic.nodes)}
    if not any(b in conductances[node] for node in inner):
        progress.note(
            f"{printable(name)}: {quote(a)} and {quote(b)} are not connected, so the conductance is 0 "
            "and the resistance infinite"
        )
    network = Network.from_rotors(
        {
            node: shares((lines.get(to, to), g) for to, g in conductances[node].items())
            if conductances[node]
            else [back]
            for node in inner
        },
        inputs={a: _circuit_chips(schematic, len(inner))},
        outputs={back: 0, lines[b]: 1},
        scale=_total(conductances[a].values()),
        quantity="conductance",
        unit="S",
        precision=precision,
        name=name,
    )
    # Whatever can be reached only through b is at b's voltage.
    known = dict.fromkeys(_flood(conductances, b, set(inner)), Node(Fraction(0)))
    known |= {node: Node(Fraction(0), v, None, _total(conductances[node].values())) for v, node in enumerate(inner)}
    return replace(network, circuit=_circuit(schematic, leader, known | {a: Node(Fraction(1))}))


def _held(schematic: Schematic, leader: Mapping[str, str], ground: str) -> dict[str, Fraction]:
    held = {ground: Fraction(0)}
    for where, plus, minus, volts in schematic.voltages:
        if ground not in (leader[plus], leader[minus]):
            raise BadInput(
                f"{where} is a floating voltage source, which a rotor network cannot model: one end must be ground"
            )
        node, volts = (leader[plus], volts) if leader[minus] == ground else (leader[minus], -volts)
        if held.setdefault(node, volts) != volts:
            raise BadInput(f"{where} is short-circuited, or fights another source for the node {quote(node)}")
    return held


def with_sources(schematic: Schematic, ground: str, *, precision: int, name: str) -> Network:
    """The network whose odometer gives the circuit's DC voltages.

    Measured from a base voltage, every source is a current into the nodes that are not held. Chips can stand
    for one sign of current only, so where both occur, that part of the circuit gets a copy for each.
    """
    if not schematic.voltages and not schematic.currents:
        raise BadInput("it has no sources; name two nodes to measure with --between A B")
    if ground not in schematic.nodes:
        raise BadInput("it has no ground: no node is named 0 or gnd")
    leader, conductances = _merged(schematic, (ground,))
    held, injected = _held(schematic, leader, ground), dict[str, Fraction]()
    for _, plus, minus, amps in schematic.currents:
        injected[leader[plus]] = injected.get(leader[plus], 0) + amps
        injected[leader[minus]] = injected.get(leader[minus], 0) - amps

    line = unused_name("supply", schematic.nodes)
    known = {node: Node(volts) for node, volts in held.items()}
    rotors: dict[str, Mapping[str, Fraction] | list[str]] = {}
    feeds: dict[int, Fraction] = {}
    floating: dict[str, None] = {}
    for start in conductances:
        if start in known or start in floating:
            continue
        part = _flood(conductances, start, held)
        ties = [(node, g, held[to]) for node in part for to, g in conductances[node].items() if to in held]
        if not ties:
            if fed := [node for node in part if injected.get(node)]:
                raise BadInput(f"a current source feeds the node {quote(fed[0])}, which has no DC path to ground")
            floating |= dict.fromkeys(part)
            continue
        for base in (max(volts for *_, volts in ties), min(volts for *_, volts in ties)):
            amps_into = {node: injected[node] for node in part if node in injected}
            for node, siemens, volts in ties:
                amps_into[node] = _short(amps_into.get(node, 0) + siemens * (volts - base))
            signs = sorted({1 if amps > 0 else -1 for amps in amps_into.values() if amps}, reverse=True)
            if len(signs) < 2:
                break
        copies = {}
        for sign in signs:
            names = {
                node: node if sign == signs[0] else unused_name(f"{node} (-)", schematic.nodes, rotors) for node in part
            }
            copies[sign] = {node: len(rotors) + i for i, node in enumerate(part)}
            rotors |= {
                names[node]: shares((names.get(to, line), g) for to, g in conductances[node].items()) for node in part
            }
            feeds |= {copies[sign][node]: sign * amps for node, amps in amps_into.items() if sign * amps > 0}
        for node in part:
            up, down = (copies[sign][node] if sign in copies else None for sign in (1, -1))
            known[node] = Node(base, up, down, _total(conductances[node].values()))
    if floating:
        progress.note(
            f"{printable(name)}: no DC path leads from {listing(floating)} to ground, so they have no voltage"
        )

    circuit = _circuit(schematic, leader, known)
    unknown = [node for node in circuit.nodes if leader[node] not in held] or [n for n in circuit.nodes if n != ground]
    probe = next((node for node in unknown if node.lower().lstrip("/") in ("out", "vout")), (*unknown, ground)[0])
    circuit = replace(circuit, probe=probe, feeds=feeds)
    vertices = list(rotors) or ["(every voltage is known)"]
    chips = circuit.share_out(_circuit_chips(schematic, len(rotors))) if feeds else {0: 0}
    network = Network.from_rotors(
        rotors or {vertices[0]: [line]},
        inputs={vertices[v]: n for v, n in chips.items()},
        outputs={line: 0},
        quantity=f"V({probe})",
        unit="V",
        precision=precision,
        name=name,
    )
    return replace(network, circuit=circuit)
