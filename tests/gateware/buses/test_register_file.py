"""What would take billions of clocks from outside: here a test sets the counts."""

from rotorhdl.gateware import Core
from rotorhdl.gateware.buses.register_file import RegisterFile
from rotorhdl.plan.buses.registers import RegisterMap, Status
from tests.gateware.support import simulate


def register_file():
    core = Core("counter:1", state_port=True)
    return RegisterFile(core, RegisterMap(core.plan, core.input_names, core.output_names, core.state_map))


async def access(ctx, dut, name, word=0, *, write=None):
    (register,) = (register for register in dut.registers.registers if register.name == name)
    port = dut.access
    ctx.set(port.address, register.words[word])
    ctx.set(port.write, write is not None)
    ctx.set(port.w_data, write or 0)
    ctx.set(port.select, 0b1111)
    ctx.set(port.valid, 1)
    r_data, refused = await ctx.tick().sample(port.r_data, port.refused).until(port.ready)
    ctx.set(port.valid, 0)
    assert not refused
    return r_data


async def start(ctx, dut, chips):
    await access(ctx, dut, f"chips.{dut.core.input_names[0]}", write=chips)
    await access(ctx, dut, "control", write=1)


def test_interleaved_reads_of_counts_that_carry():
    dut = register_file()
    tally = f"tally.{dut.core.output_names[0]}"
    totals = {"cycles": dut.runner.cycles, tally: dut.runner.tallies[0]}

    async def testbench(ctx):
        await start(ctx, dut, 10_000)
        await ctx.tick().repeat(30)
        for high, total in enumerate(totals.values(), start=3):
            ctx.set(total.count, (high << 32) - 10)
        for name in totals:
            assert await access(ctx, dut, name) >= (1 << 32) - 10
        await ctx.tick().repeat(40)
        assert [await access(ctx, dut, name, 1) for name in totals] == [2, 3]
        # Once a high word has been read, it follows the count again.
        assert [await access(ctx, dut, name, 1) for name in totals] == [3, 4]

    simulate(dut, testbench)


def test_a_high_word_reads_back_as_written():
    dut = register_file()
    chips = f"chips.{dut.core.input_names[0]}"

    async def testbench(ctx):
        await access(ctx, dut, chips)
        await access(ctx, dut, chips, 1, write=9)
        assert await access(ctx, dut, chips, 1) == 9

    simulate(dut, testbench)


def test_a_count_that_runs_over_interrupts_once():
    dut = register_file()

    async def testbench(ctx):
        ctx.set(dut.runner.tallies[0].count, (1 << 48) - 3)
        await start(ctx, dut, 10_000)
        await ctx.tick().repeat(50)
        assert ctx.get(dut.irq)
        await access(ctx, dut, "control", write=1)
        await ctx.tick().repeat(10)
        assert not ctx.get(dut.irq)
        assert await access(ctx, dut, "status") == Status.OVERFLOW

    simulate(dut, testbench)


def test_new_chips_clear_done_and_wait_for_a_start():
    dut = register_file()
    chips = f"chips.{dut.core.input_names[0]}"

    async def testbench(ctx):
        await start(ctx, dut, 3)
        await ctx.tick().repeat(80)
        assert ctx.get(dut.irq)
        await access(ctx, dut, chips, write=5)
        await ctx.tick().repeat(20)
        assert not ctx.get(dut.irq)
        assert [await access(ctx, dut, name) for name in ("status", chips)] == [Status.IDLE, 5]

    simulate(dut, testbench)
