"""Sums: of a few bits in gates, and of many terms in trees."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Const, Elaboratable, Module, Signal, Value

from .primitives import LUT_INPUTS
from .registers import register
from .truth_tables import lookup

_FULL_ADDER_INPUTS = 3


def small_sum(a: Value, b: Value, width: int) -> Value:
    """The low ``width`` bits of ``a + b``, in gates.

    For a few bits these merge into the LUTs around them, as a carry chain cannot.
    """
    bits = []
    carry = Const(0)
    for place in range(width):
        x = _bit_or_zero(a, place)
        y = _bit_or_zero(b, place)
        bits.append(x ^ y ^ carry)
        carry = (x & y) | (carry & (x ^ y))
    return Cat(bits)


def _bit_or_zero(value: Value, place: int) -> Value:
    return value[place] if place < len(value) else Const(0)


def reduce_tree(combine: Callable[[Value, Value], Value], items: Sequence[Value]) -> Value:
    """Combine one or more ``items`` in a balanced tree: a chain is slow in hardware, and overflows Python's stack."""
    middle = len(items) // 2
    if middle == 0:
        return items[0]
    left = reduce_tree(combine, items[:middle])
    right = reduce_tree(combine, items[middle:])
    return combine(left, right)


def bounded_sum(terms: Sequence[Value], most: int) -> Value:
    """The sum of unsigned ``terms``, which is known never to exceed ``most``, with no adder wider than that needs."""
    width = most.bit_length()
    terms = [term for term in terms if len(term)]
    if sum(len(term) for term in terms) <= LUT_INPUTS:
        return lookup(_sum, width, *terms)

    if all(len(term) == 1 for term in terms):
        # Full adders make two bits of every three, with no carry chain.
        most_of_group = min(_FULL_ADDER_INPUTS, most)
        starts = range(0, len(terms), _FULL_ADDER_INPUTS)
        terms = [bounded_sum(terms[start : start + _FULL_ADDER_INPUTS], most_of_group) for start in starts]
    return reduce_tree(lambda a, b: (a + b)[:width], sorted(terms, key=len))


def _sum(*values: int) -> int:
    return sum(values)


class Term(NamedTuple):
    """A value, with the most and the least that it can be."""

    value: Value
    most: int
    least: int = 0


class _Stage(NamedTuple):
    """A register of an adder tree, and the sum that it takes in every clock."""

    partial: Signal
    source: Value


class AdderTree(Elaboratable):
    """A pipelined sum. Terms are added in pairs, with a register after every addition.

    Parameters
    ----------
    terms : sequence of Term
        One or more. Their bounds set the width of each register.
    latency : int
        The levels of registers. Whatever is left to add after the last level is added without any.

    Attributes
    ----------
    sum : Value
        The sum of ``terms`` as they were ``latency`` clocks ago.
    inside : Value
        The sum of all that has entered in earlier clocks, up to and including what ``sum`` now shows. It is
        there to be watched, and synthesis drops it.
    """

    def __init__(self, terms: Sequence[Term], latency: int) -> None:
        self._stages: list[_Stage] = []
        for _ in range(latency):
            terms = [self._add_stage(terms[start : start + 2]) for start in range(0, len(terms), 2)]
        self.sum: Value = _sum_of(terms)

        partials = [stage.partial for stage in self._stages]
        self.inside: Value = reduce_tree(operator.add, partials or [Const(0)])

    def _add_stage(self, terms: Sequence[Term]) -> Term:
        """The sum of ``terms``, a clock late."""
        least = sum(term.least for term in terms)
        most = sum(term.most for term in terms)
        partial = register(range(least, most + 1), "partial")
        self._stages.append(_Stage(partial, _sum_of(terms)))
        return Term(partial, most, least)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        for stage in self._stages:
            m.d.sync += stage.partial.eq(stage.source)
        return m


def _sum_of(terms: Sequence[Term]) -> Value:
    return reduce_tree(operator.add, [term.value for term in terms])
