"""Sizing the raster engine, and recognising it on a board."""

from dataclasses import replace

import pytest

import rotorhdl
from rotorhdl import BadInput, DoesNotFit, Lattice
from rotorhdl.api.common import finite
from rotorhdl.network.density import with_density
from rotorhdl.network.sites import Box
from rotorhdl.plan.choose import choose_plan, plan_held
from rotorhdl.plan.options import Options

BOARDS = rotorhdl.boards()
BOX = Box(0, 9, 0, 9)


def raster(source, board=None, **options):
    return choose_plan(finite(source), Options(engine="raster", **options), board=BOARDS.get(board))


@pytest.mark.parametrize(
    ("source", "rule", "board", "stages", "parts", "tape_bytes"),
    [
        ("torus:1024", "sandpile", "ulx3s-85f", 9, 1, 16384),
        ("torus:512", "rotor", "ulx3s-85f", 10, 1, 16384),
        ("disk:250", "rotor", "ulx3s-85f", 9, 1, 16384),
        ("square:96", "sandpile", "icebreaker", 1, 1, 1024),
        ("torus:6", "sandpile", "ulx3s-85f", 3, 1, 16384),
        ("torus:1024", "sandpile", None, 3, 1, 1024),
        ("torus:3", "rotor", None, 1, 1, 1024),
    ],
)
def test_the_plan_fills_the_board(source, rule, board, stages, parts, tape_bytes):
    design = raster(source, board, rule=rule).design
    assert (design.stages, design.parts, design.tape_bytes) == (stages, parts, tape_bytes)


def test_a_row_that_is_too_wide_is_taken_in_parts():
    assert raster("square:96", "icebreaker", rule="sandpile", stages=2).design.parts == 2
    assert raster(Lattice({}, box=Box(0, 4999, 0, 3), wrap=True)).design.parts == 2


def test_the_tape_holds_a_search():
    assert raster("torus:200", stages=100).design.tape_bytes == 4096


def test_sources_are_counted_from_the_south_west_corner():
    design = raster("disk:5").design
    assert (design.width, design.height, design.masked, design.sources) == (11, 11, True, ((5, 5),))


def test_heights_rotors_chips_and_rounds_need_no_other_design():
    square = Lattice({(2, 3): 5}, box=BOX)
    identity = raster(square).identity
    assert raster(replace(square, sources={(2, 3): 900}, state="random"), rounds=7).identity == identity
    assert raster(with_density(square.network(), 2, 1)).identity == identity
    assert raster(square, rule="sandpile").identity != identity
    assert raster(square.varied(order="NESW")).identity != identity


@pytest.mark.parametrize("board", [None, "icebreaker", "tangnano9k", "ulx3s-12f"])
def test_a_host_need_not_be_told_the_sizes(board):
    built = raster("square:70", board, rule="sandpile")
    held = plan_held(built.identity, built.network, Options(rule="sandpile", rounds=5), 0)
    assert held.design == built.design
    assert plan_held(built.identity, built.network, Options(rule="sandpile", stages=35), 0) is None
    assert plan_held(built.identity, built.network, Options(engine="raster"), 0) is None
    assert plan_held(built.identity, finite("square:71"), Options(rule="sandpile", engine="raster"), 0) is None


@pytest.mark.parametrize(
    ("source", "board", "options", "why"),
    [
        ("counter:3", None, {}, "not a lattice"),
        ("line:5", None, {}, "steps are not"),
        (Lattice({(0, 0): 1}).network(3), None, {}, "infinite"),
        (Lattice({(1, 1): 1}, box=BOX, sinks={(1, 1): 0}), None, {}, "also a sink"),
        (Lattice({}, box=BOX, wrap=True, sinks={(1, 1): 0}), None, {}, "wraps and has sinks"),
        (Lattice({(1, 1): 1}, box=BOX, wrap=True), None, {}, "wraps and has sources"),
        (Lattice({(x, 1): 1 for x in range(9)}, box=BOX), None, {}, "9 sources"),
        ("torus:8", None, {"stages": 5}, "at most --stages 4"),
        ("torus:2049", None, {}, "memory map"),
        ("torus:512", "icebreaker", {}, "block RAMs, and icebreaker has 30"),
        ("square:200", "ulx3s-12f", {"stages": 255}, "of the logic of ulx3s-12f"),
    ],
)
def test_a_refusal_gives_its_reason(source, board, options, why):
    with pytest.raises(DoesNotFit, match=why):
        raster(source, board, **options)


@pytest.mark.parametrize(
    ("source", "board", "options", "engine"),
    [
        ("square:20", None, {"rule": "sandpile"}, "fabric"),
        ("square:6", "icebreaker", {"rule": "sandpile"}, "fabric"),
        ("square:40", "icebreaker", {"rule": "sandpile"}, "raster"),
        ("square:96", None, {"rule": "sandpile"}, "raster"),
        ("square:6", None, {"rule": "sandpile", "rounds": 9}, "raster"),
        ("disk:60", None, {"rounds": 9}, "raster"),
        ("disk:60", "ulx3s-85f", {}, "lattice walker"),
        ("torus:4", None, {"rounds": 9}, "fabric"),
        ("torus:40", "icebreaker", {"rule": "sandpile"}, "raster"),
        ("torus:100", None, {"rounds": 9}, "raster"),
    ],
)
def test_unasked_it_gets_what_no_other_engine_holds(source, board, options, engine):
    network = with_density(finite(source), 1, 0) if source.startswith("torus") else finite(source)
    plan = choose_plan(network, Options(**options), network.total_chips(network.feed(None)), BOARDS.get(board))
    assert plan.engine.startswith(engine)


def test_a_large_lattice_is_planned_without_its_arcs():
    network = finite("torus:1024")
    choose_plan(network, Options(rule="sandpile", rounds=5), chips=9)
    assert not {"first", "target"} & vars(network).keys()


@pytest.mark.parametrize("other", [{"engine": "fabric"}, {"lanes": 4}, {"mode": "burst"}, {"rule": "random"}])
def test_other_engines_options_are_refused(other):
    with pytest.raises(BadInput, match="does not go with --stages"):
        choose_plan(finite("square:4"), Options(stages=2, **other))
