"""SPICE's numbers and expressions, in exact fractions. Nothing here is handed to Python's ``eval``."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from fractions import Fraction

from ...errors import BadInput, quote
from ...network.numbers import MAX_EXPONENT, fraction

MAX_EXPRESSION = 4000  #: characters
MAX_DEPTH = 64  #: of brackets
_MAX_BITS = 4096  #: beyond this a value is rounded to 60 digits, so that chains of parameters cannot swell

_EXPONENTS = {
    "t": 12,
    "g": 9,
    "meg": 6,
    "k": 3,
    "r": 0,
    "v": 0,
    "m": -3,
    "l": -3,
    "u": -6,
    "µ": -6,
    "μ": -6,
    "n": -9,
    "p": -12,
    "f": -15,
}
_SCALES = {suffix: Fraction(10) ** power for suffix, power in _EXPONENTS.items()} | {"mil": Fraction(254, 10**7)}
_SUFFIX = "meg|mil(?!li)|[tgkrmluµμnpf]"
#: Any other letter could be a µ in an unknown code page, so it is not passed over as a unit.
_UNIT = "[a-zω]*"
_PLAIN = re.compile(rf"([+-]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)({_SUFFIX})?{_UNIT}")
#: RKM code: the suffix stands where the decimal point would, as in 4k7, R47 and 3V3.
_RKM = re.compile(rf"(?:([+-]?[0-9]+)({_SUFFIX}|v)|()(r))([0-9]+)(?:ω|ohms?|[vafh])?")
_TOKEN = re.compile(r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?\w*|[^\W\d][\w.]*|\*\*|\S)")

_EXACT: dict[str, Callable[..., Fraction | int]] = {
    "abs": abs,
    "min": min,
    "max": max,
    "floor": math.floor,
    "ceil": math.ceil,
    "int": int,
    "pow": lambda base, exponent: _power(base, exponent),
    "pwr": lambda base, exponent: _power(abs(base), exponent),
}
_FLOATING = {name: getattr(math, name) for name in ("sqrt", "exp", "log10", "sin", "cos", "tan", "atan")}
_FLOATING |= dict.fromkeys(("ln", "log"), lambda x: math.log(x))


def number(text: str) -> Fraction | None:
    """A number with its suffix and any unit, or ``None`` if ``text`` is not one."""
    text = text.lower()
    if found := _PLAIN.fullmatch(text):
        return fraction(found[1]) * _SCALES[found[2]] if found[2] else fraction(found[1])
    if found := _RKM.fullmatch(text):
        return fraction(f"{found[1] or 0}.{found[5]}") * _SCALES[found[2] or "r"]
    return None


def is_rkm(text: str) -> bool:
    return bool(_RKM.fullmatch(text.lower()))


def _held(value: Fraction) -> Fraction:
    value = fraction(value)
    if value.numerator.bit_length() + value.denominator.bit_length() <= _MAX_BITS:
        return value
    unit = Fraction(2) ** (value.numerator.bit_length() - value.denominator.bit_length() - 200)
    return round(value / unit) * unit


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if abs(exponent) > 1000:
        raise BadInput(f"the exponent {float(exponent):g} is beyond the limit of 1000")
    if base and abs(float(exponent) * math.log10(abs(base))) > MAX_EXPONENT:
        raise OverflowError
    if (
        exponent.denominator == 1
        and abs(exponent) * (base.numerator.bit_length() + base.denominator.bit_length()) < 8 * _MAX_BITS
    ):
        return Fraction(base**exponent.numerator)
    return fraction(math.pow(base, exponent))


class _Parser:
    def __init__(self, text: str, lookup: Callable[[str], Fraction | None]) -> None:
        self.tokens, self.lookup, self.depth = ["", *reversed(_TOKEN.findall(text.lower()))], lookup, 0

    def take(self, *any_of: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in any_of else None

    def expect(self, token: str) -> None:
        if self.tokens[-1] != token:
            raise BadInput(f"did not expect {quote(self.tokens[-1]) if self.tokens[-1] else 'the end'}")
        self.tokens.pop()

    def sum(self) -> Fraction:
        value = self.product()
        while sign := self.take("+", "-"):
            value = _held(value + self.product() * (1 if sign == "+" else -1))
        return value

    def product(self) -> Fraction:
        value = self.signed()
        while operator := self.take("*", "/"):
            value = _held(value * self.signed() if operator == "*" else value / self.signed())
        return value

    def signed(self) -> Fraction:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise BadInput(f"it is nested more than {MAX_DEPTH} deep")
        if sign := self.take("+", "-"):
            value = self.signed() * (1 if sign == "+" else -1)
        else:
            value = self.atom()
            if self.take("**", "^"):
                value = _held(_power(value, self.signed()))
        self.depth -= 1
        return value

    def atom(self) -> Fraction:
        if opening := self.take("(", "{", "'"):
            value = self.sum()
            self.expect({"(": ")", "{": "}", "'": "'"}[opening])
            return value
        if not re.match(r"[\w.]", self.tokens[-1]):
            self.expect("a value")
        word = self.tokens.pop()
        if self.take("("):
            return self.call(word)
        # A parameter may be named r1, which is also a number in RKM code. Inside an expression it is a name.
        known = number(word) if word[0] in "0123456789." else self.lookup(word)
        if known is None and word != "pi":
            raise BadInput(f"{quote(word)} is neither a number nor a parameter")
        return fraction(math.pi) if known is None else known

    def call(self, name: str) -> Fraction:
        if name not in (*_EXACT, *_FLOATING):
            raise BadInput(f"the function {quote(name)} is not known")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")")
        try:
            if name in _FLOATING:
                return fraction(_FLOATING[name](*map(float, arguments)))
            return Fraction(_EXACT[name](*arguments))
        except TypeError:
            raise BadInput(f"{name} cannot take {len(arguments)} arguments") from None


def evaluate(text: str, lookup: Callable[[str], Fraction | None]) -> Fraction:
    """The value of a number, a parameter or an expression. ``lookup`` gives parameters by lower-case name."""
    if len(text) > MAX_EXPRESSION:
        raise BadInput(f"an expression is longer than {MAX_EXPRESSION:,} characters")
    if text[:1] not in ("r", "R") and (plain := number(text)) is not None:
        return plain
    if (coded := number(text)) is not None:
        named = lookup(text.lower())
        return coded if named is None else named
    try:
        parser = _Parser(text, lookup)
        value = parser.sum()
        parser.expect("")
    except BadInput as error:
        raise BadInput(error if str(error).startswith("in ") else f"in {quote(text)}: {error}") from None
    except ZeroDivisionError:
        raise BadInput(f"in {quote(text)}: division by zero") from None
    except (OverflowError, ValueError):
        raise BadInput(f"in {quote(text)}: a value is out of range") from None
    return value
