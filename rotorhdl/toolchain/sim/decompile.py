"""Running an iCE40 bitstream without a board: its bits are turned back into logic, and that is simulated."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ... import progress
from ...errors import BadInput, Error
from .. import cache, tools
from ..fpga.boards import Board
from ..fpga.clocks import HZ_PER_MHZ
from ..fpga.flows import ice40
from . import verilator
from .cell_models import with_cell_models

_LEDS = ("busy", "done")  #: what the board's first two show

_PLL = re.compile(
    r"^SB_PLL40_(?P<kind>PAD|CORE) #\((?P<parameters>.*?)^\) \w+ \((?P<ports>.*?)^\);",
    re.DOTALL | re.MULTILINE,
)
#: The parameters under which the dividers alone decide a PLL's output.
_PLAIN_PLL = {
    "FEEDBACK_PATH": '"SIMPLE"',
    "PLLOUT_SELECT": '"GENCLK"',
    "TEST_MODE": "1'b0",
    "ENABLE_ICEGATE": "1'b0",
}
#: It passes its reference through, and locks after a while if it is enabled.
_PLL_STAND_IN = """\
assign {PLLOUTCORE} = {reference};
assign {PLLOUTGLOBAL} = {reference};
reg [7:0] locking = 0;
assign {LOCK} = locking[7];
always @(posedge {reference})
  locking <= {RESETB} && !{BYPASS} ? locking + !locking[7] : 0;
"""
_BENCH = """
module bench(input clk, input [63:0] i, output [63:0] o);
wire oscillator = clk, rx = i[0], tx, busy, done;
chip chip({connections});
assign o = {{{done}, {busy}, tx}};
endmodule
"""


class SimulatedBitstream(NamedTuple):
    """A bitstream that has just been loaded."""

    simulator: verilator.Verilated
    mhz: float  #: the clock that its own bits call for


class _Pin(NamedTuple):
    place: str  #: on the FPGA's package
    inverted: bool


def require_decompiler(board: Board) -> tools.Tool:
    """IceStorm's decompiler. Raises :class:`BadInput` unless the board is an iCE40's, or else ``MissingTool``."""
    if board.family != "ice40":
        raise BadInput(f"--level bitstream is for iCE40 boards, and {board.name} is not one; try --level netlist")
    return tools.find("icebox_vlog")


def simulate_bitstream(image: bytes, board: Board) -> SimulatedBitstream:
    """The bitstream ``image`` at the board's UART and LED pins.

    Raises as :func:`require_decompiler` does, and :class:`Error` if the bits cannot be decompiled, or set the PLL
    outside its limits.
    """
    decompiler = require_decompiler(board)
    unpacker = tools.find("iceunpack")
    platform = board.new_platform()
    pins = _pins(platform)

    def decompile(folder: Path) -> list[str]:
        with progress.task("Turning the bitstream back into logic"):
            (folder / "top.bin").write_bytes(image)
            (folder / "top.pcf").write_text("".join(f"set_io {name} {pin.place}\n" for name, pin in pins.items()))
            unpacker.run(["top.bin", "top.asc"], folder)
            arguments = ["-s", "-d", platform.package.lower(), "-p", "top.pcf", "top.asc"]
            try:
                decompiler.run(arguments, folder, log="chip.v")
            except tools.ToolFailed as failure:
                raise Error(f"{failure}; it needs Debian's fpga-icestorm and fpga-icestorm-chipdb") from None
        return ["chip.v"]

    # The decompiler cannot be asked for its version, so its script stands for that.
    versions = (unpacker.version, cache.digest(Path(decompiler.path)))
    key = ("bitstream", cache.digest_of(image), board.platform, versions)
    decompiled = cache.entry("decompiled", key, decompile)
    logic = (decompiled.folder / "chip.v").read_text().replace("1'bz", "1'b1")

    mhz = platform.default_clk_frequency / HZ_PER_MHZ
    if pll := _PLL.search(logic):
        mhz = _pll_mhz(_named_values(pll["parameters"]), mhz)
        stand_in = _pll_stand_in(pll["kind"], _named_values(pll["ports"]))
        logic = logic[: pll.start()] + stand_in + logic[pll.end() :]

    def write(folder: Path) -> verilator.BenchSource:
        (folder / "chip.v").write_text(logic + _bench(pins))
        return verilator.BenchSource(with_cell_models("ice40", ["chip.v"], folder))

    return SimulatedBitstream(verilator.of_verilog(key, write), mhz)


def _pins(platform: Any) -> dict[str, _Pin]:
    """The pins that the bench uses, under its names for them. A board may lack the LEDs."""
    uart = {signal.name: signal for signal in platform.lookup("uart").ios}
    signals = {
        "oscillator": platform.lookup(platform.default_clk),
        "rx": uart["rx"],
        "tx": uart["tx"],
    }
    for number, led in enumerate(_LEDS):
        if ("led", number) in platform.resources:
            signals[led] = platform.lookup("led", number)
    return {name: _Pin(signal.ios[0].names[0], signal.ios[0].invert) for name, signal in signals.items()}


def _bench(pins: Mapping[str, _Pin]) -> str:
    """The module that puts the decompiled chip's pins in the words ``i`` and ``o``."""

    def is_lit(led: str) -> str:
        if led not in pins:
            return "1'b0"
        return f"~{led}" if pins[led].inverted else led

    connections = ", ".join(f".{name}({name})" for name in pins)
    return _BENCH.format(connections=connections, busy=is_lit("busy"), done=is_lit("done"))


def _named_values(text: str) -> dict[str, str]:
    """The parameters or ports of a Verilog instance, which has a ``.name(value)`` on each line."""
    return dict(re.findall(r"\.(\w+)\((.*?)\),?$", text, re.MULTILINE))


def _binary(literal: str) -> int:
    """The value of a Verilog number such as ``4'b0110``."""
    _, _, bits = literal.partition("b")
    return int(bits, 2)


def _pll_mhz(parameters: Mapping[str, str], oscillator_mhz: float) -> float:
    """The clock that these settings make. They are checked here, as the simulation has only a stand-in."""
    divr = _binary(parameters["DIVR"])
    divf = _binary(parameters["DIVF"])
    divq = _binary(parameters["DIVQ"])
    loop_filter = _binary(parameters["FILTER_RANGE"])
    is_plain = _PLAIN_PLL.items() <= parameters.items()

    clock = ice40.pll_clock(oscillator_mhz, divr, divf, divq)
    if clock is None or loop_filter != clock.dividers["FILTER_RANGE"] or not is_plain:
        raise Error(
            f"the bitstream's PLL settings are outside the data sheet's limits: DIVR {divr}, DIVF {divf}, DIVQ {divq}"
        )
    return clock.mhz


def _pll_stand_in(kind: str, ports: Mapping[str, str]) -> str:
    reference = "oscillator" if kind == "PAD" else ports["REFERENCECLK"]
    return _PLL_STAND_IN.format(reference=reference, **ports)
