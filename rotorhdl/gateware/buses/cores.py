"""The components to put on a bus: a bridge, the registers and a core."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from ... import files
from ...errors import quote
from ...formats.source import Source
from ...plan.base import Plan
from ...plan.buses.map_files import map_text
from ...plan.buses.registers import RegisterMap
from ..core import Core
from ..core.interface import PORTS as CORE_PORTS
from . import axi, wishbone
from .register_file import RegisterFile

_IRQ = "rises when a run is done or a counter runs over; held until control, a count of chips or a state is written"


class BusCore(wiring.Component):
    """What the cores of all buses share. A subclass names its ``bus``, its ``bridge`` and its ``bus_ports``."""

    bus: str
    bridge: Callable[[int], wiring.Component]
    bus_ports: Mapping[str, str]

    def __init__(self, network: Source | Plan, **options: Any) -> None:
        self.core = core = Core(network, **{**options, "state_port": True})
        assert core.state_map is not None
        self.plan = core.plan
        self.registers = RegisterMap(core.plan, core.input_names, core.output_names, core.state_map)
        self.register_file = RegisterFile(core, self.registers)
        self._bridge = self.bridge(self.registers.address_bits)
        members = {port: self._bridge.signature.members[port] for port in self.bus_ports}
        super().__init__({**members, "irq": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.bridge = bridge = self._bridge
        m.submodules.registers = self.register_file
        wiring.connect(m, bridge.access, self.register_file.access)
        m.d.comb += self.irq.eq(self.register_file.irq)

        for port in self.bus_ports:
            outer, inner = getattr(self, port), getattr(bridge, port)
            is_input = self.signature.members[port].flow == wiring.In
            m.d.comb += inner.eq(outer) if is_input else outer.eq(inner)
        return m

    def write_map(self, path: files.PathLike, *, name: str | None = None) -> None:
        """Write the registers' addresses, for software.

        Parameters
        ----------
        path : str or path
            Its suffix says what to write: ``.json``, or ``.h`` for a C header.
        name : str, optional
            The prefix of all that a header declares. The default is ``rotorhdl_wishbone`` or ``rotorhdl_axi``.

        Raises
        ------
        BadInput
            If the suffix is another, or ``path`` cannot be written.
        """
        files.write(path, map_text(self.registers, path, name or f"rotorhdl_{self.bus}"))

    def port_meanings(self, quoted: Callable[[str], str] = quote) -> dict[str, str]:
        """Say what each port means, and when.

        Parameters
        ----------
        quoted : callable
            As for :meth:`Core.port_meanings`. No port here is named after a vertex.

        Returns
        -------
        dict of str to str
            By the port's name in Verilog, ``clk`` and ``rst`` too.
        """
        return {"clk": CORE_PORTS["clk"], "rst": CORE_PORTS["rst"], **self.bus_ports, "irq": _IRQ}


class WishboneCore(BusCore):
    """A :class:`Core` behind 32-bit registers, as a Wishbone B4 classic slave with byte granularity.

    Parameters
    ----------
    network : Network, Lattice, str, path or Plan
        A network, or what :func:`rotorhdl.load` takes.
    **options
        As for :class:`Core`.

    Attributes
    ----------
    plan : Plan
    registers : RegisterMap
        Where each register is. :meth:`write_map` writes it out.

    Members
    -------
    wb_adr : In(registers.address_bits)
        In words.
    wb_dat_w, wb_sel, wb_we, wb_cyc, wb_stb : In
    wb_dat_r, wb_ack : Out
        Every access is acknowledged. One that is refused reads 0, and sets the register ``refused``.
    irq : Out(1)
        A level. :meth:`port_meanings` gives its timing, and that of every other port.

    Raises
    ------
    BadInput
        If the network or an option is wrong, or the options do not go together.
    DoesNotFit
        If the network is too large for the engine.
    """

    bus = "wishbone"
    bridge = wishbone.WishboneBridge
    bus_ports = wishbone.PORTS


class AxiCore(BusCore):
    """A :class:`Core` behind 32-bit registers, as an AXI4-Lite slave.

    Parameters
    ----------
    network : Network, Lattice, str, path or Plan
        A network, or what :func:`rotorhdl.load` takes.
    **options
        As for :class:`Core`.

    Attributes
    ----------
    plan : Plan
    registers : RegisterMap
        Where each register is. :meth:`write_map` writes it out.

    Members
    -------
    s_axil_* : In or Out
        The five channels, such as ``s_axil_awaddr``. Addresses are in bytes. An access that is refused is answered
        with ``SLVERR``, and sets the register ``refused``.
    irq : Out(1)
        A level. :meth:`port_meanings` gives its timing, and that of every other port.

    Raises
    ------
    BadInput
        If the network or an option is wrong, or the options do not go together.
    DoesNotFit
        If the network is too large for the engine.
    """

    bus = "axi"
    bridge = axi.AxiBridge
    bus_ports = axi.PORTS
