"""Films show what the run did, on the model and on the circuit, and their page plays in a browser."""

import html
import json
import re
import shlex
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import rotorhdl
from rotorhdl import BadInput, Network
from rotorhdl.api.animation.take import evenly, geometrically
from rotorhdl.plots import film
from rotorhdl.plots.film import network as network_film
from rotorhdl.plots.film.lattice import LAST_COLOUR
from rotorhdl.plots.film.shapes import Disc, Film, Frame, Pixels, Text
from tests.support import EXAMPLES, ROOT, system_tool

MARKUP = "</svg><script>alert($title)</script>\"&'"
MARKED_UP = Network.from_rotors(
    {"<b>": ["<i>&", MARKUP, "<b>"]}, inputs={"<b>": 30}, outputs={"<i>&": 0, MARKUP: 1}, name=MARKUP, quantity=MARKUP
)
TWO_INPUTS = Network.from_rotors(
    {"a": ["b", "no", "no"], "b": {"a": 1, "yes": 4}}, inputs={"a": 300, "b": 40}, outputs={"no": 0, "yes": 1}
)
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
        monkeypatch.setattr(network_film, "film", lambda title, network, scenes: scenes)
        return filmed(network, chips, **options)

    return call


def grids(made):
    return [np.asarray(shape.image) for frame in made.frames for shape in frame.shapes if isinstance(shape, Pixels)]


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
        ({"rule": "divisible"}, "no whole chips"),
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
    ],
)
def test_every_scene_has_all_its_chips_and_a_bound_that_holds(recorded, network, options):
    result, scenes = recorded(network, **options)
    limit = float(rotorhdl.analyze(network).exact)
    assert len(scenes) > 20
    for scene in scenes[:-1]:
        entered = int(re.search(r"([\d,]+) chips in", scene.caption)[1].replace(",", ""))
        assert min(scene.resting) >= 0
        assert sum(scene.resting) + sum(scene.on_arcs) + sum(scene.tallies) == entered
        assert scene.estimate is None or abs(scene.estimate - limit) <= scene.bound
    assert scenes[-1].tallies == list(result.outputs.values())
    assert ("certified" in scenes[-1].caption) == result.certified


@pytest.mark.slow
def test_a_long_run_closes_in(recorded):
    _, scenes = recorded("grid:3", 10**15, frames=24)
    bounds = [scene.bound for scene in scenes if scene.on_arcs is None]
    assert bounds == sorted(bounds, reverse=True)
    assert len(bounds) == 12 and bounds[-1] < 1e-13


@pytest.mark.slow
def test_voltages_come_from_finished_runs(recorded):
    result, scenes = recorded(EXAMPLES / "bridge.cir", 5000, frames=16)
    estimated = [scene for scene in scenes if scene.estimate is not None]
    assert len(estimated) > 3
    assert all(abs(scene.estimate - result.estimate) <= scene.bound + result.bound for scene in estimated)


@pytest.mark.slow
def test_the_circuit_shows_the_same_frames_as_the_model(filmed, monkeypatch):
    _, of_model = filmed("grid:2", 40, frames=24)
    monkeypatch.delattr("rotorhdl.targets.moments.FabricModel")
    _, of_circuit = filmed("grid:2", 40, frames=24, **ON_CIRCUIT)
    assert of_circuit.frames == of_model.frames
    chips = [[s for s in frame.shapes if isinstance(s, Disc)] for frame in of_circuit.frames[8:12]]
    assert len({tuple(discs) for discs in chips}) == 4  # They move within a clock.


@pytest.mark.slow
def test_a_blob_grows_by_a_site_for_each_chip(filmed):
    _, made = filmed("blob", 400, frames=5)
    assert [(grid <= LAST_COLOUR).sum() for grid in grids(made)] == [0, 100, 200, 300, 400]


@pytest.mark.slow
@pytest.mark.parametrize("target", [{}, ON_CIRCUIT], ids=["model", "rtl"])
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
def test_rounds_that_the_host_made_are_not_passed_off_as_the_circuits(filmed):
    _, made = filmed("square:4", 15, rule="sandpile", rounds=4, frames=5, engine="raster", stages=1, **ON_CIRCUIT)
    assert made.frames[1].caption == "Round 1, made by the CPU"
    assert made.frames[4].caption == "Round 4"


@pytest.mark.slow
def test_the_examples_in_the_manual(cli, tmp_path):
    commands = re.findall(r"^rotorhdl (animate .*)", (ROOT / "docs" / "animations.md").read_text(), re.MULTILINE)
    assert len(commands) == 3
    for words in map(shlex.split, commands):
        assert cli(*words).out == f"wrote {words[-1]}\n"
    with Image.open(tmp_path / "blob.gif") as gif:
        assert gif.n_frames == 20
        assert gif.convert("RGB").getpixel((0, 0)) == (255, 255, 255)


@pytest.mark.slow
def test_notebooks_get_a_picture_and_a_table():
    shown = ElementTree.fromstring(MARKED_UP._repr_html_())
    assert [part.tag for part in shown] == ["svg", "table"]
    assert shown.find("table/tr/td").text == MARKUP
    assert "<b>" in [text.text for text in shown.iter("text")]

    shown = ElementTree.fromstring(rotorhdl.run("grid:3", 1000)._repr_html_())
    rows = {row[0].text: row[1].text for row in shown.iter("tr")}
    assert (rows["chips out"], rows["certified"]) == ("out1: 600, out2: 400", "yes")
    assert rows["conductance"] == "0.8 ± 0.0035 S"
    for lattice in (rotorhdl.load("disk:3"), rotorhdl.load("torus:4"), rotorhdl.run("blob", 50)):
        assert ElementTree.fromstring(lattice._repr_html_()).find("svg/image") is not None
    assert [part.tag for part in ElementTree.fromstring(rotorhdl.load("grid:21")._repr_html_())] == ["table"]


#: Works the player as a reader would, and notes after each action the frames that are on screen.
READER = """<script>
(async () => {
  const seen = {};
  const all = [...document.querySelectorAll(".frame")];
  const note = name => seen[name] = all.flatMap((g, i) => getComputedStyle(g).display === "none" ? [] : [i]);
  const press = key => document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
  const wait = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));
  await wait(250); note("by itself");
  for (const key of ["Home", "ArrowRight", "PageDown", "ArrowLeft", "End", "PageUp"]) { press(key); note(key); }
  const slider = document.getElementById("scrub");
  slider.value = 4; slider.dispatchEvent(new Event("input")); note("scrubbed");
  document.getElementById("step").click(); note("step");
  document.getElementById("back").click(); note("back");
  press(" "); await wait(250); note("playing");
  press(" "); await wait(1000); note("paused");
  document.getElementById("play").click(); await wait(10000); note("played out");
  seen.title = document.title;
  seen.caption = document.getElementById("caption").textContent;
  seen.scripts = document.scripts.length;
  seen.fetched = performance.getEntriesByType("resource").length;
  document.body.textContent = JSON.stringify(seen);
})();
</script>"""


@pytest.mark.slow
def test_the_page_plays_in_a_browser(tmp_path):
    chromium = system_tool("chromium")
    page = tmp_path / "film.html"
    rotorhdl.animate(MARKED_UP, page, frames=32)
    text = page.read_text("utf-8")
    assert not re.search("https?:", text)
    last = text.count('class="frame"') - 1
    page.write_text(text.replace("</body>", f"{READER}</body>"), "utf-8")
    offline = ["--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]
    # Chromium has no sandbox for root, as which CI may run.
    headless = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path / 'profile'}"]
    command = [chromium, *headless, *offline, "--virtual-time-budget=20000", "--dump-dom", page.as_uri()]
    document = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(html.unescape(re.search(r"<body>(.*)</body>", document, re.DOTALL)[1]))
    assert seen.pop("caption").startswith(f"After 30 chips, certified; <i>&: 15; {MARKUP}: 15")
    assert seen == {
        "by itself": [2],
        "Home": [0],
        "ArrowRight": [1],
        "PageDown": [11],
        "ArrowLeft": [10],
        "End": [last],
        "PageUp": [last - 10],
        "scrubbed": [4],
        "step": [5],
        "back": [4],
        "playing": [6],
        "paused": [6],
        "played out": [last],
        "title": f"{MARKUP}: rotor rule, on the model",
        "scripts": 2,
        "fetched": 0,
    }
