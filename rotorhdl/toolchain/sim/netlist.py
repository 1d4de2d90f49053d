"""Simulating what synthesis made, with the FPGA family's own cell models."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import NamedTuple

from ... import progress
from ...plan.base import Plan
from .. import cache, tools, verilog, yosys_json
from ..fpga.boards import Board
from ..fpga.flows import FLOWS
from ..fpga.flows.base import NETLIST
from . import verilator
from .cell_models import with_cell_models

_BLOCK_RAMS = ("SB_RAM40_4K", "DP16KD", "SDPB", "SDPX9B")


class SimulatedNetlist(NamedTuple):
    """A synthesised design at power-up."""

    simulator: verilator.Verilated
    block_rams: int  #: how many synthesis gave it


def simulate_netlist(plan: Plan, board: Board, *, native: bool = False) -> SimulatedNetlist:
    """The top level as the board's flow synthesises it, at its UART pins. ``native`` takes Yosys from ``PATH``."""

    def make(folder: Path) -> list[str]:
        with progress.task(f"Synthesising for {board.name}"):
            _synthesise(plan, board, folder, native=native)
        cells = yosys_json.cells(yosys_json.read(folder / NETLIST), "bench")
        block_rams = [cell for cell in cells.values() if cell["type"] in _BLOCK_RAMS]
        (folder / "block_rams").write_text(str(len(block_rams)))
        return ["netlist.v", "block_rams"]

    key = ("netlist", plan.encoding, board.family, tools.find("yosys", native=native).version)
    synthesised = cache.entry("netlists", key, make)

    def write(folder: Path) -> verilator.BenchSource:
        shutil.copy(synthesised.folder / "netlist.v", folder)
        return verilator.BenchSource(with_cell_models(board.family, ["netlist.v"], folder))

    block_rams = int((synthesised.folder / "block_rams").read_text())
    return SimulatedNetlist(verilator.of_verilog(key, write), block_rams)


def _synthesise(plan: Plan, board: Board, folder: Path, *, native: bool) -> None:
    """Leave the bench's netlist in ``folder``, as both ``netlist.json`` and ``netlist.v``."""
    from ...engines import engine_for
    from ...gateware.bench import PinBench
    from ...gateware.host.top import Top

    bench = PinBench(Top(engine_for(plan)))
    (folder / "top.il").write_text(verilog.rtlil(bench, "bench", [bench.i, bench.o], board.new_platform()))
    FLOWS[board.family].map_to_cells("bench", folder, native=native)
    script = [f"read_json {NETLIST}", "splitnets", "opt_clean -purge", "write_verilog -noattr netlist.v"]
    verilog.yosys(script, folder, native=native)
