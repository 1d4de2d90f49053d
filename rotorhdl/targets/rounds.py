"""Driving rounds on the CPU: so many of them, or until the state repeats."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .. import progress, signals
from ..model.rounds import Rounds
from ..network import State
from ..network.numbers import Counts
from ..theory import effort
from .checkpoint import Checkpoint

_STEPS_PER_BATCH = 10**7  #: between looks at the progress display and at Ctrl-C
_FIRST_BATCH = 16  #: rounds. Batches grow from this, since a run may soon be over, or become cheaper.
_SECONDS_BETWEEN_CHECKPOINTS = 60
_SHORTEST_SPAN = 4  #: rounds for which a state is remembered
_SPANS_PER_PAST = 4  #: A state is remembered for a quarter as many rounds as came before it.


class Orbit(NamedTuple):
    """The cycle that a run has come into."""

    period: int  #: the least
    sent: Counts  #: chips, by each vertex in one period


class Driver:
    """Runs a ``machine`` for the network of this ``name``.

    Attributes
    ----------
    made : int
        The rounds so far.
    """

    def __init__(self, machine: Rounds, name: str) -> None:
        self.machine = machine
        self.made = 0
        self._name = name
        self._checkpoint: Checkpoint | None = None
        self._kept_at = time.monotonic()
        self._steps = 0.0
        self._is_judged = False
        self._show_progress: Callable[[], None] = lambda: None

    @contextmanager
    def keeping(self, checkpoint: Checkpoint, most_rounds: int | None) -> Iterator[None]:
        """Go on from the ``checkpoint``, unless it has more than so many rounds. In the block, no round is lost."""
        self.made = checkpoint.resume(self.machine, math.inf if most_rounds is None else most_rounds)
        self._checkpoint = checkpoint
        try:
            yield
        except KeyboardInterrupt:
            with signals.held_back():
                if checkpoint.keep(self.machine, self.made):
                    progress.note(f"{self.made:,} rounds are kept: the same command goes on from there")
            raise
        finally:
            self._checkpoint = None
        checkpoint.discard()

    def make(self, rounds: int) -> None:
        """Go on until so many ``rounds`` are made. Raises :class:`DoesNotFit` if that would take too long."""
        with self.heading_for(rounds) as go_to:
            go_to(rounds)

    @contextmanager
    def heading_for(self, rounds: int) -> Iterator[Callable[[int], None]]:
        """As :meth:`make`, with stops on the way. Gives a function that goes on until so many are made."""

        def go_to(stop: int) -> None:
            while self.made < stop and not self.machine.is_over:
                self._judge(rounds - self.made)
                self._make_batch(stop)
            self.made = stop

        with self._showing("Moving in rounds", rounds):
            yield go_to

    def find_period(self, most_rounds: int | None) -> int | None:
        """Go on until a state has come back, and give after how many rounds it did; or ``None``, after the most.

        With no ``most_rounds``, it gives up after the most steps that any job may take.
        """
        end = math.inf if most_rounds is None else most_rounds
        limit = "" if most_rounds is None else f", or to round {most_rounds:,}"
        with self._showing(f"Moving in rounds until the state repeats{limit}", end):
            while self.made < end and (most_rounds is not None or self._steps < effort.MAX_STEPS):
                span = max(_SHORTEST_SPAN, self.made // _SPANS_PER_PAST)
                if period := self.first_return(int(min(span, end - self.made))):
                    return period
        return None

    def first_return(self, within: int) -> int | None:
        """After how many rounds the present state comes back, if it does ``within`` so many. It may go on a little."""
        self.machine.remember()
        start = self.made
        while self.made < start + within:
            before = self.made
            if returned := self._make_batch(start + within):
                return before + returned - start
        return None

    def orbit(self, start: State, period: int) -> Orbit | None:
        """Go round from the present state, ``start``. Gives ``None`` unless that takes just ``period`` rounds."""
        with self._showing("Going once round the orbit", self.made + period):
            if self.first_return(period) != period:
                return None
        end = self.machine.state()
        assert start.odometer is not None
        assert end.odometer is not None
        return Orbit(period, end.odometer - start.odometer)

    @contextmanager
    def _showing(self, title: str, last_round: float) -> Iterator[None]:
        """A task, whose progress each batch reports."""
        first = self.made
        with progress.task(title) as update:
            self._show_progress = lambda: update((self.made - first) / (last_round - first))
            try:
                yield
            finally:
                self._show_progress = lambda: None

    def _make_batch(self, end: int) -> int | None:
        affordable = math.ceil(_STEPS_PER_BATCH / self.machine.steps_per_round)
        rounds = min(end - self.made, affordable, self.made + _FIRST_BATCH)
        self._steps += rounds * self.machine.steps_per_round
        with signals.held_back():
            returned = self.machine.advance(rounds)
            self.made += rounds
        self._show_progress()
        if self._checkpoint and time.monotonic() - self._kept_at > _SECONDS_BETWEEN_CHECKPOINTS:
            is_kept = self._checkpoint.keep(self.machine, self.made)
            self._kept_at = time.monotonic() if is_kept else math.inf
        return returned

    def _judge(self, rounds_left: int) -> None:
        """Once the job has had its trial, refuse it or announce it."""
        if self._is_judged or self._steps < effort.TRIAL_STEPS:
            return
        self._is_judged = True
        most_rounds = int(effort.MAX_STEPS / self.machine.steps_per_round)
        steps = self.machine.rounds_until_over(rounds_left, most_rounds) * self.machine.steps_per_round
        advice = f"try at most {most_rounds:,} rounds, or --until-periodic"
        effort.take_on(f"{self._name}: moving in rounds", int(steps), advice)
