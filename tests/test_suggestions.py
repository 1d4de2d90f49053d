"""Wherever a user can name something, a mistyped name gets the nearest right one."""

import pytest

import rotorhdl
from rotorhdl import BadInput
from rotorhdl.errors import nearest, suggestion
from tests.support import EXAMPLES

ELECTRIC = EXAMPLES / "electric.toml"


@pytest.mark.parametrize(
    ("word", "choices", "meant"),
    [
        ("rnu", ["run", "plot"], ["run"]),
        ("GRID", ["Grid", "grids"], ["Grid"]),
        ("tol", ["table", "tolerance"], ["tolerance"]),
        ("ulx3s", ["hx8k", "ulx3s-12f", "ulx3s-85f"], ["ulx3s-12f", "ulx3s-85f"]),
        ("node", [f"node{number}" for number in range(9)], ["node0", "node1", "node2"]),
        (12, ["12", 12, None], ["12"]),
        ("moon", ["model", "rtl", "board"], []),
        ("e", ["model"], []),
        ("", ["model"], []),
        ("x" * 10**6, ["x"], []),
        (10**5000, ["1"], []),
    ],
    ids=lambda value: value[:9] if isinstance(value, str) else "",
)
def test_what_is_nearest(word, choices, meant):
    assert nearest(word, choices) == meant


def test_a_hint_stays_one_line_of_text():
    assert suggestion("alarm\ud800", ["alarm\x1b\n"]) == r"; did you mean 'alarm\x1b\n'?"


def test_the_last_of_a_million_names_is_found():
    assert nearest("vretex999999", map("vertex{}".format, range(10**6))) == ["vertex999999"]


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda: rotorhdl.load("gird:3"), "grid:3"),
        (lambda: rotorhdl.load("grid3"), "grid:3"),
        (lambda: rotorhdl.load("sqare"), "square:K"),
        (lambda: rotorhdl.load("Z2"), "z2"),
        (lambda: rotorhdl.load("plain"), "plane"),
        (lambda: rotorhdl.load("examples/electrik.toml"), "examples/electric.toml"),
        (lambda: rotorhdl.load("examples/bridge"), "examples/bridge.cir"),
        (lambda: rotorhdl.load("blob", state="pinweel"), "pinwheel"),
        (lambda: rotorhdl.load("square:400", standing={"(3, 4)": 1}), "3,4"),
        (lambda: rotorhdl.load("square:400", standing={"399,3990": 1}), "399,390"),
        (lambda: rotorhdl.load("counter:3", standing={"B1": 1}), "b1"),
        (lambda: rotorhdl.load(EXAMPLES / "bridge.cir", between=("tpo", "0")), "top"),
        (lambda: rotorhdl.load(EXAMPLES / "die.csv", weights="count"), "counts"),
        (lambda: rotorhdl.run("counter:3", {"B0": 1}), "b0"),
        (lambda: rotorhdl.run(ELECTRIC, rule="sandpiel"), "sandpile"),
        (lambda: rotorhdl.run(ELECTRIC, mode="steam"), "stream"),
        (lambda: rotorhdl.run(ELECTRIC, on="RTL"), "rtl"),
        (lambda: rotorhdl.run(ELECTRIC, on="rtl", simulator="verilater"), "verilator"),
        (lambda: rotorhdl.run("square:3").grid("rotor"), "rotors"),
        (lambda: rotorhdl.Faults("upsett"), "upset"),
        (lambda: rotorhdl.verify(ELECTRIC, level="netlsit"), "netlist"),
        (lambda: rotorhdl.prove(ELECTRIC, part="cores"), "core"),
        (lambda: rotorhdl.export(ELECTRIC, "x.v", part="whishbone"), "wishbone"),
        (lambda: rotorhdl.plot(ELECTRIC, "x.png", kind="errors"), "error"),
    ],
)
def test_from_python(call, meant, monkeypatch):
    monkeypatch.chdir(EXAMPLES.parent)
    with pytest.raises(BadInput, match=f"; did you mean '{meant}'"):
        call()


def test_a_suffix_in_common_makes_no_file_near():
    with pytest.raises(BadInput, match=r"no such file$"):
        rotorhdl.load(EXAMPLES / "xyz.toml")


PARTS = '[parts]\np = "counter:1"\nq = "counter:1"\n'


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [
        ("a.toml", PARTS + '[joins]\np.overflow = "q.bo"\n', "q.b0"),
        ("a.toml", PARTS + "[outputs]\np.dnoe = 1\n", "p.done"),
        ("a.toml", '[parts]\np = "conuter:1"\n', "counter:1"),
        ("a.cir", "title\n.param load=5\nV1 a 0 1\nR1 a 0 {laod}\n", "load"),
        ("a.cir", "title\n.subckt divider a b\nR1 a b 1\n.ends\nV1 a 0 1\nX1 a 0 divder\n", "divider"),
        ("a.json", '{"nodes": [{"id": "left"}, {"id": "b"}], "links": [{"source": "lfet", "target": "b"}]}', "left"),
    ],
)
def test_in_files(name, text, meant, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(BadInput, match=f"; did you mean '{meant}'"):
        rotorhdl.load(tmp_path / name)
