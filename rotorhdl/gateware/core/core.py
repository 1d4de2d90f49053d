"""The component to put in another design: any engine's body, behind one reset."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring

from ...errors import BadInput, quote
from ...formats.source import Source
from ...plan.base import Plan
from ...plan.fabric import FabricPlan
from ...plan.lattice import LatticePlan
from ...plan.raster.plan import RasterPlan
from ...plan.table import TablePlan
from ..parts.reset import with_full_reset
from .arguments import plan_for
from .fabric import FabricCore
from .interface import CorePorts
from .ram.bodies import lattice_core, raster_core, table_core

#: For each kind of plan, what makes its body from the plan and the keyword ``state_port``.
BODIES: dict[type[Plan], Callable[..., CorePorts[Any]]] = {
    FabricPlan: FabricCore,
    LatticePlan: lattice_core,
    TablePlan: table_core,
    RasterPlan: raster_core,
}


class Core(CorePorts[Plan]):
    """A network as a circuit that keeps the stream contract: whatever its producers and consumers do, no chip is lost.

    One clock of the ``sync`` domain's reset restores the start state, from any state. No power-up value is needed.

    A transfer is a clock in which a stream's ``valid`` and ``ready`` are both set. Whoever sets ``valid`` holds it, and
    the payload, until then.

    >>> from rotorhdl.gateware import Core
    >>> core = Core("grid:3")
    >>> core.input_names, core.output_names
    (['0,0'], ['out1', 'out2'])
    >>> len(core.input("0,0").payload)
    8

    Parameters
    ----------
    network : Network, Lattice, str, path or Plan
        A network, or what :func:`rotorhdl.load` takes. Its rotors and standing chips are the start state. The chips
        of its input lines are not: those come through the inputs.
    state_port : bool
        Whether to have the member ``state``.
    **options
        The keywords of :func:`rotorhdl.load`, and those of :func:`rotorhdl.run` that choose the hardware: ``engine``,
        ``mode``, ``rule``, ``rounds``, ``in_flight``, ``lanes``, ``stages``, ``window``, ``capacity`` and ``seed``.
        ``chips`` sizes only what depends on them.

    Attributes
    ----------
    plan : Plan
        The sizes that were chosen. Its ``engine`` names the engine.
    inputs, outputs : list of stream.Interface
        The members ``input<i>`` and ``output<i>``, in order.
    input_names, output_names : list of str
        The vertex that each input feeds, and the line of each output.
    state_map : VertexMap, SiteMap or None
        What each address of ``state`` holds, if there is that member.

    Members
    -------
    input<i> : In(stream.Signature(unsigned(w)))
        A number of chips for an input line. Every value is lawful, 0 too. They are taken in the clock of the
        transfer, and ``ready`` does not depend on ``valid``. :meth:`input` finds one by name.
    output<i> : Out(stream.Signature(unsigned(w)))
        The chips, never 0, that have left on a line since the last transfer. They stay on offer for as long as
        ``ready`` is clear. If more pile up, the core stops. :meth:`output` finds one by name.
    run : In(1, init=1)
        Clear it to pause. Chips stop within a few clocks, or drain from cells that have no queue.
    ready : Out(1)
        Clear from the clock after a reset until the start state is back: for a fabric, two clocks. Till then no
        stream transfers.
    idle : Out(1)
        No chip is moving: the core is paused or done. It is set some clocks late, and never too early.
    done : Out(1)
        Every chip so far has been handed over, or is at rest for good. It is clear in the clock after a transfer on
        an input, and is set some clocks late.
    working : Out(1)
        Set in as many clocks as had work, some clocks late.
    overflow : Out(1)
        A count ran over or a chip found no room, so there is no right answer. It stays set until a reset.
    state : In(Signature)
        Reads and writes rotors or heights. Hold ``valid``, ``write``, ``address`` and ``w_data`` until ``ready``,
        in whose clock ``r_data`` is the word read. It is served only while ``run`` is clear and ``idle`` is set.

    Raises
    ------
    BadInput
        If the network or an option is wrong, or the options do not go together.
    DoesNotFit
        If the network is too large for the engine.
    """

    def __init__(self, network: Source | Plan, *, state_port: bool = False, **options: Any) -> None:
        if not isinstance(state_port, bool):
            raise BadInput(f"state_port is True or False, not {quote(state_port)}")
        plan = plan_for(network, options)
        if type(plan) not in BODIES:
            raise BadInput(f"the {plan.engine} has no core")
        self.body = body = BODIES[type(plan)](plan, state_port=state_port)
        super().__init__(
            plan,
            inputs={name: len(port.payload) for name, port in zip(body.input_names, body.inputs)},
            outputs={name: len(port.payload) for name, port in zip(body.output_names, body.outputs)},
            state_map=body.state_map,
        )
        self.stranded = body.stranded
        #: Set in the clock after the domain's reset. The body's reset has far to go, so it starts from a flip-flop.
        self.resetting = Signal(init=1)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.d.sync += self.resetting.eq(0)
        m.submodules.body = with_full_reset(self.body, self.resetting)
        wiring.connect(m, wiring.flipped(self), self.body)

        # Until its reset has acted, the body may be in any state.
        with m.If(self.resetting):
            m.d.comb += [promise.eq(0) for promise in self.promises()]
        return m

    def promises(self) -> list[Signal]:
        """List the outputs that another design acts on.

        Returns
        -------
        list of Signal
            The status, and this side of every handshake. All are clear in the clock after a reset.
        """
        promises = [self.ready, self.idle, self.done, self.working, self.overflow]
        promises += [port.ready for port in self.inputs]
        promises += [port.valid for port in self.outputs]
        if self.state_map is not None:
            promises.append(self.state.ready)
        return promises
