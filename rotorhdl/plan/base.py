"""What every plan offers, whichever engine it is for."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import BadInput, DoesNotFit
from ..network import Network, State
from ..network.numbers import Ints
from ..protocol import IDENTITY_BYTES
from .options import COUNTER_BITS

#: Where each region of the memory map starts: the scan chain, then a table walker's arcs and rules,
#: and the words that a walker changes.
CHAIN, ARCS, RULES, WORDS = 0, 1 << 21, 1 << 22, 1 << 23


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
    capacity = (1 << COUNTER_BITS) - 1  #: the most chips in a run
    #: Raised whenever the same plan comes to mean other hardware or another memory layout.
    revision = 1

    @property
    @abstractmethod
    def engine(self) -> str:
        """The engine and its main options, in words."""

    @property
    @abstractmethod
    def most_moves_per_clock(self) -> int: ...

    @abstractmethod
    def shape(self) -> object:
        """Everything that the gateware depends on, with a stable ``repr``."""

    @property
    def identity(self) -> bytes:
        """What a board that holds this design answers."""
        return hashlib.sha256(repr((self.revision, self.shape())).encode()).digest()[:IDENTITY_BYTES]

    @property
    @abstractmethod
    def watched(self) -> Sequence[Watch]: ...

    def require_room_for(self, feed: Mapping[int, int]) -> None:
        """Refuse more chips than the counters hold."""
        chips = sum(feed.values()) + sum(self.network.standing.values())
        if chips > self.capacity:
            shown = f"{chips:,}" if chips < 10**30 else f"about 2^{chips.bit_length()}"
            raise BadInput(
                f"{shown} chips are more than this design's counters hold, which is {self.capacity:,}; "
                "--on model takes any number"
            )

    @abstractmethod
    def image(self, feed: Mapping[int, int]) -> dict[int, bytes]:
        """What the host writes to start a run, by address."""

    @property
    @abstractmethod
    def readout(self) -> dict[int, int]:
        """What the host reads after a run: a length for each address."""

    @abstractmethod
    def decode(self, memory: Mapping[int, bytes]) -> State:
        """The network's state, from what was read."""

    def words(self, memory: Mapping[int, bytes]) -> Ints:
        """Every word of a walker's RAM that a run uses, from what was read."""
        return np.zeros(0, np.int64)

    @abstractmethod
    def least_size(self) -> tuple[int, int]:
        """Flip-flops and bits of RAM that no synthesis can do without."""


def require_fit(network: Network, engine: str, *sizes: tuple[int, int, str]) -> None:
    """Each of ``sizes`` is what the network needs, the limit, and of what."""
    for size, limit, what in sizes:
        if size > limit:
            raise DoesNotFit(
                f"{network.name} does not fit the {engine}: it needs {size:,} {what}, and the limit is {limit:,}"
            )


def bits_for(most: int) -> int:
    return int(most).bit_length()


def tree_depth(leaves: int) -> int:
    """Levels in a binary tree."""
    return bits_for(max(leaves, 1) - 1)
