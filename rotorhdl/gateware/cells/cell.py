"""A cell of the fabric: a vertex's queue, its rotor, and its rule for how many chips go in a clock."""

from __future__ import annotations

from numbers import Integral
from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...errors import BadInput, quote
from ...plan.cells import CellPlan
from ..parts.counter import Counter
from ..parts.registers import register
from ..parts.scan import Scan, chain
from .logic import CellLogic, Step
from .random import RandomLogic
from .rotor import arcs_layout, whole_number
from .rotor_rule import BurstLogic, RotorLogic, RoundLogic
from .sandpile import SandpileLogic

#: For each of the plan's kinds of cell.
LOGIC: dict[str, type[CellLogic]] = {
    "rotor": RotorLogic,
    "burst": BurstLogic,
    "round": RoundLogic,
    "sandpile": SandpileLogic,
    "random": RandomLogic,
}


def logic_for(plan: CellPlan) -> CellLogic:
    """The logic of a cell with this plan."""
    return LOGIC[plan.kind](plan)


class Cell(wiring.Component):
    """One vertex. It takes whatever arrives, for the plan has made sure that there is room.

    In a clock, arc ``i`` carries ``arcs.arc<i>`` chips, plus ``turns`` times its weight. What the cell
    sends depends on ``plan.kind``:

    ``rotor``
        As many chips as it holds, up to its rate.
    ``burst``
        Its chips, shifted right by ceil(log2 n), as whole turns; the bits shifted out go through the rotor.
    ``round``
        Every chip that it holds.
    ``sandpile``
        One whole turn in each clock that it starts with n chips or more. It has no rotor.
    ``random``
        One chip, on an arc that a die picks; or none, if the throw misses. The die stands in for the rotor.

    The corner of a grid has two arcs, and needs no queue:

    >>> from rotorhdl.gateware import Cell, Fabric
    >>> cell = Cell(Fabric("grid:3").plan.cells[0])
    >>> cell.plan.weights, len(cell.queue)
    ((1, 1), 0)

    Parameters
    ----------
    plan : CellPlan
        Its kind and sizes, such as one of ``Fabric(network).plan.cells``.
    init : int
        The state of the rotor or the die at power-up. From 0 a die sends every chip down arc 0, so give it one of
        ``plan.start_states()``, or load it through ``scan``.
    odometer_bits : int
        The width of the odometer, if the plan has one.
    standing : int
        The chips in its queue at power-up.

    Members
    -------
    arrivals : In(range(plan.inflow + 1))
        Chips that arrive in this clock. They can be on ``arcs`` or ``turns`` in the next.
    run : In(1)
        In a clock when it is clear, a cell with a queue keeps its chips. One without passes them on regardless.
    arcs : Out(StructLayout)
        ``arc0``, ``arc1``, ...: the single chips on each arc, for one clock: the one after the cell sent them.
    turns : Out(range(plan.most_turns + 1))
        Whole turns, timed as ``arcs`` is; but a sandpile's follows ``run`` and ``queue`` in the same clock.
    queue : Out(range(plan.queue + 1))
        Chips that wait at the start of this clock; for a sandpile, the height.
    state : Out(plan.rotor_bits)
        The rotor's, once it has sent the chips that are on ``arcs``.
    scan : In(Scan())
        Holds the rotor, the queue, then the odometer if there is one. They move a bit at the end of each clock
        with ``shift`` set.

    Raises
    ------
    BadInput
        If ``plan`` is no cell's plan, if it lacks a queue that it needs, if the rotor has no state ``init``, or if
        the queue cannot hold ``standing``.
    """

    def __init__(self, plan: CellPlan, *, init: int = 0, odometer_bits: int = 56, standing: int = 0) -> None:
        if not isinstance(plan, CellPlan):
            raise BadInput(f"a Cell takes one of a fabric's plan.cells, not {quote(plan)}")
        if plan.odometer and (not isinstance(odometer_bits, Integral) or odometer_bits < 1):
            raise BadInput(f"odometer_bits is a whole number above 0, not {quote(odometer_bits)}")
        if plan.falls_behind and not plan.queue:
            raise BadInput(f"A cell that receives {plan.inflow} chips and may send fewer needs a queue")
        if not 0 <= whole_number(standing, "number of standing chips") <= plan.queue:
            raise BadInput(f"A cell that holds up to {plan.queue:,} chips cannot start with {quote(standing)}")
        self.plan = plan
        self._standing = int(standing)
        self._logic = logic_for(plan)
        super().__init__(
            {
                "arrivals": In(range(plan.inflow + 1)),
                "run": In(1, init=1),
                "arcs": Out(arcs_layout([plan.most_on(arc) for arc in range(len(plan.weights))])),
                "turns": Out(range(plan.most_turns + 1)),
                "queue": Out(range(plan.queue + 1)),
                "state": Out(plan.rotor_bits),
                "scan": In(Scan()),
            }
        )
        self.rotor = self._make_rotor(init)
        self.odometer: Counter | None = None
        if plan.odometer:
            self.odometer = Counter(self._logic.most_sent, width=odometer_bits)

    def _make_rotor(self, init: int) -> wiring.Component | None:
        return self._logic.make_rotor(init)

    def _step(self, m: Module, queue: Signal) -> Step:
        return self._logic.step(m, self, queue)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        queue = register(len(self.queue), "waiting", init=self._standing)
        count, sent = self._step(m, queue)
        m.d.comb += self.queue.eq(queue)
        if self.rotor is not None:
            m.submodules.rotor = self.rotor
            m.d.comb += self.rotor.count.eq(count)
            m.d.comb += self.arcs.eq(self.rotor.arcs)
            m.d.comb += self.state.eq(self.rotor.state)
        if self.odometer is not None:
            m.submodules.odometer = self.odometer
            m.d.comb += self.odometer.add.eq(sent)
        chain(m, self.scan, [part for part in (self.rotor, queue, self.odometer) if part is not None])
        return m
