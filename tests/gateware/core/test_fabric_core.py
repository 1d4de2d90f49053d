"""The fabric's cores end where the golden model ends, whatever lawful things are done to them."""

import pytest

import rotorhdl
from rotorhdl.gateware import Core
from rotorhdl.plan.fabric_core import FabricCorePlan
from tests.dice import walk_with_dice
from tests.gateware.core.surroundings import QUEUED, simulate

WEIGHTED = """
[inputs]
a = 70
b = 50
[outputs]
x = 0
y = 1
[rotors]
a = { b = 5, x = 2, y = 1 }
b = { a = 3, y = 4 }
[state]
a = 3
"""
STANDING = {"a": 9, "c": 300}

#: The network, the keywords of `load`, the chips for each input line, and the options.
CASES = {
    "stream, queues": (QUEUED, {}, 1000, {}),
    "stream": ("grid:3", {}, 600, {}),
    "stream, standing": (QUEUED, {"standing": STANDING}, 50, {}),
    "stream, a line that waits": ("square:3", {"state": "random"}, 150, {}),
    "one chip in flight": (QUEUED, {}, 20, {"in_flight": 1}),
    "serial": (QUEUED, {}, 200, {"mode": "serial"}),
    "weighted": (WEIGHTED, {}, None, {}),
    "burst": (QUEUED, {"standing": STANDING}, 10**9, {"mode": "burst"}),
    "burst, weighted, more than it holds": (WEIGHTED, {}, 900, {"mode": "burst", "capacity": 40}),
    "rounds": (QUEUED, {"standing": STANDING}, 1000, {"rounds": 9}),
    "rounds, full": (WEIGHTED, {}, None, {"rounds": 3, "capacity": 120}),
    "rounds, torus": ("torus:3", {"density": 2}, None, {"rounds": 7}),
    "no rounds": (QUEUED, {}, 10, {"rounds": 0}),
    "sandpile": ("square:3", {"standing": {"0,0": 21, "1,1": 3}}, 150, {"rule": "sandpile"}),
    "sandpile, queues": (QUEUED, {"standing": STANDING}, 200, {"rule": "sandpile"}),
    "sandpile, weighted": (WEIGHTED, {}, None, {"rule": "sandpile"}),
    "random": (QUEUED, {}, 100, {"rule": "random", "seed": 5}),
}


def network_of(source, tmp_path, **keywords):
    if source is WEIGHTED:
        source = tmp_path / "weighted.toml"
        source.write_text(WEIGHTED)
    return rotorhdl.load(source, **keywords)


def chips_by_name(network, chips):
    return {network.vertices[vertex]: count for vertex, count in network.feed(chips).items()}


async def start(around, chips):
    around.to_feed |= chips
    if around.core.plan.options.rounds is not None:
        await around.until(lambda: around.fed, run=False, offering=0.5)


def ends_as_the_model(network, chips, options, seed=0):
    """Raise ``AssertionError`` unless a run that follows a reset in mid-run ends as the model's."""
    core = Core(network, **options)
    of_model = {name: value for name, value in options.items() if name in ("rule", "rounds", "seed")}
    expected = rotorhdl.run(network, chips, bounds=False, **of_model)

    async def script(around):
        await start(around, chips_by_name(network, chips))
        await around.unkindly(spells=4)
        await around.reset()
        await start(around, chips_by_name(network, chips))
        await around.unkindly()
        assert around.finished()
        assert around.ctx.get(core.idle)
        assert not around.ctx.get(core.overflow)
        return around.tallies, [(around.ctx.get(cell.state), around.ctx.get(cell.queue)) for cell in cells]

    cells = core.body.fabric.cells
    tallies, ends = simulate(core, script, seed)
    outputs = expected.outputs
    if options.get("rule") == "random":  # The model has other dice than the hardware.
        outputs = dict(zip(network.lines, walk_with_dice(core.plan, network.feed(chips))[0]))
    assert tallies == {line: outputs[line] for line in core.output_names}
    for vertex, (rotor, standing) in zip(core.plan.vertices, ends):
        assert standing == (expected.standing or {}).get(network.vertices[vertex], 0)
        assert rotor == expected.rotors[network.vertices[vertex]] or not core.plan.cell_kind.has_rotor
    return tallies


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_every_mode_ends_as_the_model(case, tmp_path):
    source, keywords, chips, options = CASES[case]
    ends_as_the_model(network_of(source, tmp_path, **keywords), chips, options)


@pytest.mark.slow
def test_a_network_with_queues_loses_none_of_a_thousand_chips():
    assert ends_as_the_model(rotorhdl.load(QUEUED), 1000, {}, seed=1) == {"lose": 579, "win": 421}


async def stall_then_finish(around):
    """No consumer takes anything until the inputs have long been held back."""
    around.to_feed = dict.fromkeys(around.to_feed, 600)
    for _ in range(450):
        await around.clock(taking=0)
    assert not around.ctx.get(around.core.overflow), "an outlet ran over"
    assert not around.fed
    await around.until(around.finished)
    return around.tallies


def test_back_pressure_reaches_the_inputs():
    assert simulate(Core("grid:2"), stall_then_finish) == rotorhdl.run("grid:2", 600).outputs


def test_outlets_that_are_too_small_are_caught(monkeypatch):
    monkeypatch.setattr(FabricCorePlan, "most_after_crowding", lambda self, most_out: 1)
    with pytest.raises(AssertionError, match="an outlet ran over"):
        simulate(Core("grid:2"), stall_then_finish)


def test_a_core_without_its_full_reset_is_caught(monkeypatch):
    monkeypatch.setattr("rotorhdl.gateware.core.core.with_full_reset", lambda design, reset: design)
    with pytest.raises(AssertionError):
        ends_as_the_model(rotorhdl.load("grid:2"), 100, {})
