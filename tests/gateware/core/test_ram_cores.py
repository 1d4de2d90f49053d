"""The cores of the walkers and the raster engine end where the golden model ends, whatever is lawfully done to them."""

import random
from dataclasses import replace

import pytest

import rotorhdl
from rotorhdl import BadInput, DoesNotFit, Lattice, Network
from rotorhdl.gateware import Core
from rotorhdl.gateware.core.ram import machine, shell
from rotorhdl.network.sites import COMPASS, Box, parse_site
from rotorhdl.plan.base import ALL_LINES
from rotorhdl.plan.raster.job import Job
from rotorhdl.plan.raster.plan import RasterPlan
from rotorhdl.plan.state_map import WORD_BITS, SiteMap
from tests.gateware.core.surroundings import QUEUED, simulate

WALKER = {"engine": "walker"}
RASTER = {"engine": "raster"}
SANDPILE = {"engine": "raster", "rule": "sandpile"}


def weighted(heavy=5):
    rotors = {"a": {"b": heavy, "x": 2, "y": 1, "c": 3, "a": 2}, "b": {"a": 3, "y": 4}, "c": ["x", "a", "b"]}
    return Network.from_rotors(rotors, inputs={"b": 12, "a": 17}, outputs={"x": 0, "y": 1}, state={"a": 3})


def holed():
    """It has two sources, two sinks and an outside."""
    sinks = {(-1, -1): 0, (1, 0): 1}
    return Lattice({(2, 1): 14, (0, 0): 9}, box=Box(-1, 2, -1, 1), sinks=sinks, outside="out", state="random").network()


def strip():
    """A raster engine keeps each of its rows in two groups."""
    return Lattice({(16, 0): 9}, COMPASS, box=Box(0, 18, 0, 1), outside="out", state="random").network()


def loaded(spec, **keywords):
    return lambda: rotorhdl.load(spec, **keywords)


#: What makes the network, the chips for each input line, and the options.
CASES = {
    "table": (loaded(QUEUED, standing={"a": 3, "c": 11}), 20, WALKER),
    "table, weighted": (weighted, None, WALKER),
    "table, a rotor of two words": (lambda: weighted(heavy=2**40 + 1), 0, WALKER),
    "table, one chip in flight": (loaded("grid:2"), 9, {**WALKER, "in_flight": 1}),
    "lattice": (lambda: holed().with_standing({"0,0": 2, "0,1": 5}), None, WALKER),
    "lattice, 4 lanes, pooled": (loaded("disk:2"), 30, {"lanes": 4}),
    "lattice, 16 lanes": (loaded("square:3", state="random"), 25, {"lanes": 16}),
    "lattice, flat": (loaded("line:2"), 9, {"lanes": 4, "in_flight": 2}),
    "raster": (holed, None, RASTER),
    "raster, a tall source": (loaded("square:4", standing={"2,2": 19, "0,1": 4}), 12, RASTER),
    "raster, sandpile": (loaded("disk:2", standing={"1,1": 7}), 45, SANDPILE),
    "raster, two groups": (strip, None, RASTER),
    "raster, rounds": (loaded("square:4", standing={"2,2": 1, "0,1": 4}), 3, {**RASTER, "rounds": 7}),
    "raster, rounds of a sandpile": (loaded("square:3", density=3), 0, {**SANDPILE, "rounds": 2}),
    "raster, no rounds": (loaded("square:2"), 7, {**SANDPILE, "rounds": 0}),
    "raster, torus": (loaded("torus:4", density=2), None, {**RASTER, "rounds": 5}),
}


def chips_by_name(network, chips):
    return {network.vertices[vertex]: count for vertex, count in network.feed(chips).items()}


def addresses_of(core, vertex):
    """The lowest word first."""
    if isinstance(core.state_map, SiteMap):
        x, y = parse_site(vertex)
        x0, y0 = core.state_map.origin
        return [(y - y0) * core.state_map.stride + (x - x0)]
    (state,) = (state for state in core.state_map.vertices if state.vertex == vertex)
    return range(state.address, state.address + state.words)


async def read(around, vertex):
    words = [await around.access(address) for address in addresses_of(around.core, vertex)]
    return sum(word << (WORD_BITS * place) for place, word in enumerate(words))


async def write(around, vertex, state):
    for place, address in enumerate(addresses_of(around.core, vertex)):
        await around.access(address, (state >> (WORD_BITS * place)) % (1 << WORD_BITS))


async def read_all(around):
    """Each vertex's state; and its standing chips too, if the core shows them."""
    core = around.core
    states = {vertex: await read(around, vertex) for vertex in core.plan.network.vertices}
    if shows_standing(core):
        for vertex, state in states.items():
            (address,) = addresses_of(core, vertex)
            await around.access(core.state_map.standing_address + address, 1)  # It can only be read.
            states[vertex] = state, await around.access(core.state_map.standing_address + address)
    return states


def shows_standing(core):
    return isinstance(core.state_map, SiteMap) and core.state_map.has_standing


async def start(around, chips):
    around.to_feed |= chips
    if getattr(around.core.plan, "rounds", None) is not None:
        await around.until(lambda: around.fed, run=False, offering=0.5)


def model_of(core, network, chips, options):
    """What the core's outputs should come to, and what its state port should then read."""
    result = rotorhdl.run(network, chips, bounds=False, rule=options.get("rule", "rotor"), rounds=options.get("rounds"))
    tallies = {ALL_LINES: sum(result.outputs.values())} if ALL_LINES in core.output_names else result.outputs
    standing = {vertex: (result.standing or {}).get(vertex, 0) for vertex in network.vertices}
    if options.get("rule") == "sandpile":
        return tallies, standing
    if "rounds" in options:
        return tallies, {vertex: (result.rotors[vertex], chips) for vertex, chips in standing.items()}
    return tallies, dict(result.rotors)


def run_unkindly(core, chips, seed=0):
    """The tallies and the state after a run that follows a reset in mid-load, and another in mid-run."""

    async def script(around):
        for _ in range(7):
            await around.clock()
        await around.reset()
        await start(around, chips)
        await around.until(lambda: around.worked > 12 or around.finished(), taking=0)
        await around.reset()
        await start(around, chips)
        await around.unkindly()
        assert around.finished()
        assert around.ctx.get(core.idle)
        assert not around.ctx.get(core.overflow)
        return around.tallies, await read_all(around)

    return simulate(core, script, seed)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_every_engine_ends_as_the_model(case):
    make, chips, options = CASES[case]
    network = make()
    core = Core(network, state_port=True, **options)
    assert run_unkindly(core, chips_by_name(network, chips)) == model_of(core, network, chips, options)


@pytest.mark.slow
def test_a_raster_whose_rows_are_in_parts():
    network = holed()
    whole = Core(network, **RASTER).plan
    core = Core(RasterPlan(network, replace(whole.design, parts=2, stages=2), Job()), state_port=True)
    assert run_unkindly(core, chips_by_name(network, None)) == model_of(core, network, None, {})


@pytest.mark.slow
@pytest.mark.parametrize(("spec", "window", "chips"), [("z2", 1, 20), ("goldbug", 2, 25), ("plane", 1, 8)])
def test_the_edge_of_a_window_is_a_line_of_its_own(spec, window, chips):
    core = Core(spec, window=window, state_port=True, **WALKER)
    window = core.plan.network
    finite = replace(window, window=None)
    tallies, rotors = run_unkindly(core, chips_by_name(window, chips))
    assert (tallies, rotors) == model_of(core, finite, chips, {})
    assert tallies["(edge of the window)"] > 0


@pytest.mark.slow
def test_aggregation():
    core = Core("blob", window=2, state_port=True, lanes=4)
    expected = rotorhdl.run("blob", 9)
    tallies, sites = run_unkindly(core, {"0,0": 9})
    assert tallies == {"(edge of the window)": 0}
    assert sites == {site: (expected.rotors.get(site, 3), expected.standing.get(site, 0)) for site in sites}


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", ["table", "table, weighted", "table, a rotor of two words", "lattice", "raster, a tall source"]
)
def test_a_run_goes_on_from_the_rotors_that_were_written(case):
    make, _, options = CASES[case]
    network = make()
    if "two words" in case:  # Its chips would go round for ever so long.
        network = Network.from_rotors(
            {"a": {"x": 2**40 + 1, "y": 2**39, "z": 2**41 + 6}}, inputs={"a": 0}, outputs={"x": 0, "y": 1, "z": 2}
        )
    core = Core(network, state_port=True, **options)
    chips = dict.fromkeys(core.input_names, 11)
    states = dict(zip(network.vertices, network.states.tolist()))
    written = {vertex: random.Random(number).randrange(states[vertex]) for number, vertex in enumerate(states)}

    async def script(around):
        for vertex, state in written.items():
            await write(around, vertex, state)
            await write(around, vertex, states[vertex])  # It has no such state.
        for address in range(core.state_map.words, 1 << len(core.state.address)):
            assert await around.access(address, 1) == 0
        await start(around, chips)
        await around.until(around.finished)
        return around.tallies, await read_all(around)

    assert simulate(core, script) == model_of(core, network.with_state(written), chips, options)


@pytest.mark.slow
def test_writing_a_weighted_rotor_of_one_arc_leaves_the_others_alone():
    rotors = {"a": {"b": 3}, "b": {"x": 2, "y": 3}}
    network = Network.from_rotors(rotors, inputs={"a": 0}, outputs={"x": 0, "y": 1}, state={"b": 1})
    core = Core(network, state_port=True, **WALKER)
    chips = {"a": 7}

    async def script(around):
        await write(around, "a", 2)
        await start(around, chips)
        await around.until(around.finished)
        return around.tallies, await read_all(around)

    assert simulate(core, script) == model_of(core, network.with_state({"a": 2, "b": 1}), chips, WALKER)


@pytest.mark.slow
def test_heights_that_are_written_topple_and_are_counted_out():
    core = Core("disk:1", state_port=True, **SANDPILE)
    network = core.plan.network

    async def script(around):
        await write(around, "0,0", 7)
        await write(around, "1,0", 3)
        await write(around, "1,0", 8)
        await write(around, "1,1", 5)  # It is no site.
        assert not around.ctx.get(core.done)
        await around.until(around.finished)
        return around.tallies, await read_all(around)

    expected = model_of(core, network.with_standing({"0,0": 7, "1,0": 3}), 0, SANDPILE)
    assert simulate(core, script) == expected


@pytest.mark.slow
@pytest.mark.parametrize(("options", "clocks"), [({"lanes": 4}, 20), (RASTER, 80)], ids=["lattice", "raster"])
def test_a_pause_holds_the_chips_where_they_are(options, clocks):
    core = Core("square:3", state_port=True, **options)

    async def script(around):
        around.to_feed["1,1"] = 40
        await around.until(lambda: around.worked > 30)
        await around.until(lambda: around.ctx.get(core.idle), run=False, limit=clocks)
        first = await read_all(around)
        assert await read_all(around) == first
        assert not around.ctx.get(core.done)
        await around.until(around.finished)
        return around.tallies, await read_all(around)

    assert simulate(core, script) == model_of(core, core.plan.network, 40, {})


async def stall_then_finish(around):
    """No consumer takes anything until the machine has long been held back."""
    around.to_feed = dict.fromkeys(around.to_feed, 800)
    await around.until(lambda: around.worked, taking=0)
    while True:
        worked = around.worked
        for _ in range(30):
            await around.clock(taking=0)
        if around.worked == worked:
            break
    assert not around.ctx.get(around.core.overflow), "an outlet ran over"
    assert not around.fed
    await around.until(around.finished)
    return around.tallies


STALLED = {
    "table": lambda: Core(Network.from_rotors({"a": ["x"]}, inputs={"a": 0}, outputs={"x": 0}), **WALKER),
    "lattice": lambda: Core("square:1", **WALKER),
    "raster": lambda: Core("square:1", **SANDPILE),
}


@pytest.mark.slow
@pytest.mark.parametrize("engine", STALLED)
def test_back_pressure_reaches_the_inputs(engine):
    assert list(simulate(STALLED[engine](), stall_then_finish).values()) == [800]


def test_outlets_that_are_too_small_are_caught(monkeypatch):
    outlet = shell.Outlet
    monkeypatch.setattr(shell, "Outlet", lambda most, _: outlet(most, 1))
    with pytest.raises(AssertionError, match="an outlet ran over"):
        simulate(STALLED["table"](), stall_then_finish)


@pytest.mark.slow
@pytest.mark.parametrize(("options", "room", "chips"), [(RASTER, 4, 5), (SANDPILE, 7, 40)])
def test_in_rounds_a_full_site_holds_back_its_chips_and_the_rounds(options, room, chips):
    core = Core("square:2", rounds=1, **options)

    async def script(around):
        get = around.ctx.get
        around.to_feed["1,1"] = chips
        await around.until(lambda: get(core.overflow))
        for _ in range(60):
            await around.clock()
            assert not (get(core.input("1,1").ready) or get(core.done) or get(core.working))
        return around.not_taken("1,1") + get(core.stranded["1,1"])

    assert simulate(core, script) == chips - room


@pytest.mark.slow
def test_in_rounds_a_raster_is_not_idle_until_its_chips_are_placed():
    core = Core("square:1", rounds=1, state_port=True, **SANDPILE)

    async def script(around):
        (source,) = core.input_names
        around.to_feed[source] = 6
        await around.until(lambda: around.fed and around.ctx.get(core.idle), run=False)
        return await around.access(0)

    assert simulate(core, script) == 6


def test_lines_that_an_engine_cannot_tell_apart_share_one_output():
    assert Core("disk:3", **WALKER).output_names == [ALL_LINES]
    assert Core(holed(), **RASTER).output_names == [ALL_LINES]
    assert Core("square:3", **RASTER).output_names == ["edge"]


@pytest.mark.slow
def test_a_uniform_start_is_a_few_entries_at_any_size():
    assert len(Core("square:1000", **WALKER).body.machine._start) == 9


def test_a_start_that_the_engine_cannot_hold_is_refused(monkeypatch):
    with pytest.raises(DoesNotFit, match="8 chips stand on '0,1', and a site holds 7"):
        Core("square:3", standing={"0,1": 8}, **SANDPILE)
    with pytest.raises(DoesNotFit, match="5 chips stand on '1,1', and a site holds 4"):
        Core("square:3", standing={"1,1": 5}, rounds=2, **RASTER)
    with pytest.raises(BadInput, match="only runs in rounds"):
        Core("torus:4", density=1, **RASTER)

    monkeypatch.setattr(machine, "MOST_ENTRIES", 10)
    for options in (WALKER, RASTER):
        Core("square:100", **options)
        with pytest.raises(DoesNotFit, match="holds its start state in logic"):
            Core("square:20", state="random", **options)
    with pytest.raises(DoesNotFit, match="holds its nodes and arcs in logic"):
        Core("grid:3", **WALKER)
