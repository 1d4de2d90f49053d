"""What is claimed of the wires that carry no arc: ``run``, the scan chain, and those between fabric and counters."""

from __future__ import annotations

from collections.abc import Iterator

from amaranth import Elaboratable, Mux, Value

from ...errors import quote
from ..parts.scan import SHIFT_LATENCY
from .claims import Claims, Part
from .engine import FabricEngine
from .fabric import Fabric
from .meter_claims import pauses_last, shortest_pause


def fabric_control_parts(fabric: Fabric) -> Iterator[Part]:
    """``run`` and the scan chain, at each cell."""
    plan = fabric.plan
    heads = [*(cell.scan.tail for cell in fabric.cells[1:]), fabric.scan.head]
    for v, cell, head in zip(plan.vertices, fabric.cells, heads):
        name = quote(plan.network.vertices[v])
        if cell.plan.queue:
            yield wire_part(fabric, f"run reaches {name}", fabric.run, cell.run)
        yield wire_part(fabric, f"the scan chain passes through {name}", head, cell.scan.head)
        yield wire_part(fabric, f"the scan chain shifts at {name}", fabric.scan.shift, cell.scan.shift, SHIFT_LATENCY)
    yield wire_part(fabric, "the scan chain leaves the fabric", fabric.cells[0].scan.tail, fabric.scan.tail)


def engine_control_parts(engine: FabricEngine) -> Iterator[Part]:
    """All that joins the fabric to the engine's control, input lines, tallies and meter."""
    plan = engine.plan
    fabric = engine.fabric
    meter = engine.meter
    yield _run_part(engine)
    if meter is not None:
        yield wire_part(engine, "the meter runs when the engine does", engine.go, meter.run)
    if plan.admission is not None:
        yield _pause_part(engine)
    for number in range(len(plan.feeds)):
        yield _feed_part(engine, number)
    for number, (line, output) in enumerate(zip(plan.lines, fabric.outputs)):
        name = quote(plan.network.lines[line])
        yield wire_part(engine, f"line {name} reaches its tally", output, engine.tallies[number].add)
        if meter is not None:
            yield wire_part(engine, f"line {name} reaches the meter", output, meter.leaving[number])

    counters = [*engine.lines, engine.rounds, *engine.tallies, meter, engine.clocks]
    for counter in counters:
        if counter is not None:
            claim = "the counters are scanned just when the cells are"
            yield wire_part(engine, claim, fabric.scan.shift, counter.scan.shift, SHIFT_LATENCY)


def input_line_name(engine: FabricEngine, number: int) -> str:
    """What users call ``engine.lines[number]``."""
    plan = engine.plan
    vertex = plan.vertices[plan.feeds[number].cell]
    return f"the input line of {quote(plan.network.vertices[vertex])}"


def wire_part(owner: Elaboratable, claim: str, start: Value, end: Value, latency: int = 0) -> Part:
    """The logic of ``owner`` makes ``end`` what ``start`` was ``latency`` clocks ago."""

    def state_claims(claims: Claims) -> None:
        claims.claim(claim, end == claims.past(start, latency), after=latency)

    name = f"the claim that {claim}"
    return Part(name, [owner], [start, end], state_claims, kind=("wire", latency), nested=False, given=[start])


def _run_part(engine: FabricEngine) -> Part:
    go = engine.go
    run = engine.fabric.run
    if engine.rounds is None:
        return wire_part(engine, "the fabric runs when the engine does", go, run)
    rounds = engine.rounds.o

    def state_claims(claims: Claims) -> None:
        claims.always("the fabric runs once for each round", (rounds.ready == go) & (run == (go & rounds.payload)))

    watched = [go, run, rounds.ready, rounds.payload]
    return Part("the rounds", [engine], watched, state_claims, kind="rounds", nested=False, given=[go])


def _pause_part(engine: FabricEngine) -> Part:
    def state_claims(claims: Claims) -> None:
        clocks = shortest_pause(engine.plan)
        claims.depth = clocks
        claims.always("a pause lasts until the meter has caught up", pauses_last(claims, engine.go, clocks))

    busy = engine.clocks.add
    return Part("the engine's control", [engine], [engine.go], state_claims, kind="control", nested=False, given=[busy])


def _feed_part(engine: FabricEngine, number: int) -> Part:
    name = input_line_name(engine, number)
    line = engine.lines[number].o
    port = engine.fabric.inputs[number]
    meter = engine.meter
    admitted = engine.go if meter is None else meter.admit[number]

    def state_claims(claims: Claims) -> None:
        given = Mux(line.ready, line.payload, 0)
        fed = Mux(port.valid & port.ready, port.payload, 0)
        claims.always(f"the fabric takes what {name} gives", (fed == given) & (port.payload == line.payload))
        claims.always(f"{name} feeds just when it is admitted", port.valid == admitted)
        if meter is not None:
            claims.always(f"the meter sees what {name} gives", meter.entering[number] == given)

    watched = [admitted, line.ready, line.payload, port.valid, port.ready, port.payload]
    if meter is not None:
        watched.append(meter.entering[number])
    return Part(name, [engine], watched, state_claims, kind="feed", nested=False, given=[admitted])
