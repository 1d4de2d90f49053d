"""The parts of a design that users take into their own, as text with a header that documents the ports."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from amaranth.lib import wiring

from .. import progress
from ..collector import many_objects
from ..engines import engine_for
from ..errors import BadInput, quote
from ..gateware import AxiCore, Core, Fabric, WishboneCore
from ..gateware.buses.cores import BusCore
from ..gateware.host.top import Top
from ..plan.base import Plan
from ..plan.buses.registers import RegisterMap
from ..plan.fabric import FabricPlan
from ..plan.options import Options
from . import header, verilog
from .readable.library import readable_verilog
from .readable.module import NO_POWER_UP_VALUES
from .readable.names import inert, require_module_name
from .testbench import buses, frame, streams

_CLOCK_PORTS = {
    "clk": "the clock: every port is sampled and changes at its rising edge",
    "rst": "synchronous reset of the control logic; rotors, arcs and counters have none",
}
_LOAD_FIRST = (
    "It powers up empty, and needs its flip-flops' power-up values. Before a run, load its memory with the chips and "
    "the start state or the seed."
)
_RESET_FIRST = "Reset gives it the network's start state and standing chips. It needs no power-up values."
_FABRIC_PORTS = {
    "rst": "does nothing",
    "run": "in a clock when it is clear, cells with queues keep their chips; other cells pass theirs on regardless",
    "scan__shift": "two clocks later, move the chain of all cells' registers down by a bit",
    "scan__head": "the bit that enters the chain, in the clock in which that moves",
    "scan__tail": "the bit that leaves it in that clock: the lowest of the first vertex's cell",
}
_ENGINE_PORTS = {
    "run": "set it to start or resume; clear it to bring all chips to rest, and once done is set",
    "idle": "all chips are at rest; it falls one clock after run rises",
    "done": "with run set, there is nothing left to do; it falls one clock after run does",
    "progress": "bits 16 and up of the clock count; a carry may be on its way",
    "bus__valid": "hold a request until ready, for any number of clocks; only while idle is set and run is clear",
    "bus__write": "the request is a write; hold it with valid",
    "bus__address": "see the memory map in docs/link.md; hold it with valid",
    "bus__w_data": "the byte to write; hold it with valid",
    "bus__ready": "the request is over in this clock",
    "bus__r_data": "the byte read, in the clock of ready",
}
_TOP_PORTS = {
    "increment": "baud rate x 2^17 / clock rate; it must stay as it is",
    "rx": "UART input, high when idle; it may change at any time",
    "tx": "UART output, high when idle",
    "busy": "the engine was told to run, a clock ago",
    "done": "the run was finished, a clock ago",
}


class _Part(NamedTuple):
    design: wiring.Component
    ports: Mapping[str, str]  #: what each means
    notes: Sequence[str] = ()
    registers: RegisterMap | None = None  #: if it is on a bus
    duties: Sequence[str] = ()  #: what its user must guarantee


def _fabric(plan: Plan) -> _Part:
    if not isinstance(plan, FabricPlan):
        raise BadInput(f"the {plan.engine} has no fabric; use --part core, --part engine or --part top")
    network = plan.network
    ports = dict(_FABRIC_PORTS)
    for i, feed in enumerate(plan.feeds):
        vertex = inert(network.vertices[plan.vertices[feed.cell]])
        ports[f"input{i}__payload"] = f"0 to {feed.batch} chips for the vertex {vertex}"
        ports[f"input{i}__valid"] = "they are on offer in this clock"
        ports[f"input{i}__ready"] = "they are taken in this clock, if on offer; it does not depend on valid"
    for i, line in enumerate(plan.lines):
        name = inert(network.lines[line])
        ports[f"output{i}"] = f"chips that reached the line {name}, {plan.line_latency} clocks ago; for one clock only"
    return _Part(Fabric(plan), ports, [plan.cell_kind.power_up(plan.options)], duties=_duties(plan))


def _duties(plan: FabricPlan) -> list[str]:
    """What a bare fabric leaves to its user, the easiest to overlook first."""
    duties = []
    if plan.admission:
        duties.append(
            f"Keep at most {plan.admission.limit} chips in flight, or a queue may overflow. "
            "The inputs' ready does not see to that."
        )
    if plan.all_at_once:
        duties.append(f"Load chips through the scan chain, at most {plan.capacity:,} in all.")
    if plan.feeds:
        duties.append("Offer no input more chips in a clock than the header allows, even if its payload has the bits.")
    if plan.lines:
        duties.append("Count every output in every clock: none can be held back.")
    duties.append("Keep scan__shift clear while any chip moves.")
    duties.append("Use a device whose flip-flops take power-up values: rst does nothing.")
    return duties


def _engine(plan: Plan) -> _Part:
    return _Part(engine_for(plan), _ENGINE_PORTS, [_LOAD_FIRST])


def _top(plan: Plan) -> _Part:
    return _Part(Top(engine_for(plan)), _TOP_PORTS, [_LOAD_FIRST])


def _core(plan: Plan) -> _Part:
    core = Core(plan)
    return _Part(core, core.port_meanings(inert), [_RESET_FIRST])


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
#: What each part is, for the header's first line.
_TITLES = {
    "fabric": "the bare fabric of a rotor-router network, with a cell for each vertex and a wire for each arc",
    "engine": "an engine that routes chips through a rotor-router network, with its state behind a byte-wide bus",
    "top": "an engine that routes chips through a rotor-router network, behind a UART",
    "core": "a rotor-router network as a core: streams of chips in and out, with back-pressure and a full reset",
    "wishbone": "the core of a rotor-router network, behind 32-bit registers on Wishbone B4 classic",
    "axi": "the core of a rotor-router network, behind 32-bit registers on AXI4-Lite",
}
#: These need their power-up values. The others have a full reset.
_BARE_PARTS = ("fabric", "engine", "top")
_USE_THE_CORE = "--part core sees to all of that itself."


def _bare_port_order(design: wiring.Component) -> list[str]:
    """The order of the first release, on which designs that connect a bare part by position depend."""
    flows = {"__".join(path): member.flow for path, member, value in design.signature.flatten(design) if len(value)}
    first_input, *other_inputs = [port for port, flow in flows.items() if flow == wiring.In]
    outputs = [port for port, flow in flows.items() if flow == wiring.Out]
    return [*other_inputs, "clk", "rst", *outputs, first_input]


def require_testbench(part: str) -> None:
    """Raise :class:`BadInput` if this part has none."""
    if part in ("engine", "top"):
        raise BadInput(
            f"--testbench is for --part core, wishbone, axi or fabric; the {part} needs a host, "
            "and rotorhdl verify checks it"
        )


class Export:
    """A part of a design, to be written once.

    Parameters
    ----------
    plan : Plan
    part : str
        One of ``PARTS``.
    name : str or None
        Of the top module, which starts the name of every other. By default ``rotorhdl_<part>``.
    options : Options
        Those that the plan was made from.

    Raises
    ------
    BadInput
        If the design has no such part, or no module can have that name.
    """

    def __init__(self, plan: Plan, part: str, name: str | None, options: Options) -> None:
        self.plan = plan
        self.part = part
        self.name = f"rotorhdl_{part}" if name is None else name
        self.options = options
        require_module_name(self.name)
        with progress.task("Elaborating"), many_objects():
            self._made = _PARTS[part](plan)
        self.design = self._made.design
        self.registers = self._made.registers

    @property
    def warning(self) -> str | None:
        """What whoever asked for it must be told, if anything."""
        if not self._made.duties:
            return None
        return " ".join(
            ["a bare fabric loses chips without a sign unless you do this.", *self._made.duties, _USE_THE_CORE]
        )

    def as_rtlil(self) -> str:
        """The top module and those below it, as Amaranth writes them."""
        with progress.task("Writing RTLIL"):
            text = verilog.rtlil(self.design, self.name, verilog.ports_of(self.design))
        return header.as_comment(self._header(), "#") + text

    def as_verilog(self) -> str:
        """The top module, and then one for each distinct kind of component."""
        resets = self.part not in _BARE_PARTS
        port_order = _bare_port_order(self.design) if self.part in _BARE_PARTS else ()
        with progress.task("Writing Verilog"), many_objects():
            text = readable_verilog(self.design, self.name, resets=resets, port_order=port_order)
        if self.name in ("clk", "rst", *verilog.ports_of(self.design)):
            raise BadInput(f"--name cannot be {quote(self.name)}, which is one of the module's ports")
        remarks = ["It is Verilog-2005. Names of vertices and lines in comments are strings of JSON."]
        if resets:
            remarks.append(f"Define {NO_POWER_UP_VALUES} to leave out the registers' initial values, as for an ASIC.")
        return header.as_comment([*self._header(), remarks], "//") + "\n" + text

    def testbench(self, answer: frame.Answer) -> str:
        """Verilog that checks the design against ``answer``. Raises :class:`BadInput` if there is nothing to check."""
        if self.registers:
            body = buses.bus_body(self.part, self.registers, answer)
        elif isinstance(self.design, Core):
            body = streams.core_body(self.design, answer)
        else:
            body = streams.fabric_body(self.design, answer)
        # The name must not start a line: tools obey a comment that begins with "verilator" or "synopsys".
        paragraphs = [
            header.filled(
                f"Module {self.name}_testbench: checks the design against the golden model's answer. {body.about} "
                "It prints a verdict, and ends with $fatal if anything is wrong or takes too long."
            ),
            header.provenance(self.plan, self.part, self.name, self.options),
            [
                "Run it with either of these:",
                "  $ iverilog -o bench TESTBENCH.v DESIGN.v && vvp bench",
                "  $ verilator --binary -o bench TESTBENCH.v DESIGN.v && obj_dir/bench",
            ],
        ]
        return header.as_comment(paragraphs, "//") + "\n" + frame.testbench(self.design, self.name, body, answer)

    def _header(self) -> list[list[str]]:
        made = self._made
        paragraphs = [
            header.filled(f"Module {self.name}: {_TITLES[self.part]}."),
            header.provenance(self.plan, self.part, self.name, self.options),
        ]
        if made.duties:
            duties = [line for duty in made.duties for line in header.filled(f"- {duty}", hanging="  ")]
            paragraphs.append(["YOU MUST GUARANTEE THIS, or chips are lost without a sign:", *duties, _USE_THE_CORE])
        paragraphs.append(header.port_table(self.design, {**_CLOCK_PORTS, **made.ports}))
        paragraphs.append([line for note in made.notes for line in header.filled(note)])
        return paragraphs
