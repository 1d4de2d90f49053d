"""Logic that is given as a Python function of a few bits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any

from amaranth import Cat, Const, Module, Signal, Value

from .primitives import family_of

MAX_LOOKUP_BITS = 6  #: With more bits of input than this, arithmetic is used in place of a table.


def lookup(function: Callable[..., int], width: int, *inputs: Value) -> Value:
    """``function`` of a few narrow ``inputs`` as a truth table, which maps to LUTs with no carry chain.

    ``function`` takes an unsigned number for each input. The result is the low ``width`` bits of what it gives.
    """
    mask = (1 << width) - 1
    rows = [row & mask for row in _rows(function, inputs)]
    if len(rows) == 1 or width == 0:
        return Const(rows[0], width)

    # Rows are a power of two apart, so that finding one takes no multiplier.
    stride_bits = (width - 1).bit_length()
    stride = 1 << stride_bits
    table = sum(row << (index * stride) for index, row in enumerate(rows))
    offset = Cat(Const(0, stride_bits), *inputs)
    constant = Const(table, len(rows) * stride)
    constant.purpose = _name_of(function)  # Exported Verilog calls the table that.
    return (constant >> offset)[:width]


def keep_luts(m: Module, platform: Any, function: Callable[..., int], width: int, *inputs: Value) -> Value:
    """:func:`lookup` on four bits, as exactly one LUT for each bit of the result where the FPGA is known.

    Left to itself, synthesis shares gates between such bits, and so makes more LUTs than there are bits.
    """
    family = family_of(platform)
    if family is None:
        return lookup(function, width, *inputs)

    rows = _rows(function, inputs)
    outputs = Signal(width, name="lut")
    for bit in range(width):
        column = [(row >> bit) & 1 for row in rows]
        table = sum(entry << index for index, entry in enumerate(column))
        m.submodules += family.lut.instance(table, Cat(inputs), outputs[bit])
    return outputs


def _name_of(function: Callable[..., int]) -> str:
    name = (function.func if isinstance(function, partial) else function).__name__
    return name if name.isidentifier() else ""


def _rows(function: Callable[..., int], inputs: Sequence[Value]) -> list[int]:
    """What ``function`` gives for each value of ``Cat(inputs)``, from 0 up."""
    # The first input counts fastest in a Cat, but the last does in a product.
    ranges = [range(1 << len(value)) for value in reversed(inputs)]
    return [function(*reversed(arguments)) for arguments in product(*ranges)]


def is_at_least(count: Value, least: int) -> Value:
    """``count >= least``. For a small ``least`` this is mostly an OR, where synthesis would make a long carry chain."""
    low_bits = least.bit_length()
    return count[low_bits:].any() | (count[:low_bits] >= least)
