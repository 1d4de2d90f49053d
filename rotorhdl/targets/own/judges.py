"""What a design with a bare fabric's lines is held to: the fabric's own timing, or only the rule."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Sequence

from ...gateware.own.bench import Bare, input_names, output_names
from ...model.fabric import BareFabricModel
from ...plan.base import Watch
from ..verification import Mismatch
from .circuit import Seen


def _first_mismatch(clock: int, watched: Iterable[Watch], found: Iterable[int], due: Iterable[int]) -> Mismatch | None:
    for watch, hardware, model in zip(watched, found, due, strict=True):
        if hardware != model:
            return Mismatch(clock, watch.signal, watch.owner, hardware, model)
    return None


class Judge(ABC):
    """Follows a run with a model that is fed the very chips that the design takes.

    Attributes
    ----------
    tallies : list of int
        The chips that the design has put out on each line, this clock's included.
    due_tallies, due_inner : list of int
        What the model has for those, and for the design's inner signals.
    """

    knows_the_timing: bool

    def __init__(self, bare: Bare) -> None:
        self.model = BareFabricModel(bare.plan)
        self.tally_watches = [
            Watch("tally", number, bare.plan.tally_bits, line) for number, line in enumerate(output_names(bare.plan))
        ]
        self.tallies = [0] * len(bare.outputs)
        self.due_tallies = [0] * len(bare.outputs)
        self._inner = list(bare.inner)
        self._inner_entries = [self.model.starts[watch.kind] + watch.number for watch in self._inner]
        self.due_inner = self._predicted_inner()

    def _predicted_inner(self) -> list[int]:
        values: list[int] = self.model.now[self._inner_entries].tolist()
        return values

    def _count(self, seen: Seen) -> None:
        self.tallies = [tally + chips for tally, chips in zip(self.tallies, seen.outputs)]

    @property
    @abstractmethod
    def awaits_chips(self) -> bool:
        """Whether chips that were taken are still on their way."""

    @abstractmethod
    def check(self, clock: int, taken: Sequence[int], seen: Seen) -> Mismatch | None:
        """Judge a clock in which the design took so many chips from each input line."""

    def check_rest(self, clock: int, seen: Seen) -> Mismatch | None:
        """Judge the clock that was just checked, if by now the design must have come to rest."""
        lost = _first_mismatch(clock, self.tally_watches, self.tallies, self.due_tallies)
        return lost or _first_mismatch(clock, self._inner, seen.inner, self.due_inner)


class ClockForClock(Judge):
    """Chips move as in the cycle model, and show on an output ``latency`` clocks after they were on their last arc."""

    knows_the_timing = True

    def __init__(self, bare: Bare, latency: int) -> None:
        super().__init__(bare)
        self._input_names = input_names(bare.plan)
        self._outputs = [watch for watch in bare.sensed if watch.kind == "output"]
        self._on_their_way = deque([[0] * len(bare.outputs)] * latency)

    @property
    def awaits_chips(self) -> bool:
        return not self.model.finished or self.due_tallies != self.model.parts["tally"].tolist()

    def check(self, clock: int, taken: Sequence[int], seen: Seen) -> Mismatch | None:
        self._count(seen)
        self.due_inner = self._predicted_inner()
        before = self.model.parts["tally"].copy()
        refused = self.model.clock(taken)
        self._on_their_way.append((self.model.parts["tally"] - before).tolist())
        due_outputs = self._on_their_way.popleft()
        self.due_tallies = [tally + chips for tally, chips in zip(self.due_tallies, due_outputs)]

        if mismatch := _first_mismatch(clock, self._inner, seen.inner, self.due_inner):
            return mismatch
        for vertex, chips in zip(self._input_names, refused):
            if chips:
                return Mismatch(clock, "ready", vertex, hardware=1, model=0)
        return _first_mismatch(clock, self._outputs, seen.outputs, due_outputs)


class AnyTiming(Judge):
    """Chips may move in any order, and at any pace.

    That does not change where they end. So the model routes each chip to its end as soon as it is taken. No tally may
    ever be ahead of the model's, and at rest the two must agree in everything.
    """

    knows_the_timing = False

    def __init__(self, bare: Bare) -> None:
        super().__init__(bare)
        self._settle([0] * len(bare.inputs))  # A sandpile may topple from the start.

    def _settle(self, chips: Sequence[int]) -> None:
        self.model.settle(chips)
        self.due_tallies = self.model.parts["tally"].tolist()
        self.due_inner = self._predicted_inner()

    @property
    def awaits_chips(self) -> bool:
        return self.tallies != self.due_tallies

    def check(self, clock: int, taken: Sequence[int], seen: Seen) -> Mismatch | None:
        self._count(seen)
        if any(taken):
            self._settle(taken)
        for watch, tally, due in zip(self.tally_watches, self.tallies, self.due_tallies):
            if tally > due:
                return Mismatch(clock, watch.signal, watch.owner, tally, due)
        return None
