"""Tables of constants, and the loader that spells a start state out of one."""

import random

import pytest

from rotorhdl.gateware.parts.loader import Loader
from rotorhdl.gateware.parts.rom import ROM_LATENCY, Rom
from rotorhdl.plan.runs import runs_of
from tests.gateware.support import simulate


@pytest.mark.parametrize("length", [1, 5, 515])
def test_a_rom_gives_each_word_and_then_zeros(length):
    words = random.Random(length).choices(range(1, 32), k=length)
    rom = Rom(words, 5)

    async def testbench(ctx):
        last = (1 << len(rom.address)) - 1
        for address in {0, length // 2, max(0, length - 4), length - 1, min(length, last), last}:
            ctx.set(rom.address, address)
            await ctx.tick()
            ctx.set(rom.address, last - address)
            await ctx.tick().repeat(ROM_LATENCY - 1)
            assert ctx.get(rom.word) == (words[address] if address < length else 0)

    simulate(rom, testbench)


@pytest.mark.parametrize(
    "rows",
    [[[3]], [[1, 1, 1]] * 4, [[0, 2, 2], [1, 2, 3], [1, 2, 3], [3, 3, 0], [1, 2, 3], [1, 2, 3], [1, 2, 3]]],
)
def test_a_loader_gives_its_rows_once(rows):
    loader = Loader(runs_of(rows), 2)

    async def testbench(ctx):
        given = []
        for _ in range(100):
            if ctx.get(loader.valid):
                assert not ctx.get(loader.finished)
                given.append(ctx.get(loader.word))
            await ctx.tick()
        assert ctx.get(loader.finished)
        assert given == [word for row in rows for word in row]

    simulate(loader, testbench)
