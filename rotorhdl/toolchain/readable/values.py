"""The expressions of one module: its signals by their names, and its constants by theirs."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from amaranth import Signal, Value

from .expressions import CONSTANT, Expression, Expressions
from .hierarchy import Driver, Hierarchy, Net
from .lowering import Lowering
from .names import snake_case, word_for
from .printing import braced, comment, declared, literal, wrapped
from .scope import Scope
from .statements import targets_in

_MOST_BINARY_BITS = 8  #: Wider rows of a table are written as numbers.
_MOST_BINARY_ROWS = 64
_ABOUT_TABLES = "Truth tables, which map to LUTs with no carry chain. Each is named ROWSxBITS, and has row 0 last."


class Blank(NamedTuple):
    """A constant that is left open in a module's text. It becomes a parameter if the instances disagree on it."""

    title: str  #: of that parameter
    owner: str  #: the register or the instance that takes it
    width: int
    value: int


def mark(kind: str, number: int) -> str:
    """What stands for a ``blank`` or a ``module``'s name in a text, until all modules are known."""
    return f"\0{kind}{number}\0"


class Values:
    """One lowering of a module. See :class:`Lowering` for ``widths``.

    Attributes
    ----------
    blanks : list of Blank
    """

    def __init__(self, hierarchy: Hierarchy, scope: Scope, widths: dict[int, int]) -> None:
        self._hierarchy = hierarchy
        self._scope = scope
        self.make = Expressions()
        self.lower = Lowering(self.make, signal=self._signal, table=self._table, constant=self._state, widths=widths)
        self.blanks: list[Blank] = []
        self._declarations: dict[str, list[str]] = {}
        self._tables: dict[tuple[int, int], Expression] = {}
        self._states: dict[tuple[int, int], Expression] = {}
        self._starts: dict[Net, Expression] = {}

    def of(self, net: Net) -> Expression:
        """How the module reads ``net``."""
        make, scope = self.make, self._scope
        if net.driver is Driver.NOTHING:
            return make.constant(net.signal.init, net.width)
        if net in scope.inlined:
            return make.concat(value for _, value in self.runs(net))
        if net in scope.fields_of:
            return make.concat(make.name(name, width) for name, width in scope.fields_of[net])
        return make.name(scope.name_of[net], net.width)

    def runs(self, net: Net) -> list[tuple[int, Expression]]:
        """The logic of ``net``, as the start and the value of each run of bits that are assigned together."""
        edges = {0, net.width}
        for target in targets_in(net.statements):
            edges |= {target.start, target.start + target.width}
        runs = []
        for start, stop in pairwise(sorted(edges)):
            default = self.make.constant(net.signal.init >> start, stop - start)
            runs.append((start, self.lower.outcome(net.statements, start, default)))
        return runs

    def blank(self, blank: Blank) -> Expression:
        """A place for a constant in which instances of this module may differ."""
        self.blanks.append(blank)
        return self.make.name(mark("blank", len(self.blanks) - 1), blank.width)

    def start_of(self, register: Net) -> Expression:
        """What ``register`` holds at power-up, and after any reset that it has."""
        if register not in self._starts:
            start = self.make.constant(register.signal.init, register.width)
            self._starts[register] = self.stored(register, start, "INIT")
        return self._starts[register]

    def stored(self, register: Net, value: Expression, role: str = "VALUE") -> Expression:
        """``value``, as all of ``register`` is given it."""
        value = self._state(register.signal, value)
        if value.operator != CONSTANT:
            return value
        name = self._scope.name_of[register]
        return self.blank(Blank(f"{name.upper()}_{role}", name, value.width, value.detail))

    def constants(self, is_read: Callable[[str], bool]) -> list[str]:
        """The lines that declare the states of its machines and its tables, but for any that were folded away."""
        states = [self._states[key] for key in sorted(self._states)]
        state_lines, table_lines = (
            [line for each in names if is_read(each.detail) for line in self._declarations[each.detail]]
            for names in (states, self._tables.values())
        )
        return state_lines + (comment(_ABOUT_TABLES, 1) if table_lines else []) + table_lines

    def _signal(self, signal: Value) -> Expression:
        return self.of(self._hierarchy.net(signal))

    def _state(self, signal: Value, value: Expression) -> Expression:
        """``value`` by its name, if it is a state of the machine ``signal``."""
        is_machine = isinstance(signal, Signal) and signal.decoder is not None
        if not is_machine or value.operator != CONSTANT or value.width != len(signal):
            return value
        key = (signal.duid, value.detail)
        if key not in self._states:
            try:
                title, _, _ = signal.decoder(value.detail).rpartition("/")
            except (KeyError, ValueError):
                return value
            name = self._scope.names.claim(f"STATE_{snake_case(word_for(title)).upper()}")
            declaration = f"localparam [{value.width - 1}:0] {name} = {literal(value.detail, value.width)};"
            self._declarations[name] = wrapped(declaration, 1)
            self._states[key] = self.make.name(name, value.width)
        return self._states[key]

    def _table(self, bits: int, width: int, row_width: int, purpose: str) -> Expression:
        if (bits, width) not in self._tables:
            stem = word_for(purpose).upper() if purpose else "LOOKUP"
            name = self._scope.names.claim(f"{stem}_TABLE_{width // row_width}X{row_width}")
            if row_width == 1 or width % row_width:
                rows = [f"{width}'b{bits:0{width}b}" if width <= _MOST_BINARY_ROWS else literal(bits, width)]
            else:
                rows = [_row(bits >> start, row_width) for start in range(0, width, row_width)]
            self._declarations[name] = wrapped(f"{declared('localparam', width, name)} = {braced(rows)};", 1)
            self._tables[bits, width] = self.make.name(name, width)
        return self._tables[bits, width]


def _row(bits: int, width: int) -> str:
    row = bits & (1 << width) - 1
    return f"{width}'b{row:0{width}b}" if width <= _MOST_BINARY_BITS else literal(row, width)
