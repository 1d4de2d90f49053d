"""An export has the standing chips that it was given, or says that it has not."""

from amaranth.sim import Simulator

import rotorhdl
from rotorhdl.gateware import Fabric
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.plan.options import Options
from tests.gateware.core.surroundings import QUEUED


def test_a_bare_sandpile_powers_up_with_its_heights():
    network = rotorhdl.load(QUEUED, standing={"b": 40})
    fabric = Fabric(FabricPlan(network, Options(rule="sandpile")))
    tallies = {"lose": 0, "win": 0}

    async def testbench(ctx):
        for _ in range(200):
            for line in tallies:
                tallies[line] += ctx.get(fabric.output(line))
            await ctx.tick()

    simulator = Simulator(fabric)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    simulator.run()
    assert tallies == rotorhdl.run(network, 0, rule="sandpile").outputs
    assert sum(tallies.values()) > 20


def test_a_bare_fabric_that_starts_empty_is_written_with_a_note(cli, tmp_path):
    outcome = cli("export", QUEUED, "--standing", "b=40", "-o", "design.il")
    assert outcome.status == 0 and "starts without the standing chips" in outcome.err
    assert (tmp_path / "design.il").exists()


def test_parts_that_hold_them_say_nothing(cli):
    for flags in (["--part", "core"], ["--rule", "sandpile"]):
        outcome = cli("export", QUEUED, "--standing", "b=40", "-o", "design.il", *flags)
        assert outcome.status == 0 and "standing" not in outcome.err


def test_those_of_a_file_or_for_a_host_get_a_note(cli):
    assert cli("export", QUEUED, "--standing", "b=40", "-o", "standing.toml").status == 0
    for part in ("fabric", "engine"):
        outcome = cli("export", "standing.toml", "--part", part, "-o", "design.il")
        assert outcome.status == 0 and "starts without the standing chips" in outcome.err
