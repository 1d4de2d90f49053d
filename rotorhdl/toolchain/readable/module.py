"""The text of one module, with blanks for what its instances may differ in."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from . import docstrings
from .clocked import Clocked, Step, expressions_in, lines_of
from .expressions import Expression
from .hierarchy import Driver, Hierarchy, Instance, Net, Section
from .printing import INDENT, Printer, comment, declared, indexed, literal, wrapped
from .scope import Scope
from .values import Blank, Values, mark

#: A macro that leaves out the registers' power-up values, in a design that needs none.
NO_POWER_UP_VALUES = "ROTORHDL_NO_POWER_UP_VALUES"

_WORDS_IN_A_LINE = 4
_NO_MEMBERS = "Signals that it shares directly with the modules round it."


class Use(NamedTuple):
    """How a parent makes an instance."""

    module: int  #: which one, by its number
    parameters: Sequence[Blank]
    scope: Scope


class Draft(NamedTuple):
    """A module from its ports to its end."""

    text: str
    blanks: Sequence[Blank]
    scope: Scope


class _Assign(NamedTuple):
    left: str
    value: Expression
    net: Net


def draft(hierarchy: Hierarchy, instance: Instance, uses: Mapping[Instance, Use], top: str, resets: bool) -> Draft:
    """The module of ``instance``, given the ``uses`` of its children.

    No name in it is ``top``, the top module's. If the design ``resets`` fully, a macro can drop its power-up values.
    """
    inner = {child: uses[child].scope for child in instance.live_children}
    widths: dict[int, int] = {}
    while True:
        scope = Scope(hierarchy, instance, inner, taken=[top])
        values = Values(hierarchy, scope, widths)
        module = _Module(hierarchy, instance, uses, scope, values)
        if not values.lower.widened:
            return Draft("\n".join(module.lines(resets)), values.blanks, scope)


class _Module:
    """All of a module's expressions are made first, so that the printer knows which of them are shared."""

    def __init__(
        self, hierarchy: Hierarchy, instance: Instance, uses: Mapping[Instance, Use], scope: Scope, values: Values
    ) -> None:
        self._instance = instance
        self._uses = uses
        self._scope = scope
        self._values = values
        self._clock = hierarchy.clock
        self._clocked = Clocked(hierarchy, scope, values)
        self._registers = [net for net in scope.driven if net.driver is Driver.REGISTER]
        self._starts = [values.start_of(net) for net in self._registers]

        self._assigns = {section: list(self._assigns_of(section)) for section in instance.sections}
        self._assigns[instance.sections[0]] += self._loose_outputs()
        self._steps = {section: self._clocked.steps(section) for section in instance.sections}
        self._connections = {net: values.of(net) for child in instance.live_children for net in child.ports}

        roots = [assign.value for assigns in self._assigns.values() for assign in assigns]
        roots += [expression for steps in self._steps.values() for expression in expressions_in(steps)]
        for child in instance.live_children:
            roots += [self._connections[net] for net, is_output in child.is_output.items() if not is_output]
        self._printer = Printer(roots, scope.names)

    def _assigns_of(self, section: Section) -> Iterator[_Assign]:
        scope = self._scope
        if section.memory is not None:
            for port, net in zip(section.memory._read_ports, section.nets):
                if net.live and port._domain == "comb":
                    yield _Assign(scope.name_of[net], self._clocked.word(section, port), net)
        for net in section.nets:
            if net.live and net.driver is Driver.LOGIC and net not in scope.inlined and net not in scope.forwarded:
                name = scope.name_of[net]
                for start, value in self._values.runs(net):
                    yield _Assign(name if value.width == net.width else indexed(name, start, value.width), value, net)

    def _loose_outputs(self) -> Iterator[_Assign]:
        """Outputs that nothing drives, and those that a child drives in fields."""
        for net, is_output in self._instance.is_output.items():
            if is_output and (net.driver is Driver.NOTHING or net in self._scope.fields_of):
                yield _Assign(self._scope.name_of[net], self._values.of(net), net)

    def lines(self, resets: bool) -> list[str]:
        instance = self._instance
        for assigns in self._assigns.values():
            for assign in assigns:
                if assign.value.width == assign.net.width:
                    self._printer.reuse(assign.value, assign.left)

        paragraphs = [list(self._declarations()), self._power_up(resets)]
        paragraphs += [self._child(child) for child in instance.live_children]
        for section in instance.sections:
            paragraphs += self._section(section)
        paragraphs = [self._values.constants(self._printer.has_read), *paragraphs, self._unused()]

        body = [line for paragraph in paragraphs if paragraph for line in ["", *paragraph]]
        return ["(", *self._ports(), ");", *body[1:], "endmodule"]

    def _ports(self) -> list[str]:
        instance = self._instance
        ports = instance.ports
        lines = []
        last_meaning = ""
        for net in ports:
            member, _, _ = instance.members.get(net, "").partition("__")
            meaning = docstrings.meaning(type(instance.component), member) if member else _NO_MEMBERS
            if instance.parent and meaning != last_meaning:  # The file's header tells of the top module's.
                lines += comment(meaning, 1)
            last_meaning = meaning
            direction = "output" if instance.is_output[net] else "input "
            declaration = declared(f"{direction} {self._kind(net)}", net.width, self._scope.name_of[net])
            lines.append(INDENT + _attributes(net.signal.attrs) + declaration + ("" if net is ports[-1] else ","))
        return lines

    def _kind(self, net: Net) -> str:
        if net.home is not self._instance or net.driver not in (Driver.REGISTER, Driver.MEMORY):
            return "wire"
        is_assigned = net.driver is Driver.MEMORY and any(
            assign.net is net for assigns in self._assigns.values() for assign in assigns
        )
        return "wire" if is_assigned else "reg "

    def _inner_nets(self) -> dict[str, Net]:
        """The registers and wires that are no ports, by name."""
        name_of = self._scope.name_of
        ports = {name_of[net] for net in self._instance.is_output}
        return {name: net for net, name in name_of.items() if isinstance(net, Net) and name not in ports}

    def _declarations(self) -> Iterator[str]:
        scope = self._scope
        for section in self._instance.sections:
            if section.memory is not None and any(net.live for net in section.nets):
                words = declared("reg ", section.nets[0].width, scope.name_of[section])
                yield f"{INDENT}{_attributes(section.memory._attrs)}{words} [0:{section.memory._data.depth - 1}];"
        for name, net in sorted(self._inner_nets().items(), key=lambda entry: self._kind(entry[1])):
            attributes = _attributes(net.signal.attrs) if net.home is self._instance else ""
            yield f"{INDENT}{attributes}{declared(self._kind(net), net.width, name)};"
        for fields in scope.fields_of.values():
            for name, width in fields:
                yield f"{INDENT}{declared('wire', width, name)};"

    def _power_up(self, resets: bool) -> list[str]:
        """Not in the declarations, of which Verilator warns under a name that its older versions do not know."""
        name_of = self._scope.name_of
        starts = [self._printer.text(start, "") for start in self._starts]
        lines = _initial([f"{name_of[net]} = {start};" for net, start in zip(self._registers, starts)])
        return [f"`ifndef {NO_POWER_UP_VALUES}", *lines, "`endif"] if lines and resets else lines

    def _child(self, child: Instance) -> list[str]:
        use = self._uses[child]
        name = self._scope.name_of[child]
        parameters = [
            f".{blank.title}({self._values.blank(blank._replace(owner=name)).detail})" for blank in use.parameters
        ]
        overrides = f" #({', '.join(parameters)})" if parameters else ""
        lines = wrapped(f"{mark('module', use.module)}{overrides} {name} (", 1)

        ports = child.ports
        for net in ports:
            port = use.scope.name_of[net]
            connection = self._connections[net]
            if child.is_output[net]:
                text = self._printer.target(connection)
            else:
                text = self._printer.text(connection, f"{child.name}_{port}")
            lines += wrapped(f".{port}({text}){'' if net is ports[-1] else ','}", 2)
        return [*comment(child.remark, 1), *self._printer.new_wires(), *lines, f"{INDENT});"]

    def _section(self, section: Section) -> list[list[str]]:
        printer = self._printer
        logic = []
        for assign in self._assigns[section]:
            lines = printer.assignment(f"assign {assign.left} =", assign.value, self._scope.name_of[assign.net], 1)
            logic += printer.new_wires() + lines
        contents = _contents(section.memory, self._scope.name_of[section]) if section in self._scope.name_of else []
        paragraphs = [each for each in (contents, logic, self._always(self._steps[section])) if each]
        if paragraphs:
            paragraphs[0] = comment(section.remark, 1) + paragraphs[0]
        return paragraphs

    def _always(self, steps: Sequence[Step]) -> list[str]:
        if not steps:
            return []
        clock = self._printer.text(self._values.of(self._clock), "")
        lines = lines_of(steps, self._printer, 2)
        return [*self._printer.new_wires(), f"{INDENT}always @(posedge {clock}) begin", *lines, f"{INDENT}end"]

    def _unused(self) -> list[str]:
        """Linters ask nothing about a wire with ``unused`` in its name, and so nothing about the bits that it reads."""
        scope = self._scope
        inputs = [net for net, is_output in self._instance.is_output.items() if not is_output]
        widths = {scope.name_of[net]: net.width for net in inputs}
        widths |= {name: net.width for name, net in self._inner_nets().items()}
        widths |= {name: width for fields in scope.fields_of.values() for name, width in fields}
        widths |= self._printer.wire_widths
        unread = [bits for name, width in widths.items() for bits in self._printer.unread(name, width)]
        if not unread:
            return []
        gathered = f"wire {scope.names.claim('unused')} = &{{1'b0, {', '.join(unread)}}};"
        return comment("Nothing needs these bits. This tells a linter so, and makes no logic.", 1) + wrapped(
            gathered, 1
        )


def _attributes(attributes: Mapping[str, object]) -> str:
    """Only the gateware's own, each of which steers synthesis."""
    written = [
        f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value}" for key, value in attributes.items()
    ]
    return f"(* {', '.join(written)} *) " if written else ""


def _initial(statements: Sequence[str]) -> list[str]:
    if len(statements) <= 1:
        return [f"{INDENT}initial {statement}" for statement in statements]
    return [f"{INDENT}initial begin", *(2 * INDENT + statement for statement in statements), f"{INDENT}end"]


def _contents(memory: Any, name: str) -> list[str]:
    """A ROM's words. A RAM that would start with zeros is given none: each of ours is loaded before it is used."""
    words = memory._data.init._raw
    if memory._write_ports and not any(words):
        return []
    width = len(memory._read_ports[0]._data)
    stores = [f"{name}[{address}] = {literal(word % (1 << width), width)};" for address, word in enumerate(words)]
    lines = [" ".join(stores[start : start + _WORDS_IN_A_LINE]) for start in range(0, len(stores), _WORDS_IN_A_LINE)]
    return [f"{INDENT}initial begin", *(2 * INDENT + line for line in lines), f"{INDENT}end"]
