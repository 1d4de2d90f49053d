"""The layout of a scan chain, and the counters that every engine keeps on one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..errors import DoesNotFit
from .base import bits_for
from .options import COUNTER_BITS

FULL = (1 << COUNTER_BITS) - 1
_GUARDED = ("tally", "odometer", "clocks")  #: their top bit records an overflow


class Field(NamedTuple):
    """A register in the scan chain."""

    kind: str
    number: int
    width: int


def counters(batches: Sequence[int], tallies: int, in_flight: int, tally_bits: int = COUNTER_BITS) -> list[Field]:
    """Input lines, tallies, the count of chips in flight, and the clock count."""
    fields = []
    for i, batch in enumerate(batches):
        fields += [Field("offer", i, bits_for(batch)), Field("batches", i, COUNTER_BITS)]
    fields += [Field("tally", i, tally_bits + 1) for i in range(tallies)]
    return [*fields, Field("in flight", 0, bits_for(in_flight)), Field("clocks", 0, COUNTER_BITS + 1)]


def input_lines(lots: Iterable[tuple[int, int]]) -> dict[str, list[int]]:
    """From each line's (whole batches, odd chips). The batches are counted up to all ones."""
    lots = list(lots)
    return {"batches": [FULL - batches for batches, _ in lots], "offer": [odd for _, odd in lots]}


def chain_bytes(chain: Sequence[Field]) -> int:
    return (sum(field.width for field in chain) + 7) // 8


def pack(chain: Sequence[Field], values: Mapping[str, Sequence[int]]) -> bytes:
    """The chain's bytes, lowest bit first. Kinds that ``values`` leaves out are 0."""
    digits = []
    for kind, number, width in reversed(chain):
        value = values[kind][number] if kind in values else 0
        assert 0 <= value < 1 << width
        digits.append(f"{value:0{width}b}" if width else "")
    return int("".join(digits), 2).to_bytes(chain_bytes(chain), "little")


def unpack(chain: Sequence[Field], data: bytes) -> dict[str, dict[int, int]]:
    """Each kind's values, by number."""
    values: dict[str, dict[int, int]] = {}
    at = 0
    for kind, number, width in chain:
        value = int.from_bytes(data[at // 8 : (at + width + 7) // 8], "little") >> at % 8 & (1 << width) - 1
        if kind in _GUARDED and width and value >> width - 1:
            raise DoesNotFit(f"the run does not fit the hardware's {width - 1}-bit counter of {kind}")
        values.setdefault(kind, {})[number] = value
        at += width
    return values
