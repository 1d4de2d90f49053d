"""The fabric: one cell per vertex, one wire per arc, all working in every clock.

inputs ──► ┌──────┐ ──► ┌──────┐ ──► adder ──► outputs
           │ cell │ ◄── │ cell │     tree
scan ────► └──────┘ ··► └──────┘ ··►
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...errors import BadInput, listing, quote, suggestion
from ...formats.source import Source, loaded
from ...network import Lattice
from ...plan.admission import Feed
from ...plan.fabric import FabricPlan
from ..cells.cell import Cell, logic_for
from ..parts.adders import AdderTree, Term, bounded_sum
from ..parts.scan import Scan, long_chain
from ..parts.truth_tables import keep_luts

_CELLS_PER_REPEATER = 12


class NoSuchLine(BadInput, KeyError):
    """A fabric or a core was asked for a line that it does not have."""

    def __str__(self) -> str:
        return str(self.args[0])  # A KeyError would quote it.


class Fabric(wiring.Component):
    """A rotor-router network as a circuit.

    There is no reset: set the rotors through ``scan``.

    This one may be fed two chips in a clock, and needs no limit on the chips inside:

    >>> from rotorhdl.gateware import Fabric
    >>> fabric = Fabric("grid:3")
    >>> fabric.plan.feeds[0].batch, fabric.plan.admission
    (2, None)

    Parameters
    ----------
    plan : Network, str, path or FabricPlan
        A network, or what :func:`rotorhdl.load` takes, gets the default plan, which is ``stream`` mode. If
        ``plan.admission`` is not ``None``, some cells have queues, and whoever feeds the fabric must keep the
        chips that have entered and not yet left at or below ``plan.admission.limit``.
    preset : bool
        Whether the rotors power up in the network's start state, and any dice as the plan's seed has them. If
        not, all are in state 0, which is of no use to a die. A sandpile's cells, and those of ``burst`` mode and
        rounds, then power up with their standing chips too. Elsewhere those must be fed, and have inputs for it.
    cell : callable
        Makes each cell, from the arguments of :class:`Cell`.

    Attributes
    ----------
    plan : FabricPlan
        Its ``feeds``, ``admission`` and ``line_latency`` are what a design around the fabric must keep to.
    inputs, outputs : list
        The members ``input<i>`` and ``output<i>``, in order.

    Members
    -------
    input<i> : In(stream.Signature(range(batch + 1)))
        Chips for the input line ``plan.feeds[i]``. ``ready`` is clear only in a clock when the line's cell
        has no room, and does not depend on ``valid``. The chips reach the cell in the clock of their transfer,
        and can be on its arcs in the next. :meth:`input` finds one by name.
    output<i> : Out(range(most + 1))
        Chips that reached the line ``plan.lines[i]``, ``plan.line_latency`` clocks ago. They cannot be
        held back. :meth:`output` finds one by name.
    run : In(1)
        Clear it, and stop feeding, to bring all chips to rest in queues or out of the network. Each cell with
        a queue keeps its chips from that very clock.
    scan : In(Scan())
        Holds every cell in turn. ``shift`` has far to go, so it acts two clocks after it is set;
        ``head`` and ``tail`` belong to the clock in which it acts.

    Raises
    ------
    BadInput
        If ``plan`` is no network and names none, or no chip can enter the network.
    DoesNotFit
        If the network is infinite, or too large for a fabric.
    """

    def __init__(self, plan: Source | FabricPlan, *, preset: bool = True, cell: Callable[..., Cell] = Cell) -> None:
        if not callable(cell):
            raise BadInput(f"cell must make a Cell when it is called, and {quote(cell)} cannot be called")
        plan = plan if isinstance(plan, FabricPlan) else _default_plan(plan)
        self.plan: FabricPlan = plan
        self.cells: list[Cell] = []
        for cell_plan, start, standing in zip(plan.cells, plan.start_states(), plan.standing_in_cells):
            arguments = {"init": start if preset else 0, "odometer_bits": plan.odometer_bits}
            if preset and standing:
                arguments["standing"] = standing
            self.cells.append(cell(cell_plan, **arguments))
        if not all(isinstance(made, wiring.Component) for made in self.cells):
            raise BadInput(f"cell must make a Cell when it is called, not {quote(self.cells[0])}")
        self.arcs: list[Value] = [
            cell.arcs[f"arc{arc}"] for cell in self.cells for arc in range(len(cell.plan.weights))
        ]

        incoming = self._incoming()
        self._into_cells = incoming[: len(plan.cells)]
        into_lines = incoming[len(plan.cells) :]
        self.exits = [AdderTree(terms, plan.line_latency) for terms in into_lines]
        self.most_out = [min(plan.capacity, sum(term.most for term in terms)) for terms in into_lines]

        members = {"run": In(1, init=1), "scan": In(Scan())}
        for i, feed in enumerate(plan.feeds):
            members[f"input{i}"] = In(stream.Signature(range(feed.batch + 1)))
        for i, most in enumerate(self.most_out):
            members[f"output{i}"] = Out(range(most + 1))
        super().__init__(members)
        self.inputs = [getattr(self, f"input{i}") for i in range(len(plan.feeds))]
        self.outputs = [getattr(self, f"output{i}") for i in range(len(plan.lines))]

    def _incoming(self) -> list[list[Term]]:
        """For each cell and then each line, what each arc into it carries."""
        incoming: list[list[Term]] = [[] for _ in range(len(self.cells) + len(self.plan.lines))]
        for cell, targets in zip(self.cells, self.plan.targets):
            for arc, (to, weight) in enumerate(zip(targets, cell.plan.weights)):
                singles = Term(cell.arcs[f"arc{arc}"], cell.plan.most_on(arc))
                in_turns = Term(cell.turns * weight if weight > 1 else cell.turns, cell.plan.most_turns * weight)
                incoming[to] += [term for term in (singles, in_turns) if term.most]
        return incoming

    def input(self, vertex: str) -> stream.Interface:
        """Find an input line by name.

        Parameters
        ----------
        vertex : str
            The vertex that the line feeds.

        Returns
        -------
        stream.Interface
            The member ``input<i>``.

        Raises
        ------
        BadInput
            If no line feeds that vertex. It is a :class:`KeyError` too.
        """
        plan = self.plan
        names = [plan.network.vertices[plan.vertices[feed.cell]] for feed in plan.feeds]
        return line_named(vertex, dict(zip(names, self.inputs)), "input")

    def output(self, line: str) -> Signal:
        """Find an output line by name.

        Parameters
        ----------
        line : str
            One of the network's ``lines``.

        Returns
        -------
        Signal
            The member ``output<i>``: the count of chips that leave on that line.

        Raises
        ------
        BadInput
            If no chip can reach a line of that name. It is a :class:`KeyError` too.
        """
        names = [self.plan.network.lines[number] for number in self.plan.lines]
        return line_named(line, dict(zip(names, self.outputs)), "output")

    @property
    def wires(self) -> Value:
        """Bits of which one is set in each clock that a chip is on the move."""
        return Cat(logic_for(cell.plan).activity(cell) for cell in self.cells)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        input_lines = {feed.cell: (feed, port) for feed, port in zip(self.plan.feeds, self.inputs)}
        for i, cell in enumerate(self.cells):
            m.submodules[f"cell{i}"] = cell
            arriving = [term.value for term in self._into_cells[i]]
            if i in input_lines:
                arriving.append(_fed(m, cell, arriving, *input_lines[i]))
            m.d.comb += cell.arrivals.eq(_arrivals(m, platform, arriving, cell.plan.inflow))
            if cell.plan.queue:
                m.d.comb += cell.run.eq(self.run)
        for i, (adder, output) in enumerate(zip(self.exits, self.outputs)):
            m.submodules[f"line{i}"] = adder
            m.d.comb += output.eq(adder.sum)
        self._connect_scan(m, platform)
        return m

    def _connect_scan(self, m: Module, platform: Any) -> None:
        long_chain(m, platform, self.scan, self.cells, per_repeater=_CELLS_PER_REPEATER)


def _default_plan(source: Source) -> FabricPlan:
    network = loaded(source)
    # The plan refuses an infinite lattice, by any window of it.
    return FabricPlan(network.network() if isinstance(network, Lattice) else network)


def line_named(name: str, ports: Mapping[str, Any], direction: str, *, owner: str = "fabric") -> Any:
    """The one of ``ports`` that a user calls ``name``. Raises :class:`NoSuchLine` if there is none."""
    if not isinstance(name, str) or name not in ports:
        hint = suggestion(name, ports) or f"; it has {listing(ports) or 'none'}"
        raise NoSuchLine(f"the {owner} has no {direction} line {quote(name)}{hint}")
    return ports[name]


def _fed(m: Module, cell: Cell, on_arcs: Sequence[Value], feed: Feed, port: stream.Interface) -> Value:
    """Drive an input line's ``ready``. Gives the chips that it feeds in this clock."""
    if feed.waits:
        m.d.comb += port.ready.eq(bounded_sum(on_arcs, cell.plan.inflow) != cell.plan.rate)
    else:
        m.d.comb += port.ready.eq(1)
    return Mux(port.valid & port.ready, port.payload, 0)


def _arrivals(m: Module, platform: Any, arriving: Sequence[Value], most: int) -> Value:
    """The sum of ``arriving``, in the fewest LUTs for the cells of a grid."""
    single_chips = most == len(arriving) and all(len(chips) == 1 for chips in arriving)
    if not (single_chips and most in (3, 4)):
        return bounded_sum(arriving, most)
    modulo_4 = keep_luts(m, platform, int.bit_count, 2, Cat(arriving))
    # Four chips are no chips modulo 4, and one on any arc: which is cheaper than an AND of all.
    return Cat(modulo_4, arriving[0] & ~modulo_4.any())
