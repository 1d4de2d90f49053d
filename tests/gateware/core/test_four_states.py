"""In Icarus, with every flip-flop unknown at power-up, one clock of reset is all that an exported core needs."""

import subprocess

import pytest

import rotorhdl
from rotorhdl.gateware import Core
from tests.gateware.core.surroundings import QUEUED
from tests.support import system_tool
from tests.toolchain.readable.support import without_power_up_values

pytestmark = pytest.mark.slow

BENCH = """
module bench;
  reg clk = 0, rst = 1, valid = 0, taking = 0;
  reg [{in_bits}-1:0] payload = 0;
  wire ready, idle, done, working, overflow, taken, lose_valid, win_valid;
  wire [{lose_bits}-1:0] lose_payload;
  wire [{win_bits}-1:0] win_payload;
  integer left = {chips}, lose = 0, win = 0, clocks = 0, next;
  rotorhdl_core core(
    .clk(clk), .rst(rst), .run(1'b1), .ready(ready), .idle(idle), .done(done), .working(working), .overflow(overflow),
    .input0__payload(payload), .input0__valid(valid), .input0__ready(taken),
    .output0__payload(lose_payload), .output0__valid(lose_valid), .output0__ready(taking),
    .output1__payload(win_payload), .output1__valid(win_valid), .output1__ready(taking));
  wire outputs = ^{{ready, idle, done, working, overflow, taken, lose_valid, win_valid, lose_payload, win_payload}};
  always #5 clk = ~clk;
  always @(posedge clk) begin
    rst <= 0;
    if (!rst && outputs === 1'bx)
      $fatal(1, "unknown output");
    clocks <= clocks + 1;
    if (clocks > 50000) $fatal(1, "no end");
    taking <= clocks[7] & $random;
    if (!rst && (!valid || taken)) begin
      next = 1 + {{$random}} % 255;
      if (next > left) next = left;
      left = left - next;
      payload <= next;
      valid <= next != 0;
    end
    if (!rst && taking && lose_valid) lose <= lose + lose_payload;
    if (!rst && taking && win_valid) win <= win + win_payload;
    if (!rst && done && !valid && left == 0) begin
      $display("%0d %0d %0d", lose, win, overflow);
      $finish;
    end
  end
endmodule
"""


def in_icarus(folder, options, chips):
    """What the bench prints."""
    core = Core(QUEUED, **options)
    rotorhdl.export(QUEUED, folder / "core.v", part="core", **options)
    text = (folder / "core.v").read_text()
    (folder / "core.v").write_text(without_power_up_values(text))

    lose, win = (len(port.payload) for port in core.outputs)
    bench = BENCH.format(chips=chips, in_bits=len(core.input("a").payload), lose_bits=lose, win_bits=win)
    (folder / "bench.v").write_text(bench)
    subprocess.run([system_tool("iverilog"), "-g2012", "-o", "bench", "bench.v", "core.v"], cwd=folder, check=True)
    return subprocess.run([system_tool("vvp"), "-n", "bench"], cwd=folder, capture_output=True, text=True).stdout


@pytest.mark.parametrize("options", [{}, {"mode": "burst"}, {"rule": "sandpile"}, {"rounds": 6}], ids=str)
def test_no_power_up_value_is_needed(options, tmp_path):
    of_model = {name: value for name, value in options.items() if name != "mode"}
    outputs = rotorhdl.run(QUEUED, 1000, **of_model).outputs
    assert in_icarus(tmp_path, options, 1000).split()[:3] == [str(outputs["lose"]), str(outputs["win"]), "0"]


def test_without_the_full_reset_the_outputs_are_unknown(tmp_path, monkeypatch):
    monkeypatch.setattr("rotorhdl.gateware.core.core.with_full_reset", lambda design, reset: design)
    assert "unknown output" in in_icarus(tmp_path, {}, 10)
