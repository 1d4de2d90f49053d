"""A Wishbone B4 classic slave, 32 bits wide with byte granularity."""

from __future__ import annotations

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...plan.buses.registers import WORD_BITS, WORD_BYTES
from .access import access_signature

#: What each port means, and when.
PORTS = {
    "wb_adr": "the address, in 32-bit words",
    "wb_dat_w": "the word to write",
    "wb_dat_r": "the word read, with wb_ack; 0 if the access was refused",
    "wb_sel": "the bytes to write; a read gives all four",
    "wb_we": "the access is a write",
    "wb_cyc": "a cycle is going on",
    "wb_stb": "with wb_cyc, an access is asked for; hold it until wb_ack",
    "wb_ack": "the access is over in this clock, the third or a later one; never set without wb_cyc and wb_stb",
}


class WishboneBridge(wiring.Component):
    """Turns each Wishbone phase into one access.

    A master may give up at any clock. The access then goes on from the bridge's own copy, so that a write is
    never half done, and it is not acknowledged, so that the next phase cannot take its answer.

    Parameters
    ----------
    address_bits : int
        The width of an address in words.

    Members
    -------
    wb_*
        As :data:`PORTS` has them.
    access : Out(access_signature(address_bits))
    """

    def __init__(self, address_bits: int) -> None:
        super().__init__(
            {
                "wb_adr": In(address_bits),
                "wb_dat_w": In(WORD_BITS),
                "wb_dat_r": Out(WORD_BITS),
                "wb_sel": In(WORD_BYTES),
                "wb_we": In(1),
                "wb_cyc": In(1),
                "wb_stb": In(1),
                "wb_ack": Out(1),
                "access": Out(access_signature(address_bits)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        access = self.access

        asked = Signal()
        m.d.comb += asked.eq(self.wb_cyc & self.wb_stb)
        abandoned = Signal()

        with m.FSM():
            with m.State("wait"), m.If(asked):
                m.d.sync += access.write.eq(self.wb_we)
                m.d.sync += access.address.eq(self.wb_adr)
                m.d.sync += access.select.eq(self.wb_sel)
                m.d.sync += access.w_data.eq(self.wb_dat_w)
                m.d.sync += abandoned.eq(0)
                m.next = "access"

            with m.State("access"):
                m.d.comb += access.valid.eq(1)
                with m.If(~asked):
                    m.d.sync += abandoned.eq(1)
                with m.If(access.ready):
                    m.d.comb += self.wb_ack.eq(asked & ~abandoned)
                    m.next = "wait"

        m.d.comb += self.wb_dat_r.eq(access.r_data)
        return m
