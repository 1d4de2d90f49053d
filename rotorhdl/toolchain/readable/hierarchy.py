"""The modules of a design: what drives each signal, which signals matter, and the ports that carry them.

Each component is a module. Whatever else is elaborated, such as an adder tree or a memory, is a section of the
component that holds it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from amaranth import ClockSignal, Fragment, ResetSignal, Signal, Value
from amaranth.hdl import _mem
from amaranth.lib import wiring

from .names import snake_case
from .statements import Statement, Unwritable, by_signal, parted, signals_in, spelled_out, values_in


class Driver(Enum):
    """What gives a signal its value."""

    NOTHING = auto()  #: so it keeps its initial value
    OUTSIDE = auto()
    LOGIC = auto()
    REGISTER = auto()
    MEMORY = auto()


@dataclass(eq=False)
class Net:
    """A signal, and its place in the design."""

    signal: Signal
    driver: Driver = Driver.NOTHING
    home: Instance | None = None  #: where it is driven
    statements: Sequence[Statement] = ()  #: that drive it
    sources: Sequence[Value] = ()  #: all that its driver reads
    live: bool = False  #: whether any output of the design depends on it
    readers: set[Instance] = field(default_factory=set)
    #: For an instance's output: the name and width of a wire for each of its fields, lowest first.
    fields: Sequence[tuple[str, int]] = ()

    @property
    def width(self) -> int:
        """Its bits."""
        return len(self.signal)


@dataclass(eq=False)
class Section:
    """The statements of one of Amaranth's modules, or one memory."""

    name: str  #: empty for a component's own
    nets: list[Net] = field(default_factory=list)  #: that it drives
    clocked: Sequence[Statement] = ()
    memory: Any = None
    remark: str = ""


@dataclass(eq=False)
class Instance:
    """A component, where it stands in the design."""

    name: str
    component: wiring.Component
    parent: Instance | None
    depth: int
    children: list[Instance] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    members: dict[Net, str] = field(default_factory=dict)
    is_output: dict[Net, bool] = field(default_factory=dict)  #: for each of its ports
    remark: str = ""

    @property
    def ports(self) -> list[Net]:
        """Its members that are ports, in their order, and then any other signals that cross its edge."""
        members = [net for net in self.members if net in self.is_output]
        others = [net for net in self.is_output if net not in self.members]
        return members + sorted(others, key=lambda net: int(net.signal.duid))

    @property
    def live_children(self) -> list[Instance]:
        """Those that have a bearing on some output of the design."""
        return [child for child in self.children if child.is_output]

    def walk(self) -> Iterator[Instance]:
        """Itself and all that live below it."""
        yield self
        for child in self.live_children:
            yield from child.walk()


class Hierarchy:
    """The component ``design``, elaborated for no platform, in the one domain ``sync``.

    Raises :class:`Unwritable` if it has other domains, or primitives.
    """

    def __init__(self, design: wiring.Component) -> None:
        self._nets: dict[int, Net] = {}
        self.clock = self.net(Signal(name="clk"))
        self.reset = self.net(Signal(name="rst"))
        self.top = self._instance("", design, None)
        self._read(Fragment.get(design, None), self.top, "")

        flows = {"__".join(map(str, path)): member.flow for path, member, _ in design.signature.flatten(design)}
        self.top.is_output = {net: flows.get(name) == wiring.Out for net, name in self.top.members.items()}
        for net, is_output in self.top.is_output.items():
            if not is_output:
                self._drive(net, Driver.OUTSIDE, self.top)
        self._trace([net for net, is_output in self.top.is_output.items() if is_output])

    def net(self, signal: Value) -> Net:
        """The net of a signal, or of the domain's clock or reset."""
        if isinstance(signal, ClockSignal | ResetSignal):
            _require_sync(signal.domain)
            return self.clock if isinstance(signal, ClockSignal) else self.reset
        if id(signal) not in self._nets:
            self._nets[id(signal)] = Net(signal)
        return self._nets[id(signal)]

    def _instance(self, name: str, component: wiring.Component, parent: Instance | None) -> Instance:
        instance = Instance(name, component, parent, depth=parent.depth + 1 if parent else 0)
        instance.members = {self.clock: "clk", self.reset: "rst"}
        for path, _, member in component.signature.flatten(component):
            signal = Value.cast(member)
            if isinstance(signal, Signal) and len(signal):
                instance.members[self.net(signal)] = "__".join(map(str, path))
        return instance

    def _read(self, fragment: Any, instance: Instance, name: str) -> None:
        """Add ``fragment`` to ``instance``, as the section ``name``."""
        section = Section(name)
        instance.sections.append(section)
        if isinstance(fragment, _mem.MemoryInstance):
            self._read_memory(fragment, instance, section)
            return
        if type(fragment) is not Fragment or fragment.domains:
            raise Unwritable("a primitive or a clock domain")

        for domain in fragment.statements.keys() - {"comb"}:
            _require_sync(domain)
        logic, clocked = (spelled_out(fragment.statements.get(domain, [])) for domain in ("comb", "sync"))
        logic, section.clocked = parted(logic, clocked)
        self._read_statements(section.clocked, Driver.REGISTER, instance, section)
        self._read_statements(logic, Driver.LOGIC, instance, section)

        for inner, given_name, _ in fragment.subfragments:
            origins = inner.origins or (inner,)
            inner_name = "_".join(filter(None, [name, given_name or snake_case(type(origins[0]).__name__)]))
            components = [origin for origin in origins if isinstance(origin, wiring.Component)]
            if components and type(inner) is Fragment:
                instance.children.append(self._instance(inner_name, components[0], instance))
                self._read(inner, instance.children[-1], "")
            else:
                self._read(inner, instance, inner_name)

    def _read_statements(
        self, statements: Sequence[Statement], driver: Driver, instance: Instance, section: Section
    ) -> None:
        is_clocked = driver is Driver.REGISTER
        for signal, own in by_signal(statements):
            net = self.net(signal)
            self._drive(net, driver, instance)
            net.statements = own
            sources = values_in(own)
            if is_clocked:
                sources.append(self.clock.signal)
            if is_clocked and not signal.reset_less:
                sources.append(self.reset.signal)
            net.sources = sources
            section.nets.append(net)

    def _read_memory(self, memory: Any, instance: Instance, section: Section) -> None:
        section.memory = memory
        written = []
        for port in memory._write_ports:
            _require_sync(port._domain)
            written += [self.clock.signal, port._addr, port._data, port._en]
        for port in memory._read_ports:
            net = self.net(port._data)
            self._drive(net, Driver.MEMORY, instance)
            net.sources = [*written, port._addr, port._en]
            if port._domain != "comb":
                _require_sync(port._domain)
                net.sources = [*net.sources, self.clock.signal]
            section.nets.append(net)

    @staticmethod
    def _drive(net: Net, driver: Driver, home: Instance) -> None:
        if net.driver is not Driver.NOTHING:
            raise Unwritable(f"the signal {net.signal.name}, whose bits are driven in different modules,")
        net.driver = driver
        net.home = home

    def _trace(self, outputs: list[Net]) -> None:
        """Mark all that ``outputs`` depend on, and give each of those signals the ports to reach its readers."""
        waiting = [(net, self.top) for net in outputs]
        while waiting:
            net, reader = waiting.pop()
            if net.home is None or reader in net.readers:
                continue
            net.readers.add(reader)
            _route(net, net.home, reader)
            if not net.live:
                net.live = True
                waiting += [(self.net(signal), net.home) for signal in signals_in(net.sources)]


def _route(net: Net, source: Instance, reader: Instance) -> None:
    while source is not reader:
        if source.parent and source.depth >= reader.depth:
            source.is_output[net] = True
            source = source.parent
        elif reader.parent:
            reader.is_output[net] = False
            reader = reader.parent


def _require_sync(domain: str) -> None:
    if domain != "sync":
        raise Unwritable(f"the clock domain {domain}")
