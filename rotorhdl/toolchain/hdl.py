"""The parts of a design that users take into their own, as text with a header that documents the ports."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from amaranth.lib import wiring

from .. import progress
from ..collector import many_objects
from ..engines import engine_for
from ..errors import BadInput
from ..gateware import AxiCore, Core, Fabric, WishboneCore
from ..gateware.buses.cores import BusCore
from ..gateware.host.top import Top
from ..plan.base import Plan
from ..plan.buses.registers import RegisterMap
from ..plan.fabric import FabricPlan
from . import verilog

_CLOCK_PORTS = {
    "clk": "the clock",
    "rst": "synchronous reset of the control logic; rotors, arcs and counters have none",
}
_RUN = "set to run; clear to bring all chips to rest"
_DONE = "with run set, there is nothing left to do"
_LOAD_FIRST = "It powers up empty. Before a run, load its memory with the chips and the start state or the seed."
_RESET_FIRST = "Reset gives it the network's start state and standing chips. It needs no power-up values."
_FABRIC_PORTS = {
    "run": _RUN,
    "scan__shift": "two clocks later, move the chain of all cells' registers down by a bit",
    "scan__head": "the bit that enters the chain",
    "scan__tail": "the bit that leaves it: the lowest of the first vertex's cell",
}
_ENGINE_PORTS = {
    "run": _RUN,
    "idle": "all chips are at rest",
    "done": _DONE,
    "progress": "bits 16 and up of the clock count",
    "bus__valid": "hold a request until ready; only while idle is set and run is clear",
    "bus__write": "the request is a write",
    "bus__address": "see the memory map in docs/link.md",
    "bus__w_data": "the byte to write",
    "bus__ready": "the request is over in this clock",
    "bus__r_data": "the byte read, with ready",
}
_TOP_PORTS = {
    "increment": "baud rate x 2^17 / clock rate",
    "rx": "UART input",
    "tx": "UART output",
    "busy": "a run is going on",
    "done": _DONE,
}


class _Part(NamedTuple):
    design: wiring.Component
    ports: Mapping[str, str]  #: what each means
    notes: Sequence[str] = ()
    registers: RegisterMap | None = None


class Exported(NamedTuple):
    """A part, as it is written."""

    text: str
    registers: RegisterMap | None  #: if it is on a bus


def _inert(name: str) -> str:
    """A user's name inside a comment: one line of ASCII, with nothing that a tool could take for a directive."""
    return json.dumps(name).replace("*", "\\u002a").replace("`", "\\u0060").replace(" ", "\\u0020")


def _fabric(plan: Plan) -> _Part:
    if not isinstance(plan, FabricPlan):
        raise BadInput(f"the {plan.engine} has no fabric; use --part core, --part engine or --part top")
    network = plan.network
    ports = dict(_FABRIC_PORTS)
    for i, feed in enumerate(plan.feeds):
        vertex = _inert(network.vertices[plan.vertices[feed.cell]])
        ports[f"input{i}__payload"] = f"0 to {feed.batch} chips for the vertex {vertex}"
        ports[f"input{i}__valid"] = "they are on offer"
        ports[f"input{i}__ready"] = "they are taken, if on offer"
    for i, line in enumerate(plan.lines):
        name = _inert(network.lines[line])
        ports[f"output{i}"] = f"chips that reached the line {name}, {plan.line_latency} clocks ago"
    notes = [plan.cell_kind.power_up(plan.options)]
    if plan.admission:
        notes.append(f"Keep at most {plan.admission.limit} chips in flight, or a queue may overflow.")
    return _Part(Fabric(plan), ports, notes)


def _engine(plan: Plan) -> _Part:
    return _Part(engine_for(plan), _ENGINE_PORTS, [_LOAD_FIRST])


def _top(plan: Plan) -> _Part:
    return _Part(Top(engine_for(plan)), _TOP_PORTS, [_LOAD_FIRST])


def _core(plan: Plan) -> _Part:
    core = Core(plan)
    return _Part(core, core.port_meanings(_inert), [_RESET_FIRST])


def _on_bus(core: BusCore) -> _Part:
    registers = core.registers
    where = f"Its registers take {registers.size} bytes, and --map lists them. identity is {registers.identity:016x}."
    return _Part(core, core.port_meanings(), [_RESET_FIRST, where], registers)


_PARTS: dict[str, Callable[[Plan], _Part]] = {
    "fabric": _fabric,
    "engine": _engine,
    "top": _top,
    "core": _core,
    "wishbone": lambda plan: _on_bus(WishboneCore(plan)),
    "axi": lambda plan: _on_bus(AxiCore(plan)),
}


def _header(plan: Plan, part: _Part) -> list[str]:
    title = f"{_inert(plan.network.name)} on the {plan.engine}, written by rotorhdl. Design {plan.identity.hex()}."
    lines = [title, ""]
    lines += [f"input  {name}: {part.ports.get(name, meaning)}" for name, meaning in _CLOCK_PORTS.items()]
    for path, member, value in part.design.signature.flatten(part.design):
        if width := len(value):
            name = "__".join(path)
            direction = "input " if member.flow == wiring.In else "output"
            bits = f"[{width - 1}:0]" if width > 1 else ""
            lines.append(f"{direction} {name}{bits}: {part.ports[name]}")
    if part.notes:
        lines += ["", *part.notes]
    return lines


def _elaborated(plan: Plan, name: str, comment_mark: str) -> tuple[str, str, RegisterMap | None]:
    """The header, the RTLIL, and any registers."""
    with progress.task("Elaborating"), many_objects():
        part = _PARTS[name](plan)
        text = verilog.rtlil(part.design, f"rotorhdl_{name}", verilog.ports_of(part.design))
    header = "".join(f"{comment_mark} {line}".rstrip() + "\n" for line in _header(plan, part))
    return header, text, part.registers


def as_rtlil(plan: Plan, part: str) -> Exported:
    """The module ``rotorhdl_<part>`` and those below it. Raises :class:`BadInput` if the design has no such part."""
    header, text, registers = _elaborated(plan, part, "#")
    return Exported(header + text, registers)


def as_verilog(plan: Plan, part: str) -> Exported:
    """The one flat module ``rotorhdl_<part>``. Raises :class:`BadInput` if the design has no such part."""
    header, text, registers = _elaborated(plan, part, "//")
    return Exported(header + verilog.flat_verilog(text), registers)
