"""What each signal is called inside one module, and which signals need no name there."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from amaranth import Signal, Value
from amaranth.hdl import _ast

from .hierarchy import Driver, Hierarchy, Instance, Net, Section
from .names import Namespace
from .statements import Assignment, signals_in

#: The gateware's names for registers that only delay. They say nothing, so these are named after what they delay.
_DELAYS = ("delayed", "any", "repeated")
_MOST_SOURCES_IN_A_NAME = 2


class Scope:
    """The names in the module of ``instance``.

    Parameters
    ----------
    hierarchy : Hierarchy
    instance : Instance
    inner : mapping
        The scope of each of its children.
    taken : iterable of str
        Names to stay clear of.

    Attributes
    ----------
    name_of : dict
        For its ports, registers and wires, its children and its memories.
    fields_of : dict
        The wires, with their widths, into which an output of a child is split.
    inlined : set of Net
        Inputs of children and memories whose values are written where they are used.
    forwarded : set of Net
        Its outputs to which a child's are connected directly.
    """

    def __init__(
        self, hierarchy: Hierarchy, instance: Instance, inner: Mapping[Instance, Scope], taken: Iterable[str]
    ) -> None:
        self._hierarchy = hierarchy
        self._instance = instance
        self.names = Namespace(taken)
        self.name_of: dict[Net | Instance | Section, str] = {}
        self.fields_of: dict[Net, list[tuple[str, int]]] = {}
        self.inlined: set[Net] = set()
        self.forwarded: set[Net] = set()
        self.wanted: dict[Net, str] = {}  #: the name that each net would like

        for net in instance.ports:
            if net in instance.members:
                self.name_of[net] = self.names.claim(instance.members[net])
        for child in instance.live_children:
            # Verilator warns of a signal that has the name of the instance that it is in.
            is_hidden = child.name in inner[child].names
            self.name_of[child] = self.names.claim(f"the_{child.name}" if is_hidden else child.name)
            self._want_for_child(child, inner[child])
        for section in instance.sections:
            if section.memory is not None:
                self.name_of[section] = self.names.claim(section.name)
                self._want_for_memory(section)

        self.driven = [net for section in instance.sections for net in section.nets if net.live]
        self._drop_needless_wires()
        self._name_the_rest()

    def _want_for_child(self, child: Instance, inner: Scope) -> None:
        for net, is_output in child.is_output.items():
            is_ours = net in self._instance.members
            if not is_ours and (net in child.members or (is_output and net not in self.wanted)):
                self.wanted[net] = f"{child.name}_{inner.name_of[net]}"

    def _want_for_memory(self, section: Section) -> None:
        for role, ports in (("read", section.memory._read_ports), ("write", section.memory._write_ports)):
            for port in ports:
                for part, value in (("address", port._addr), ("data", port._data), ("enable", port._en)):
                    if isinstance(value, Signal):
                        self.wanted[self._hierarchy.net(value)] = f"{section.name}_{role}_{part}"

    def _drop_needless_wires(self) -> None:
        instance = self._instance
        read_here = {self._hierarchy.net(signal) for net in self.driven for signal in signals_in(_values_of(net))}
        for net in self.driven:
            if net.driver is not Driver.LOGIC:
                continue
            source = _sole_value(net)
            if net in instance.is_output:
                if isinstance(source, Signal) and net in self.name_of:
                    self._forward(self._hierarchy.net(source), net)
            elif net in self.wanted or not net.signal.name:
                is_read_once = net not in read_here and len(net.readers) == 1
                if not net.signal.attrs and (is_read_once or _is_wiring(source)):
                    self.inlined.add(net)

    def _forward(self, source: Net, output: Net) -> None:
        is_a_childs = source.home not in (None, self._instance) and source not in self._instance.is_output
        if is_a_childs and source.width == output.width and source not in self.name_of and not source.fields:
            self.name_of[source] = self.name_of[output]
            self.forwarded.add(output)

    def _name_the_rest(self) -> None:
        instance = self._instance
        for section in instance.sections:
            for net in section.nets:
                if net.live and net.signal.name not in _DELAYS:
                    self._name(net, section.name)
        for child in instance.live_children:
            for net in child.ports:
                if net.fields and net in child.members:
                    self.fields_of[net] = [(self.names.claim(name), width) for name, width in net.fields]
                if net not in self.fields_of and net.home is not instance:
                    self._name(net)
        self._name_delays()
        for net in [*self.driven, *instance.ports]:
            self._name(net)

    def _name_delays(self) -> None:
        """``go_d2`` is ``go`` two clocks late, and ``any_pending_d2`` an OR of signals ``pending`` after two."""
        origins = Namespace()
        delay_of: dict[Net, tuple[str, int]] = {}
        for net in self.driven:
            first = net.statements[0] if net.statements else None
            if net.signal.name not in _DELAYS or net in self.name_of or not isinstance(first, Assignment):
                continue
            sources = [self._hierarchy.net(signal) for signal in signals_in([first.value])]
            is_copy = _is_copy(first.value)
            is_or = net.signal.name == "any"
            delays = {delay_of.get(source) for source in sources}
            if (is_copy or is_or) and len(delays) == 1 and (earlier := delays.pop()):
                origin, clocks = earlier
            elif is_copy:
                origin, clocks = self.name_of.get(sources[0]) or _own_name(sources[0]), 0
            else:
                kinds = list(dict.fromkeys(_own_name(source) for source in sources))
                stem = "_".join(["any" if is_or else "from", *kinds[:_MOST_SOURCES_IN_A_NAME]])
                origin, clocks = origins.claim(stem), 0
            delay_of[net] = (origin, clocks + 1)
            self.name_of[net] = self.names.claim(f"{origin}_d{clocks + 1}")

    def _name(self, net: Net, prefix: str = "") -> None:
        if net not in self.name_of and net not in self.inlined:
            own = _own_name(net)
            self.name_of[net] = self.names.claim(self.wanted.get(net) or (f"{prefix}_{own}" if prefix else own))


def _own_name(net: Net) -> str:
    name = str(net.signal.name).lstrip("_")
    return name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else "value"


def _is_copy(value: Value) -> bool:
    """Whether ``value`` is all of one signal, however that is spelled."""
    match value:
        case _ast.Concat(parts=[inner]):
            return _is_copy(inner)
        case _ast.Slice(value=inner) | _ast.Operator(operator="r|", operands=[inner]):
            return len(inner) == len(value) and _is_copy(inner)
    return isinstance(value, Signal)


def _values_of(net: Net) -> Iterable[Value]:
    """What the driver of ``net`` reads, but for a memory's own ports."""
    return () if net.driver is Driver.MEMORY else net.sources


def _sole_value(net: Net) -> Value | None:
    """The value that all of ``net`` always has, if there is one."""
    match net.statements:
        case [Assignment([target], value)] if target.width == net.width and target.place == 0:
            return value
    return None


def _is_wiring(value: Value | None) -> bool:
    if isinstance(value, _ast.Slice):
        return _is_wiring(value.value)
    return isinstance(value, _ast.Signal | _ast.Const)
