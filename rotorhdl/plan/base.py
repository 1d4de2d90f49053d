"""What every plan offers, whichever engine it is for."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ..errors import BadInput
from ..network import Network, State
from ..protocol import IDENTITY_BYTES


class Watch(NamedTuple):
    """A signal that the lockstep check compares at every clock."""

    kind: str  #: such as ``rotor`` or ``tally``
    number: int  #: which one of its kind
    width: int
    owner: str  #: the vertex, line or lane, as users know it
    detail: str = ""


class Plan(ABC):
    """The sizes of one design, and the layout of the memory that its host reads and writes."""

    network: Network
    #: Raised whenever the same plan comes to mean other hardware or another memory layout.
    revision = 1

    @property
    @abstractmethod
    def engine(self) -> str:
        """The engine and its main options, in words."""

    @abstractmethod
    def shape(self) -> object:
        """Everything that the gateware depends on, with a stable ``repr``."""

    @cached_property
    def identity(self) -> bytes:
        """What a board that holds this design answers."""
        return hashlib.sha256(repr((self.revision, self.shape())).encode()).digest()[:IDENTITY_BYTES]

    @property
    @abstractmethod
    def watched(self) -> Sequence[Watch]: ...

    @abstractmethod
    def image(self, feed: Mapping[int, int]) -> dict[int, bytes]:
        """What the host writes to start a run, by address. Refuses more chips than the counters hold."""

    @property
    @abstractmethod
    def readout(self) -> dict[int, int]:
        """What the host reads after a run: a length for each address."""

    @abstractmethod
    def decode(self, memory: Mapping[int, bytes]) -> State:
        """The network's state, from what was read."""

    @abstractmethod
    def least_size(self) -> tuple[int, int]:
        """Flip-flops and bits of RAM that no synthesis can do without."""


def require_room(chips: int, most: int, hint: str = "") -> None:
    if chips > most:
        shown = f"{chips:,}" if chips < 10**30 else f"about 2^{chips.bit_length()}"
        raise BadInput(
            f"{shown} chips are more than this design's counters hold, which is {most:,}; "
            f"{hint}--on model takes any number"
        )


def pack(values: Sequence[tuple[int, int]]) -> bytes:
    """(value, width) pairs as bytes, least significant bit first."""
    assert all(0 <= value < 1 << width for value, width in values)
    bits = "".join(f"{value:0{width}b}" for value, width in reversed(values) if width)
    return int(bits or "0", 2).to_bytes((len(bits) + 7) // 8, "little")


def unpack(data: bytes, widths: Sequence[int]) -> list[int]:
    values, at = [], 0
    for width in widths:
        values.append(int.from_bytes(data[at // 8 : (at + width + 7) // 8], "little") >> at % 8 & (1 << width) - 1)
        at += width
    return values


def bits_for(most: int) -> int:
    return int(most).bit_length()


def tree_depth(leaves: int) -> int:
    """Levels in a binary tree."""
    return bits_for(max(leaves, 1) - 1)
