"""Cutting a part's logic out of Amaranth's netlist, in a form that does not depend on where the part lies."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from amaranth import Elaboratable, Fragment, Signal, Value
from amaranth.hdl import _ast, _ir, _nir
from amaranth.lib.wiring import Component

from ...errors import Error
from ...gateware.fabric.claims import Claims, Part

INPUT = "input"  #: a bit that may be anything in every clock
REGISTER = "register"

#: A gate's number, and a place in its output.
Bit = tuple[int, int]
Bits = tuple[Bit, ...]  #: lowest first
CONSTANT = -1  #: stands for the gate in a constant bit, whose place is then its value


class Gate(NamedTuple):
    """One of the netlist's cells. That word is taken here."""

    operator: str
    width: int
    operands: tuple[Bits, ...] = ()
    #: A register's power-up value, if that counts; a match's patterns; where assignments start; a selection's stride.
    constants: tuple[Any, ...] = ()


class Logic(NamedTuple):
    """All that decides a part's watched values. Gates are numbered as they are met, so equal parts compare equal."""

    gates: tuple[Gate, ...]
    watched: tuple[Bits, ...]


class Problem(NamedTuple):
    """A part's logic and its claims' logic, as one."""

    gates: Sequence[Gate]
    assumed: Bit
    holds: Bits  #: a bit for each claim
    depth: int  #: clocks of history that the induction needs


class Reset(NamedTuple):
    """That a module's registers are reset: a claim for each."""

    module: str
    problem: Problem


class Circuit:
    """The flat netlist of ``design``, with its reset held clear."""

    def __init__(self, design: Component) -> None:
        ports = [Value.cast(value) for _, _, value in design.signature.flatten(design)]
        self._netlist = _Netlist(design, ports)
        self._held_clear: Sequence[int] = ()

    def with_clear(self, signal: Signal) -> Circuit:
        """The same netlist, with ``signal`` held clear too."""
        circuit = copy.copy(self)
        circuit._held_clear = self._netlist.nets_of(signal)
        return circuit

    def resets(self, inner_reset: Signal, *, has_rams: bool = False) -> Iterator[Reset]:
        """For each module, that a reset puts each of its registers at its initial value, whatever else is going on.

        The top module's reset is the domain's, and that of all the others is ``inner_reset``. If the design
        ``has_rams``, nothing is claimed of them, and a read may give anything.
        """
        netlist = self._netlist
        registers = defaultdict(list)
        read_nets: dict[int, list[int]] = defaultdict(list)
        for number, cell in enumerate(netlist.nir.cells):
            if isinstance(cell, _nir.FlipFlop):
                registers[cell.module_idx].append(number)
            elif isinstance(cell, _nir.SyncReadPort | _nir.AsyncReadPort):
                read_nets[cell.module_idx] += [_nir.Net.from_cell(number, bit) for bit in range(cell.width)]
            elif isinstance(cell, _nir.Instance) or (isinstance(cell, _nir.Memory) and not has_rams):
                raise Error(f"cannot prove the reset of {netlist.name_of(cell.module_idx)}: it has more than registers")

        for module, numbers in registers.items():
            reset = netlist.reset if netlist.nir.modules[module].parent is None else netlist.nets_of(inner_reset)
            cone = _Cone(netlist, {module}, powers_up=False, in_reset=reset)
            if module in read_nets:
                cone.cut(read_nets[module])
            holds = tuple(cone.takes_its_initial_value(number) for number in numbers)
            yield Reset(netlist.name_of(module), Problem(tuple(cone.gates()), (CONSTANT, 1), holds, depth=0))

    def logic_of(self, part: Part) -> Logic:
        """The gates behind ``part.watched``, as far back as they lie in the part."""
        netlist = self._netlist
        modules = {module for owner in part.own for module in netlist.modules_of(owner, nested=part.nested)}
        cone = _Cone(netlist, modules, powers_up=False)
        cone.join(self._held_clear, repeat((CONSTANT, 0)))
        for value in part.given:
            cone.cut(netlist.nets_of(value))
        watched = tuple(cone.bits(netlist.nets_of(value)) for value in part.watched)
        return Logic(tuple(cone.gates()), watched)

    def with_claims(self, part: Part, logic: Logic, claims: Claims) -> Problem:
        """Join ``claims`` to the ``logic`` of the ``part`` that they speak of."""
        assumed, holds = claims.outputs()
        watched = _ast.SignalSet(_signal_of(value) for value in part.watched)
        netlist = _Netlist(claims, [*watched, *claims.free, assumed, holds])

        cone = _Cone(netlist, range(len(netlist.nir.modules)), powers_up=True, earlier=logic.gates)
        for value, bits in zip(part.watched, logic.watched):
            cone.join(netlist.nets_of(value), bits)
        (assumed_bit,) = cone.bits(netlist.nets_of(assumed))
        holds_bits = cone.bits(netlist.nets_of(holds))

        # Amaranth would take any other signal of the circuit for a constant.
        for signal in netlist.nir.signals:
            if signal in self._netlist.nir.signals and signal not in watched:
                raise ValueError(f"the claims of {part.name} speak of {signal.name}, which is not watched")
        return Problem(cone.gates(), assumed_bit, holds_bits, claims.depth)


def _signal_of(value: Value) -> Signal:
    """The signal that ``value`` is, or is a slice of."""
    return _signal_of(value.value) if isinstance(value, _ast.Slice) else value


class _Netlist:
    """Amaranth's netlist of ``design``, and where its components and signals lie in that."""

    def __init__(self, design: Elaboratable, ports: Sequence[Signal]) -> None:
        named_ports = {f"port{number}": (port, None) for number, port in enumerate(ports)}
        self._design = Fragment.get(design, None).prepare(named_ports, hierarchy=("top",))
        self.nir = _ir.build_netlist(self._design)
        self._module_named = {module.name: number for number, module in enumerate(self.nir.modules)}

        domain = self._design.fragment.domains.get("sync")
        self.clock = self.nets_of(domain.clk) if domain else ()
        self.reset = self.nets_of(domain.rst) if domain and domain.rst is not None else ()

    def nets_of(self, value: Value) -> Sequence[int]:
        """The nets of a signal, or of a slice of one. A signal that nothing uses has its initial value."""
        if isinstance(value, _ast.Slice):
            return self.nets_of(value.value)[value.start : value.stop]
        nets = self.nir.signals.get(value)
        return tuple(_nir.Value.from_const(value.init, len(value)) if nets is None else nets)

    def name_of(self, module: int) -> str:
        """Its path from the top."""
        return ".".join(self.nir.modules[module].name[1:]) or "the top module"

    def modules_of(self, component: Elaboratable, *, nested: bool) -> Iterator[int]:
        """The component's own module and, if ``nested``, all those inside it."""
        fragment = self._design.elaboratables[component]
        waiting = [self._module_named[self._design.fragments[fragment].name]]
        while waiting:
            module = waiting.pop()
            yield module
            if nested:
                waiting += self.nir.modules[module].submodules


class _Cone:
    """Follows nets back through the gates of ``modules``. A net that is driven from elsewhere becomes an input."""

    def __init__(
        self,
        netlist: _Netlist,
        modules: Container[int],
        *,
        powers_up: bool,
        earlier: Sequence[Gate] = (),
        in_reset: Sequence[int] = (),
    ) -> None:
        self._netlist = netlist
        self._modules = modules
        self._powers_up = powers_up
        self._gates = list(earlier)
        self._bit_of: dict[int, Bit] = {0: (CONSTANT, 0), 1: (CONSTANT, 1)}
        self._number_of_cell: dict[int, int] = {}
        self._unread: list[int] = []
        if in_reset:
            self.join(in_reset, [(CONSTANT, 1)])
        else:
            self.join(netlist.reset, [(CONSTANT, 0)])

    def join(self, nets: Iterable[int], bits: Iterable[Bit]) -> None:
        """Take ``nets`` to be these ``bits``."""
        self._bit_of.update(zip(nets, bits))

    def cut(self, nets: Iterable[int]) -> None:
        """Take ``nets`` as inputs, whatever drives them."""
        for net in nets:
            if net not in self._bit_of:
                self._bit_of[net] = (self._new_gate(), 0)

    def bits(self, nets: Iterable[Any]) -> Bits:
        """What ``nets`` are called in this cone."""
        return tuple(self._bit_of.get(net) or self._meet(net) for net in nets)

    def takes_its_initial_value(self, register: int) -> Bit:
        """A bit that is set if the netlist's cell of this number does so at the next edge."""
        flip_flop = self._netlist.nir.cells[register]
        self.bits([_nir.Net.from_cell(register, 0)])  # Reading it makes sure that it is on the clock.
        (equal,) = self._equals(self.bits(flip_flop.data), flip_flop.init)
        return equal

    def gates(self) -> list[Gate]:
        """Every gate behind the nets that have been asked for."""
        while self._unread:
            cell = self._unread.pop()
            self._gates[self._number_of_cell[cell]] = self._read(self._netlist.nir.cells[cell])
        return self._gates

    def _new_gate(self) -> int:
        self._gates.append(Gate(INPUT, 1))
        return len(self._gates) - 1

    def _meet(self, net: Any) -> Bit:
        cell = self._netlist.nir.cells[net.cell]
        if isinstance(cell, _nir.Top) or cell.module_idx not in self._modules:
            self.cut([net])
            return self._bit_of[net]
        if net.cell not in self._number_of_cell:
            self._number_of_cell[net.cell] = self._new_gate()
            self._unread.append(net.cell)
        self._bit_of[net] = (self._number_of_cell[net.cell], net.bit)
        return self._bit_of[net]

    def _read(self, cell: Any) -> Gate:
        bits = self.bits
        match cell:
            case _nir.Operator():
                return Gate(cell.operator, cell.width, tuple(map(bits, cell.inputs)))
            case _nir.Part():
                operands = (bits(cell.value), bits(cell.offset))
                return Gate("select", cell.width, operands, (cell.stride, cell.value_signed))
            case _nir.Matches():
                return Gate("matches", 1, (bits(cell.value),), cell.patterns)
            case _nir.PriorityMatch():
                return Gate("priority", len(cell.inputs), (bits([cell.en]), bits(cell.inputs)))
            case _nir.AssignmentList():
                conditions = bits(assignment.cond for assignment in cell.assignments)
                values = [bits(assignment.value) for assignment in cell.assignments]
                starts = tuple(assignment.start for assignment in cell.assignments)
                return Gate("assign", len(cell.default), (bits(cell.default), conditions, *values), starts)
            case _nir.AsyncReadPort() if writer := self._only_writer(cell.memory):
                return self._read_port(cell, writer)
            case _nir.FlipFlop() if self._on_the_clock(cell):
                power_up = (cell.init,) if self._powers_up else ()
                return Gate(REGISTER, len(cell.data), (bits(cell.data),), power_up)
        module = self._netlist.name_of(cell.module_idx)
        raise Error(f"cannot prove {module}: a proof takes only gates, and registers on the design's one clock")

    def _only_writer(self, memory: int) -> Any:
        """The write port of a memory that has one reader and that one, which writes whole words on the clock."""
        ports = [cell for cell in self._netlist.nir.cells if getattr(cell, "memory", None) == memory]
        writers = [port for port in ports if isinstance(port, _nir.SyncWritePort)]
        if len(ports) != 2 or len(writers) != 1:
            return None
        (writer,) = writers
        is_plain = writer.clk in self._netlist.clock and writer.clk_edge == "pos" and len(set(writer.en)) == 1
        return writer if is_plain else None

    def _read_port(self, reader: Any, writer: Any) -> Gate:
        """Each word is a register. One that is being written, or that is not there, may be read as anything."""
        read_address, write_address = self.bits(reader.addr), self.bits(writer.addr)
        enable, data = self.bits(writer.en[:1]), self.bits(writer.data)
        words = []
        is_read: Bits = ()
        for place in range(self._netlist.nir.cells[reader.memory].depth):
            is_written = self._add(Gate("&", 1, (enable, self._equals(write_address, place))))
            word = self._add(Gate(INPUT, reader.width))
            next_word = self._add(Gate("m", reader.width, (is_written, data, word)))
            register, _ = word[0]
            self._gates[register] = Gate(REGISTER, reader.width, (next_word,))
            is_still = self._add(Gate("~", 1, (is_written,)))
            is_read += self._add(Gate("&", 1, (is_still, self._equals(read_address, place))))
            words.append(word)
        anything = self._add(Gate(INPUT, reader.width))
        return Gate("assign", reader.width, (anything, is_read, *words), (0,) * len(words))

    def _equals(self, bits: Bits, number: int) -> Bits:
        constant = tuple((CONSTANT, number >> place & 1) for place in range(len(bits)))
        return self._add(Gate("==", 1, (bits, constant)))

    def _add(self, gate: Gate) -> Bits:
        self._gates.append(gate)
        return tuple((len(self._gates) - 1, place) for place in range(gate.width))

    def _on_the_clock(self, flip_flop: Any) -> bool:
        return flip_flop.clk in self._netlist.clock and flip_flop.clk_edge == "pos" and bool(flip_flop.arst == 0)
