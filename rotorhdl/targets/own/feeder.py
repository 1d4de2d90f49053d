"""A lawful but irregular producer of chips."""

from __future__ import annotations

import random
from collections.abc import Sequence

from .circuit import Offer

_MOST_SINGLES = 16  #: bursts of one chip, at the start, in which a plain fault is easy to follow
_SHORT_BURSTS = (2, 4, 8, 16)
_FLAT_OUT = 1.0
_PACES = (_FLAT_OUT, 0.7, 0.2)  #: a line's chance of making an offer in a clock


class Feeder:
    """Offers chips in bursts of random length and pace, and holds each offer until it is taken.

    Parameters
    ----------
    chips : sequence of int
        For each input line, all that it is to feed.
    batches : sequence of int
        For each, the most in one offer.
    seed : int
    """

    def __init__(self, chips: Sequence[int], batches: Sequence[int], seed: int) -> None:
        self._unoffered = list(chips)
        self._batches = batches
        self._random = random.Random(seed)
        self._longest_burst = max(2, sum(chips) // 3)
        singles = [1] * min(_MOST_SINGLES, sum(chips) // 4)
        short = [length for length in _SHORT_BURSTS if 4 * length <= self._longest_burst]
        self._opening = [*singles, *short, self._longest_burst]
        self.bursts = 0  #: started so far
        self._left_in_burst = 0
        self._pace = _FLAT_OUT
        self._held: dict[int, int] = {}  #: the chips on offer, by line

    @property
    def has_chips(self) -> bool:
        """Whether there are chips for another burst."""
        return any(self._unoffered)

    @property
    def in_burst(self) -> bool:
        """Whether some of this burst has yet to be taken."""
        return bool(self._left_in_burst or self._held)

    def start_burst(self) -> None:
        """The first bursts grow, at full pace, until one fills the queues. So a fault shows among few chips."""
        if self.bursts < len(self._opening):
            length = self._opening[self.bursts]
            self._pace = _FLAT_OUT
        else:
            length = round(self._longest_burst ** self._random.random())
            self._pace = self._random.choice(_PACES)
        self._left_in_burst = min(length, sum(self._unoffered))
        self.bursts += 1

    def offers(self, room: int) -> list[Offer]:
        """For this clock, with no more than ``room`` chips in all. A payload that is not valid is noise."""
        free_lines = [line for line, chips in enumerate(self._unoffered) if chips and line not in self._held]
        self._random.shuffle(free_lines)
        room -= sum(self._held.values())
        for line in free_lines:
            most = min(self._batches[line], self._unoffered[line], self._left_in_burst, room)
            if most > 0 and self._random.random() < self._pace:
                chips = most if self._pace == _FLAT_OUT else self._random.randint(0, most)
                self._held[line] = chips
                self._unoffered[line] -= chips
                self._left_in_burst -= chips
                room -= chips

        offers = [Offer(self._random.randint(0, batch), valid=False) for batch in self._batches]
        for line, chips in self._held.items():
            offers[line] = Offer(chips, valid=True)
        return offers

    def take(self, ready: Sequence[int]) -> list[int]:
        """The chips that each line hands over in this clock."""
        return [self._held.pop(line, 0) if is_ready else 0 for line, is_ready in enumerate(ready)]
