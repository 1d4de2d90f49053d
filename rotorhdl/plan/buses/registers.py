"""Which registers a core has, and where.

0x00  identity, control, status, cycles, refused       the same in every design
0x20  chips.VERTEX, then tally.LINE                    two words each
      rotor.VERTEX, or the sites                       the core's state port, from a power of two
"""

from __future__ import annotations

import enum
import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

from ..base import Plan, bits_for
from ..fabric import FabricPlan
from ..options import COUNTER_BITS
from ..raster.plan import RasterPlan
from ..state_map import WORD_BITS as WORD_BITS
from ..state_map import SiteMap, StateMap

FORMAT = 1
WORD_BYTES = 4
BYTE_ADDRESS_BITS = 2  #: the bits of an address in bytes that lie within a word
_LEAST_SIZE = 4096  #: in bytes: the smallest region that AXI gives a slave


class Status(enum.IntFlag):
    """The bits of ``status``."""

    DONE = 1
    IDLE = 2
    OVERFLOW = 4


class Kind(NamedTuple):
    """A register, or a family with one for each vertex or line."""

    name: str
    each: str | None  #: what a family has one for
    bits: int | None  #: or ``None``, if the design decides
    access: str
    after_reset: str
    meaning: str

    @property
    def title(self) -> str:
        """As the manual spells it."""
        return f"{self.name}.{self.each}" if self.each else self.name


IDENTITY = Kind("identity", None, 64, "read", "fixed", "Which design this is: the map's `identity`")
CONTROL = Kind(
    "control", None, 1, "read, write", "0", "Write 1 to start or resume, and 0 to pause. It returns to 0 when done"
)
STATUS = Kind("status", None, len(Status), "read", "0, then 2", "Bit 0: done. Bit 1: idle. Bit 2: a counter ran over")
CYCLES = Kind("cycles", None, None, "read", "0", "Clocks in which the core worked, since reset")
REFUSED = Kind("refused", None, 1, "read, write", "0", "An access was refused. Write 0 to clear it")
CHIPS = Kind("chips", "VERTEX", None, "read, write while idle", "0", "Chips still to enter on that input line")
TALLY = Kind("tally", "LINE", None, "read", "0", "Chips that have left on that line, since reset")
ROTOR = Kind(
    "rotor", "VERTEX", None, "read and write while idle", "start state", "The rotor's state, or a sandpile's height"
)
KINDS = (IDENTITY, CONTROL, STATUS, CYCLES, REFUSED, CHIPS, TALLY, ROTOR)


class Register(NamedTuple):
    """One register of one design."""

    kind: Kind
    owner: str | None  #: its vertex or line
    address: int  #: in bytes
    bits: int

    @property
    def name(self) -> str:
        """As the JSON map spells it."""
        return self.kind.name if self.owner is None else f"{self.kind.name}.{self.owner}"

    @property
    def words(self) -> range:
        """The address in words of each of its words, lowest first."""
        first = self.address // WORD_BYTES
        return range(first, first + (self.bits + WORD_BITS - 1) // WORD_BITS)


@dataclass(frozen=True)
class Sites:
    """A lattice's states, as a memory with a word for each site. Rows go northwards, and columns eastwards."""

    address: int  #: in bytes
    bits: int
    width: int
    height: int
    stride: int  #: bytes from a row to the next
    x: int  #: of the first site
    y: int


class RegisterMap:
    """The registers of one design.

    Parameters
    ----------
    plan : Plan
    inputs, outputs : sequence of str
        The names of the core's streams.
    states : VertexMap or SiteMap
        What lies behind the core's state port.

    Attributes
    ----------
    title : str
        The network and its engine, in words.
    identity : int
        What the register of that name holds.
    count_bits : int
        The width of ``cycles``, and of each count of chips.
    registers : list of Register
        In the order of their addresses.
    sites : Sites or None
    standing_offset : int or None
        The bytes from a site to its standing chips, if those can be read.
    state_words : range
        The words that lead to the core's state port. They start at a power of two that is no less than their
        number, so the lowest bits of a word's address are its address on that port.
    size : int
        The bytes of address space that the design takes: a power of two.
    address_bits : int
        The width of an address in words.
    """

    def __init__(self, plan: Plan, inputs: Sequence[str], outputs: Sequence[str], states: StateMap) -> None:
        self.title = f"{plan.network.name} on the {plan.engine}"
        self.identity = _identity(plan, inputs)
        self.count_bits = max(COUNTER_BITS, bits_for(plan.capacity))

        self.registers: list[Register] = []
        for kind in (IDENTITY, CONTROL, STATUS, CYCLES, REFUSED):
            self._append(kind, None)
        for vertex in inputs:
            self._append(CHIPS, vertex)
        # A fabric has no output for a line that no chip can reach, but software may still ask for its tally.
        for line in plan.network.lines if isinstance(plan, FabricPlan) else outputs:
            self._append(TALLY, line)

        first_state = _power_of_two(max(self.registers[-1].words.stop, states.words))
        self.state_words = range(first_state, first_state + states.words)
        self.sites: Sites | None = None
        self.standing_offset: int | None = None
        if isinstance(states, SiteMap):
            if states.has_standing:
                self.standing_offset = states.standing_address * WORD_BYTES
            self.sites = Sites(
                address=first_state * WORD_BYTES,
                bits=bits_for(states.states - 1),
                width=states.width,
                height=states.height,
                stride=states.stride * WORD_BYTES,
                x=states.origin[0],
                y=states.origin[1],
            )
        else:
            for state in states.vertices:
                address = (first_state + state.address) * WORD_BYTES
                self.registers.append(Register(ROTOR, state.vertex, address, max(1, state.bits)))

        self.size = max(_LEAST_SIZE, _power_of_two(self.state_words.stop * WORD_BYTES))
        self.address_bits = bits_for(self.size - 1) - BYTE_ADDRESS_BITS

    def _append(self, kind: Kind, owner: str | None) -> None:
        """Add a register after the last. One of two words starts at an even word, for masters of 64 bits."""
        bits = kind.bits or self.count_bits
        word = self.registers[-1].words.stop if self.registers else 0
        if bits > WORD_BITS:
            word += word % 2
        self.registers.append(Register(kind, owner, word * WORD_BYTES, bits))

    def of(self, kind: Kind) -> list[Register]:
        """The registers of one kind."""
        return [register for register in self.registers if register.kind is kind]

    def as_json(self) -> str:
        """The map, for programs. Users' names are in it as they are."""
        document: dict[str, object] = {
            "format": FORMAT,
            "identity": f"{self.identity:016x}",
            "size": self.size,
            "registers": {each.name: {"address": each.address, "bits": each.bits} for each in self.registers},
        }
        if self.sites:
            document["sites"] = asdict(self.sites)
        if self.standing_offset is not None:
            document["standing_offset"] = self.standing_offset
        return json.dumps(document, indent=2) + "\n"


def rounds_of(plan: Plan) -> int | None:
    """The rounds that a core makes, if it runs in rounds."""
    if isinstance(plan, RasterPlan):
        return plan.rounds
    return plan.options.rounds if isinstance(plan, FabricPlan) else None


def _identity(plan: Plan, inputs: Sequence[str]) -> int:
    """A plan's own identity leaves out all that a host would load. A core has that built in, so here it counts."""
    built_in: list[object] = [plan.encoding, plan.network.digest, list(inputs), rounds_of(plan)]
    if isinstance(plan, FabricPlan):
        built_in.append(plan.start_states())  # Those of dice come from the seed.
    digest = hashlib.sha256(json.dumps(built_in).encode()).digest()
    return int.from_bytes(digest[: 2 * WORD_BYTES], "big")


def _power_of_two(least: int) -> int:
    return 1 << bits_for(least - 1)
