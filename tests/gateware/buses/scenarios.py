"""What software does to a core, for cocotb to run on its Verilog. It knows the design only by the JSON map.

``test_verilog.py`` writes ``case.json``, with the chips and the golden model's answers.
"""

import json
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge

from tests.gateware.buses.masters import MASTERS

CASE = json.loads(Path("case.json").read_text())
MAP = json.loads(Path("map.json").read_text())
REGISTERS = MAP["registers"]
CHIPS = next(iter(CASE["chips"]))
DONE, IDLE = 1, 2

scenario = cocotb.test(timeout_time=150, timeout_unit="us")


class Software:
    def __init__(self, dut, bus):
        self.dut = dut
        self.bus = bus

    @classmethod
    async def after_reset(cls, dut):
        Clock(dut.clk, 10, "ns").start(start_high=False)
        dut.rst.value = 0
        await RisingEdge(dut.clk)
        software = cls(dut, MASTERS[CASE["bus"]](dut))
        await software.reset()
        cocotb.start_soon(software.bus.watch())
        return software

    async def reset(self):
        self.dut.rst.value = 1
        await RisingEdge(self.dut.clk)
        self.dut.rst.value = 0
        await RisingEdge(self.dut.clk)

    async def read(self, name, **expected):
        words = await self.bus.read(words_of(name), **expected)
        return sum(word << 32 * i for i, word in enumerate(words))

    async def write(self, name, value, **expected):
        for i, address in enumerate(words_of(name)):
            await self.bus.write(address, (value >> 32 * i & 0xFFFFFFFF).to_bytes(4, "little"), **expected)

    async def start(self):
        for name, chips in CASE["chips"].items():
            await self.write(name, chips)
        await self.write("control", 1)

    async def poll(self, flag):
        while not await self.read("status") & flag:
            pass

    async def interrupt(self):
        while not int(self.dut.irq.value):
            await RisingEdge(self.dut.clk)

    async def check(self, answer):
        assert {name: await self.read(name) for name in CASE[answer]} == CASE[answer]

    async def was_refused(self):
        refused = await self.read("refused")
        await self.write("refused", 0)
        return refused


def words_of(name):
    """The addresses of a register, or of the site ``site.X,Y``."""
    if name.startswith("site."):
        sites = MAP["sites"]
        x, y = map(int, name.removeprefix("site.").split(","))
        return [sites["address"] + (y - sites["y"]) * sites["stride"] + (x - sites["x"]) * 4]
    address, bits = REGISTERS[name]["address"], REGISTERS[name]["bits"]
    return range(address, address + (bits + 7) // 8, 4)


@scenario
async def a_run_from_power_up(dut):
    """Every flip-flop starts as X, and software does not wait for the refill."""
    software = await Software.after_reset(dut)
    await software.start()
    await software.interrupt()
    assert await software.read("status") == DONE | IDLE
    assert await software.read("control") == 0
    await software.check("end")
    assert await software.read("identity") == int(MAP["identity"], 16)
    assert await software.read("cycles") > 0
    assert not await software.was_refused()

    assert dut.irq.value == 1
    await software.write("control", 0)
    assert dut.irq.value == 0
    assert await software.read("status") == DONE | IDLE

    if "second end" in CASE:
        await software.start()
        await software.poll(DONE)
        await software.check("second end")


@scenario
async def a_reset_in_mid_run(dut):
    software = await Software.after_reset(dut)
    await software.poll(IDLE)
    await software.start()
    await ClockCycles(dut.clk, random.randrange(4, 12))
    assert dut.irq.value == 0
    await software.reset()
    await software.check("start")
    assert [await software.read(name) for name in ("control", "status", "cycles")] == [0, IDLE, 0]
    await software.start()
    await software.poll(DONE)
    await software.check("end")


@scenario
async def pauses(dut):
    software = await Software.after_reset(dut)
    await software.start()
    for _ in range(4):
        await ClockCycles(dut.clk, random.randrange(1, 10))
        await software.write("control", 0)
        await software.poll(IDLE)
        counts = [name for name in REGISTERS if name.startswith(("cycles", "tally.", "chips."))]
        at_rest = [await software.read(name) for name in counts]
        assert [await software.read(name) for name in counts] == at_rest
        await software.write("control", 1)
    await software.interrupt()
    await software.check("end")


@scenario
async def states_that_software_wrote(dut):
    software = await Software.after_reset(dut)
    for name, state in CASE["other start"].items():
        await software.write(name, state)
    await software.check("other start")
    await software.start()
    await software.interrupt()
    await software.check("other end")


@scenario
async def refusals(dut):
    software = await Software.after_reset(dut)
    state = next(iter(CASE["other start"]))

    for address in (0x1C, MAP["size"] - 4):
        assert await software.bus.read([address], refused=True) == [0]
        assert await software.was_refused()
        await software.bus.write(address, b"\xff" * 4, refused=True)
        assert await software.was_refused()
    for name in ("identity", "status", "cycles"):
        await software.write(name, 7, refused=True)
        assert await software.was_refused()
    await software.bus.write(words_of(CHIPS)[1], b"\xff" * 4, refused=True)
    assert await software.was_refused()
    await software.check("start")

    # More chips than the test could wait for.
    await software.write(CHIPS, 1 << 30)
    await software.write("control", 1)
    await software.write(CHIPS, 5, refused=True)
    await software.write(state, 1, refused=True)
    assert await software.read(state, refused=True) == 0
    assert await software.was_refused()
    assert await software.read(CHIPS) > 1 << 29


@scenario
async def byte_selects(dut):
    software = await Software.after_reset(dut)
    low, high = words_of(CHIPS)
    await software.write(CHIPS, 0x11_2233_4455)
    await software.bus.write(low + 1, b"\xaa\xbb")
    await software.bus.write(high + 1, b"\x0c")
    assert await software.read(CHIPS) == 0x0C11_22BB_AA55

    await software.bus.write(words_of("control")[0] + 1, b"\xff\xff\xff")
    assert await software.read("control") == 0

    name, state = max(CASE["other start"].items(), key=lambda item: item[1])
    await software.bus.write(words_of(name)[0], bytes([state]))
    await software.bus.write(words_of(name)[0] + 1, b"\0\0\0")
    assert await software.read(name) == state > 0


@scenario
async def a_count_that_borrows_between_its_words(dut):
    software = await Software.after_reset(dut)
    low, high = words_of(CHIPS)
    await software.poll(IDLE)
    await software.write(CHIPS, (1 << 32) + 600)
    await software.write("control", 1)
    (low_word,) = await software.bus.read([low])
    assert low_word <= 600
    await ClockCycles(dut.clk, 500)
    await software.read("cycles")
    assert await software.bus.read([high]) == [1]
    assert (1 << 32) - 2000 < await software.read(CHIPS) < 1 << 32


@scenario
async def abandoned_cycles(dut):
    software = await Software.after_reset(dut)
    name, state = max(CASE["other start"].items(), key=lambda item: item[1])
    for clocks in (1, 2, 3, 4, 1, 2):
        await software.bus.abandon(words_of(name)[0], None, clocks)
        assert await software.read("identity") == int(MAP["identity"], 16)
        await software.bus.abandon(words_of(name)[0], state, clocks)
        assert await software.read("identity") == int(MAP["identity"], 16)
        assert await software.read(name) == state
        await software.write(name, CASE["start"][name])
    await software.check("start")


@scenario
async def one_channel_held_up(dut):
    """Whichever of a write's channels stalls, reads go on, and the write happens once the channel moves."""
    software = await Software.after_reset(dut)
    for chips, (name, written_already) in enumerate([("aw", False), ("w", False), ("b", True)], start=1):
        channel = software.bus.channels[name]
        channel.clear_pause_generator()
        channel.pause = True
        write = cocotb.start_soon(software.bus.write(words_of(CHIPS)[0], bytes([chips])))
        await ClockCycles(dut.clk, 30)
        assert await software.read(CHIPS) == (chips if written_already else chips - 1)
        assert not write.done()
        channel.pause = False
        await write
        assert await software.read(CHIPS) == chips
