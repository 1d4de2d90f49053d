"""Expressions, whose operators bind as ngspice's do. Nothing here is handed to Python's ``eval``."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple, Protocol

from ... import understood
from ...errors import BadInput, quote, suggestion
from ...network.numbers import fraction
from .functions import Lazy
from .values import bounded, number, power

MAX_EXPRESSION = 4000  #: characters
MAX_DEPTH = 64  #: of brackets

#: A number, a name, or an operator.
_TOKEN = re.compile(r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?\w*|[^\W\d][\w.]*|\*\*|[<>=!]=|<>|&&|\|\||\S)")
_END = ""  #: the token after the last
_CLOSING_BRACKETS = {"(": ")", "{": "}", "'": "'"}
_STARTS_NUMBER = tuple("0123456789.")


class Names(Protocol):
    """What the names in an expression mean. They are asked for in lower case."""

    def lookup(self, name: str) -> Fraction | None:
        """A parameter's value, or ``None`` if there is no such parameter."""

    def parameters(self) -> list[str]:
        """The names of the parameters, for a hint."""

    def call(self, name: str, arguments: Sequence[Lazy]) -> Fraction:
        """A function's value."""


_Term = Callable[[Names], Fraction]
_Operation = Callable[[Fraction, Fraction], Fraction | int]


def _power_of_magnitude(base: Fraction, exponent: Fraction) -> Fraction:
    if base < 0 and exponent % 2:
        understood.remark("as in ngspice, ** and ^ drop the sign of their base, which pow() keeps")
    return power(abs(base), exponent)


def _whole_quotient(dividend: Fraction, divisor: Fraction) -> int:
    quotient = int(dividend / divisor)
    if quotient < 0:
        understood.remark("as in ngspice, the operator \\ drops the sign of its quotient")
    return abs(quotient)


_COMPARISONS: Mapping[str, _Operation] = {
    "==": operator.eq,
    "=": operator.eq,
    "!=": operator.ne,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SUMS: Mapping[str, _Operation] = {"+": operator.add, "-": operator.sub}
_PRODUCTS: Mapping[str, _Operation] = {
    "*": operator.mul,
    "/": operator.truediv,
    "\\": _whole_quotient,
    "%": lambda a, b: a - b * int(a / b),
}
_POWERS: Mapping[str, _Operation] = {"**": _power_of_magnitude, "^": _power_of_magnitude}


class _Parsed(NamedTuple):
    term: _Term
    remarks: Sequence[str]  #: on where it is read otherwise than in algebra, or than in ngspice


def evaluate(text: str, names: Names) -> Fraction:
    """The value of a number, a parameter or an expression. Raises :class:`BadInput` if it has none."""
    if len(text) > MAX_EXPRESSION:
        raise BadInput(f"an expression is longer than {MAX_EXPRESSION:,} characters")
    literal = number(text)
    if literal is not None:
        # R1 is a number in RKM code, unless a parameter has that name.
        parameter = names.lookup(text.lower()) if text.startswith(("r", "R")) else None
        return literal if parameter is None else parameter
    try:
        term, remarks = _parse(text)
        for remark in remarks:
            understood.remark(f"in {quote(text)}, {remark}")
        return term(names)
    except BadInput as error:
        if str(error).startswith("in "):  # It names the innermost expression already.
            raise
        raise BadInput(f"in {quote(text)}: {error}") from None
    except ZeroDivisionError:
        raise BadInput(f"in {quote(text)}: division by zero") from None
    except (OverflowError, ValueError):
        raise BadInput(f"in {quote(text)}: a value is out of range") from None


@lru_cache(maxsize=256)
def _parse(text: str) -> _Parsed:
    parser = _Parser(text)
    term = parser.choice()
    parser.expect(_END)
    return _Parsed(term, parser.remarks)


def _negated(term: _Term) -> _Term:
    return lambda names: -term(names)


def _parameter(name: str, names: Names) -> Fraction:
    value = names.lookup(name)
    if value is not None:
        return value
    if name == "pi":
        return fraction(math.pi)
    raise BadInput(f"{quote(name)} is neither a number nor a parameter{suggestion(name, names.parameters())}")


class _Parser:
    """Turns an expression into a function, by recursive descent. Each rule binds more tightly than the one above it."""

    def __init__(self, text: str) -> None:
        self.remarks: list[str] = []
        self._unread = [_END, *reversed(_TOKEN.findall(text.lower()))]  # The next token is on top.
        self._depth = 0
        self._is_at_start = True  #: of the expression, a bracket or an argument

    def peek(self) -> str:
        return self._unread[-1]

    def take(self, *any_of: str) -> str | None:
        if self.peek() not in any_of:
            return None
        self._is_at_start = False
        return self._unread.pop()

    def expect(self, token: str) -> None:
        if self.take(token) is None:
            raise self.unexpected()

    def unexpected(self) -> BadInput:
        found = "the end" if self.peek() == _END else quote(self.peek())
        return BadInput(f"did not expect {found}")

    def nested(self, rule: Callable[[], _Term]) -> _Term:
        self._depth += 1
        if self._depth >= MAX_DEPTH:
            raise BadInput(f"it is nested more than {MAX_DEPTH} deep")
        term = rule()
        self._depth -= 1
        return term

    def inside_brackets(self) -> _Term:
        self._is_at_start = True
        return self.nested(self.choice)

    def choice(self) -> _Term:
        condition = self.any_of()
        if not self.take("?"):
            return condition
        if_true = self.nested(self.choice)
        self.expect(":")
        if_false = self.nested(self.choice)
        return lambda names: if_true(names) if condition(names) else if_false(names)

    def any_of(self) -> _Term:
        terms = [self.all_of()]
        while self.take("||"):
            terms.append(self.all_of())
        return terms[0] if len(terms) == 1 else lambda names: Fraction(any(term(names) for term in terms))

    def all_of(self) -> _Term:
        terms = [self.comparison()]
        while self.take("&&"):
            terms.append(self.comparison())
        return terms[0] if len(terms) == 1 else lambda names: Fraction(all(term(names) for term in terms))

    def comparison(self) -> _Term:
        return self.from_the_left(self.sum(), _COMPARISONS, self.sum)

    def sum(self) -> _Term:
        if self._is_at_start and self.take("-"):  # It subtracts from 0, so -2**2 is -4.
            first = _negated(self.product())
        else:
            first = self.product()
        return self.from_the_left(first, _SUMS, self.product)

    def product(self) -> _Term:
        return self.from_the_left(self.power(), _PRODUCTS, self.power)

    def power(self) -> _Term:
        if self.peek() == "-" and not self._unread[-2].startswith(_STARTS_NUMBER):
            return self.signed(self.power)
        is_signed = self.peek() == "-"
        base = self.operand()
        if is_signed and self.peek() in _POWERS:
            self.remarks.append("a minus after an operator binds more tightly than a power, as in ngspice")
        return self.from_the_left(base, _POWERS, self.exponent)

    def exponent(self) -> _Term:
        term = self.operand()
        if self.peek() in _POWERS:
            self.remarks.append("powers group from the left, as in ngspice")
        return term

    def operand(self) -> _Term:
        """An atom, with any signs before it."""
        if self.take("!"):
            term = self.nested(self.operand)
            return lambda names: Fraction(not term(names))
        if self.peek() in _SUMS:
            return self.signed(self.operand)
        return self.atom()

    def signed(self, rule: Callable[[], _Term]) -> _Term:
        """What ``rule`` reads after a sign that follows an operator."""
        if self.take(*_SUMS) == "+":
            return self.nested(rule)
        if not self.peek().startswith(_STARTS_NUMBER):
            self.remarks.append("a minus after an operator is read as in algebra, though ngspice may misplace it")
        return _negated(self.nested(rule))

    def atom(self) -> _Term:
        if opening := self.take(*_CLOSING_BRACKETS):
            inside = self.inside_brackets()
            self.expect(_CLOSING_BRACKETS[opening])
            return inside
        word = self.peek()
        if not re.match(r"[\w.]", word):
            raise self.unexpected()
        self.take(word)
        if self.take("("):
            return self.call(word)
        # A parameter may be named r1, which is also a number in RKM code. Inside an expression it is a name.
        if word.startswith(_STARTS_NUMBER) and (value := number(word)) is not None:
            return lambda names: value
        return partial(_parameter, word)

    def call(self, name: str) -> _Term:
        """A function whose name and opening bracket have been read."""
        arguments = [] if self.peek() == ")" else [self.inside_brackets()]
        while self.take(","):
            arguments.append(self.inside_brackets())
        self.expect(")")
        return lambda names: bounded(names.call(name, [partial(argument, names) for argument in arguments]))

    def from_the_left(self, first: _Term, operations: Mapping[str, _Operation], rule: Callable[[], _Term]) -> _Term:
        """``first``, and then any of these ``operations``, each with an operand that ``rule`` reads."""
        steps = []
        while symbol := self.take(*operations):
            steps.append((operations[symbol], rule()))
        if not steps:
            return first

        def term(names: Names) -> Fraction:
            value = first(names)
            for operation, operand in steps:
                value = bounded(Fraction(operation(value, operand(names))))
            return value

        return term
