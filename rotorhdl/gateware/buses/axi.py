"""An AXI4-Lite slave, 32 bits wide."""

from __future__ import annotations

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...plan.buses.registers import BYTE_ADDRESS_BITS, WORD_BITS, WORD_BYTES
from .access import access_signature

OKAY = 0b00
SLVERR = 0b10

#: What each port means, and when.
PORTS = {
    "s_axil_awaddr": "the address to write, in bytes; its lowest two bits are ignored",
    "s_axil_awprot": "ignored",
    "s_axil_awvalid": "the address is on offer; it may come before, with or after the data",
    "s_axil_awready": "it is taken, if on offer; clear from then until the write is over",
    "s_axil_wdata": "the word to write",
    "s_axil_wstrb": "the bytes to write",
    "s_axil_wvalid": "the data is on offer",
    "s_axil_wready": "it is taken, if on offer; clear from then until the write is over",
    "s_axil_bresp": "OKAY, or SLVERR if the write was refused",
    "s_axil_bvalid": "the write is over; held until s_axil_bready",
    "s_axil_bready": "the response is taken, if on offer",
    "s_axil_araddr": "the address to read, in bytes; its lowest two bits are ignored",
    "s_axil_arprot": "ignored",
    "s_axil_arvalid": "the address is on offer",
    "s_axil_arready": "it is taken, if on offer; clear from then until the read is over",
    "s_axil_rdata": "the word read; 0 if the read was refused",
    "s_axil_rresp": "OKAY, or SLVERR if the read was refused",
    "s_axil_rvalid": "the read is over; held until s_axil_rready",
    "s_axil_rready": "the word is taken, if on offer",
}


class AxiBridge(wiring.Component):
    """Turns each AXI4-Lite transaction into one access.

    Each of the five channels has a register of its own. So they may come in any order, a response that is not
    taken holds up only its own direction, and no output depends combinationally on an input.

    Parameters
    ----------
    address_bits : int
        The width of an address in words.

    Members
    -------
    s_axil_*
        As :data:`PORTS` has them.
    access : Out(access_signature(address_bits))
    """

    def __init__(self, address_bits: int) -> None:
        super().__init__(
            {
                "s_axil_awaddr": In(address_bits + BYTE_ADDRESS_BITS),
                "s_axil_awprot": In(3),
                "s_axil_awvalid": In(1),
                "s_axil_awready": Out(1),
                "s_axil_wdata": In(WORD_BITS),
                "s_axil_wstrb": In(WORD_BYTES),
                "s_axil_wvalid": In(1),
                "s_axil_wready": Out(1),
                "s_axil_bresp": Out(2),
                "s_axil_bvalid": Out(1),
                "s_axil_bready": In(1),
                "s_axil_araddr": In(address_bits + BYTE_ADDRESS_BITS),
                "s_axil_arprot": In(3),
                "s_axil_arvalid": In(1),
                "s_axil_arready": Out(1),
                "s_axil_rdata": Out(WORD_BITS),
                "s_axil_rresp": Out(2),
                "s_axil_rvalid": Out(1),
                "s_axil_rready": In(1),
                "access": Out(access_signature(address_bits)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        access = self.access

        has_write_address = Signal()
        write_address = Signal.like(access.address, name="write_address")
        m.d.comb += self.s_axil_awready.eq(~has_write_address)
        with m.If(self.s_axil_awvalid & self.s_axil_awready):
            m.d.sync += write_address.eq(self.s_axil_awaddr[BYTE_ADDRESS_BITS:])
            m.d.sync += has_write_address.eq(1)

        has_write_data = Signal()
        m.d.comb += self.s_axil_wready.eq(~has_write_data)
        with m.If(self.s_axil_wvalid & self.s_axil_wready):
            m.d.sync += access.w_data.eq(self.s_axil_wdata)
            m.d.sync += access.select.eq(self.s_axil_wstrb)
            m.d.sync += has_write_data.eq(1)

        has_read_address = Signal()
        read_address = Signal.like(access.address, name="read_address")
        m.d.comb += self.s_axil_arready.eq(~has_read_address)
        with m.If(self.s_axil_arvalid & self.s_axil_arready):
            m.d.sync += read_address.eq(self.s_axil_araddr[BYTE_ADDRESS_BITS:])
            m.d.sync += has_read_address.eq(1)

        with m.If(self.s_axil_bready):
            m.d.sync += self.s_axil_bvalid.eq(0)
        with m.If(self.s_axil_rready):
            m.d.sync += self.s_axil_rvalid.eq(0)

        response = Mux(access.refused, SLVERR, OKAY)
        with m.FSM():
            # Writes cannot starve reads: in the clock after a write, its response is still on offer.
            with m.State("wait"):
                with m.If(has_write_address & has_write_data & ~self.s_axil_bvalid):
                    m.d.sync += access.address.eq(write_address)
                    m.next = "write"
                with m.Elif(has_read_address & ~self.s_axil_rvalid):
                    m.d.sync += access.address.eq(read_address)
                    m.next = "read"

            with m.State("write"):
                m.d.comb += access.valid.eq(1)
                m.d.comb += access.write.eq(1)
                with m.If(access.ready):
                    m.d.sync += self.s_axil_bresp.eq(response)
                    m.d.sync += self.s_axil_bvalid.eq(1)
                    m.d.sync += has_write_address.eq(0)
                    m.d.sync += has_write_data.eq(0)
                    m.next = "wait"

            with m.State("read"):
                m.d.comb += access.valid.eq(1)
                with m.If(access.ready):
                    m.d.sync += self.s_axil_rdata.eq(access.r_data)
                    m.d.sync += self.s_axil_rresp.eq(response)
                    m.d.sync += self.s_axil_rvalid.eq(1)
                    m.d.sync += has_read_address.eq(0)
                    m.next = "wait"

        return m
