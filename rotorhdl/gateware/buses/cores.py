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

    An access to a register takes three clocks.

    >>> from rotorhdl.gateware import WishboneCore
    >>> core = WishboneCore("grid:3")
    >>> len(core.wb_adr)
    10
    >>> core.write_map("rotor.h")

    Parameters
    ----------
    network : Network, Lattice, str, path or Plan
        A network, or what :func:`rotorhdl.load` takes.
    **options
        As for :class:`Core`. There is always a state port, which the registers use.

    Attributes
    ----------
    plan : Plan
        That of the :class:`Core` inside.
    registers : RegisterMap
        Where each register is. :meth:`write_map` writes it out.

    Members
    -------
    wb_cyc, wb_stb : In(1)
        Set both to ask for an access, and hold them until ``wb_ack``. One that is abandoned sooner takes place whole
        or not at all.
    wb_adr : In(registers.address_bits)
        The address, in words. It is sampled in the first clock of the access, as the next three are.
    wb_we : In(1)
        The access is a write.
    wb_dat_w : In(32)
        The word to write.
    wb_sel : In(4)
        The bytes to write. A read gives all four.
    wb_ack : Out(1)
        Set in the last clock of the access: the third, or a later one. It is never set without ``wb_cyc`` and
        ``wb_stb``. An access that is refused is acknowledged too, and sets the register ``refused``.
    wb_dat_r : Out(32)
        The word read, in the clock of ``wb_ack``; 0 if the access was refused.
    irq : Out(1)
        A level, which rises when a run is done or a counter runs over. It is held until ``control``, a count of
        chips or a state is written.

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

    An access to a register takes five clocks. No output depends combinationally on an input.

    >>> from rotorhdl.gateware import AxiCore
    >>> core = AxiCore("grid:3", mode="burst")
    >>> len(core.s_axil_awaddr)
    12
    >>> core.write_map("rotor.json")

    Parameters
    ----------
    network : Network, Lattice, str, path or Plan
        A network, or what :func:`rotorhdl.load` takes.
    **options
        As for :class:`Core`. There is always a state port, which the registers use.

    Attributes
    ----------
    plan : Plan
        That of the :class:`Core` inside.
    registers : RegisterMap
        Where each register is. :meth:`write_map` writes it out.

    Members
    -------
    s_axil_awvalid, s_axil_awaddr, s_axil_awprot : In
        The address to write, in bytes. It may come before, with or after the data. Its lowest two bits are ignored,
        and so is ``s_axil_awprot``.
    s_axil_wvalid, s_axil_wdata, s_axil_wstrb : In
        The word to write, and which of its bytes.
    s_axil_awready, s_axil_wready : Out(1)
        Each takes what its channel offers in this clock, and is then clear until the write is over.
    s_axil_bvalid, s_axil_bresp : Out
        The write is over: ``OKAY``, or ``SLVERR`` if it was refused, which also sets the register ``refused``.
        They are held until ``s_axil_bready``.
    s_axil_arvalid, s_axil_araddr, s_axil_arprot : In
        The address to read, in the same form.
    s_axil_arready : Out(1)
        Takes the address that is on offer in this clock, and is then clear until the read is over.
    s_axil_rvalid, s_axil_rdata, s_axil_rresp : Out
        The read is over: the word and ``OKAY``, or 0 and ``SLVERR`` if it was refused. They are held until
        ``s_axil_rready``.
    s_axil_bready, s_axil_rready : In(1)
        Each takes its channel's response in this clock. Till then, only accesses in that direction wait.
    irq : Out(1)
        A level, which rises when a run is done or a counter runs over. It is held until ``control``, a count of
        chips or a state is written.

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
