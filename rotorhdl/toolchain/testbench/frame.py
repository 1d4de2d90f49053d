"""What all testbenches have: the answer that they check, a clock, a timeout, and the verdict."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from amaranth.lib import wiring

from ..readable.library import waived
from ..readable.printing import INDENT, declared, literal

COUNT_BITS = 64


class Instalment(NamedTuple):
    """Some of the chips, and how things stand once they and all before them have gone as far as they can."""

    chips: Mapping[str, int]  #: by the vertex that they are fed to
    tallies: Mapping[str, int]  #: since reset, by line


class Answer(NamedTuple):
    """What the golden model says of a run."""

    instalments: Sequence[Instalment]
    states: Mapping[str, int]  #: of each vertex's rotor at the end, or its height
    clocks: int  #: about how many the engine takes
    in_rounds: bool


class Body(NamedTuple):
    """What one kind of testbench adds to the frame."""

    about: str
    tasks: str  #: with their variables
    steps: Sequence[str]
    pace: int  #: how many of its clocks to allow for each of the engine's
    overhead: int  #: clocks to allow for all but routing


_FRAME = """\
module {bench};
  parameter [63:0] TIMEOUT = {timeout};  // In clocks.
  parameter [31:0] SEED = 32'd1;  // Of the stalls. Any but 0 will do.

{signals}

  {design} dut (
{connections}
  );

  reg [63:0] clocks = 64'd0;
  reg [31:0] noise = SEED;

  // Inputs change while the clock is low, and outputs are read after `settle`, so nothing races with an edge.
  task settle;
    #1;
  endtask

  task tick;
    begin
      #1 clk = 1'b1;
      #1 clk = 1'b0;
      #1 clocks = clocks + 64'd1;
      if (clocks > TIMEOUT) $fatal(1, "FAIL: no end after %0d clocks", TIMEOUT);
    end
  endtask

  task stir;
    begin
      noise = noise ^ (noise << 13);
      noise = noise ^ (noise >> 17);
      noise = noise ^ (noise << 5);
    end
  endtask

  task check(input [8*40-1:0] what, input [63:0] got, input [63:0] wanted);
    if (got !== wanted) $fatal(1, "FAIL: %0s is %0d, not %0d, at clock %0d", what, got, wanted, clocks);
  endtask

  task insist(input holds, input [8*64-1:0] otherwise);
    if (holds !== 1'b1) $fatal(1, "FAIL: %0s, at clock %0d", otherwise, clocks);
  endtask

{tasks}
  initial begin
{steps}
    $display("PASS");
    $finish;
  end
endmodule"""

_WAIVERS = {
    "DECLFILENAME": "the file may be called anything",
    "TIMESCALEMOD": "its delays only order events, and a time scale would carry over into your files",
}


def testbench(design: wiring.Component, name: str, body: Body, answer: Answer) -> str:
    """The module ``<name>_testbench``, which runs ``body`` on the module ``name``."""
    signals = {"clk": "reg clk = 1'b0;", "rst": "reg rst = 1'b0;"}
    for path, member, value in design.signature.flatten(design):
        port, width = "__".join(path), len(value)
        if width and member.flow == wiring.In:
            signals[port] = f"{declared('reg', width, port)} = {literal(0, width)};"
        elif width:
            signals[port] = f"{declared('wire', width, port)};"
    text = _FRAME.format(
        bench=f"{name}_testbench",
        design=name,
        timeout=count(min(body.overhead + body.pace * answer.clocks, (1 << COUNT_BITS) - 2)),
        signals=indented(signals.values(), 1),
        connections=",\n".join(f"{2 * INDENT}.{port}({port})" for port in signals),
        tasks=body.tasks,
        steps=indented(body.steps, 2),
    )
    return waived(text, _WAIVERS)


def indented(lines: Iterable[str], depth: int) -> str:
    """``lines`` as one text."""
    return "\n".join((INDENT * depth + line).rstrip() for line in lines)


def count(number: int) -> str:
    """A number of chips or clocks."""
    return f"{COUNT_BITS}'d{number}"


def widened(name: str, width: int) -> str:
    """A port, as wide as a count."""
    return name if width == COUNT_BITS else f"{{{COUNT_BITS - width}'d0, {name}}}"
