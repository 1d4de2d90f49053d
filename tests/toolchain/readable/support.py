"""Holding exported Verilog against other people's tools."""

import re
import subprocess

from amaranth.lib.wiring import In

from rotorhdl.toolchain import tools, verilog
from rotorhdl.toolchain.readable.module import NO_POWER_UP_VALUES
from tests.support import system_tool

#: Finds the registers that are equal in both designs, by induction. If all outputs agree, only a constant is left.
_ABC_SCRIPT = "strash\nlcorr\nscorr\nscorr -F 2\nmap\n"


def complaints(folder, *files, top=None):
    """All that Verilator and Icarus have to say of some files, with every warning on."""
    flags = ["--top-module", top] if top else []
    linted = tools.find("verilator").run(["--lint-only", "-Wall", "-Wno-fatal", *flags, *files], folder)
    command = [system_tool("iverilog"), "-g2005", "-Wall", "-o", "linted.vvp", *files]
    compiled = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return [line for line in linted.splitlines() if line.startswith("%")] + compiled.stderr.splitlines()


def is_proved_equal(folder, readable, flat):
    """Whether the modules ``readable`` and ``flat`` of these texts provably give equal outputs, from power-up on.

    Yosys must also take the first without a warning. Each RAM is cut to two words in both, which start as zeros.
    """
    (folder / "readable.v").write_text(readable)
    (folder / "flat.il").write_text(flat)
    (folder / "proof.abc").write_text(_ABC_SCRIPT)
    script = [
        "logger -werror .",
        "read_verilog readable.v",
        "read_rtlil flat.il",
        "miter -equiv flat readable miter",
        "hierarchy -check -top miter",
        "proc -norom",
        "flatten",
        "check -assert",
        "setattr -unset keep",
        "opt_clean -purge",
        "memory_collect",
        "setparam -set SIZE 2 t:$mem_v2 r:WR_PORTS>0 %i r:SIZE>2 %i",
        "memory_map",
        "setundef -zero -init",
        "techmap",
        "setundef -zero",
        "dffunmap",
        "zinit -all",
        "opt_clean -purge",
        "abc -dff -script proof.abc",
        "opt_clean -purge",
        "setattr -unset init",
        "sat -seq 1 -prove trigger 0",
    ]
    verilog.yosys(script, folder)
    return "no model found: SUCCESS!" in (folder / "yosys.log").read_text()


def differences(folder, design, readable, flat, clocks):
    """Give the modules ``readable`` and ``flat`` the same random inputs in Icarus. Lists outputs that differ."""
    ports = [
        ("__".join(path), member.flow == In, len(value)) for path, member, value in design.signature.flatten(design)
    ]
    inputs = [name for name, is_input, _ in ports if is_input]
    outputs = [name for name, is_input, _ in ports if not is_input]
    connections = ", ".join(f".{name}({name})" for name in ["clk", "rst", *inputs])
    bench = [
        "module bench;",
        "reg clk = 0, rst = 0;",
        *(f"reg [{width - 1}:0] {name};" for name, is_input, width in ports if is_input),
        f"readable ours({connections});",
        f"flat theirs({connections});",
        f"initial begin repeat ({clocks}) begin",
        *(f"{name} = $random;" for name in inputs),
        "#1",
        *(f'if (ours.{name} !== theirs.{name}) $display("{name}");' for name in outputs),
        "clk = 1; #1 clk = 0; rst = $random % 64 == 0;",
        'end $display("end"); end endmodule',
    ]
    for name, text in (("bench.v", "\n".join(bench)), ("readable.v", readable), ("flat.v", flat)):
        (folder / name).write_text(text)
    *differing, last = in_icarus(folder, "bench.v", "readable.v", "flat.v").stdout.split()
    assert last == "end"
    return sorted(set(differing))


def in_icarus(folder, *arguments):
    """Compile and simulate. Gives the process that did the second."""
    subprocess.run([system_tool("iverilog"), "-o", "bench.vvp", *arguments], cwd=folder, check=True)
    return subprocess.run(["vvp", "-n", "bench.vvp"], cwd=folder, capture_output=True, text=True, timeout=300)


def without_power_up_values(text):
    """A core's Verilog, in which every register and RAM starts unknown."""
    stripped, count = re.subn(rf"^`ifndef {NO_POWER_UP_VALUES}\n.*?^`endif\n", "", text, flags=re.MULTILINE | re.DOTALL)
    assert count > 3
    assert not re.search(r"^\s*(initial\b|reg\b.*=)", stripped, re.MULTILINE)
    return stripped
