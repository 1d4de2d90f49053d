"""The correctness of a fabric's core, as claims about small parts.

    input ──► inlet ──► arcs ──► cell ──► arcs and adder tree ──► outlet ──► output
                ▲                 ▲                                 │
                └────── meter     └───────────── go ◄── crowded ────┘

Every part conserves chips, so the core does. The fabric's parts are those of :mod:`rotorhdl.gateware.fabric.proofs`,
and rest on the meter as they do there. An outlet assumes a limit on what arrives while it is crowded. That follows
from three claims: crowding stops the fabric and its inlets in the next clock, a cell with a queue then sends nothing,
and the others hold no more than their rates. The parts start from a lawful state, which is what the reset gives.
"""

from __future__ import annotations

from collections.abc import Iterator

from amaranth import Cat, Elaboratable, Mux, Value
from amaranth.lib import wiring

from ...errors import quote
from ..cells.cell import Cell
from ..cells.die import Die
from ..cells.weighted import WeightedRotor
from ..fabric.arc_claims import arc_parts
from ..fabric.claims import Claims, Part
from ..fabric.control_claims import wire_part
from ..fabric.meter_claims import meter_parts
from ..fabric.proofs import cell_parts
from .core import Core
from .fabric import FabricCore
from .stream_claims import inlet_part, outlet_part


def hiding_part(core: Core) -> Part:
    """What the reset hides, in the core of any engine."""

    def state_claims(claims: Claims) -> None:
        claims.always("no port promises anything during the reset", ~core.resetting | ~Cat(core.promises()).any())

    watched = [core.resetting, *core.promises()]
    return Part("the reset", [core], watched, state_claims, kind="hidden", nested=False, given=[core.resetting])


def port_parts(core: Core) -> Iterator[Part]:
    """The ports of any engine's core are those of its body."""
    body = core.body
    for (path, member, outer), (_, _, inner) in zip(core.signature.flatten(core), body.signature.flatten(body)):
        start, end = (outer, inner) if member.flow == wiring.In else (inner, outer)
        yield wire_part(core, f"the port {'__'.join(path)} is connected", start, end)


def reset_parts(core: Core, body: FabricCore) -> Iterator[Part]:
    """What the reset hides and what it restores, whatever the state before it."""
    yield hiding_part(core)

    network = core.plan.network
    standing_in_cells = 0
    for vertex, cell, start in zip(body.plan.vertices, body.fabric.cells, body.plan.start_states()):
        kind = cell.plan.cell_kind
        standing = network.standing.get(vertex, 0) if kind.all_at_once or kind.has_heights else 0
        standing_in_cells += standing
        rotor = int(network.state[vertex]) if kind.has_rotor else 0
        starts = [(cell.state, rotor), (cell.queue, standing), (cell.arcs.as_value(), 0)]
        _, *beside_the_rotor = kind.register_values(cell.plan, start)
        starts += zip(_registers_beside_the_rotor(cell), beside_the_rotor, strict=True)
        yield _restored(core, quote(network.vertices[vertex]), cell, starts)
    for feed, inlet in zip(body.fabric.plan.feeds, body.inlets):
        vertex = body.plan.vertices[feed.cell]
        standing = network.standing.get(vertex, 0) - body.plan.standing_in_cells[feed.cell]
        starts = [(inlet.held, standing), (inlet.last, standing <= feed.batch), (inlet.o.payload, 0)]
        yield _restored(core, f"the inlet of {quote(network.vertices[vertex])}", inlet, starts)
    for name, outlet in zip(body.output_names, body.outlets):
        starts = [(outlet.gathered, 0), (outlet.o.valid, 0), (outlet.overflow, 0)]
        yield _restored(core, f"the outlet of {quote(name)}", outlet, starts)
    if body.meter is not None:
        yield _restored(core, "the meter", body.meter, [(body.meter.count, standing_in_cells)])


def _registers_beside_the_rotor(cell: Cell) -> list[Value]:
    """A weighted rotor's splitters, or a die's draw and generators."""
    rotor = cell.rotor
    if isinstance(rotor, Die):
        return [rotor.draw, *(word for generator in rotor.generators for word in generator.words)]
    return rotor.accumulators if isinstance(rotor, WeightedRotor) else []


def _restored(core: Core, name: str, owner: Elaboratable, starts: list[tuple[Value, int]]) -> Part:
    """The reset gives each of these signals of ``owner`` its number."""

    def state_claims(claims: Claims) -> None:
        restored = Cat(signal == start for signal, start in starts).all()
        claims.claim(f"the reset gives {name} its start state", ~claims.past(core.resetting) | restored)

    watched = [core.resetting, *(signal for signal, _ in starts)]
    return Part(name, [owner], watched, state_claims, kind=("restored", *(start for _, start in starts)))


def running_parts(core: Core, body: FabricCore) -> Iterator[Part]:
    """Every part that has claims for the time between resets. Wires come first, as the others rest on them."""
    yield from _wires(core, body)
    yield _control_part(body)
    for number, (supply, inlet) in enumerate(zip(body.sizes.supplies, body.inlets)):
        name = f"the inlet of {quote(supply.vertex)}"
        yield _feed_part(body, name, number)
        yield inlet_part(name, inlet)
    for name, outlet, most in zip(body.output_names, body.outlets, body.fabric.most_out):
        yield outlet_part(f"the outlet of {quote(name)}", outlet, most, body.sizes.most_after_crowding(most))
    yield from arc_parts(body.fabric)
    yield from cell_parts(body.fabric)
    if body.meter is not None:
        yield from meter_parts(body.meter)


def _wires(core: Core, body: FabricCore) -> Iterator[Part]:
    yield from port_parts(core)

    fabric = body.fabric
    yield wire_part(body, "the fabric runs when the core does", body.go, fabric.run)
    for vertex, cell in zip(body.plan.vertices, fabric.cells):
        if cell.plan.queue:
            yield wire_part(fabric, f"run reaches {quote(body.plan.network.vertices[vertex])}", fabric.run, cell.run)

    inlets = {supply.vertex: inlet for supply, inlet in zip(body.sizes.supplies, body.inlets)}
    for name, port in zip(body.input_names, body.inputs):
        inner = inlets[name].i
        for start, end in ((port.payload, inner.payload), (port.valid, inner.valid), (inner.ready, port.ready)):
            yield wire_part(body, f"the input of {quote(name)} reaches its inlet", start, end)

    for number, (name, port, outlet) in enumerate(zip(body.output_names, body.outputs, body.outlets)):
        inner = outlet.o
        yield wire_part(body, f"line {quote(name)} reaches its outlet", fabric.outputs[number], outlet.arriving)
        for start, end in ((inner.payload, port.payload), (inner.valid, port.valid), (port.ready, inner.ready)):
            yield wire_part(body, f"the outlet of {quote(name)} reaches its output", start, end)
        if body.meter is not None:
            leaving = body.meter.leaving[number]
            yield wire_part(body, f"line {quote(name)} reaches the meter", fabric.outputs[number], leaving)
    if body.meter is not None:
        yield wire_part(body, "the meter runs once the core is ready", body.ready, body.meter.run)


def _control_part(body: FabricCore) -> Part:
    crowded = [outlet.crowded for outlet in body.outlets]
    handshakes = [signal for port in body.inputs for signal in (port.valid, port.ready)]

    def state_claims(claims: Claims) -> None:
        claims.claim("the core stays ready", body.ready)
        claims.claim("a crowded outlet stops the fabric", ~(claims.past(Cat(crowded).any()) & body.go))
        claims.claim("a pause stops the fabric", claims.past(body.run) | ~body.go)
        if body.plan.cell_kind.makes_rounds:
            made = claims.past(body.rounds_left) - body.rounds_left
            claims.claim("each round is counted, and none is made after the last", made == body.go)
        else:
            claims.claim("the inlets stop with the fabric", body.feeding == body.go)
        transfer = Cat(port.valid & port.ready for port in body.inputs).any()
        claims.claim("done is clear after a transfer on an input", ~(claims.past(transfer) & body.done))

    watched = [body.ready, body.run, body.go, body.feeding, body.rounds_left, body.done, *crowded, *handshakes]
    return Part("the core's control", [body], watched, state_claims, kind="control", nested=False)


def _feed_part(body: FabricCore, name: str, number: int) -> Part:
    offered = body.inlets[number].o
    port = body.fabric.inputs[number]
    meter = body.meter
    conditions = [body.feeding]
    if meter is not None and meter.plan.admission is not None:
        conditions.append(meter.admit[number])

    def state_claims(claims: Claims) -> None:
        given = Mux(offered.ready, offered.payload, 0)
        fed = Mux(port.valid & port.ready, port.payload, 0)
        claims.always(f"the fabric takes what {name} gives", (fed == given) & (port.payload == offered.payload))
        admitted = Cat(conditions).all()
        claims.always(f"{name} feeds just when it is admitted", offered.ready == (admitted & port.ready))
        if meter is not None:
            claims.always(f"the meter sees what {name} gives", meter.entering[number] == given)

    watched = [*conditions, offered.ready, offered.payload, port.valid, port.ready, port.payload]
    if meter is not None:
        watched.append(meter.entering[number])
    return Part(name, [body], watched, state_claims, kind="feed", nested=False, given=conditions)
