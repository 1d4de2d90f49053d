"""Signals that every group of a word needs, though the groups lie all over the die."""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Module, Value

from ..parts.primitives import repeater
from ..parts.registers import delayed

SPREAD_CLOCKS = 2
_FAN_OUT = 4  #: of each copy


def spread(m: Module, platform: Any, value: Value, groups: int) -> list[Value]:
    """For each of so many ``groups``, ``value`` as it was ``SPREAD_CLOCKS`` ago, from flip-flops beside that group."""
    leaves = -(-groups // _FAN_OUT)
    if leaves <= _FAN_OUT:
        branches = [delayed(m, value, 1, "spread")]
    else:
        branches = [_repeated(m, platform, value) for _ in range(0, leaves, _FAN_OUT)]
    copies = [_repeated(m, platform, branches[leaf // _FAN_OUT]) for leaf in range(leaves)]
    return [copies[group // _FAN_OUT] for group in range(groups)]


def _repeated(m: Module, platform: Any, value: Value) -> Value:
    return Cat(repeater(m, platform, bit) for bit in value)
