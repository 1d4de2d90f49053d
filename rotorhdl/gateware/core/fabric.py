"""The body of a fabric's core.

inputs ──► Inlets ──► Fabric ──► Outlets ──► outputs
             ▲  ▲      ▲  │         │
             │  └ Meter┼◄─┘         │        The meter keeps the queues from overflowing,
             └─────── go ◄─ crowded ┘        and `go` the outlets.
"""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring

from ...plan.fabric import FabricPlan
from ...plan.fabric_core import FabricCorePlan
from ..cells.cell import logic_for
from ..fabric.fabric import Fabric
from ..parts.meter import Meter
from ..parts.registers import delayed, delayed_any, register
from .calm import calm
from .inlet import Inlet
from .interface import CorePorts
from .outlet import Outlet
from .state_port import StatePort


class _UnchainedFabric(Fabric):
    """Each cell's ``scan`` is left to the state port. Without one, synthesis drops all that serves scanning."""

    def _connect_scan(self, m: Module, platform: Any) -> None:
        pass


class FabricCore(CorePorts[FabricPlan]):
    """A fabric of any kind of cell, with the members of every core.

    Parameters
    ----------
    plan : FabricPlan
    state_port : bool
        Whether to have the member ``state``.

    Attributes
    ----------
    go : Signal
        Set in the clocks in which cells with queues send. In rounds, each such clock makes one.
    feeding : Signal
        Set in the clocks in which the inlets may feed, if the meter admits them.
    """

    def __init__(self, plan: FabricPlan, *, state_port: bool = False) -> None:
        self.sizes = sizes = FabricCorePlan(plan)
        fed = sizes.fed
        self.fabric = _UnchainedFabric(fed)
        self.inlets = [
            Inlet(supply.payload_bits, feed.batch, supply.standing) for supply, feed in zip(sizes.supplies, fed.feeds)
        ]
        self.outlets = [Outlet(most, sizes.most_after_crowding(most)) for most in self.fabric.most_out]
        chips_may_stay = plan.cell_kind.has_heights or plan.cell_kind.makes_rounds
        is_limited = fed.admission is not None and bool(fed.feeds or fed.lines)
        #: Keeps the chips in flight to their limit; and where they all leave, tells the end.
        self.meter: Meter | None = None
        if is_limited or not chips_may_stay:
            self.meter = Meter(fed, self.fabric.most_out, standing=sum(fed.standing_in_cells))

        self.go = register(1, "go")
        self.feeding = register(1, "feeding")
        self.rounds_left = register((plan.options.rounds or 0).bit_length(), "rounds_left", init=plan.options.rounds)
        super().__init__(
            plan,
            inputs={supply.vertex: supply.payload_bits for supply in sizes.supplies if supply.payload_bits},
            outputs={plan.network.lines[line]: len(outlet.o.payload) for line, outlet in zip(plan.lines, self.outlets)},
            state_map=sizes.state_map if state_port else None,
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.fabric = self.fabric
        m.d.sync += self.ready.eq(1)
        m.d.comb += self.fabric.run.eq(self.go)
        self._connect_meter(m)
        self._connect_inlets(m)
        self._connect_outlets(m)

        paused = Signal()
        accessing = self._connect_state_port(m, paused)
        crowded = Cat(outlet.crowded for outlet in self.outlets).any()
        may_go = self.run & ~crowded & ~accessing
        overfull = register(1, "overfull")
        if self.plan.cell_kind.makes_rounds:
            self._make_rounds(m, may_go, overfull)
            m.d.sync += self.feeding.eq(~accessing)
        else:
            m.d.sync += self.go.eq(may_go)
            m.d.sync += self.feeding.eq(may_go)

        m.d.comb += self.overflow.eq(Cat(overfull, *(outlet.overflow for outlet in self.outlets)).any())
        self._tell_status(m, paused, accessing, overfull)
        return m

    @property
    def _pending(self) -> Value:
        """A bit for each inlet, which is set while it holds chips."""
        return Cat(inlet.pending for inlet in self.inlets)

    def _connect_meter(self, m: Module) -> None:
        if self.meter is not None:
            m.submodules.meter = self.meter
            # The meter needs its pauses to be long. So it is given none, and what it admits is masked.
            m.d.comb += self.meter.run.eq(self.ready)
            m.d.comb += Cat(self.meter.leaving).eq(Cat(self.fabric.outputs))

    def _connect_inlets(self, m: Module) -> None:
        meter = self.meter
        ports = dict(zip(self.input_names, self.inputs))
        for number, (supply, inlet, feed) in enumerate(zip(self.sizes.supplies, self.inlets, self.fabric.inputs)):
            m.submodules[f"inlet{number}"] = inlet
            if supply.vertex in ports:
                wiring.connect(m, wiring.flipped(ports[supply.vertex]), inlet.i)

            admitted = self.feeding
            if meter is not None and meter.plan.admission is not None:
                admitted = admitted & meter.admit[number]
            m.d.comb += feed.payload.eq(inlet.o.payload)
            m.d.comb += feed.valid.eq(admitted)
            m.d.comb += inlet.o.ready.eq(admitted & feed.ready)
            if meter is not None:
                m.d.comb += meter.entering[number].eq(Mux(inlet.o.ready, inlet.o.payload, 0))

    def _connect_outlets(self, m: Module) -> None:
        for number, (leaving, outlet, port) in enumerate(zip(self.fabric.outputs, self.outlets, self.outputs)):
            m.submodules[f"outlet{number}"] = outlet
            m.d.comb += outlet.arriving.eq(leaving)
            wiring.connect(m, outlet.o, wiring.flipped(port))

    def _connect_state_port(self, m: Module, paused: Value) -> Value:
        """Gives a bit that is set while the cells must be left alone."""
        if self.state_map is None:
            return Const(0)
        meter_of_heights = self.meter if self.plan.cell_kind.has_heights else None
        m.submodules.state_port = port = StatePort(self.sizes.state_map, self.fabric, meter_of_heights)
        wiring.connect(m, wiring.flipped(self.state), port.state)
        m.d.comb += port.at_rest.eq(paused & ~self.run)
        return port.busy

    def _make_rounds(self, m: Module, may_go: Value, overfull: Signal) -> None:
        """Make no round while chips wait to be placed; unless there are too many, which is an overflow."""
        if self.meter is not None:
            m.d.sync += overfull.eq(overfull | (self.meter.count > self.plan.capacity))

        on_offer = Cat(port.valid & port.payload.any() for port in self.inputs)
        placing = Cat(on_offer, self._pending).any() & ~overfull
        m.d.sync += self.go.eq(0)
        with m.If(may_go & ~placing & self.rounds_left.any()):
            m.d.sync += self.go.eq(1)
            m.d.sync += self.rounds_left.eq(self.rounds_left - 1)

    def _tell_status(self, m: Module, paused: Signal, accessing: Value, overfull: Value) -> None:
        """Drive ``done``, ``paused``, ``idle`` and ``working``."""
        fed = self.sizes.fed
        # Every sign of a chip is `lag` clocks late, which is time for an OR over all cells. Those that the
        # meter gives are as late, so that a chip which goes from one place to the next is never missed.
        lag = max(fed.meter_latency, (len(self.fabric.wires).bit_length() + 1) // 2)
        pending = delayed_any(m, self._pending, lag)
        unsettled = self._unsettled(m, lag)
        draining = self._draining(m, lag)
        to_hand_over = delayed_any(m, Cat(outlet.occupied for outlet in self.outlets), lag)
        # The last chip still has to cross an arc and an adder tree.
        patience = lag + fed.line_latency + 2

        transfer = Cat(port.valid & port.ready for port in self.inputs).any()
        # A new height may be one that topples.
        rewritten = accessing & self.state.write if self.state_map and self.plan.cell_kind.has_heights else Const(0)
        done = calm(m, transfer | rewritten | pending | unsettled | to_hand_over, patience, "done")
        m.d.comb += self.done.eq(done)

        placing = transfer | (pending & ~overfull) if self.plan.cell_kind.makes_rounds else Const(0)
        m.d.comb += paused.eq(calm(m, self.run | placing | draining, patience, "paused"))
        m.d.comb += self.idle.eq(done | paused)

        if self.plan.cell_kind.makes_rounds:
            m.d.sync += self.working.eq(self.go)
        else:
            m.d.sync += self.working.eq(draining | (delayed(m, self.go, lag) & (pending | unsettled)))

    def _unsettled(self, m: Module, lag: int) -> Value:
        """Whether, ``lag`` clocks ago, some chip in the fabric had a move to make."""
        kind = self.plan.cell_kind
        if kind.makes_rounds:
            return delayed(m, self.go | self.rounds_left.any(), lag)
        if kind.has_heights:
            return delayed_any(m, Cat(cell.queue >= cell.plan.states for cell in self.fabric.cells), lag)
        return self._occupied(m, lag)

    def _draining(self, m: Module, lag: int) -> Value:
        """Whether, ``lag`` clocks ago, a chip was passing through the cells that no pause stops."""
        unstoppable = [cell for cell in self.fabric.cells if not cell.plan.queue]
        if len(unstoppable) == len(self.fabric.cells):
            return self._occupied(m, lag)  # One counter is far smaller than an OR of all arcs.
        return delayed_any(m, Cat(logic_for(cell.plan).activity(cell) for cell in unstoppable), lag)

    def _occupied(self, m: Module, lag: int) -> Value:
        assert self.meter is not None
        return delayed(m, self.meter.occupied, lag - self.meter.plan.meter_latency)
