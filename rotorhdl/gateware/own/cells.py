"""A fabric in which a user's cells stand in for ours."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from amaranth import Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...errors import BadInput, place, quote
from ...plan.base import Watch, bits_for
from ...plan.cells import CellPlan
from ...plan.fabric import FabricPlan
from ..cells.cell import Cell
from ..cells.rotor import arcs_layout
from ..fabric import Fabric
from ..parts.scan import Scan
from .bench import WIDEST_SIGNAL, Bare, cell_names

#: The members that a user's cell may show, by the kind of signal that the model predicts for each.
_WATCHED_MEMBERS = {"rotor": "state", "queue": "queue"}


@dataclass(frozen=True)
class CellSpec:
    """What the cell of one vertex must do. :func:`rotorhdl.verify_cell` gives one to whatever makes your cells.

    Attributes
    ----------
    vertex : str
        Its name.
    weights : tuple of int
        One for each arc, in the rotor's order. The rotor has as many states as their sum.
    start : int
        The rotor's state after power-up or a reset.
    rate : int
        In each clock the cell sends all the chips that it holds, but no more than this.
    inflow : int
        The most chips that arrive in a clock.
    queue : int
        The most chips that ever wait in it; 0 if ``inflow`` is no more than ``rate``.
    """

    vertex: str
    weights: tuple[int, ...]
    start: int
    rate: int
    inflow: int
    queue: int


CellMaker = Callable[[CellSpec], wiring.Component | None]


def _member(cell: wiring.Component, name: str, flow: wiring.Flow) -> Value | None:
    """The port of that name, if the cell has one."""
    if name not in cell.signature.members:
        return None
    member = cell.signature.members[name]
    if not member.is_port or member.dimensions or member.flow != flow:
        raise BadInput(f"its member {name} must be a single {flow.name} port, not {quote(member)}")
    value = Value.cast(getattr(cell, name))
    if value.shape().signed:
        raise BadInput(f"its member {name} must be unsigned")
    return value


def _required(cell: wiring.Component, name: str, flow: wiring.Flow) -> Value:
    value = _member(cell, name, flow)
    if value is None:
        raise BadInput(f"it has no member {name}")
    return value


class _Socket(wiring.Component):
    """Gives a user's cell the members that a fabric expects. The scan chain passes it by, and it cannot pause."""

    def __init__(self, plan: CellPlan, cell: wiring.Component) -> None:
        if not isinstance(cell, wiring.Component):
            raise BadInput(f"expected a wiring.Component or None, not {quote(cell)}")
        self.plan = plan
        self._cell = cell
        self._arrivals = _required(cell, "arrivals", In)
        self._arcs = _required(cell, "arcs", Out)
        degree = len(plan.weights)
        if len(self._arrivals) < bits_for(plan.inflow):
            raise BadInput(f"its member arrivals is too narrow for the {plan.inflow} chips that can arrive in a clock")
        if len(self._arcs) != degree:
            raise BadInput(f"its member arcs has {len(self._arcs)} bits, but the vertex has {degree} arcs")

        members = {kind: _member(cell, name, Out) for kind, name in _WATCHED_MEMBERS.items()}
        self.watched = {kind: value for kind, value in members.items() if value is not None}
        for kind, value in self.watched.items():
            if len(value) > WIDEST_SIGNAL:
                raise BadInput(f"its member {_WATCHED_MEMBERS[kind]} has more than {WIDEST_SIGNAL} bits")

        super().__init__(
            {
                "arrivals": In(range(plan.inflow + 1)),
                "run": In(1),
                "arcs": Out(arcs_layout([1] * degree)),
                "scan": In(Scan()),
            }
        )
        self.turns = Const(0)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.cell = self._cell
        m.d.comb += self._arrivals.eq(self.arrivals)
        m.d.comb += self.arcs.eq(self._arcs)
        m.d.comb += self.scan.tail.eq(self.scan.head)
        return m


def with_own_cells(plan: FabricPlan, make: CellMaker) -> Bare:
    """The fabric of a ``plan`` of rotors that send single chips, with a cell from ``make`` wherever that gives one.

    Its inner signals are those of these cells. Raises :class:`BadInput` if a cell's members are wrong.
    """
    names = iter(cell_names(plan))
    made: set[int] = set()

    def cell_or_socket(cell_plan: CellPlan, *, init: int, **options: Any) -> wiring.Component:
        spec = CellSpec(next(names), cell_plan.weights, init, cell_plan.rate, cell_plan.inflow, cell_plan.queue)
        cell = make(spec)
        if cell is None:
            return Cell(cell_plan, init=init, **options)
        with place(f"the cell for {quote(spec.vertex)}"):
            if id(cell) in made:
                raise BadInput("it is another vertex's too; make a new one for each")
            made.add(id(cell))
            return _Socket(cell_plan, cell)

    fabric = Fabric(plan, cell=cell_or_socket)
    arcs_by_vertex: dict[str, list[Watch]] = {}
    for watch in plan.watched:
        if watch.kind == "arc":
            arcs_by_vertex.setdefault(watch.owner, []).append(watch)

    inner = {}
    for number, (vertex, cell) in enumerate(zip(cell_names(plan), fabric.cells)):
        if isinstance(cell, _Socket):
            for kind, value in cell.watched.items():
                probe = value if len(value) else Signal()  # With no bits, it always says 0.
                inner[Watch(kind, number, len(probe), vertex)] = probe
            for watch in arcs_by_vertex[vertex]:
                inner[watch] = fabric.arcs[watch.number]
    return Bare(plan, fabric, fabric.inputs, fabric.outputs, inner)
