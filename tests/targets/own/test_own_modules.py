"""A user's Verilog: reading it, connecting its ports, and comparing it with the model."""

import re

import pytest

import rotorhdl
from rotorhdl import BadInput, Network
from rotorhdl.gateware.own.module import Pin, with_own_module
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.toolchain.sim.own_verilog import OwnModule

SWITCH = Network.from_rotors({"a": ["even", "odd"]}, inputs={"a": 9}, outputs={"even": 0, "odd": 1})
PORTS = "input clk, input0__payload, input0__valid, output input0__ready, output0, output1"


def switch(body):
    """The network ``SWITCH``, but for what ``body`` must say of ``state``."""
    return f"""module switch({PORTS});
    wire chip = input0__valid && input0__payload;
    {body}
    assign input0__ready = 1, output0 = chip && state, output1 = chip && !state;
endmodule"""


def pins(**changes):
    found = {name: Pin(name, True, 1) for name in ("clk", "input0__payload", "input0__valid")}
    found |= {name: Pin(name, False, 1) for name in ("input0__ready", "output0", "output1")}
    return {name: pin for name, pin in (found | changes).items() if pin}


@pytest.mark.parametrize(
    ("ports", "connect", "complaint"),
    [
        (pins(output1=None), {}, "no port output1, for the chips that leave on the line 'odd'"),
        (pins(input0__ready=None), {}, "no port input0__ready"),
        (pins(clk=None, clock=Pin("c", True, 1)), {}, "--connect PORT=clk"),
        (pins(), {"input0__valid": 1}, "no port input0__valid"),
        (pins(), {"output0": 0}, "'output0' is no input"),
        (pins(enable=Pin("e", True, 1)), {}, "nothing drives the input 'enable'"),
        (pins(enable=Pin("e", True, 1)), {"enable": 2}, "no input that can hold 2"),
        (pins(), {"clock": "clk"}, "the module has no port 'clock'"),
        (pins(), {"clk": "output2"}, "this fabric has no port 'output2'"),
        (pins(), {"output0": "output1"}, "both 'output0' and 'output1' would be output1"),
        (pins(output0=Pin("o", True, 1)), {}, "must be an output"),
        (pins(input0__valid=Pin("v", True, 2)), {}, "has 2 bits, and may have no more than 1"),
    ],
)
def test_wrong_ports_are_named(ports, connect, complaint):
    with pytest.raises(BadInput, match=complaint):
        with_own_module(FabricPlan(SWITCH), ports, connect, {})


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--top x", "--top needs --verilog"),
        ("--latency 0", "--latency needs --verilog"),
        ("--verilog x.v --formal", "--verilog does not go with"),
        ("--verilog x.v --simulator amaranth", "needs Verilator"),
        ("--verilog x.v --connect clock", "expected PORT=NAME"),
        ("--verilog x.v --rotor b0=x --rotor b0=y", "'b0' is given twice"),
        ("--verilog x.v --rotor b9=x", "no vertex 'b9'"),
        ("--verilog x.v --rotor b0=x --rule random", "has no rotors"),
        ("--verilog x.v --patience 0", "--patience is a whole number"),
        ("--verilog x.v --chips 0", "no chip would enter"),
        ("--verilog x.v", "x.v: "),
    ],
)
def test_wrong_flags_are_named(cli, flags, complaint):
    outcome = cli("verify", "counter:2", *flags.split())
    assert outcome.status == 2
    assert complaint in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"mode": "serial"}, {"rule": "sandpile"}])
def test_our_exported_fabric_passes(options, tmp_path):
    network = rotorhdl.load("grid:3").with_standing({"1,1": 5})
    rotorhdl.export(network, tmp_path / "fabric.v", **options)
    outcome = rotorhdl.verify_module(network, tmp_path / "fabric.v", 300, latency=1, **options)
    assert outcome.match, outcome.problem
    assert outcome.outputs == rotorhdl.run(network, 300, rule=options.get("rule", "rotor")).outputs

    assert rotorhdl.verify_module(network, tmp_path / "fabric.v", 300, **options).match
    mismatch = rotorhdl.verify_module(network, tmp_path / "fabric.v", 300, latency=2, **options).mismatch
    assert (mismatch.signal, mismatch.model) == ("output", 0)


@pytest.mark.slow
def test_names_are_only_text_and_system_tasks_do_nothing(tmp_path):
    folder = tmp_path / "-a b;\n!c 'ü'"
    folder.mkdir()
    (folder / "one bit.vh").write_text("reg [4:6] \\s;t = 0;")
    body = r"""`include "one bit.vh"
    wire state = \s;t [4];
    always @(posedge clk) begin
        \s;t [4] <= state ^ (chip && enable);
        $display("clock");
    end"""
    text = switch(body).replace("module switch(", "module \\m;!x (input enable, ").replace("output1", "\\o;1 ")
    (folder / "$(x).sv").write_text(text + "\nmodule other; endmodule")
    outcome = rotorhdl.verify_module(
        SWITCH, [folder / "$(x).sv"], top="m;!x", connect={"enable": 1, "o;1": "output1"}, rotors={"a": "s;t[4]"}
    )
    assert outcome.match, outcome.problem
    assert outcome.outputs == {"even": 4, "odd": 5}


@pytest.mark.slow
def test_a_register_with_no_start_value_is_not_taken_for_zero(tmp_path):
    (tmp_path / "x.v").write_text(switch("reg state; always @(posedge clk) state <= state ^ chip;"))
    assert "tally of 'even' is 1 in the hardware but 0" in rotorhdl.verify_module(SWITCH, tmp_path / "x.v").problem


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "top", "complaint"),
    [
        ("module a;\nwire = ;\nendmodule", None, "my file.v, line 2: syntax error"),
        ("// nothing", None, "my file.v: there is no module"),
        ("module a; endmodule module b; endmodule", None, "say with --top which module to compare: 'a', 'b'"),
        ("module a; endmodule", "z", "there is no module 'z', only 'a'"),
        ("module a; b inner(); endmodule", None, "my file.v: Module 'b' referenced in module 'a'"),
        ("module a(inout p); endmodule", None, "'p' must be an input or an output"),
        (switch("wire state;"), None, "nothing drives 'state'"),
        (switch("wire state = ~state & chip;"), None, "depends on itself"),
        (switch("reg state; always @* if (chip) state = clk;"), None, "'state' is a latch"),
        (switch("wire state = !chip; assign state = chip ^ clk;"), None, "'state' has more than one driver"),
    ],
)
def test_bad_verilog_gets_a_short_error(text, top, complaint, tmp_path):
    (tmp_path / "my file.v").write_text(text)
    with pytest.raises(BadInput, match=complaint):
        rotorhdl.verify_module(SWITCH, tmp_path / "my file.v", top=top)


@pytest.mark.slow
def test_inner_signals_are_found_as_verilog_names_them(tmp_path):
    (tmp_path / "x.v").write_text(
        """module part(input [1:0] i); endmodule
        module whole(input clk, input [9:4] down, input [0:3] up, output [2:0] word);
            reg [2:0] words [0:2];
            always @(posedge clk) words[up] <= down;
            assign word = words[up];
            part inner(down[5:4]);
        endmodule"""
    )
    module = OwnModule([tmp_path / "x.v"], None)
    widths = {"inner.i": 2, "down[9:7]": 3, "down[4]": 1, "up[1:2]": 2, "words[2]": 3, "words[2][1:0]": 2}
    assert {name: module.expose(name).width for name in widths} == widths
    for wrong in ("down[3]", "down[7:9]", "up[2:1]", "words[3]", "inner.j"):
        with pytest.raises(BadInput, match=re.escape(repr(wrong))):
            module.expose(wrong)
