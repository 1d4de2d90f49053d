"""What a core takes, its pace, and its status."""

import pytest

import rotorhdl
from rotorhdl import BadInput, DoesNotFit
from rotorhdl.gateware import Core
from tests.gateware.core.surroundings import QUEUED, simulate


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        ("grid:2", {"mod": "burst"}, "no argument 'mod'.*mode"),
        ("grid:2", {"rule": "divisible"}, "rule is one of rotor, sandpile, random"),
        ("grid:2", {"odometers": True}, "no port for --odometers"),
        ("grid:2", {"state_port": 1}, "True or False"),
        ("grid:2", {"mode": "burst", "capacity": 5, "standing": {"0,0": 6}}, "more than this design's counters hold"),
        ("plane", {}, "needs a window"),
        (7, {}, "expected a network"),
        (rotorhdl.load("grid:2"), {"standing": {"0,0": 1}}, "loaded already"),
    ],
)
def test_bad_arguments(network, options, message):
    with pytest.raises(BadInput, match=message):
        Core(network, **options)


def test_counts_that_are_too_wide():
    with pytest.raises(DoesNotFit, match="does not fit a core"):
        Core("grid:2", mode="burst", capacity=2**61 - 1)


def test_lines_are_found_by_name_and_standing_chips_need_none():
    core = Core(QUEUED, standing={"c": 4})
    assert core.input_names == ["a"] and core.input("a") is core.input0
    assert core.output_names == ["lose", "win"] and core.output("win") is core.output1
    with pytest.raises(KeyError, match="the core has no input line 'c'"):
        core.input("c")


def test_a_keen_producer_and_consumer_get_the_pace_of_the_bare_fabric():
    core = Core("grid:2")
    (feed,) = core.plan.feeds

    async def script(around):
        around.to_feed["0,0"] = 254
        await around.until(around.finished)
        return around.worked

    # The last chips take a few clocks to leave.
    assert 254 / feed.batch <= simulate(core, script) <= 254 / feed.batch + 12


@pytest.mark.parametrize("network", ["grid:2", QUEUED], ids=["no queues", "queues"])
def test_a_pause_is_idle_though_no_consumer_takes_anything(network):
    core = Core(network)
    cells = core.body.fabric.cells

    async def script(around):
        get = around.ctx.get
        around.to_feed = dict.fromkeys(around.to_feed, 200)
        for _ in range(15):
            await around.clock(taking=0)
        assert not get(core.idle)
        await around.until(lambda: get(core.idle), run=False, taking=0, limit=200)
        at_rest = [(get(cell.state), get(cell.queue)) for cell in cells]
        for _ in range(20):
            await around.clock(run=False, taking=0)
            assert [(get(cell.state), get(cell.queue)) for cell in cells] == at_rest
            assert get(core.idle) and not get(core.done) and not get(core.working)
        await around.clock()
        assert not get(core.idle)

    simulate(core, script)


@pytest.mark.parametrize(("chips", "overflow"), [(20, 0), (21, 1), (200, 1)])
def test_more_chips_than_rounds_have_room_for_are_an_overflow(chips, overflow):
    core = Core("grid:2", rounds=3, capacity=20)

    async def script(around):
        around.to_feed["0,0"] = chips
        for _ in range(70):
            await around.clock()
        return around.worked, around.ctx.get(core.overflow)

    assert simulate(core, script) == (3, overflow)
