import random

import pytest

from rotorhdl.gateware.buses.counts import Supply, Total
from tests.gateware.support import simulate


@pytest.mark.parametrize(("bits", "lot_bits", "chips"), [(8, 3, 100), (8, 3, 7), (8, 3, 8), (8, 8, 255), (4, 9, 13)])
def test_a_supply_gives_all_its_chips_and_withdraws_no_offer(bits, lot_bits, chips):
    supply = Supply(bits, lot_bits)
    rng = random.Random(chips)

    async def testbench(ctx):
        ctx.set(supply.load.payload, chips)
        ctx.set(supply.load.valid, 1)
        await ctx.tick()
        ctx.set(supply.load.valid, 0)
        given = 0
        for _ in range(100):
            is_open, ready = rng.random() < 0.7, rng.random() < 0.7
            ctx.set(supply.open, is_open)
            ctx.set(supply.o.ready, ready)
            assert ctx.get(supply.count) == chips - given
            if ctx.get(supply.o.valid):
                assert is_open and ready
                given += ctx.get(supply.o.payload)
            await ctx.tick()
        assert given == chips

    simulate(supply, testbench)


def test_a_total_says_when_it_wraps():
    total = Total(4, 6)

    async def testbench(ctx):
        for valid, lot, count, ran_over in [(1, 15, 15, 0), (0, 9, 15, 0), (1, 1, 0, 1), (1, 2, 2, 0), (1, 32, 2, 1)]:
            ctx.set(total.i.valid, valid)
            ctx.set(total.i.payload, lot)
            await ctx.tick()
            assert (ctx.get(total.count), ctx.get(total.ran_over)) == (count, ran_over)

    simulate(total, testbench)
