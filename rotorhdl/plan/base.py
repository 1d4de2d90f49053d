"""What every plan offers, whichever engine it is for."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import BadInput, DoesNotFit
from ..network import Network, State
from ..network.numbers import Counts, Ints
from ..protocol import IDENTITY_BYTES
from .encoding import Item, encode
from .options import COUNTER_BITS

# Where each region of the memory map starts.
CHAIN = 0  #: the scan chain
ARCS = 1 << 21  #: a table walker's arcs
RULES = 1 << 22  #: a table walker's rules
WORDS = 1 << 23  #: the words that a walker changes

ALL_LINES = "(all lines)"  #: the name of an output that counts several lines together


class Watch(NamedTuple):
    """A signal that the lockstep check compares at every clock."""

    kind: str  #: such as ``rotor`` or ``tally``
    number: int  #: which one of its kind
    width: int
    owner: str  #: the vertex, line or lane, as users know it
    detail: str = ""

    @property
    def signal(self) -> str:
        """What tells it from its owner's other signals, in words."""
        return f"{self.kind} {self.detail}".strip()


class Size(NamedTuple):
    """What a design takes of an FPGA."""

    flip_flops: int
    ram_bits: int


class Whereabouts(NamedTuple):
    """Where all is in the middle of a run."""

    chips: Counts  #: at or bound for each vertex, then each line
    rotors: Ints


class Plan(ABC):
    """The sizes of one design, and the layout of the memory that its host reads and writes."""

    network: Network
    capacity = (1 << COUNTER_BITS) - 1  #: the most chips in a run
    #: Raised whenever the same plan comes to mean other hardware or another memory layout.
    revision = 1
    lanes = 0  #: that each have block RAMs of their own, which a floorplan may keep together
    site_bits: int | None = None  #: the width of each byte from ``WORDS`` up, if those are sites that the link packs
    all_at_once = False  #: whether all chips start on their vertices, rather than coming down input lines
    has_tallies = True  #: whether it counts the chips that leave
    default_part = "engine"  #: what is exported unless another part is asked for
    shows_invariant = False  #: whether :meth:`whereabouts` can tell the value of chips plus rotors

    @property
    @abstractmethod
    def engine(self) -> str:
        """The engine and its main options, in words."""

    @property
    @abstractmethod
    def most_moves_per_clock(self) -> int:
        """A limit that no clock exceeds."""

    @abstractmethod
    def _describe(self) -> Item:
        """Everything that the gateware depends on. See :mod:`rotorhdl.plan.encoding` before changing it."""

    @cached_property
    def encoding(self) -> str:
        """Plans with the same encoding have the same gateware, whatever their names, chips and start states."""
        return encode((self.revision, self._describe()))

    @property
    def identity(self) -> bytes:
        """What a board that holds this design answers."""
        return hashlib.sha256(self.encoding.encode()).digest()[:IDENTITY_BYTES]

    @property
    @abstractmethod
    def watched(self) -> Sequence[Watch]:
        """The signals that the gateware shows and the cycle model predicts."""

    def site_bits_at(self, address: int) -> int | None:
        """The width at which the link can pack the memory from ``address`` up, if it can."""
        return self.site_bits if address >= WORDS else None

    def whereabouts(self, values: Sequence[int]) -> Whereabouts:
        """The chips and rotors, from the ``values`` of the watched signals. Only if :attr:`shows_invariant`."""
        raise NotImplementedError

    def require_room_for(self, feed: Mapping[int, int]) -> None:
        """Raise :class:`BadInput` if there are more chips than the counters hold."""
        chips = self.network.total_chips(feed)
        if chips > self.capacity:
            how_many = f"{chips:,}" if chips < 10**30 else f"about 2^{chips.bit_length()}"
            raise BadInput(
                f"{how_many} chips are more than this design's counters hold, which is {self.capacity:,}; "
                "run --on model takes far more"
            )

    def least_clocks(self, feed: Mapping[int, int], visits: Counts) -> float:
        """The fewest clocks in which each vertex could send as many chips as ``visits`` says."""
        return float(visits.sum() / self.most_moves_per_clock)

    @property
    def fixed_clocks(self) -> int | None:
        """The clocks that a run takes, if the options fix them."""
        return None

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
    def least_size(self) -> Size:
        """What no synthesis can do without."""


def require_fit(network: Network, engine: str, *sizes: tuple[int, int, str]) -> None:
    """Raise :class:`DoesNotFit` unless all fits. Each size is what the network needs, the limit, and of what."""
    for size, limit, what in sizes:
        if size > limit:
            raise DoesNotFit(
                f"{network.name} does not fit the {engine}: it needs {size:,} {what}, and the limit is {limit:,}"
            )


def bits_for(most: int) -> int:
    """The width of a register that holds 0 to ``most``."""
    return int(most).bit_length()


def tree_depth(leaves: int) -> int:
    """Levels in a binary tree."""
    return bits_for(max(leaves, 1) - 1)
