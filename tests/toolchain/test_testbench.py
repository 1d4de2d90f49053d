"""An exported testbench passes its own design, and fails a broken one."""

import json
import re
import subprocess
from itertools import product

import pytest

import rotorhdl
from rotorhdl import BadInput, DoesNotFit
from rotorhdl.toolchain import tools
from rotorhdl.toolchain.readable.module import NO_POWER_UP_VALUES
from tests.support import random_network
from tests.toolchain.readable.support import complaints, in_icarus

WEIGHTED = random_network(3, weighted=True, standing=True)
DESIGNS = {
    "a fabric": (WEIGHTED, {"part": "fabric"}),
    "a fabric with queues": ("grid:3", {"part": "fabric", "mode": "serial", "chips": 300}),
    "a fabric of heights": (WEIGHTED, {"part": "fabric", "rule": "sandpile", "chips": 200}),
    "a core": (WEIGHTED, {"part": "core"}),
    "bursts": (WEIGHTED, {"part": "core", "mode": "burst", "chips": 10**10}),
    "dice": (WEIGHTED, {"part": "core", "rule": "random", "seed": 3}),
    "rounds": (WEIGHTED, {"part": "core", "rounds": 4}),
    "heights on a bus": (WEIGHTED, {"part": "axi", "rule": "sandpile", "chips": 200}),
    "a table walker": (WEIGHTED, {"part": "wishbone", "engine": "walker"}),
    "a lattice walker": ("disk:2", {"part": "axi", "engine": "walker", "chips": 20}),
    "a blob": ("blob", {"part": "wishbone", "chips": 12}),
    "a raster engine": ("square:4", {"part": "wishbone", "engine": "raster", "rounds": 6, "chips": 3}),
}
#: Lines of every part's Verilog for grid:3, or the starts of them, and what each is changed to.
BREAKS = {
    "a rotor that does not turn": ("rotor <= rotor ^ count[0];", "rotor <= rotor;"),
    "crossed arcs": ("{arc_0_0_to_0_1, arc_0_0_to_1_0}", "{arc_0_0_to_1_0, arc_0_0_to_0_1}"),
    "a wrong start": ("rotor = 2'd0;|rotor <= 2'd0;", "rotor = 2'd1;|rotor <= 2'd1;"),
    "a lost chip": ("+ {1'b0, arc_2_1_to_out2}", ""),
    "a row of a table": ("4'b0010, 4'b0001, 4'b0100, 4'b0010,", "4'b0010, 4'b0001, 4'b0100, 4'b0100,"),
    "an unknown bit": ("assign arcs = sent;", "assign arcs = 'bx;"),
}


def exported(folder, network, **options):
    rotorhdl.export(network, folder / "design.v", testbench=folder / "bench.v", **options)


def break_design(folder, rights, wrongs):
    text = broken = (folder / "design.v").read_text()
    for right, wrong in zip(rights.split("|"), wrongs.split("|")):
        broken = broken.replace(right, wrong)
    assert broken != text
    (folder / "design.v").write_text(broken)


def require_failure(folder, why="FAIL"):
    ran = in_icarus(folder, "bench.v", "design.v")
    assert ran.returncode != 0
    assert why in ran.stdout
    assert "PASS" not in ran.stdout


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_a_design_is_clean_and_passes_even_with_no_power_up_values(design, tmp_path):
    network, options = DESIGNS[design]
    exported(tmp_path, network, **options)
    assert complaints(tmp_path, "design.v") == []
    ran = in_icarus(tmp_path, f"-D{NO_POWER_UP_VALUES}", "bench.v", "design.v")
    assert (ran.returncode, ran.stdout.split()) == (0, ["PASS"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "fault"), [*product(["fabric", "core"], BREAKS), *product(["wishbone", "axi"], list(BREAKS)[:3])]
)
def test_a_broken_line_fails(part, fault, tmp_path):
    exported(tmp_path, "grid:3", part=part, chips=20)
    break_design(tmp_path, *BREAKS[fault])
    require_failure(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "right", "wrong", "why"),
    [
        ("core", "assign done = ~resetting &", "assign done = 1'b0 &", "no end after"),
        ("core", "rotor <= 2'd0;", "", "the tally of"),
        ("core", "assign overflow = ~resetting &", "assign overflow = 1'b1 ^", "overflow"),
        ("wishbone", ".wb_ack(wb_ack)", ".wb_ack()", "no end after"),
        ("axi", ".s_axil_wdata(s_axil_wdata)", ".s_axil_wdata(s_axil_wdata & 32'hf)", "the register at"),
    ],
)
def test_a_hang_a_missing_reset_or_a_broken_bus_fails(part, right, wrong, why, tmp_path):
    exported(tmp_path, "grid:3", part=part, chips=101)
    break_design(tmp_path, right, wrong)
    require_failure(tmp_path, why)


@pytest.mark.slow
@pytest.mark.parametrize("part", ["fabric", "core", "wishbone"])
def test_icarus_reads_the_comments_on_very_long_names(part, tmp_path):
    vertex, line = "𝛼" * 3000, "é" * 3000
    network = {"inputs": {vertex: 3}, "outputs": {line: 0}, "rotors": {vertex: [line, vertex]}}
    (tmp_path / "long.json").write_text(json.dumps(network))
    exported(tmp_path, tmp_path / "long.json", part=part)
    assert in_icarus(tmp_path, "bench.v", "design.v").stdout.split() == ["PASS"]


@pytest.mark.parametrize("part", ["fabric", "core"])
def test_no_comment_starts_with_a_name_that_a_tool_would_obey(part, tmp_path):
    name = "verilator_".ljust(64, "x")
    exported(tmp_path, "counter:1", part=part, name=name)
    for file in ("design.v", "bench.v"):
        text = (tmp_path / file).read_text()
        assert f"// Module {name}" in text
        assert not re.search(rf"(//|/\*)\s*{name}", text)


@pytest.mark.slow
def test_it_runs_in_verilator(tmp_path):
    exported(tmp_path, "grid:3", part="axi", name="mine")
    unconfigured = ["-CFLAGS", "-std=c++20", "-MAKEFLAGS", "CFG_CXXFLAGS_PCH_I=-include"]  # PyPI's build needs these.
    flags = ["--binary", "-o", "bench", *unconfigured, "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"]
    tools.find("verilator").run([*flags, "bench.v", "design.v"], tmp_path)
    assert subprocess.check_output([tmp_path / "obj_dir" / "bench"], text=True).startswith("PASS\n")


@pytest.mark.parametrize(
    ("design", "bench", "options", "why"),
    [
        ("a.v", "b.v", {"part": "top"}, "the top needs a host"),
        ("a.v", "b.v", {"mode": "burst"}, "the engine needs a host"),
        ("a.v", "b.v", {"part": "fabric", "mode": "burst"}, "has no inputs"),
        ("a.v", "b.v", {"part": "core", "chips": 0}, "nothing to check"),
        ("a.v", "b.v", {"part": "core", "chips": 10**12}, "give fewer --chips"),
        pytest.param(
            "a.v",
            "b.v",
            {"part": "core", "chips": 10**12, "rule": "random"},
            "give fewer --chips",
            marks=pytest.mark.slow,
        ),
        ("a.v", "./a.v", {}, "a file of its own"),
        ("a.v", "b.txt", {}, "suffix of a testbench"),
        ("a.il", "b.v", {}, "is for Verilog"),
        ("a.v", 7, {}, "expected a path"),
    ],
)
def test_a_refusal_writes_nothing(design, bench, options, why, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(BadInput, match=why):
        rotorhdl.export("grid:2", design, testbench=bench, **options)
    assert not list(tmp_path.iterdir())


def test_more_chips_than_a_raster_places_before_its_rounds_are_refused(tmp_path):
    options = {"part": "core", "engine": "raster", "rounds": 2, "chips": 5}
    with pytest.raises(DoesNotFit, match="5 chips stand on '1,1', and a site holds 4"):
        rotorhdl.export("square:2", tmp_path / "design.v", testbench=tmp_path / "bench.v", **options)
    assert not list(tmp_path.iterdir())
