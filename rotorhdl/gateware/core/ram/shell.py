"""The streams and the status of a core, around any :class:`Machine`.

inputs ──► Inlets ──► Machine ──► Outlets ──► outputs
                         ▲           │
                         └── room ◄──┘
"""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring

from ....plan.base import Plan
from ..inlet import Inlet
from ..interface import CorePorts
from ..outlet import Outlet
from .machine import Machine


class Shell(CorePorts[Plan]):
    """The body of a core whose state is in RAM.

    Parameters
    ----------
    plan : Plan
    machine : Machine
    """

    def __init__(self, plan: Plan, machine: Machine) -> None:
        self.machine = machine
        bounds = machine.bounds
        input_names = [plan.network.vertices[vertex] for vertex in plan.network.inputs]
        self.inlets = [
            Inlet(bounds.payload_bits if source < len(input_names) else 0, bounds.batch, standing)
            for source, standing in enumerate(machine.standing)
        ]
        # Chips leave in the clock that makes an outlet crowded, and in the next, before `room` has fallen.
        self.most_after_crowding = 2 * bounds.most_leaving + bounds.most_unstoppable
        self.outlets = [Outlet(bounds.most_leaving, self.most_after_crowding) for _ in machine.output_names]
        super().__init__(
            plan,
            inputs=dict.fromkeys(input_names, bounds.payload_bits),
            outputs={name: len(outlet.o.payload) for name, outlet in zip(machine.output_names, self.outlets)},
            state_map=machine.state_map,
        )
        if bounds.places_chips:
            for name, inlet in zip(input_names, self.inlets):
                self.stranded[name] = Mux(machine.overfull, inlet.held + inlet.o.payload, 0)

    def _connect_inlets(self, m: Module) -> None:
        for number, (inlet, source) in enumerate(zip(self.inlets, self.machine.sources)):
            m.submodules[f"inlet{number}"] = inlet
            m.d.comb += source.payload.eq(inlet.o.payload)
            m.d.comb += inlet.o.ready.eq(source.ready & self.ready)
        for port, inlet in zip(self.inputs, self.inlets):
            wiring.connect(m, wiring.flipped(port), inlet.i)

    def _connect_outlets(self, m: Module) -> None:
        for number, (leaving, outlet, port) in enumerate(zip(self.machine.leaving, self.outlets, self.outputs)):
            m.submodules[f"outlet{number}"] = outlet
            m.d.comb += outlet.arriving.eq(leaving)
            wiring.connect(m, outlet.o, wiring.flipped(port))
        m.d.sync += self.machine.room.eq(~Cat(outlet.crowded for outlet in self.outlets).any())

    def _connect_state(self, m: Module, paused: Value) -> Value:
        """Pass a request on once the machine has ``paused``. Gives whether one is under way: it is always finished."""
        if self.state_map is None:
            return Const(0)
        state = self.machine.state
        with m.If(state.ready):
            m.d.sync += state.valid.eq(0)
        with m.Elif(self.state.valid & paused):
            m.d.sync += state.valid.eq(1)
        m.d.comb += [
            state.write.eq(self.state.write),
            state.address.eq(self.state.address),
            state.w_data.eq(self.state.w_data),
            self.state.ready.eq(state.ready),
            self.state.r_data.eq(state.r_data),
        ]
        return state.valid

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.machine = machine = self.machine
        m.d.comb += self.ready.eq(machine.loaded)
        self._connect_inlets(m)
        self._connect_outlets(m)

        pending = Cat(inlet.pending for inlet in self.inlets).any()
        placing = pending & ~machine.overfull if machine.bounds.places_chips else Const(0)
        paused = Signal()
        m.d.comb += paused.eq(self.ready & ~self.run & ~machine.go & ~machine.moving & ~placing)
        accessing = self._connect_state(m, paused)
        m.d.sync += machine.go.eq(self.ready & self.run & ~accessing)

        on_offer = Cat(port.valid & port.payload.any() for port in self.inputs).any()
        m.d.comb += machine.expecting.eq(pending | on_offer)

        arrived = Signal()  # Even a payload of 0 takes `done` away for a clock.
        m.d.sync += arrived.eq(Cat(port.valid & port.ready for port in self.inputs).any())
        to_hand_over = Cat(outlet.occupied for outlet in self.outlets).any()
        work_left = arrived | pending | machine.busy | to_hand_over
        m.d.comb += self.done.eq(self.ready & ~work_left)
        m.d.comb += self.idle.eq(self.done | paused)
        m.d.comb += self.working.eq(machine.moving)
        m.d.comb += self.overflow.eq(machine.overfull | Cat(outlet.overflow for outlet in self.outlets).any())
        return m
