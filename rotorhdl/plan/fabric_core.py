"""The sizes of a core round a fabric: its ports, and the room that keeps every chip however long a consumer stalls."""

from __future__ import annotations

import copy
import sys
from dataclasses import replace
from typing import NamedTuple

from ..errors import BadInput, DoesNotFit
from .admission import Admission, Feed, unseen
from .base import bits_for
from .fabric import FabricPlan
from .state_map import VertexMap, VertexState

LEAST_PAYLOAD_BITS = 8
#: A crowded outlet stops the fabric at the next edge. These are the clocks whose chips reach it all the same:
#: the one that crowded it, the one in which that is seen, and the one in which the last were put on arcs.
_CLOCKS_TO_STOP = 3


class Supply(NamedTuple):
    """What comes down one of the fabric's feeds."""

    vertex: str
    payload_bits: int  #: of its input line, or 0 if only standing chips come this way
    standing: int


class FabricCorePlan:
    """What a core adds to a fabric's ``plan``.

    Attributes
    ----------
    fed : FabricPlan
        The fabric that is built. If ``plan`` takes its chips all at once, this one has input lines too.
    supplies : list of Supply
        One for each of ``fed.feeds``.

    Raises
    ------
    BadInput
        If the plan has odometers, or more standing chips than it holds.
    DoesNotFit
        If its counts would be too wide.
    """

    def __init__(self, plan: FabricPlan) -> None:
        if plan.options.odometers:
            raise BadInput("a core has no port for --odometers; use --part engine")
        plan.require_room_for({})
        self.plan = plan
        self.fed = _with_input_lines(plan) if plan.all_at_once else plan
        self.supplies = [self._supply(feed) for feed in self.fed.feeds]

    def _supply(self, feed: Feed) -> Supply:
        plan = self.plan
        network = plan.network
        vertex = plan.vertices[feed.cell]
        most = plan.capacity if plan.all_at_once else feed.batch
        payload_bits = max(LEAST_PAYLOAD_BITS, bits_for(most)) if vertex in network.inputs else 0
        standing = network.standing.get(vertex, 0) - plan.standing_in_cells[feed.cell]
        return Supply(network.vertices[vertex], payload_bits, standing)

    def most_after_crowding(self, most_out: int) -> int:
        """The most chips that can reach an outlet from the clock that crowds it, if ``most_out`` can in a clock."""
        fed = self.fed
        on_their_way = (_CLOCKS_TO_STOP + fed.line_latency) * most_out
        if all(cell.queue for cell in fed.cells):
            return on_their_way
        # A cell without a queue cannot stop, so any chip that is on an arc may yet leave.
        return on_their_way + sum(cell.rate for cell in fed.cells)

    @property
    def state_map(self) -> VertexMap:
        """Each cell's rotor, or its height."""
        plan = self.plan
        kind = plan.cell_kind
        if not (kind.has_rotor or kind.has_heights):
            return VertexMap(())
        vertices = []
        address = 0
        for vertex, cell in zip(plan.vertices, plan.cells):
            states = cell.queue + 1 if kind.has_heights else cell.states
            vertices.append(VertexState(plan.network.vertices[vertex], address, states))
            address += vertices[-1].words
        return VertexMap(tuple(vertices))


def _with_input_lines(plan: FabricPlan) -> FabricPlan:
    """``plan``, fed while it holds no more than its capacity. Its cells have room for what enters before that shows."""
    fed_cells = [cell for cell, vertex in enumerate(plan.vertices) if vertex in plan.network.inputs]
    fed = copy.copy(plan)
    # How late the meter is depends on the number of lines, and the size of a batch on that.
    fed.feeds = [Feed(cell, batch=1, waits=False) for cell in fed_cells]
    latency = fed.meter_latency
    batches_unseen = unseen([1] * len(fed_cells), latency)
    batch = max(1, plan.capacity // max(1, batches_unseen))
    limit = plan.capacity + batches_unseen * batch
    if limit * (len(plan.lines) + 1) >= sys.maxsize:
        raise DoesNotFit(f"{plan.network.name} does not fit a core with room for {plan.capacity:,} chips")

    fed.feeds = [Feed(cell, batch, waits=False) for cell in fed_cells]
    fed.admission = Admission(limit, latency, threshold=plan.capacity, spacing=0)
    fed.capacity = fed.most_in_flight = limit
    fed.cells = [replace(cell, inflow=limit, queue=limit) for cell in plan.cells]
    return fed
