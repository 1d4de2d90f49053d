"""Exported cores with RAM give the model's answer in four-state simulation, from a power-up of nothing but X."""

import subprocess

import pytest

import rotorhdl
from rotorhdl.gateware import Core
from tests.gateware.core.test_ram_cores import CASES, chips_by_name, model_of
from tests.support import system_tool
from tests.toolchain.readable.support import without_power_up_values

pytestmark = pytest.mark.slow

BENCH = """
module bench;
  reg clk = 0, rst = 1;
  always #1 clk = !clk;
  wire ready, idle, done, working, overflow;
  {declarations}
  rotorhdl_core core(.clk(clk), .rst(rst), .run(1'b1), .ready(ready), .idle(idle), .done(done), .working(working),
                     .overflow(overflow) {connections});
  integer clocks = 0;
  always @(posedge clk) begin
    rst <= 0;
    clocks <= clocks + 1;
    if (!rst) begin
      if (^{{ready, idle, done, working, overflow {handshakes}}} === 1'bx) $fatal(1, "X in clock %0d", clocks);
      if (clocks > 50000 || overflow) $fatal(1, "no answer");
      {transfers}
      if (done {all_fed}) begin
        {prints}
        $finish(0);
      end
    end
  end
endmodule
"""


def bench_for(core, chips):
    """One clock of reset, each input's chips in one lot, and consumers that take in every eighth clock."""
    parts = {name: [] for name in ("declarations", "connections", "handshakes", "transfers", "all_fed", "prints")}
    for number, name in enumerate(core.input_names):
        port = f"input{number}"
        payload = f"{len(core.input(name).payload)}'d{chips[name]}"
        parts["declarations"].append(f"reg {port}_valid = 1; wire {port}_ready;")
        parts["connections"].append(f", .{port}__payload({payload}), .{port}__valid({port}_valid)")
        parts["connections"].append(f", .{port}__ready({port}_ready)")
        parts["handshakes"].append(f", {port}_ready")
        parts["transfers"].append(f"if ({port}_ready) {port}_valid <= 0;")
        parts["all_fed"].append(f"&& !{port}_valid")
    for number, stream in enumerate(core.outputs):
        port = f"output{number}"
        parts["declarations"].append(f"wire [{len(stream.payload) - 1}:0] {port}; integer {port}_tally = 0;")
        parts["declarations"].append(f"wire {port}_valid; wire {port}_ready = clocks % 8 == 0;")
        parts["connections"].append(f", .{port}__payload({port}), .{port}__valid({port}_valid)")
        parts["connections"].append(f", .{port}__ready({port}_ready)")
        parts["handshakes"].append(f", {port}_valid")
        parts["transfers"].append(f"if ({port}_valid && {port}_ready) {port}_tally <= {port}_tally + {port};")
        parts["prints"].append(f'$display("%0d", {port}_tally);')
    return BENCH.format(**{name: " ".join(lines) for name, lines in parts.items()})


@pytest.mark.parametrize(
    "case",
    ["table", "table, weighted", "lattice", "lattice, 4 lanes, pooled", "raster", "raster, sandpile", "raster, rounds"],
)
def test_one_clock_of_reset_is_enough(case, tmp_path):
    make, chips, options = CASES[case]
    network = make()
    core = Core(network, **options)
    design = tmp_path / "design.v"
    rotorhdl.export(network, design, part="core", **options)
    design.write_text(without_power_up_values(design.read_text()))
    (tmp_path / "bench.v").write_text(bench_for(core, chips_by_name(network, chips)))

    subprocess.run([system_tool("iverilog"), "-g2012", "-o", "bench", "bench.v", "design.v"], cwd=tmp_path, check=True)
    printed = subprocess.run(["vvp", "bench"], cwd=tmp_path, text=True, capture_output=True).stdout
    tallies, _ = model_of(core, network, chips, options)
    assert printed.split() == [str(tallies[line]) for line in core.output_names]
