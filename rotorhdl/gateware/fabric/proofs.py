"""The fabric's correctness, as claims about small parts: a solver could not follow one sum over the whole network.

    input line ──► arcs and adder ──► cell ──► arcs and adder tree ──► tally
        ▲                ▲─────────────┘│                 │
        │                               └──► odometer     │
        └──────────────────── meter ◄─────────────────────┘

Each part assumes only what others show. A cell assumes it of earlier clocks alone, so together they hold for all
time. While the chips in flight are within the limit, no cell or wire loses, makes or misroutes one; and while
chips are conserved, the meter keeps their number within the limit.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...errors import quote
from .arc_claims import arc_parts
from .cell_claims import cell_part
from .claims import Part
from .control_claims import engine_control_parts, fabric_control_parts, input_line_name
from .counter_claims import counter_part, input_line_part
from .engine import FabricEngine
from .fabric import Fabric
from .meter_claims import meter_parts


def parts_of(engine: FabricEngine) -> Iterator[Part]:
    """Every part of ``engine`` that has claims. Wires come first, as the others' assumptions rest on them."""
    yield from fabric_control_parts(engine.fabric)
    yield from engine_control_parts(engine)
    yield from arc_parts(engine.fabric)
    yield from cell_parts(engine.fabric)
    yield from _counter_parts(engine)
    if engine.meter is not None:
        yield from meter_parts(engine.meter)


def cell_parts(fabric: Fabric) -> Iterator[Part]:
    """Each cell, and its odometer."""
    plan = fabric.plan
    network = plan.network
    # The host loads no more than the capacity, and the meter admits no more than the limit.
    is_limited = plan.all_at_once or plan.admission is not None
    most_in_flight = plan.most_in_flight if is_limited else None
    for v, cell in zip(plan.vertices, fabric.cells):
        name = quote(network.vertices[v])
        weights = tuple(network.weight[network.arcs(v)].tolist())
        yield cell_part(name, cell, weights, most_in_flight)
        if cell.odometer is not None:
            yield counter_part(f"the odometer of {name}", cell.odometer)


def _counter_parts(engine: FabricEngine) -> Iterator[Part]:
    plan = engine.plan
    for line, tally in zip(plan.lines, engine.tallies):
        yield counter_part(f"the tally of {quote(plan.network.lines[line])}", tally)
    yield counter_part("the clock count", engine.clocks)
    for number, input_line in enumerate(engine.lines):
        yield input_line_part(input_line_name(engine, number), input_line)
    if engine.rounds is not None:
        yield input_line_part("the count of rounds", engine.rounds)
