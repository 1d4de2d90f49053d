"""From Amaranth's values, which are as wide as their results can be, to expressions of just the bits that are used."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import groupby
from typing import Any

from amaranth import Value
from amaranth.hdl import _ast

from .expressions import BITWISE, COMPARISONS, CONCAT, CONSTANT, INDEXED, Expression, Expressions
from .statements import Assignment, Patterns, Statement, Unwritable

_REDUCTIONS = {"b": "|", "r|": "|", "r&": "&", "r^": "^"}
#: The low bits of their results depend only on the low bits of their operands.
_MODULAR = ("+", "-", "*", "<<")


class Lowering:
    """Lowers the values of one module.

    Parameters
    ----------
    make : Expressions
    signal : callable
        Gives the expression for a signal.
    table : callable
        Takes a constant that is looked up, the width of its rows and its purpose, and gives a name for it.
    constant : callable
        Takes a value and a constant that it is compared with, and gives the constant or a name for it.
    widths : dict
        How many bits each sum needs, by its ``id``. If :attr:`widened` is set at the end, some sum was made at two
        widths, which would be two adders: lower everything again, with the same dict.
    """

    def __init__(
        self,
        make: Expressions,
        *,
        signal: Callable[[Value], Expression],
        table: Callable[[int, int, int, str], Expression],
        constant: Callable[[Value, Expression], Expression],
        widths: dict[int, int],
    ) -> None:
        self._make = make
        self._signal = signal
        self._table = table
        self._constant = constant
        self._widths = widths
        self._lowered: dict[tuple[int, int, int], Expression] = {}
        self.widened = False

    def whole(self, value: Value) -> Expression:
        """All the bits of ``value``."""
        return self.bits(value, 0, len(value))

    def bits(self, value: Value, start: int, stop: int) -> Expression:
        """``value[start:stop]``, where the value goes on for ever as its sign says."""
        key = (id(value), start, stop)
        if key not in self._lowered:
            self._lowered[key] = self._extended(value, start, stop)
        return self._lowered[key]

    def _extended(self, value: Value, start: int, stop: int) -> Expression:
        make = self._make
        shape = value.shape()
        if start >= stop:
            return make.constant(0, 0)
        if stop <= shape.width or (shape.signed and getattr(value, "operator", None) in _MODULAR):
            return self._inside(value, start, stop)

        low = self.bits(value, start, shape.width)
        if not shape.signed:
            return make.resize(low, stop - start)
        sign = self.bits(value, shape.width - 1, shape.width)
        return make.concat([low, *[sign] * (stop - start - low.width)])

    def _inside(self, value: Value, start: int, stop: int) -> Expression:
        make = self._make
        match value:
            case _ast.Const():
                return make.constant(value.value >> start, stop - start)
            case _ast.Signal() | _ast.ClockSignal() | _ast.ResetSignal():
                return make.select(self._signal(value), start, stop)
            case _ast.Slice():
                return self.bits(value.value, value.start + start, value.start + stop)
            case _ast.Concat():
                parts = []
                for part in value.parts:
                    parts.append(self.bits(part, max(start, 0), min(stop, len(part))))
                    start -= len(part)
                    stop -= len(part)
                return make.concat(parts)
            case _ast.Part():
                return make.select(self._part(value), start, stop)
            case _ast.SwitchValue():
                arms = [(patterns, self.bits(arm, start, stop)) for patterns, arm in value.cases]
                return self._first_match(value.test, arms, make.constant(0, stop - start))
            case _ast.Operator():
                return self._operator(value, start, stop)
        raise Unwritable(repr(value))

    def _operator(self, value: Any, start: int, stop: int) -> Expression:
        make = self._make
        operator = value.operator
        first, last = value.operands[0], value.operands[-1]
        if operator in ("u", "s"):
            return self.bits(first, start, stop)
        if operator == "~":
            return make.invert(self.bits(first, start, stop))
        if operator in BITWISE:
            return make.bitwise(operator, self.bits(first, start, stop), self.bits(last, start, stop))
        if operator in _REDUCTIONS:
            return make.reduce(_REDUCTIONS[operator], self.whole(first))
        if operator in COMPARISONS:
            return self._comparison(operator, first, last)
        if operator == ">>" and isinstance(last, _ast.Const):
            return self.bits(first, start + last.value, stop + last.value)

        if stop > self._widths.setdefault(id(value), stop):
            self._widths[id(value)] = stop
            self.widened = True
        return make.select(self._arithmetic(value, self._widths[id(value)]), start, stop)

    def _arithmetic(self, value: Any, width: int) -> Expression:
        """At least the low ``width`` bits of the result."""
        make = self._make
        operator = value.operator
        first, last = value.operands[0], value.operands[-1]
        if len(value.operands) == 1:
            return make.arithmetic("-", make.constant(0, width), self.bits(first, 0, width))
        if operator == "<<":
            return make.arithmetic("<<", self.bits(first, 0, width), self.whole(last))
        if operator == ">>":
            return self._shifted_down(first, self.whole(last), width)
        if operator in _MODULAR:
            return make.arithmetic(operator, self.bits(first, 0, width), self.bits(last, 0, width))

        if first.shape().signed or last.shape().signed:
            raise Unwritable("a signed division")
        width = max(len(first), len(last))
        divisor = self.bits(last, 0, width)
        result = make.arithmetic("/" if operator == "//" else "%", self.bits(first, 0, width), divisor)
        return make.mux(make.reduce("|", divisor), result, make.constant(0, width))

    def _comparison(self, operator: str, left: Value, right: Value) -> Expression:
        signed = left.shape().signed or right.shape().signed
        width = max(len(side) + (signed and not side.shape().signed) for side in (left, right))
        against = self._constant(left, self.bits(right, 0, width))
        return self._make.compare(operator, self.bits(left, 0, width), against, signed=signed)

    def _part(self, part: Any) -> Expression:
        make = self._make
        offset = self.whole(part.offset)
        zeros = part.stride.bit_length() - 1
        if part.stride == 1 << zeros:
            amount = make.concat([make.constant(0, zeros), offset])
        else:
            width = offset.width + zeros + 1
            amount = make.arithmetic("*", make.resize(offset, width), make.constant(part.stride, width))
        return make.select(self._shifted_down(part.value, amount, part.width), 0, part.width)

    def _shifted_down(self, value: Value, amount: Expression, width: int) -> Expression:
        """At least the low ``width`` bits of ``value >> amount``."""
        make = self._make
        if amount.operator == CONSTANT:
            return self.bits(value, amount.detail, amount.detail + width)

        lowest = amount.operands[0] if amount.operands else amount
        row_width = 1 << lowest.width if amount.operator == CONCAT and lowest.equals(0) else 1
        _, most = amount.bounds
        reach = most // row_width * row_width + width
        if reach > len(value):  # An index past the end would give X in Verilog, where a shift gives zeros.
            operator = ">>>" if value.shape().signed else ">>"
            return make.arithmetic(operator, self.bits(value, 0, max(width, len(value))), amount)

        whole = self.whole(value)
        if whole.operator == CONSTANT:
            index = make.select(amount, row_width.bit_length() - 1, amount.width)
            rows = [whole.detail >> low & (1 << width) - 1 for low in range(0, reach - width + 1, row_width)]
            if rows == [number % (1 << width) for number in range(len(rows))]:  # Such as the sum of one term.
                return make.resize(index, width)
            whole = self._table(whole.detail, whole.width, row_width, getattr(value, "purpose", ""))
        return make.make(INDEXED, width, whole, make.resize(amount, (whole.width - 1).bit_length()))

    def label(self, test: Value, number: int) -> Expression:
        """``number``, as a case of ``test``."""
        return self._constant(test, self._make.constant(number, len(test)))

    def matches(self, test: Value, patterns: Patterns) -> Expression:
        """Whether ``test`` takes a case with these ``patterns``."""
        make = self._make
        if patterns is None:
            return make.constant(1, 1)
        conditions = [self._matches_one(test, pattern) for pattern in patterns]
        return reduce(lambda left, right: make.bitwise("|", left, right), conditions, make.constant(0, 1))

    def _matches_one(self, test: Value, pattern: str) -> Expression:
        make = self._make
        condition = make.constant(1, 1)
        start = 0
        for is_free, run in groupby(reversed(pattern), key=lambda digit: digit == "-"):
            digits = "".join(run)[::-1]
            if not is_free:
                wanted = make.constant(int(digits, 2), len(digits))
                equal = make.compare("==", self.bits(test, start, start + len(digits)), self._constant(test, wanted))
                condition = make.bitwise("&", condition, equal)
            start += len(digits)
        return condition

    def _first_match(self, test: Value, arms: list[tuple[Patterns, Expression]], otherwise: Expression) -> Expression:
        make = self._make
        if [patterns for patterns, _ in arms] == [("0" * len(test),), None]:  # That is how Amaranth keeps a Mux.
            (_, if_clear), (_, if_set) = arms
            return make.mux(make.reduce("|", self.whole(test)), if_set, if_clear)
        if are_distinct_numbers([patterns for patterns, _ in arms]):
            if arms and arms[-1][0] is None:
                _, otherwise = arms[-1]
            arms = [(patterns, arm) for patterns, arm in arms if arm is not otherwise]
        for patterns, arm in reversed(arms):
            otherwise = make.mux(self.matches(test, patterns), arm, otherwise)
        return otherwise

    def outcome(self, statements: Sequence[Statement], start: int, before: Expression) -> Expression:
        """What some bits of a signal are after its own ``statements``. Each assigns either all of those or none."""
        for statement in statements:
            if isinstance(statement, Assignment):
                (target,) = statement.targets
                if target.start <= start < target.start + target.width:
                    place = target.place + start - target.start
                    before = self._constant(target.signal, self.bits(statement.value, place, place + before.width))
            else:
                arms = [(patterns, self.outcome(body, start, before)) for patterns, body in statement.cases]
                before = self._first_match(statement.test, arms, before)
        return before


def are_distinct_numbers(cases: Sequence[Patterns]) -> bool:
    """Whether each case has plain numbers of its own, but for a last one that may take all the rest."""
    if cases and cases[-1] is None:
        cases = cases[:-1]
    if not all(cases):
        return False
    patterns = [pattern for case in cases for pattern in case or ()]
    return len(set(patterns)) == len(patterns) and all(pattern and "-" not in pattern for pattern in patterns)
