"""The Verilog that is exported suits other people's tools."""

import json
import re
import shutil
import subprocess
from importlib.metadata import version

import pytest

import rotorhdl
from rotorhdl import BadInput, Network
from rotorhdl.toolchain import verilog
from tests.support import ELECTRIC, system_tool
from tests.toolchain.readable.support import complaints

#: Feeds Figure 2 two chips in each of 500 clocks, and prints the tallies.
FIGURE_2_BENCH = """
module bench;
  reg clk = 0;
  integer t = 0, back = 0, through = 0;
  wire [1:0] out1, out2;
  rotorhdl_fabric dut(.clk(clk), .rst(1'b0), .run(1'b1), .scan__shift(1'b0), .scan__head(1'b0),
    .input0__payload(2'd2), .input0__valid(t < 500), .output0(out1), .output1(out2));
  always #1 clk = !clk;
  always @(posedge clk) begin
    t <= t + 1;
    back <= back + out1;
    through <= through + out2;
    if (t == 600) begin
      $display("%0d %0d", back, through);
      $finish;
    end
  end
endmodule
"""


AWKWARD = "*/ verilator lint_on\n`include \\"
NAMES = [AWKWARD, "module", "1", "-1", "m1", "a b", "a_b", "a-b", "東京", "é", "x" * 999, "x" * 1000, "a_to_b"]


def awkward_ring():
    rotors = {name: {after: 3, "wire": 5} for name, after in zip(NAMES, [*NAMES[1:], NAMES[0]])}
    return Network.from_rotors(rotors, inputs={AWKWARD: 1, "1": 1}, outputs={"wire": 1})


def verilog_of(folder, network, file="design.v", **options):
    rotorhdl.export(network, folder / file, **options)
    return (folder / file).read_text()


def modules_in(text):
    return re.findall(r"^module \\?(\S+)", text, re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"mode": "serial", "part": "top"},
        {"rule": "sandpile", "part": "engine"},
        {"engine": "walker"},
        {"part": "core"},
        {"part": "wishbone", "name": "rotor"},
    ],
)
def test_any_names_give_verilog_that_no_tool_complains_of(options, tmp_path):
    text = verilog_of(tmp_path, awkward_ring(), **options)
    assert complaints(tmp_path, "design.v") == []
    verilog.yosys(["logger -werror .", "read_verilog design.v", "hierarchy -check -auto-top", "proc"], tmp_path)
    assert text.isascii()

    header, _, module = text.partition("\nmodule ")
    ports = re.findall(r"(\w+),?$", module.partition(");")[0], re.MULTILINE)
    assert len(ports) > 5
    for port in ports:
        assert re.search(rf"^// (input |output) {port}\b", header, re.MULTILINE)


def test_instances_and_wires_are_named_after_vertices_and_their_true_names_can_be_read_back(tmp_path):
    text = verilog_of(tmp_path, awkward_ring())
    found = re.findall(r'// The vertex\s+(?:// )?(".*")\.\n(?:.*\n)*?  rotorhdl_fabric__\w+ (\w+) \(', text)
    instance_of = {json.loads(name): instance for name, instance in found}
    assert set(instance_of) == set(awkward_ring().vertices)
    assert len(set(instance_of.values())) == len(instance_of)
    assert [instance_of[name] for name in ("module", "m1", "-1", "é")] == [
        "cell_module",
        "cell_m1",
        "cell_m1_2",
        "cell_e",
    ]
    assert " arc_module_to_1;" in text


@pytest.mark.parametrize("part", ["fabric", "core"])
def test_cells_that_differ_only_in_their_start_share_a_module(part, tmp_path):
    plain, mixed = (
        verilog_of(tmp_path, rotorhdl.load("square:4", **loading), part=part)
        for loading in ({}, {"state": "random", "seed": 1})
    )
    assert modules_in(mixed) == modules_in(plain)
    assert f"rotorhdl_{part}__rotor_4_states" in modules_in(plain)
    assert "#(.ROTOR_INIT(2'd3))" in mixed
    assert "parameter" not in plain


def test_a_larger_grid_has_no_more_modules_and_no_numbered_wires(tmp_path):
    small, large = (verilog_of(tmp_path, f"grid:{size}") for size in (4, 7))
    assert sorted(modules_in(large)) == sorted(modules_in(small))
    assert len(modules_in(large)) == 7
    assert not re.search(r"\$|\(\*|\b_\d+_\b|\\", large)


@pytest.mark.parametrize("file", ["design.v", "design.il"])
def test_the_name_starts_that_of_every_module(file, tmp_path):
    top, *others = modules_in(verilog_of(tmp_path, "grid:2", file, part="core", name="mine"))
    assert top == "mine"
    assert others
    assert all(name.startswith(("mine__", "mine.")) for name in others)


@pytest.mark.parametrize(("file", "name"), [("a.v", "clk"), ("a.v", "output0"), ("a.il", "2x"), ("a.toml", "mine")])
def test_a_name_that_cannot_serve_is_refused(file, name, tmp_path):
    with pytest.raises(BadInput, match="--name"):
        rotorhdl.export("grid:2", tmp_path / file, name=name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("part", "released"),
    [
        (
            "fabric",
            "scan__shift scan__head input0__payload input0__valid clk rst scan__tail input0__ready output0 output1 run",
        ),
        (
            "engine",
            "bus__write bus__address bus__w_data run clk rst bus__ready bus__r_data idle done progress bus__valid",
        ),
        ("top", "rx clk rst tx busy done increment"),
    ],
)
def test_a_bare_part_keeps_the_order_of_its_released_ports(part, released, tmp_path):
    _, _, module = verilog_of(tmp_path, "grid:2", part=part).partition("\nmodule ")
    assert re.findall(r"(\w+),?$", module.partition(");")[0], re.MULTILINE) == released.split()


def test_the_header_says_how_it_was_made_and_nothing_of_where(tmp_path):
    shutil.copy(ELECTRIC, tmp_path)
    text = verilog_of(tmp_path, tmp_path / ELECTRIC.name, part="core", mode="serial", in_flight=9)
    assert f"rotorhdl {version('rotorhdl')}" in text
    assert "--part core --name rotorhdl_core --rule rotor --mode serial --in-flight 9" in text
    assert text == verilog_of(tmp_path, ELECTRIC, "elsewhere.v", part="core", mode="serial", in_flight=9)


def test_a_bare_fabric_says_what_its_user_must_guarantee(cli, tmp_path):
    told = cli("export", "grid:2", "--mode", "serial", "--in-flight", "9", "-o", tmp_path / "bare.v").err
    for text in (" ".join(told.split()), (tmp_path / "bare.v").read_text()):
        assert "at most 9 chips in flight" in text
        assert "rst does nothing" in text
        assert "--part core" in text
    assert "guarantee" not in verilog_of(tmp_path, "grid:2", part="core").lower()


@pytest.mark.slow
def test_exports_compile_together_and_their_waivers_stay_in_their_files(tmp_path):
    verilog_of(tmp_path, "grid:2", "a.v", name="a")
    verilog_of(tmp_path, "grid:3", "b.v", name="a_rotor")
    verilog_of(tmp_path, "grid:2", "c.v", part="core")
    verilog_of(tmp_path, "grid:2", "d.v", part="engine")
    assert complaints(tmp_path, "a.v", "b.v", "c.v", "d.v", top="a") == []

    (tmp_path / "mine.v").write_text('`include "a.v"\nmodule misnamed;\nendmodule\n')
    (warning,) = complaints(tmp_path, "mine.v", top="misnamed")
    assert warning.startswith("%Warning-DECLFILENAME: mine.v")


@pytest.mark.slow
def test_the_exported_fabric_runs_in_icarus(tmp_path):
    rotorhdl.export(ELECTRIC, tmp_path / "design.v")
    (tmp_path / "bench.v").write_text(FIGURE_2_BENCH)
    subprocess.run([system_tool("iverilog"), "-o", "bench", "bench.v", "design.v"], cwd=tmp_path, check=True)
    assert subprocess.check_output(["vvp", "bench"], cwd=tmp_path, text=True).startswith("600 400")
