"""The kinds of cell that a fabric can have, and the sizes of one cell.

A kind of cell is a class here, a class in :mod:`rotorhdl.gateware.cells`, a case in the fabric's cycle model, and
the claims that are proved of it. The four are written apart, and tied together by the kind's name.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import BadInput, not_one_of
from . import dice
from .base import bits_for
from .encoding import Record
from .options import BURST, SERIAL, STREAM, Mode, Options


class Register(NamedTuple):
    """One of a cell's registers."""

    kind: str
    width: int
    detail: str = ""  #: tells it from the cell's others of its kind


@dataclass(frozen=True)
class CellPlan:
    """One cell's sizes."""

    kind: str  #: a name in :data:`CELL_KINDS`
    weights: tuple[int, ...]  #: of its arcs
    rate: int  #: the most chips that it sends in a clock, apart from whole turns
    inflow: int  #: the most chips that can arrive in a clock
    queue: int = 0  #: the most chips that can wait
    odometer: bool = False

    def __post_init__(self) -> None:
        if self.kind not in CELL_KINDS:
            raise not_one_of("a cell's kind", CELL_KINDS, self.kind)

    def record(self) -> Record:
        """Its part of a design's identity."""
        return Record(
            "CellPlan",
            kind=self.kind,
            weights=self.weights,
            rate=self.rate,
            inflow=self.inflow,
            queue=self.queue,
            odometer=self.odometer,
        )

    @property
    def cell_kind(self) -> CellKind:
        """The kind that :attr:`kind` names."""
        return CELL_KINDS[self.kind]

    @property
    def states(self) -> int:
        """The paper's n: the chips in one turn of its rotor."""
        return sum(self.weights)

    @property
    def weighted(self) -> bool:
        """Whether any arc has a weight above 1."""
        return self.states != len(self.weights)

    @property
    def falls_behind(self) -> bool:
        """Whether chips can come faster than it sends them, so that all in flight may have to wait in it."""
        return self.cell_kind.falls_behind(self.weights, self.rate, self.inflow)

    @property
    def rotor_bits(self) -> int:
        """The width of its rotor's state."""
        return bits_for(self.states - 1) if self.cell_kind.has_rotor else 0

    @property
    def splitter_bits(self) -> list[int]:
        """The width of each splitter of a weighted rotor, in preorder."""
        return _splitter_bits(self.weights) if self.weighted and self.cell_kind.has_rotor else []

    @property
    def most_turns(self) -> int:
        """The most whole turns that it sends in a clock. A turn puts each arc's weight on that arc."""
        return self.cell_kind.most_turns(self)

    def most_on(self, arc: int) -> int:
        """The most chips that an arc carries in a clock, apart from whole turns."""
        return self.cell_kind.most_on(self, arc)


def _splitter_bits(weights: Sequence[int]) -> list[int]:
    if len(weights) == 1:
        return []
    mid = len(weights) // 2
    return [bits_for(sum(weights) - 1), *_splitter_bits(weights[:mid]), *_splitter_bits(weights[mid:])]


class CellKind:
    """What the plan must know of a kind of cell. The defaults are those of a rotor behind a queue."""

    name: str
    rule: str  #: the name of the rule that it follows
    modes: tuple[Mode, ...]  #: in which it serves
    makes_rounds = False  #: whether it is for ``--rounds``
    all_at_once = False  #: whether all chips start in the cells, and wires carry counts
    has_rotor = True
    keeps_value = True  #: whether no move changes the value of chips plus rotors
    has_heights = False  #: whether chips stand in it for good, and count there until they have arrived elsewhere

    def title(self, mode: Mode) -> str:
        """What users call a fabric of these cells."""
        return self.name

    def power_up(self, options: Options) -> str:
        """What state a bare fabric of these cells starts in, as a sentence."""
        return "The rotors power up in the network's start state."

    def rate(self, weights: Sequence[int], mode: Mode) -> int:
        """The most chips that a cell with these ``weights`` sends in a clock, apart from whole turns."""
        return sum(weights)

    def falls_behind(self, weights: Sequence[int], rate: int, inflow: int) -> bool:
        """See :attr:`CellPlan.falls_behind`."""
        return inflow > rate

    def most_turns(self, cell: CellPlan) -> int:
        """See :attr:`CellPlan.most_turns`."""
        return 0

    def most_on(self, cell: CellPlan, arc: int) -> int:
        """See :meth:`CellPlan.most_on`."""
        return min(cell.rate, cell.weights[arc])

    def registers(self, cell: CellPlan) -> list[Register]:
        """What the scan chain holds of a cell, ahead of its queue."""
        return [Register("rotor", cell.rotor_bits), *(Register("splitter", width) for width in cell.splitter_bits)]

    def signals(self, cell: CellPlan) -> list[Register]:
        """What the lockstep check compares, beside the rotor, the queue, the arcs and the odometer."""
        return []

    def start_state(self, cell: CellPlan, number: int, rotor: int, seed: int) -> int:
        """The state in which the cell of this ``number`` starts, if the network has its ``rotor`` so."""
        return rotor

    def register_values(self, cell: CellPlan, start: int) -> list[int]:
        """What the :meth:`registers` hold when the cell is in the state ``start``."""
        from ..network.interleave import splitters  # It brings in Numba, which a cached build does without.

        if not self.has_rotor:
            return [0]
        return [start, *splitters(cell.weights, start)] if cell.splitter_bits else [start]


class RotorKind(CellKind):
    """Sends as many chips as it holds, up to its rate."""

    name = "rotor"
    rule = "rotor"
    modes = (SERIAL, STREAM)

    def title(self, mode: Mode) -> str:
        return mode.name

    def rate(self, weights: Sequence[int], mode: Mode) -> int:
        # A weighted rotor would need dividers to send more than one.
        return 1 if mode.one_chip_a_clock or max(weights) > 1 else sum(weights)


class BurstKind(CellKind):
    """Sends at least half of what it holds."""

    name = "burst"
    rule = "rotor"
    modes: tuple[Mode, ...] = (BURST,)
    all_at_once = True

    def most_turns(self, cell: CellPlan) -> int:
        return cell.queue // cell.states


class RoundKind(BurstKind):
    """Sends all that it holds."""

    name = "round"
    modes = (STREAM, BURST)
    makes_rounds = True

    def title(self, mode: Mode) -> str:
        return "rounds"


class SandpileKind(CellKind):
    """Sends one whole turn if it holds one."""

    name = "sandpile"
    rule = "sandpile"
    modes = (STREAM,)
    has_rotor = False
    has_heights = True

    def most_turns(self, cell: CellPlan) -> int:
        return 1

    def most_on(self, cell: CellPlan, arc: int) -> int:
        return 0


class RandomKind(CellKind):
    """Throws a die for one chip in each clock. See :mod:`rotorhdl.plan.dice`."""

    name = "random"
    rule = "random"
    modes = (SERIAL, STREAM)
    has_rotor = False
    keeps_value = False

    def power_up(self, options: Options) -> str:
        return f"The dice power up with the seed {options.seed}. No generator may be loaded with 64 zeros."

    def rate(self, weights: Sequence[int], mode: Mode) -> int:
        return 1

    def falls_behind(self, weights: Sequence[int], rate: int, inflow: int) -> bool:
        return inflow > rate or dice.can_miss(sum(weights))

    def _die(self, cell: CellPlan) -> list[Register]:
        words = [Register("generator", dice.WORD_BITS, f"word {i}") for i in range(2 * dice.generators(cell.states))]
        return [Register("draw", dice.draw_bits(cell.states)), *words]

    def registers(self, cell: CellPlan) -> list[Register]:
        return [*super().registers(cell), *self._die(cell)]

    def signals(self, cell: CellPlan) -> list[Register]:
        return [*self._die(cell), Register("missed", 1)]

    def start_state(self, cell: CellPlan, number: int, rotor: int, seed: int) -> int:
        return dice.seeded_die(cell.states, seed, number)

    def register_values(self, cell: CellPlan, start: int) -> list[int]:
        return [*super().register_values(cell, start), *dice.die_layout(cell.states).unpack(start).values()]


_KINDS = (RotorKind(), BurstKind(), RoundKind(), SandpileKind(), RandomKind())
CELL_KINDS: dict[str, CellKind] = {kind.name: kind for kind in _KINDS}


def _flag_that_chose(kind: CellKind, options: Options) -> str:
    if kind.makes_rounds:
        return "--rounds"
    return f"--mode {options.mode}" if kind.all_at_once else f"--rule {options.rule}"


def cell_kind_for(options: Options) -> CellKind:
    """The kind of cell that ``options`` call for. Raises :class:`BadInput` if no fabric does all that they ask."""
    of_rule = [kind for kind in CELL_KINDS.values() if kind.rule == options.rule]
    if not of_rule:
        raise BadInput(f"--rule {options.rule} runs on the model only")

    in_rounds = options.rounds is not None
    candidates = [kind for kind in of_rule if kind.makes_rounds == in_rounds]
    if not candidates:
        raise BadInput(f"--rounds does not go with --rule {options.rule} on hardware")

    kind = next((kind for kind in candidates if options.fabric_mode in kind.modes), None)
    if kind is None:
        why = "--rounds moves all chips at once" if in_rounds else f"--rule {options.rule} has cells of its own"
        raise BadInput(f"{why}, and does not go with --mode {options.mode}")

    if options.in_flight and (kind.all_at_once or kind.has_heights):
        raise BadInput(f"--in-flight does not go with {_flag_that_chose(kind, options)}")
    if options.capacity and not kind.all_at_once:
        raise BadInput("--capacity is for --mode burst and --rounds")
    return kind
