"""The bare fabric, fed as a user's design would feed it."""

import random

import pytest

import rotorhdl
from rotorhdl import BadInput, DoesNotFit
from rotorhdl.gateware import Fabric
from rotorhdl.gateware.fabric import faults
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.plan.faults import FaultCode
from rotorhdl.plan.options import Options
from tests.dice import walk_with_dice
from tests.gateware.support import simulate
from tests.support import ELECTRIC, plain_walk, random_network


def tallies_of(fabric, feed):
    """Feed chips in random lots, keeping to the limit in flight, until all have left."""
    plan = fabric.plan
    rng = random.Random(0)
    waiting = [feed.get(plan.vertices[line.cell], 0) for line in plan.feeds]
    total = sum(waiting)
    limit = plan.admission.limit if plan.admission else total
    tallies = [0] * len(plan.network.lines)

    async def testbench(ctx):
        for _ in range(10_000):
            for i, (line, port) in enumerate(zip(plan.feeds, fabric.inputs)):
                in_flight = total - sum(waiting) - sum(tallies)
                lot = rng.randint(0, min(line.batch, waiting[i], limit - in_flight))
                ctx.set(port.payload, lot)
                ctx.set(port.valid, 1)
                if ctx.get(port.ready):
                    waiting[i] -= lot
            await ctx.tick()
            for line, output in zip(plan.lines, fabric.outputs):
                tallies[line] += ctx.get(output)
            if sum(tallies) == total:
                return

    simulate(fabric, testbench)
    return tallies


@pytest.mark.parametrize("seed", range(4))
def test_rotors_power_up_in_their_start_states_and_route_as_the_definition_does(seed):
    network = random_network(seed, weighted=seed % 2)
    assert tallies_of(Fabric(network), network.inputs) == plain_walk(network, network.inputs).tallies


def test_dice_power_up_with_the_plans_seed():
    plan = FabricPlan(rotorhdl.load(ELECTRIC), Options(rule="random", seed=9))
    assert tallies_of(Fabric(plan), {0: 60}) == walk_with_dice(plan, {0: 60})[0]


@pytest.mark.parametrize("source", ["grid:3", ELECTRIC, rotorhdl.load("grid:3")])
def test_it_takes_whatever_load_takes(source):
    assert Fabric(source).plan.identity == FabricPlan(rotorhdl.load(ELECTRIC)).identity


def test_what_is_no_finite_network_is_refused():
    with pytest.raises(BadInput, match="expected a network"):
        Fabric(3)
    with pytest.raises(DoesNotFit, match="infinite"):
        Fabric("z2")


def test_lines_are_found_by_name():
    fabric = Fabric("grid:3")
    assert fabric.input("0,0") is fabric.input0
    assert fabric.output("out2") is fabric.output1
    with pytest.raises(BadInput, match=r"^the fabric has no output line 'out'; did you mean 'out1' or 'out2'\?$"):
        fabric.output("out")
    with pytest.raises(KeyError):
        fabric.input("1,1")


@pytest.mark.parametrize(("kind", "changed"), [(FaultCode.NONE, []), (FaultCode.UPSET, [3]), (FaultCode.MISROUTE, [])])
def test_only_an_upset_turns_the_rotor_that_a_fault_names(kind, changed):
    dut = faults.FaultyFabric(FabricPlan(rotorhdl.load("grid:3")))

    async def testbench(ctx):
        ctx.set(dut.fault, {"kind": kind, "cell": 3, "noise": 5})
        await ctx.tick()
        assert [i for i, cell in enumerate(dut.cells) if ctx.get(cell.state)] == changed

    simulate(dut, testbench)
