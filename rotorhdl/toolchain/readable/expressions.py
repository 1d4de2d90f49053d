"""Verilog's expressions, with nothing left to its rules for widths and signs.

Every expression is unsigned, has one width, and is only ever put where that very width is wanted. So no operand is
extended or cut behind the reader's back, and no linter has anything to say.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

CONSTANT = "constant"  #: its detail is its value
NAME = "name"  #: its detail is the identifier
SELECT = "select"  #: some bits of its operand; its detail is the lowest
INDEXED = "indexed"  #: the bits of its first operand, from the one that the second gives
ELEMENT = "element"  #: the word at the address that its operand gives; its detail is the memory's name
CONCAT = "concat"  #: its operands, lowest first
MUX = "mux"
INVERT = "invert"
REDUCE = "reduce"  #: its detail is the operator

BITWISE = ("&", "|", "^")
ARITHMETIC = ("+", "-", "*", "/", "%", "<<", ">>", ">>>")
#: Each comparison, and its opposite. Their detail says whether they are signed.
COMPARISONS = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


@dataclass(frozen=True, eq=False, slots=True)
class Expression:
    """Made only by :class:`Expressions`, so that equal ones are the same object."""

    operator: str
    width: int
    operands: tuple[Expression, ...]
    detail: Any

    def equals(self, value: int) -> bool:
        """Whether it is this constant. -1 is all ones."""
        return self.operator == CONSTANT and self.detail == value % (1 << self.width)

    @property
    def significant_width(self) -> int:
        """Its width without any zeros that are written at its top."""
        if self.operator == CONSTANT:
            return int(self.detail.bit_length())
        if self.operator == CONCAT:
            top = self.operands[-1]
            return self.width - top.width + top.significant_width
        return self.width

    @property
    def bounds(self) -> tuple[int, int]:
        """A least and a greatest value."""
        if self.operator == CONSTANT:
            return self.detail, self.detail
        return 0, (1 << self.significant_width) - 1


class Expressions:
    """Makes the expressions of one module, as plainly as they can be written."""

    def __init__(self) -> None:
        self._made: dict[tuple[Any, ...], Expression] = {}

    def make(self, operator: str, width: int, *operands: Expression, detail: Any = None) -> Expression:
        """Just this expression."""
        key = (operator, width, operands, detail)
        if key not in self._made:
            self._made[key] = Expression(*key)
        return self._made[key]

    def constant(self, value: int, width: int) -> Expression:
        """The low bits of ``value``."""
        return self.make(CONSTANT, width, detail=value % (1 << width))

    def name(self, identifier: str, width: int) -> Expression:
        """All of a wire, a register or a parameter."""
        return self.make(NAME, width, detail=identifier)

    def select(self, whole: Expression, start: int, stop: int) -> Expression:
        """The bits from ``start``, up to but without ``stop``."""
        width = stop - start
        if width == whole.width:
            return whole
        if whole.operator == CONSTANT or width == 0:
            return self.constant(whole.detail >> start if width else 0, width)
        if whole.operator == SELECT:
            return self.select(whole.operands[0], whole.detail + start, whole.detail + stop)
        if whole.operator != CONCAT:
            return self.make(SELECT, width, whole, detail=start)

        parts = []
        for part in whole.operands:
            if start < part.width and stop > 0:
                parts.append(self.select(part, max(start, 0), min(stop, part.width)))
            start -= part.width
            stop -= part.width
        return self.concat(parts)

    def concat(self, parts: Iterable[Expression]) -> Expression:
        """``parts``, lowest first."""
        joined: list[Expression] = []
        for part in parts:
            for piece in part.operands if part.operator == CONCAT else (part,):
                if joined and (both := self._as_one(joined[-1], piece)):
                    joined[-1] = both
                elif piece.width:
                    joined.append(piece)
        if len(joined) > 1:
            return self.make(CONCAT, sum(part.width for part in joined), *joined)
        return joined[0] if joined else self.constant(0, 0)

    def _as_one(self, low: Expression, high: Expression) -> Expression | None:
        if low.operator == high.operator == CONSTANT:
            return self.constant(low.detail | high.detail << low.width, low.width + high.width)
        are_neighbours = low.operator == high.operator == SELECT and low.detail + low.width == high.detail
        if are_neighbours and low.operands == high.operands:
            return self.select(low.operands[0], low.detail, high.detail + high.width)
        return None

    def resize(self, value: Expression, width: int) -> Expression:
        """``value`` with zeros above it, or its low bits."""
        if width <= value.width:
            return self.select(value, 0, width)
        return self.concat([value, self.constant(0, width - value.width)])

    def invert(self, value: Expression) -> Expression:
        """``~value``."""
        if value.operator == CONSTANT:
            return self.constant(~value.detail, value.width)
        if value.operator == INVERT:
            return value.operands[0]
        if value.operator in COMPARISONS:
            return self.make(COMPARISONS[value.operator], 1, *value.operands, detail=value.detail)
        return self.make(INVERT, value.width, value)

    def bitwise(self, operator: str, left: Expression, right: Expression) -> Expression:
        """One of :data:`BITWISE`."""
        for fixed, other in ((left, right), (right, left)):
            if fixed.equals(0):
                return fixed if operator == "&" else other
            if fixed.equals(-1):
                return {"&": other, "|": fixed, "^": self.invert(other)}[operator]
        return self.make(operator, left.width, left, right)

    def reduce(self, operator: str, value: Expression) -> Expression:
        """One of :data:`BITWISE`, over all the bits of ``value``."""
        if value.operator == CONSTANT:
            ones = value.detail.bit_count()
            return self.constant({"&": ones == value.width, "|": ones > 0, "^": ones}[operator], 1)
        if value.operator == CONCAT:
            neutral = -1 if operator == "&" else 0
            value = self.concat(part for part in value.operands if not part.equals(neutral))
        return value if value.width == 1 else self.make(REDUCE, 1, value, detail=operator)

    def arithmetic(self, operator: str, left: Expression, right: Expression) -> Expression:
        """One of :data:`ARITHMETIC`, as wide as ``left``."""
        if right.equals(0) and operator in ("+", "-", "<<", ">>", ">>>"):
            return left
        if left.equals(0) and operator == "+":
            return right
        return self.make(operator, left.width, left, right)

    def compare(self, operator: str, left: Expression, right: Expression, *, signed: bool = False) -> Expression:
        """One of :data:`COMPARISONS`."""
        width = max(left.significant_width, right.significant_width)
        if signed and width == left.width > 0 and operator not in ("==", "!="):
            return self.make(operator, 1, left, right, detail=True)

        left = self.select(left, 0, width)
        right = self.select(right, 0, width)
        if _always_holds(operator, left, right):
            return self.constant(1, 1)
        if _always_holds(COMPARISONS[operator], left, right):
            return self.constant(0, 1)
        if width == 1 and right.operator == CONSTANT and operator in ("==", "!="):
            return left if right.equals(operator == "==") else self.invert(left)
        return self.make(operator, 1, left, right, detail=False)

    def mux(self, condition: Expression, if_set: Expression, if_clear: Expression) -> Expression:
        """``condition ? if_set : if_clear``."""
        if condition.equals(1) or if_set is if_clear:
            return if_set
        if condition.equals(0):
            return if_clear
        if if_set.width == 1 and if_clear.equals(0):
            return self.bitwise("&", condition, if_set)
        if if_set.width == 1 and if_set.equals(1):
            return self.bitwise("|", condition, if_clear)
        if if_set.width == 1 and if_set.equals(0):
            return self.bitwise("&", self.invert(condition), if_clear)
        return self.make(MUX, if_set.width, condition, if_set, if_clear)


def _always_holds(comparison: str, left: Expression, right: Expression) -> bool:
    """Whether the operands' bounds settle an unsigned comparison as true."""
    least_left, most_left = left.bounds
    least_right, most_right = right.bounds
    return {
        "<": most_left < least_right,
        "<=": most_left <= least_right,
        ">": least_left > most_right,
        ">=": least_left >= most_right,
        "==": least_left == most_left == least_right == most_right,
        "!=": most_left < least_right or least_left > most_right,
    }[comparison]
