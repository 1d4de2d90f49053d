"""Testbenches for the parts whose ports carry chips: the core, and the bare fabric."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...errors import BadInput
from ...gateware import Core, Fabric
from ..readable.names import inert
from ..readable.printing import declared
from .frame import COUNT_BITS, Answer, Body, count, indented, widened

_CLOCKS_BEFORE_A_RESET = 40
_CLOCKS_TO_LINGER = 100  #: after the last chip that should leave a fabric, in case more do

_CORE_TASKS = """\
{variables}

  // One clock. The producers offer any lawful payload, with gaps; the consumers stall; and now and then it pauses.
  task step;
    begin
{offers}
      stir;
      run = {run};
      settle;
      insist(overflow === 1'b0, "overflow is not clear");
      insist(^{{ready, idle, done, working}} !== 1'bx, "a status bit is unknown");
      insist(idle || !done, "done is set, and idle is not");
{transfers}
      tick;
    end
  endtask

  task reset;
    begin
      rst = 1'b1;
{forgetting}
      tick;
      rst = 1'b0;
    end
  endtask

  task run_until_done;
    begin
      step;
      while ({unfinished}) step;
    end
  endtask
"""

_FABRIC_TASKS = """\
{variables}

  // One clock. The producers offer what the header allows, with gaps.
  task step;
    begin
{offers}
      settle;
{transfers}
      tick;
    end
  endtask
"""


def core_body(core: Core, answer: Answer) -> Body:
    """Raises :class:`BadInput` if the run shows nothing at the core's ports."""
    _require_chips_out(answer)
    inputs, outputs = range(len(core.inputs)), range(len(core.outputs))
    variables = [*_counts(core.input_names, core.output_names)]
    variables += [f"reg taken{i} = 1'b0;" for i in inputs]
    offers = []
    transfers = []
    forgetting = []
    for i, port in enumerate(core.inputs):
        width = len(port.payload)
        offers += [f"if (taken{i} || !input{i}__valid) begin"]
        offers += [f"  {line}" for line in _offer(i, width, (1 << width) - 1, f"to_feed{i} != 64'd0")] + ["end"]
        transfers += [f"taken{i} = input{i}__valid && input{i}__ready;", _taking(i, width, f"taken{i}")]
        forgetting += [f"input{i}__valid = 1'b0;", f"to_feed{i} = 64'd0;"]
    for i, port in enumerate(core.outputs):
        width = len(port.payload)
        variables.append(f"{declared('reg', width, f'stalled{i}')};  // The payload that waits to be taken, or 0.")
        offers += ["stir;", f"output{i}__ready = noise[0] && clocks[7:5] != 3'd3;"]
        transfers += [
            f'if (|stalled{i}) insist(output{i}__valid && output{i}__payload == stalled{i}, "output{i} was not held");',
            f'insist(!output{i}__valid || |output{i}__payload, "output{i} offers no chips, or is unknown");',
            f"stalled{i} = output{i}__valid && !output{i}__ready ? output{i}__payload : {width}'d0;",
            f"if (output{i}__valid && output{i}__ready) tally{i} = tally{i} + {widened(f'output{i}__payload', width)};",
        ]
        forgetting += [f"stalled{i} = {width}'d0;", f"tally{i} = 64'd0;"]

    all_fed = " && ".join(f"to_feed{i} == 64'd0" for i in inputs) or "1'b1"
    tasks = _CORE_TASKS.format(
        variables=indented(variables, 1),
        offers=indented(offers, 3),
        # All the chips must be placed before the first round.
        run=f"clocks[8:5] != 4'd9 && {all_fed}" if answer.in_rounds else "clocks[8:5] != 4'd9",
        transfers=indented(transfers, 3),
        forgetting=indented(forgetting, 3),
        unfinished=f"!({all_fed} && done)",
    )

    whole_run = ["reset;"]
    for instalment in answer.instalments:
        whole_run += [f"to_feed{i} = {count(instalment.chips.get(core.input_names[i], 0))};" for i in inputs]
        whole_run.append("run_until_done;")
        whole_run += [_checking(i, instalment.tallies[core.output_names[i]]) for i in outputs]
    cut_short = ["reset;", *(f"to_feed{i} = 64'd100;" for i in inputs if not answer.in_rounds)]
    cut_short.append(f"repeat ({_CLOCKS_BEFORE_A_RESET}) step;")
    steps = ["repeat (2) begin", *(f"  {line}" for line in whole_run), "  // A run that the next reset cuts short."]
    steps += [*(f"  {line}" for line in cut_short), "end"]

    about = (
        "It feeds the chips with random gaps, stalls and pauses, holds the outputs to the stream contract, and checks "
        "every tally each time that done is set. Then it resets the core in mid-run, and does all that again."
    )
    return Body(about, tasks, steps, pace=64, overhead=_overhead(answer))


def fabric_body(fabric: Fabric, answer: Answer) -> Body:
    """Raises :class:`BadInput` if the fabric takes no chips at its ports, or the run shows nothing there."""
    plan = fabric.plan
    if plan.all_at_once:
        raise BadInput(f"--testbench cannot load the bare {plan.engine}, which has no inputs; use --part core")
    _require_chips_out(answer)
    vertices = [plan.network.vertices[plan.vertices[feed.cell]] for feed in plan.feeds]
    lines = [plan.network.lines[line] for line in plan.lines]
    variables = [*_counts(vertices, lines), f"reg [63:0] in_flight = {count(sum(plan.standing_in_cells))};"]
    offers, transfers = [], []
    for i, (feed, port) in enumerate(zip(plan.feeds, fabric.inputs)):
        width = len(port.payload)
        payload = widened(f"input{i}__payload", width)
        has_room = f"in_flight + {payload} <= {count(plan.admission.limit)}" if plan.admission else None
        offers += [*_offer(i, width, feed.batch, has_room), f"if (input{i}__valid) in_flight = in_flight + {payload};"]
        transfers.append(_taking(i, width, f"input{i}__valid && input{i}__ready"))
        transfers.append(f"else if (input{i}__valid) in_flight = in_flight - {payload};")
    for i, port in enumerate(fabric.outputs):
        leaving = widened(f"output{i}", len(port))
        transfers += [f"tally{i} = tally{i} + {leaving};", f"in_flight = in_flight - {leaving};"]
    tasks = _FABRIC_TASKS.format(
        variables=indented(variables, 1), offers=indented(offers, 3), transfers=indented(transfers, 3)
    )

    steps = ["run = 1'b1;"]
    all_out = " + ".join(f"tally{i}" for i in range(len(lines)))
    to_feed = "".join(f"to_feed{i} != 64'd0 || " for i in range(len(vertices)))
    # A bare fabric powers up with its heights, but a rotor's standing chips must come down its input line.
    standing = dict(zip(vertices, plan.loading({}).on_lines))
    for instalment in answer.instalments:
        for i, vertex in enumerate(vertices):
            steps.append(f"to_feed{i} = {count(instalment.chips.get(vertex, 0) + standing.pop(vertex, 0))};")
        steps.append(f"while ({to_feed}{all_out} < {count(sum(instalment.tallies[line] for line in lines))}) step;")
        steps.append(f"repeat ({_CLOCKS_TO_LINGER}) step;")
        steps += [_checking(i, instalment.tallies[line]) for i, line in enumerate(lines)]
    about = "It feeds the chips with random gaps, within what the design's header asks, and checks every tally."
    return Body(about, tasks, steps, pace=32, overhead=_overhead(answer))


def _overhead(answer: Answer) -> int:
    """For each instalment, time to refill or scan a RAM, or for one chip's long walk."""
    return 2 * (len(answer.instalments) + 2) * (1000 + 64 * len(answer.states))


def _require_chips_out(answer: Answer) -> None:
    if not any(answer.instalments[-1].tallies.values()):
        raise BadInput(
            "--testbench would have nothing to check, since no chip leaves in this run; give more --chips, "
            "or use --part wishbone or --part axi, whose testbenches also read the state"
        )


def _counts(vertices: Sequence[str], lines: Sequence[str]) -> Iterator[str]:
    for i, vertex in enumerate(vertices):
        yield f"reg [63:0] to_feed{i} = 64'd0;  // Chips for the vertex {inert(vertex)}."
    for i, line in enumerate(lines):
        yield f"reg [63:0] tally{i} = 64'd0;  // Chips from the line {inert(line)}."
    yield "reg [63:0] lot;"


def _offer(i: int, width: int, most: int, condition: str | None) -> list[str]:
    """Half of the offers are of ``most`` chips, and the others of any number up to that."""
    some = f"{{noise, noise}} % {count(most + 1)}" if width < COUNT_BITS else "{noise, noise}"
    return [
        "stir;",
        f"lot = noise[31] ? {count(most)} : {some};",
        f"if (lot > to_feed{i}) lot = to_feed{i};",
        f"input{i}__payload = lot[{width - 1}:0];",
        f"input{i}__valid = |noise[30:29]{f' && {condition}' if condition else ''};",
    ]


def _taking(i: int, width: int, condition: str) -> str:
    return f"if ({condition}) to_feed{i} = to_feed{i} - {widened(f'input{i}__payload', width)};"


def _checking(i: int, tally: int) -> str:
    return f'check("the tally of output{i}", tally{i}, {count(tally)});'
