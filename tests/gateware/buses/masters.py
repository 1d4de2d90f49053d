"""Other people's bus masters behind one face, stalling at random, and watches on the slave's side of each bus."""

import itertools
import logging
import random

import cocotb
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp
from cocotbext.wishbone.driver import WBOp, WishboneMaster

WISHBONE_PORTS = {
    "cyc": "cyc",
    "stb": "stb",
    "we": "we",
    "adr": "adr",
    "ack": "ack",
    "datwr": "dat_w",
    "datrd": "dat_r",
}


class Wishbone:
    """Wishbone has no way to say that an access was refused."""

    def __init__(self, dut):
        self.dut = dut
        self.master = WishboneMaster(dut, "wb", dut.clk, signals_dict=WISHBONE_PORTS)

    async def read(self, addresses, refused=False):
        """The words at ``addresses``, in one block cycle."""
        results = await self.master.send_cycle([WBOp(address // 4, idle=_stall()) for address in addresses])
        assert len(results) == len(addresses)
        return [int(result.datrd) for result in results]

    async def write(self, address, data, refused=False):
        """Write the bytes ``data`` within one word. The other lanes carry rubbish."""
        lane = address % 4
        word = bytearray(random.randbytes(4))
        word[lane : lane + len(data)] = data
        select = ((1 << len(data)) - 1) << lane
        await self.master.send_cycle([WBOp(address // 4, int.from_bytes(word, "little"), idle=_stall(), sel=select)])

    async def abandon(self, address, word, clocks):
        """Ask for a write, or if ``word`` is None a read, and give up after ``clocks`` clocks."""
        dut = self.dut
        await RisingEdge(dut.clk)
        dut.wb_adr.value = address // 4
        dut.wb_we.value = word is not None
        dut.wb_dat_w.value = word or 0
        dut.wb_sel.value = 0b1111
        dut.wb_cyc.value = dut.wb_stb.value = 1
        await ClockCycles(dut.clk, clocks)
        dut.wb_cyc.value = dut.wb_stb.value = 0
        dut.wb_adr.value = 0
        dut.wb_dat_w.value = random.getrandbits(32)

    async def watch(self):
        dut = self.dut
        while True:
            await RisingEdge(dut.clk)
            if int(dut.wb_ack.value):
                assert dut.wb_cyc.value == 1 and dut.wb_stb.value == 1


class Axi:
    def __init__(self, dut):
        self.dut = dut
        logging.getLogger(f"cocotb.{dut._name}.s_axil").setLevel(logging.WARNING)
        self.master = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
        writes, reads = self.master.write_if, self.master.read_if
        self.channels = {
            "aw": writes.aw_channel,
            "w": writes.w_channel,
            "b": writes.b_channel,
            "ar": reads.ar_channel,
            "r": reads.r_channel,
        }
        for channel in self.channels.values():
            channel.set_pause_generator(itertools.cycle([random.random() < 0.4 for _ in range(101)]))

    async def read(self, addresses, refused=False):
        """The words at ``addresses``, all asked for before the first is answered."""
        reads = [cocotb.start_soon(self.master.read(address, 4)) for address in addresses]
        results = [await read for read in reads]
        assert {result.resp for result in results} == {AxiResp.SLVERR if refused else AxiResp.OKAY}
        return [int.from_bytes(result.data, "little") for result in results]

    async def write(self, address, data, refused=False):
        """Write the bytes ``data`` within one word."""
        result = await self.master.write(address, data)
        assert result.resp == (AxiResp.SLVERR if refused else AxiResp.OKAY)

    async def watch(self):
        """A response stays as it is until it is taken."""
        dut = self.dut
        responses = [
            (dut.s_axil_bvalid, dut.s_axil_bready, [dut.s_axil_bresp]),
            (dut.s_axil_rvalid, dut.s_axil_rready, [dut.s_axil_rresp, dut.s_axil_rdata]),
        ]
        waiting = {}
        while True:
            await RisingEdge(dut.clk)
            for i, (valid, ready, payload) in enumerate(responses):
                offer = [int(signal.value) for signal in payload] if int(valid.value) else None
                assert waiting.pop(i, offer) == offer
                if offer is not None and ready.value == 0 and dut.rst.value == 0:
                    waiting[i] = offer


def _stall():
    return random.choice([0, 0, 1, 3])


MASTERS = {"wishbone": Wishbone, "axi": Axi}
