"""The registers of the cores whose lines are counted together, and whose sites are full."""

import json

import pytest

import rotorhdl
from rotorhdl.gateware import Core, WishboneCore
from rotorhdl.gateware.buses.register_file import RegisterFile
from rotorhdl.plan.buses.registers import RegisterMap, Status
from tests.gateware.buses.test_register_file import access, start
from tests.gateware.support import simulate


def registers_after(chips, spec, names, **options):
    core = Core(spec, state_port=True, **options)
    dut = RegisterFile(core, RegisterMap(core.plan, core.input_names, core.output_names, core.state_map))
    read = []

    async def testbench(ctx):
        await start(ctx, dut, chips)
        for _ in range(1000):
            if await access(ctx, dut, "status") & Status.IDLE:
                read.extend([await access(ctx, dut, name) for name in names])
                return

    simulate(dut, testbench)
    return read


def test_lines_that_are_counted_together_have_one_tally():
    registers = json.loads(WishboneCore("disk:3", engine="walker").registers.as_json())["registers"]
    assert [name for name in registers if name.startswith("tally.")] == ["tally.(all lines)"]
    assert registers_after(5, "disk:1", ["tally.(all lines)"], engine="walker") == [5]


def test_the_map_says_where_the_standing_chips_are():
    core = WishboneCore("blob", window=2)
    assert json.loads(core.registers.as_json())["standing_offset"] == 4 * 8 * 8


@pytest.mark.slow
def test_a_raster_makes_no_round_before_its_chips_have_entered():
    expected = rotorhdl.run("square:2", 4, rounds=2).outputs["edge"]
    read = registers_after(4, "square:2", ["tally.edge", "status"], engine="raster", rounds=2)
    assert read == [expected, Status.DONE | Status.IDLE]


@pytest.mark.slow
@pytest.mark.parametrize("chips", [5, 100])
def test_chips_that_a_raster_has_no_room_for_stay_in_their_register(chips):
    read = registers_after(chips, "square:2", ["status", "control", "chips.1,1", "cycles"], engine="raster", rounds=2)
    assert read == [Status.OVERFLOW | Status.IDLE, 0, chips - 4, 0]


@pytest.mark.slow
def test_a_fabric_in_rounds_with_too_many_chips_stops_and_is_not_done():
    read = registers_after(21, "grid:2", ["status", "control"], rounds=3, capacity=20)
    assert read == [Status.OVERFLOW | Status.IDLE, 0]
