"""Films show what the run did, on the model and on the circuit."""

import gc
import re
from fractions import Fraction

import numpy as np
import pytest
from PIL import Image

import rotorhdl
from rotorhdl import BadInput, Network
from rotorhdl.api.animation.take import evenly, geometrically
from rotorhdl.plots import COLOURS, film
from rotorhdl.plots.film import network as network_film
from rotorhdl.plots.film.lattice import LAST_COLOUR
from rotorhdl.plots.film.shapes import Disc, Film, Frame, Pixels, Text, amount
from tests.support import EXAMPLES

TWO_INPUTS = Network.from_rotors(
    {"a": ["b", "no", "no"], "b": {"a": 1, "yes": 4}}, inputs={"a": 300, "b": 40}, outputs={"no": 0, "yes": 1}
)
STANDING_APART = Network.from_rotors(
    {"a": ["b", "no"], "b": ["a", "yes"]}, inputs={"a": 300}, outputs={"no": 0, "yes": 1}, standing={"b": 50}
)
BRIDGE = EXAMPLES / "bridge.cir"
ON_CIRCUIT = {"on": "rtl", "simulator": "amaranth"}


@pytest.fixture
def filmed(monkeypatch, tmp_path):
    """Gives the result and the film of a run, and writes nothing."""

    def call(network, chips=None, **options):
        films = []
        monkeypatch.setattr(film, "save", lambda made, path: films.append(made))
        return rotorhdl.animate(network, tmp_path / "film.html", chips, **options), films[0]

    return call


@pytest.fixture
def recorded(monkeypatch, filmed):
    """Gives the result and the scenes of a network's run."""

    def call(network, chips=None, **options):
        monkeypatch.setattr(network_film, "film", lambda title, network, scenes, limit: scenes)
        return filmed(network, chips, **options)

    return call


def grids(made):
    return [np.asarray(shape.image) for frame in made.frames for shape in frame.shapes if isinstance(shape, Pixels)]


def words(shapes):
    return [shape.words for shape in shapes if isinstance(shape, Text)]


@pytest.mark.parametrize(
    ("chips", "text"), [(0, "0"), (1234, "1,234"), (19999 * 10**20, "2e24"), (Fraction(100, 3), "33.33")], ids=str
)
def test_amounts(chips, text):
    assert amount(chips) == text


@pytest.mark.parametrize("flags", [["--port", "x"], ["--replay"], ["--activity-every", 5], ["--save-grid", "g.npy"]])
def test_what_only_run_takes_is_refused_with_a_reason(cli, flags):
    outcome = cli("animate", "grid:2", "-o", "film.gif", *flags)
    assert outcome.status == 2 and f"animate does not take {flags[0]}: a " in outcome.err


def test_samples_are_few_and_in_order():
    assert evenly(10, 3) == [0, 5, 10]
    assert evenly(2, 60) == [0, 1, 2]
    assert geometrically(10, 9999, 2) == pytest.approx([100, 1000], abs=1)
    assert geometrically(5, 5, 9) == geometrically(5, 6, 9) == []
    assert len(geometrically(0, 10**400, 9)) == 9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"path": "film.png"}, "must be .gif or .html"),
        ({"on": "board"}, "--on model or rtl"),
        ({"frames": 1}, "--frames is a whole number from 2"),
        ({"network": "square:21", "rule": "divisible"}, "divisible routing is filmed on up to 400"),
        ({"faults": rotorhdl.Faults("upset")}, "--fault needs --on rtl"),
        ({"sequence": True, "rule": "sandpile"}, "does not go with --rule sandpile"),
        ({"network": "grid:21"}, "takes up to 400"),
    ],
)
def test_refusals(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(BadInput, match=message):
        rotorhdl.animate(**{"network": "grid:2", "path": "film.gif"} | arguments)
    assert not list(tmp_path.iterdir())


def test_a_large_film_is_thinned_and_keeps_its_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(film, "MOST_BYTES", 10_000)
    frames = [Frame(f"number {i}", [Text((0, 0), "x" * 500)], 100) for i in range(100)]
    film.save(Film("title", (10, 10), [], frames), tmp_path / "film.html")
    page = (tmp_path / "film.html").read_bytes()
    assert 5000 < len(page) <= 10_000
    assert b'"number 0"' in page and b'"number 99"' in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("network", "options"),
    [
        ("grid:3", {}),
        ("grid:3", {"rule": "sandpile"}),
        ("grid:3", {"rule": "random"}),
        ("grid:3", {"rounds": 30}),
        (TWO_INPUTS, {}),
        (TWO_INPUTS.with_standing({"b": 200}), {}),
        (STANDING_APART, {}),
        (STANDING_APART, {"rule": "random"}),
    ],
)
def test_every_scene_has_all_its_chips_and_a_bound_that_holds(recorded, network, options):
    result, scenes = recorded(network, **options)
    limit = float(rotorhdl.analyze(network).exact)
    assert len(scenes) > 20
    for scene in scenes[:-1]:
        entered = int(re.search(r"([\d,]+) chips? in", scene.caption)[1].replace(",", ""))
        assert min(scene.resting) >= 0
        assert sum(scene.resting) + sum(scene.on_arcs) + sum(scene.tallies) == entered + result.network.standing_chips
        assert scene.estimate is None or abs(scene.estimate - limit) <= scene.bound
    assert scenes[-1].tallies == list(result.outputs.values())
    assert ("certified" in scenes[-1].caption) == result.certified


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["upset", "misroute", "overwrite"])
def test_a_film_of_faults_is_of_the_run_that_had_them(recorded, kind):
    faults = rotorhdl.Faults(kind, 0.02)
    result, scenes = recorded("grid:3", 300, frames=1000, faults=faults, **ON_CIRCUIT)
    limit = rotorhdl.analyze("grid:3").limit
    assert result.refusal and "not certified" in scenes[-1].caption
    assert "0 faults so far" in scenes[0].caption and "6 faults so far" in scenes[-2].caption
    assert scenes[-2].rotors.tolist() == scenes[-1].rotors.tolist()
    estimated = [scene for scene in scenes if scene.estimate is not None]
    assert estimated and all(abs(scene.estimate - limit) <= scene.bound for scene in estimated)


@pytest.mark.slow
@pytest.mark.parametrize("network", ["grid:3", TWO_INPUTS, TWO_INPUTS.with_standing({"b": 2})])
def test_a_sequence_follows_one_chip_at_a_time(recorded, network):
    result, scenes = recorded(network, sequence=True, frames=400)
    opening = [scene for scene in scenes if scene.on_arcs is not None]
    assert len(opening) == 50 and all(sum(scene.on_arcs) == 1 for scene in opening)
    lines, sequence = result.network.lines, result.measurements["sequence"]
    for scene in scenes:
        so_far = sequence[: sum(scene.tallies)]
        assert scene.tallies == [so_far.count(line) for line in lines]
        assert [lines[line] for line in scene.exits][-10:] == so_far[-10:]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("network", "chips"), [("grid:3", 7), ("grid:3", 10**400), (TWO_INPUTS, None)], ids=["few", "vast", "mixed"]
)
def test_a_fluid_is_conserved_and_drains_to_the_exact_answer(recorded, network, chips):
    result, scenes = recorded(network, chips, rule="divisible")
    limit = rotorhdl.analyze(network).limit
    assert len(scenes) > 5
    for scene in scenes[:-1]:
        assert (sum(scene.on_arcs) + sum(scene.tallies)) / sum(result.chips.values()) == pytest.approx(1, abs=1e-3)
        assert scene.estimate is None or abs(scene.estimate - limit) <= scene.bound
    assert scenes[-2].bound < 0.02


@pytest.mark.slow
def test_without_bounds_no_scene_has_one(recorded):
    _, scenes = recorded("grid:3", 10**9, bounds=False, frames=24)
    assert {scene.bound for scene in scenes} == {None}
    assert scenes[-2].estimate == pytest.approx(0.8, abs=1e-3)


@pytest.mark.slow
def test_a_die_shows_six_tallies_and_the_exact_answer(filmed):
    _, made = filmed(rotorhdl.load(EXAMPLES / "die.csv", start="toss"), 600, frames=16)
    assert made.frames[-1].caption.count(": 100;") == 6
    assert "band: the bound; dashes: the exact answer" in words(made.backdrop)
    assert "too early to tell" in words(made.frames[0].shapes)


@pytest.mark.slow
def test_a_long_run_closes_in(recorded):
    _, scenes = recorded("grid:3", 10**15, frames=24)
    bounds = [scene.bound for scene in scenes if scene.on_arcs is None]
    assert bounds == sorted(bounds, reverse=True)
    assert len(bounds) == 12 and bounds[-1] < 1e-13


@pytest.mark.slow
def test_voltages_come_from_finished_runs(recorded):
    result, scenes = recorded(BRIDGE, 5000, frames=16)
    estimated = [scene for scene in scenes if scene.estimate is not None]
    assert len(estimated) > 3
    assert all(abs(scene.estimate - result.estimate) <= scene.bound + result.bound for scene in estimated)


@pytest.mark.slow
@pytest.mark.parametrize("simulator", ["amaranth", "verilator"])
def test_the_circuit_shows_the_same_frames_as_the_model(filmed, monkeypatch, simulator):
    _, of_model = filmed("grid:2", 40, frames=24)
    monkeypatch.delattr("rotorhdl.targets.moments.FabricModel")
    _, of_circuit = filmed("grid:2", 40, frames=24, on="rtl", simulator=simulator)
    assert of_circuit.frames == of_model.frames
    chips = [[s for s in frame.shapes if isinstance(s, Disc)] for frame in of_circuit.frames[8:12]]
    assert len({tuple(discs) for discs in chips}) == 4  # They move within a clock.


@pytest.mark.slow
def test_a_blob_grows_by_a_site_for_each_chip(filmed):
    _, made = filmed("blob", 400, frames=5)
    assert [(grid <= LAST_COLOUR).sum() for grid in grids(made)] == [0, 100, 200, 300, 400]


@pytest.mark.slow
@pytest.mark.parametrize(
    "target", [{}, ON_CIRCUIT, {**ON_CIRCUIT, "engine": "raster", "stages": 1}], ids=["model", "fabric", "raster"]
)
def test_an_avalanche_ends_where_its_run_does(filmed, target):
    pile = rotorhdl.load("square:3").with_standing(np.array([[3, 3, 2], [3, 4, 3], [3, 3, 3]]))
    result, made = filmed(pile, 0, rule="sandpile", frames=4, **target)
    first, *_, last = grids(made)
    assert first.tolist() == [[3, 3, 2], [3, LAST_COLOUR, 3], [3, 3, 3]]
    assert last.tolist() == result.grid("standing").tolist()
    assert len(made.frames) <= 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("network", "chips", "options", "hardware"),
    [
        ("square:3", 6, {"rounds": 4}, {"engine": "fabric"}),
        (
            rotorhdl.load("square:4").with_standing(np.full((4, 4), 3)),
            1,
            {"rounds": 4, "rule": "sandpile"},
            {"engine": "raster", "stages": 1},
        ),
        ("blob", 8, {"window": 3}, {}),
    ],
    ids=["fabric", "raster", "walker"],
)
def test_each_engine_shows_the_lattice_that_the_model_does(filmed, network, chips, options, hardware):
    _, of_model = filmed(network, chips, frames=3, **options)
    _, of_circuit = filmed(network, chips, frames=3, **options, **hardware, **ON_CIRCUIT)
    assert [grid.tolist() for grid in grids(of_circuit)] == [grid.tolist() for grid in grids(of_model)]


@pytest.mark.slow
def test_the_key_says_where_a_rotor_sent_its_last_chip(filmed):
    result, made = filmed("blob", 2, frames=2)
    (settled,) = {site for site, chips in result.standing.items() if chips} - {"0,0"}
    direction = {"0,1": "north", "1,0": "east", "0,-1": "south", "-1,0": "west"}[settled]
    swatch = [getattr(shape, "colour", None) for shape in made.backdrop].index(COLOURS[result.rotors["0,0"]])
    assert made.backdrop[swatch + 1].words == direction


@pytest.mark.slow
def test_a_wide_lattice_is_sampled_and_says_so(filmed):
    heights = np.random.default_rng(0).integers(4, size=(500, 500))
    _, made = filmed(rotorhdl.load("square:500").with_standing(heights), 0, rule="sandpile", rounds=1, frames=2)
    assert grids(made)[0].tolist() == heights[::2, ::2].tolist()
    assert "1 site in 2, each way" in words(made.backdrop)


@pytest.mark.slow
def test_a_long_avalanche_is_announced_or_refused(filmed, monkeypatch, caplog):
    pile = rotorhdl.load("square:8").with_standing(np.full((8, 8), 6))
    monkeypatch.setattr("rotorhdl.theory.effort._LONG_STEPS", 10)
    with caplog.at_level("INFO", "rotorhdl"):
        filmed(pile, 0, rule="sandpile")
    assert "filming this avalanche may take about" in caplog.text
    monkeypatch.setattr("rotorhdl.api.animation.lattice._ROUNDS_PER_TOPPLING", 10**12)
    with pytest.raises(rotorhdl.DoesNotFit, match="film its start, with --rounds"):
        filmed(pile, 0, rule="sandpile")


@pytest.mark.slow
def test_the_circuit_is_filmed_until_its_state_repeats(filmed):
    pile = rotorhdl.load("torus:4").with_standing(np.array([[4, 3, 2, 3], [3, 1, 3, 2], [2, 3, 3, 1], [3, 2, 0, 3]]))
    result, made = filmed(pile, rule="sandpile", until_periodic=True, frames=3, stages=1, **ON_CIRCUIT)
    assert grids(made)[-1].clip(max=4).tolist() == result.grid("standing").clip(max=4).tolist()
    assert made.frames[-1].caption.endswith(f"repeating with period {result.measurements['period']}")


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_rounds_that_the_host_made_are_not_passed_off_as_the_circuits(filmed):
    _, made = filmed("square:4", 15, rule="sandpile", rounds=4, frames=5, engine="raster", stages=1, **ON_CIRCUIT)
    assert made.frames[1].caption == "Round 1, made by the CPU"
    assert made.frames[4].caption == "Round 4"
    gc.collect()  # A simulator that made no clock must leave no coroutine to be warned of.


@pytest.mark.slow
def test_a_gif_has_the_frames_that_were_asked_for(cli, tmp_path):
    assert cli("animate", "blob", "--chips", 5000, "--frames", 20, "-o", "blob.gif").status == 0
    with Image.open(tmp_path / "blob.gif") as gif:
        assert gif.n_frames == 20
        assert gif.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
