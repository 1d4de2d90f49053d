"""What the cycle models have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import numpy as np

from ..network import State
from ..network.numbers import Ints
from ..plan.base import Plan

CLOCK, CYCLES, MOVES, IN_FLIGHT, SOURCE = range(5)  #: in the last part, ``counters``


class CycleModel(ABC):
    """Predicts an engine clock by clock. All that it predicts is in one array, ``now``, cut into ``parts``."""

    def __init__(self, plan: Plan, sizes: Mapping[str, int]) -> None:
        self.plan: Any = plan
        sizes = {**sizes, "counters": 5}
        self.starts = dict(zip(sizes, accumulate(sizes.values(), initial=0)))
        self.now = np.zeros(sum(sizes.values()), np.int64)
        self.parts = {kind: self.now[at : at + sizes[kind]] for kind, at in self.starts.items()}
        self.words = np.zeros(0, np.int64)  #: a walker's RAM
        self.finished = False

    @abstractmethod
    def _run(self, rows: Ints, record: bool, clocks: int) -> int: ...

    def advance(self, clocks: int) -> int:
        """Make up to ``clocks`` clocks, and say how many there were."""
        made = self._run(self.now[None], False, clocks)
        self.finished = made < clocks
        return made

    def trace(self, rows: Ints) -> Ints:
        """Fill ``rows`` with ``now`` as each clock finds it, up to the first clock that has no work."""
        made = self._run(rows, True, len(rows))
        self.finished = made < len(rows)
        return rows[: made + 1]

    @property
    def cycles(self) -> int:
        """What the hardware's clock counter should read."""
        return int(self.parts["counters"][CYCLES])

    @property
    def moves(self) -> int:
        return int(self.parts["counters"][MOVES])

    @abstractmethod
    def state(self) -> State:
        """What the host should read back."""
