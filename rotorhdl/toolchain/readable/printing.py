"""Expressions as text. One gets a wire of its own only if it is used twice, or if Verilog needs a name to index."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from .expressions import (
    ARITHMETIC,
    BITWISE,
    COMPARISONS,
    CONCAT,
    CONSTANT,
    ELEMENT,
    INDEXED,
    INVERT,
    MUX,
    NAME,
    REDUCE,
    SELECT,
    Expression,
)
from .names import Namespace

INDENT = "  "
LINE_LENGTH = 116

_LONGEST_DECIMAL = 1 << 12
_LONGEST_LITERAL_BITS = 256
_MOST_REPEATED_GATES = 2  #: An expression with no more is written out wherever it is used.
_CHAINING = (*BITWISE, "+")
_UNARY = (INVERT, REDUCE)
_ENCLOSED = (CONSTANT, NAME, SELECT, INDEXED, ELEMENT, CONCAT, ">>>")
#: What a wire is called, after the signal that it serves.
_ROLES = {
    "+": "sum",
    "-": "difference",
    "*": "product",
    "/": "quotient",
    "%": "remainder",
    "<<": "shifted",
    ">>": "shifted",
    ">>>": "shifted",
    "&": "and",
    "|": "or",
    "^": "xor",
    MUX: "choice",
    CONCAT: "bits",
}


def literal(value: int, width: int) -> str:
    """A number of this many bits."""
    if width > _LONGEST_LITERAL_BITS and value >= _LONGEST_DECIMAL:
        starts = range(0, width, _LONGEST_LITERAL_BITS)
        sizes = [min(_LONGEST_LITERAL_BITS, width - start) for start in starts]
        return braced([literal(value >> start & (1 << size) - 1, size) for start, size in zip(starts, sizes)])
    if width == 1:
        return f"1'b{value}"
    return f"{width}'d{value}" if value < _LONGEST_DECIMAL else f"{width}'h{value:x}"


def braced(parts: list[str]) -> str:
    """A concatenation of ``parts``, which are lowest first."""
    return parts[0] if len(parts) == 1 else "{" + ", ".join(reversed(parts)) + "}"


def declared(kind: str, width: int, name: str) -> str:
    """Such as ``wire [3:0] arcs``."""
    return f"{kind} {name}" if width == 1 else f"{kind} [{width - 1}:0] {name}"


def indexed(name: str, start: int, width: int) -> str:
    """Some bits of a vector."""
    return f"{name}[{start}]" if width == 1 else f"{name}[{start + width - 1}:{start}]"


def wrapped(line: str, depth: int) -> list[str]:
    """A line of code at this depth of indentation. A long one is broken where the fewest brackets are open."""
    margin = INDENT * depth
    if len(margin) + len(line) <= LINE_LENGTH:
        return [margin + line]

    first, *phrases = re.split(r"(?<=,) | (?=[-+&|^?:] )", line)  # After a comma, or before an operator.
    lines = []
    current = margin + first
    breaks: list[tuple[int, int]] = []  # In the current line: the brackets that are open, and the column.
    brackets = _opened(first)
    for phrase in phrases:
        breaks.append((brackets, len(current)))
        current += f" {phrase}"
        brackets += _opened(phrase)
        while len(current) > LINE_LENGTH and breaks:
            late = [each for each in breaks if each[1] > LINE_LENGTH // 3] or breaks
            _, column = min(reversed(late), key=lambda each: each[0])
            lines.append(current[:column])
            rest = margin + 2 * INDENT + current[column + 1 :]
            breaks = [(level, place + len(rest) - len(current)) for level, place in breaks if place > column]
            current = rest
    return [*lines, current]


def _opened(text: str) -> int:
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))


def comment(text: str, depth: int = 0) -> list[str]:
    """Lines of comment. No word is broken, so a user's name stays whole."""
    mark = INDENT * depth + "// "
    return textwrap.wrap(
        text, LINE_LENGTH, initial_indent=mark, subsequent_indent=mark, break_long_words=False, break_on_hyphens=False
    )


class Printer:
    """Prints the expressions of one module, all of which are among ``roots`` or inside them."""

    def __init__(self, roots: Iterable[Expression], names: Namespace) -> None:
        self._names = names
        self._uses: Counter[Expression] = Counter()
        self._indexed: set[Expression] = set()
        self._wires: dict[Expression, str] = {}
        self._gates: dict[Expression, int] = {}
        self._declarations: list[str] = []
        self._purpose = ""
        self._bits_read: dict[str, int] = {}
        self.wire_widths: dict[str, int] = {}  #: of those that it has declared

        waiting = list(roots)
        while waiting:
            expression = waiting.pop()
            self._uses[expression] += 1
            if self._uses[expression] == 1:
                waiting += dict.fromkeys(expression.operands) if expression.operator == CONCAT else expression.operands
                if expression.operator in (SELECT, INDEXED):
                    self._indexed.add(expression.operands[0])

    def reuse(self, expression: Expression, name: str) -> None:
        """Say that the wire ``name`` is assigned ``expression``, so that other uses need no second wire."""
        if self._needs_wire(expression):
            self._wires.setdefault(expression, name)

    def text(self, expression: Expression, purpose: str) -> str:
        """``expression`` on one line. Any new wire is named after ``purpose``, and awaits :meth:`new_wires`."""
        self._purpose = purpose
        return self._text(expression)

    @staticmethod
    def target(wires: Expression) -> str:
        """A wire, or a concatenation of wires, where it is driven rather than read."""
        return braced([wire.detail for wire in wires.operands or [wires]])

    def assignment(self, left: str, expression: Expression, purpose: str, depth: int) -> list[str]:
        """``left``, ``expression`` and a semicolon. A chain of choices has a line for each."""
        self._purpose = purpose
        if self._needs_wire(expression) and self._wires.get(expression) != purpose:
            return wrapped(f"{left} {self._text(expression)};", depth)
        return self._laid_out(left, expression, depth)

    def new_wires(self) -> list[str]:
        """The declarations that the latest texts need ahead of them."""
        declarations, self._declarations = self._declarations, []
        return declarations

    def has_read(self, name: str) -> bool:
        """Whether any text so far has read ``name``."""
        return name in self._bits_read

    def unread(self, name: str, width: int) -> Iterator[str]:
        """The parts of a vector that no text so far has read."""
        read = self._bits_read.get(name, 0)
        if not read:
            yield name
            return
        start = 0
        for is_read, run in groupby(read >> bit & 1 for bit in range(width)):
            length = len(list(run))
            if not is_read:
                yield indexed(name, start, length)
            start += length

    def _laid_out(self, left: str, expression: Expression, depth: int) -> list[str]:
        if expression.operator != MUX:
            return wrapped(f"{left} {self._spelled(expression)};", depth)
        arms = self._arms(expression)
        if len(arms) == 2:
            return wrapped(f"{left} {' '.join(arms)};", depth)
        arms[-1] += ";"
        return [INDENT * depth + left, *(line for arm in arms for line in wrapped(arm, depth + 2))]

    def _needs_wire(self, expression: Expression) -> bool:
        if expression.operator == NAME:
            return False
        is_shared = self._uses[expression] > 1 and self._gates_in(expression) > _MOST_REPEATED_GATES
        return is_shared or expression in self._indexed

    def _gates_in(self, expression: Expression) -> int:
        """How much there is to read, if it is written out."""
        if expression.operator in (CONSTANT, NAME, SELECT):
            return 0
        if expression.operator in (*ARITHMETIC, INDEXED, MUX):
            return _MOST_REPEATED_GATES + 1
        if expression not in self._gates:
            own = {INVERT: 0, CONCAT: len(set(expression.operands)) // 4}.get(expression.operator, 1)
            self._gates[expression] = own + sum(map(self._gates_in, set(expression.operands)))
        return self._gates[expression]

    def _name(self, expression: Expression) -> str:
        if expression.operator == NAME:
            return str(expression.detail)
        if expression not in self._wires:
            name = self._names.claim(f"{self._purpose}_{_role(expression)}")
            lines = self._laid_out(f"{declared('wire', expression.width, name)} =", expression, 1)
            self._declarations += lines
            self._wires[expression] = name
            self.wire_widths[name] = expression.width
        return self._wires[expression]

    def _read(self, expression: Expression, start: int, width: int) -> str:
        """The name of ``expression``, noting which of its bits are read."""
        name = self._name(expression)
        self._bits_read[name] = self._bits_read.get(name, 0) | ((1 << width) - 1) << start
        return name

    def _text(self, expression: Expression) -> str:
        if self._needs_wire(expression):
            return self._read(expression, 0, expression.width)
        return self._spelled(expression)

    def _operand(self, expression: Expression, bare: Iterable[str] = _UNARY) -> str:
        """In parentheses, unless it needs none or its operator is one of ``bare``."""
        text = self._text(expression)
        is_enclosed = expression.operator in _ENCLOSED or self._needs_wire(expression)
        return text if is_enclosed or expression.operator in bare else f"({text})"

    def _spelled(self, expression: Expression) -> str:
        operator = expression.operator
        width = expression.width
        operands = expression.operands
        if operator == CONSTANT:
            return literal(expression.detail, width)
        if operator == NAME:
            return self._read(expression, 0, width)
        if operator == SELECT:
            return indexed(self._read(operands[0], expression.detail, width), expression.detail, width)
        if operator == INDEXED:
            name = self._read(operands[0], 0, operands[0].width)
            return f"{name}[{self._text(operands[1])}{f' +: {width}' if width > 1 else ''}]"
        if operator == ELEMENT:
            return f"{expression.detail}[{self._text(operands[0])}]"
        if operator == CONCAT:
            return braced([self._repeated(part, len(list(run))) for part, run in groupby(operands)])
        if operator == MUX:
            return " ".join(self._arms(expression))
        if operator in _UNARY:
            symbol = expression.detail if operator == REDUCE else "~"
            return symbol + self._operand(operands[0], bare=())
        return self._binary(expression)

    def _binary(self, expression: Expression) -> str:
        operator = expression.operator
        left, right = expression.operands
        if operator == ">>>":  # The braces keep it signed, whatever is round it.
            return f"{{$signed({self._text(left)}) {operator} {self._operand(right)}}}"
        if operator in COMPARISONS and expression.detail:
            return f"$signed({self._text(left)}) {operator} $signed({self._text(right)})"
        bare_left = (INVERT, operator) if operator in _CHAINING else (INVERT,)
        bare_right = bare_left if operator in BITWISE else (INVERT,)
        return f"{self._operand(left, bare_left)} {operator} {self._operand(right, bare_right)}"

    def _repeated(self, part: Expression, times: int) -> str:
        text = self._text(part)
        return text if times == 1 else f"{{{times}{{{text}}}}}"

    def _arms(self, mux: Expression) -> list[str]:
        arms = []
        while True:
            condition, if_set, mux = mux.operands
            arms.append(f"{self._operand(condition, (*_UNARY, *COMPARISONS))} ? {self._operand(if_set)} :")
            if mux.operator != MUX or self._needs_wire(mux):
                return [*arms, self._operand(mux)]


def _role(expression: Expression) -> str:
    if expression.operator == INDEXED:
        purpose, is_table, _ = str(expression.operands[0].detail).partition("_TABLE")
        return purpose.lower() if is_table else "part"
    return _ROLES.get(expression.operator, "test" if expression.width == 1 else "term")
