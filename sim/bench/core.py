"""The core's logic cells and its Fmax on an iCE40, beside the engine's and the buses', as they are exported.

``python -m sim.bench.core`` measures this alone, and writes its table in the docs.
"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, TypedDict

from amaranth import Module, Signal
from amaranth.lib import wiring

import rotorhdl
from rotorhdl.engines import engine_for
from rotorhdl.gateware import AxiCore, Core, WishboneCore
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.toolchain import verilog
from rotorhdl.toolchain.fpga.flows import flow_for
from rotorhdl.toolchain.fpga.flows.base import NETLIST
from rotorhdl.toolchain.fpga.report import fmax_in, usage_in

from ..report import fill, store_results, table

NETWORK = "grid:16"
MOST_CELLS = 1.1  #: the target, as a share of the engine's
LEAST_CLOCK = 0.9
_NEXTPNR = ["--hx8k", "--package", "ct256", "--freq", "200", "--timing-allow-fail", "--seed", "1"]


class Cost(TypedDict):
    """Of one part on an HX8K."""

    logic_cells: int
    fmax_mhz: float


class _Registered(wiring.Component):
    """``part`` with a flip-flop on each port, so that the paths through its ports are timed too."""

    def __init__(self, part: wiring.Component) -> None:
        self.part = part
        super().__init__(part.signature)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.part = self.part
        for (_, member, outer), (_, _, inner) in zip(self.signature.flatten(self), self.signature.flatten(self.part)):
            source, sink = (outer, inner) if member.flow == wiring.In else (inner, outer)
            stage = Signal(len(source), reset_less=True)
            m.d.sync += stage.eq(source)
            m.d.comb += sink.eq(stage)
        return m


def cost_of(part: wiring.Component) -> Cost:
    """Synthesise, place and route ``part``, with no vendor's primitives in it."""
    design = _Registered(part)
    flow = flow_for(rotorhdl.boards()["hx8k"])
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "top.il").write_text(verilog.rtlil(design, "top", verilog.ports_of(design)))
        flow.map_to_cells("top", folder, native=False)
        log = flow.tools[flow.nextpnr].run([*_NEXTPNR, "--json", NETLIST], folder)
    fmax_mhz = fmax_in(log)
    assert fmax_mhz is not None
    return Cost(logic_cells=usage_in(log)[flow.logic_cell].used, fmax_mhz=fmax_mhz)


def measure(network: str = NETWORK) -> dict[str, Cost]:
    """The cost of each part, by its name."""
    plan = FabricPlan(rotorhdl.load(network))
    parts = {"engine": engine_for(plan), "core": Core(plan), "wishbone": WishboneCore(plan), "axi": AxiCore(plan)}
    return {name: cost_of(part) for name, part in parts.items()}


def report(costs: dict[str, Cost]) -> None:
    """Write the table."""
    engine = costs["engine"]
    core = costs["core"]
    cells = core["logic_cells"] / engine["logic_cells"]
    clock = core["fmax_mhz"] / engine["fmax_mhz"]
    rows = [[f"`--part {name}`", f"{cost['logic_cells']:,}", f"{cost['fmax_mhz']:.1f}"] for name, cost in costs.items()]
    rows.append(["core / engine", f"{cells:.2f}", f"{clock:.2f}"])
    rows.append(["target", f"at most {MOST_CELLS:.2f}", f"at least {LEAST_CLOCK:.2f}"])
    store_results({"core": costs})
    fill("performance.md", "core", table([f"`{NETWORK}`", "logic cells", "projected Fmax, MHz"], rows))


if __name__ == "__main__":
    report(measure())
