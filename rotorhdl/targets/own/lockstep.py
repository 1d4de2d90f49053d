"""Running a user's design beside the model: bursts of chips, each followed by a rest.

Feeder ──► Circuit ──► Judge ◄── model, fed the chips that the circuit took
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from ... import progress
from ...files import PathLike
from ...gateware.own.bench import Bare, input_names, output_names
from ...plan.base import Watch
from ...toolchain.sim.simulator import Simulator
from ...understood import counted
from ..verification import Mismatch, Verification
from ..waveform import Waveform, waveform
from .circuit import Circuit, Offer, Seen
from .feeder import Feeder
from .judges import AnyTiming, ClockForClock, Judge

_SETTLING_CLOCKS = 4  #: after a burst's last chip has left, for the rotors to be written
_LINGERING_CLOCKS = 100  #: after the last burst, in which no chip may appear
_LEAST_PATIENCE = 1000  #: clocks in which no chip enters or leaves
_PATIENCE_PER_MOVE = 16  #: more, for each move that the burst has called for
_NO_LIMIT = 1 << 62
_MODEL = "in the model"


class Trial(NamedTuple):
    """How a design is tried."""

    chips: Sequence[int]  #: for each input line
    latency: int | None  #: of its outputs, if it has the fabric's timing
    patience: int | None = None  #: clocks in which no chip need enter or leave; by default, as the burst calls for
    seed: int = 0


class _Failed(Exception):
    """The design has failed, and the run is over."""

    def __init__(self, problem: str, mismatch: Mismatch | None) -> None:
        super().__init__(problem)
        self.mismatch = mismatch


def _stop_at(mismatch: Mismatch | None) -> None:
    if mismatch is not None:
        raise _Failed(str(mismatch), mismatch)


class _Run:
    """One run. Its methods raise :class:`_Failed` at the first fault."""

    def __init__(self, bare: Bare, simulator: Simulator, trial: Trial) -> None:
        plan = bare.plan
        self._bare = bare
        self._trial = trial
        self._circuit = Circuit(bare, simulator)
        self.judge: Judge = AnyTiming(bare) if trial.latency is None else ClockForClock(bare, trial.latency)
        batches = [min(feed.batch, (1 << len(port.payload)) - 1) for feed, port in zip(plan.feeds, bare.inputs)]
        self.feeder = Feeder(trial.chips, batches, trial.seed)
        self._limit = plan.admission.limit if plan.admission else _NO_LIMIT
        self._standing = sum(plan.loading({}).in_cells)
        self._moves_before_burst = 0
        self._silent_clocks = 0
        self.waves: Waveform | None = None
        self.clocks = 0
        self.chips_taken = 0

    @property
    def recorded(self) -> list[Watch]:
        """The signals of a waveform, in the order of :meth:`_record`."""
        watched = []
        for number, (vertex, port) in enumerate(zip(input_names(self._bare.plan), self._bare.inputs)):
            watched.append(Watch("payload", number, len(port.payload), vertex))
            watched.append(Watch("valid", number, 1, vertex))
        watched += [*self._bare.sensed, *self.judge.tally_watches]
        watched += [watch._replace(detail=_MODEL) for watch in self.judge.tally_watches]

        # The user's signal may be too narrow for the model's value.
        widths = {(watch.kind, watch.number): watch.width for watch in self._bare.plan.watched}
        for watch in self._bare.inner:
            width = widths.get((watch.kind, watch.number), watch.width)
            watched.append(watch._replace(width=width, detail=f"{watch.detail} {_MODEL}".strip()))
        return watched

    def _record(self, waves: Waveform, offers: Sequence[Offer], seen: Seen) -> None:
        judge = self.judge
        driven = [int(value) for offer in offers for value in offer]
        # A wild output can put out more than a tally holds, in the clock that ends the run.
        tallies = [min(tally, (1 << self._bare.plan.tally_bits) - 1) for tally in judge.tallies]
        row = [*driven, *seen.ready, *seen.outputs, *seen.inner, *tallies, *judge.due_tallies, *judge.due_inner]
        waves.record(self.clocks, np.array([row], np.uint64))

    def _clock(self) -> Seen:
        in_flight = self._standing + self.chips_taken - sum(self.judge.tallies)
        offers = self.feeder.offers(room=self._limit - in_flight)
        seen = self._circuit.clock(offers)
        taken = self.feeder.take(seen.ready)
        self.chips_taken += sum(taken)
        mismatch = self.judge.check(self.clocks, taken, seen)
        if self.waves is not None:
            self._record(self.waves, offers, seen)
        self.clocks += 1
        _stop_at(mismatch)

        is_on_time = self.judge.knows_the_timing and self.judge.awaits_chips
        is_waited_for = self.judge.awaits_chips or any(offer.valid for offer in offers)
        if any(taken) or any(seen.outputs) or is_on_time:
            self._silent_clocks = 0
        elif is_waited_for:
            self._silent_clocks += 1
            self._require_life(offers, seen)
        return seen

    def _require_life(self, offers: Sequence[Offer], seen: Seen) -> None:
        """Give up on a design that has neither taken a chip nor put one out for too long."""
        moves = self.judge.model.moves - self._moves_before_burst
        patience = self._trial.patience or _LEAST_PATIENCE + _PATIENCE_PER_MOVE * moves
        if self._silent_clocks <= patience:
            return
        clock = self.clocks - self._silent_clocks  # The silence began there.
        if self.judge.awaits_chips:
            mismatch = self.judge.check_rest(clock, seen)
        else:
            lines = zip(input_names(self._bare.plan), offers, seen.ready)
            ignored = [vertex for vertex, offer, ready in lines if offer.valid and not ready]
            mismatch = Mismatch(clock, "ready", ignored[0], hardware=0, model=1) if ignored else None
        if mismatch is not None:
            raise _Failed(f"{mismatch}, and no chip enters or leaves in the next {patience:,} clocks", mismatch)

    def _rest(self, clocks: int) -> None:
        for _ in range(clocks):
            seen = self._clock()
        _stop_at(self.judge.check_rest(self.clocks - 1, seen))

    def to_the_end(self) -> None:
        with progress.task("Comparing every clock"):
            while self.feeder.has_chips:
                self.feeder.start_burst()
                while self.feeder.in_burst or self.judge.awaits_chips:
                    self._clock()
                self._rest(_SETTLING_CLOCKS)
                self._moves_before_burst = self.judge.model.moves
            self._rest(_LINGERING_CLOCKS)


def _checked(bare: Bare, trial: Trial, run: _Run) -> tuple[str, ...]:
    """All that was compared, in words."""
    outputs = counted(len(bare.outputs), "output line")
    if trial.latency is None:
        checked = [f"{outputs}, never ahead of the model, and level with it after each burst"]
    else:
        checked = [f"{outputs} at every clock, with a latency of {trial.latency:,}"]

    kinds = Counter(watch.kind for watch in bare.inner)
    inner = ", ".join(counted(count, kind) for kind, count in kinds.items())
    when = "after each burst" if trial.latency is None else "at every clock"
    checked.append(f"{inner} {when}" if inner else "no inner signal")

    visited = int(np.count_nonzero(run.judge.model.parts["odometer"]))
    checked.append(
        f"{counted(run.chips_taken, 'chip')} in {counted(run.feeder.bursts, 'burst')}, "
        f"through {visited:,} of {len(bare.plan.cells):,} vertices"
    )
    return tuple(checked)


def lockstep(bare: Bare, simulator: Simulator, trial: Trial, vcd: PathLike | None = None) -> Verification:
    """Feed the design in ``simulator``, which is of its :class:`BareBench`, until all chips are through or it fails.

    A failure is reported in what this gives, and not raised.
    """
    run = _Run(bare, simulator, trial)
    failure = None
    began = time.perf_counter()
    with nullcontext() if vcd is None else waveform(vcd, run.recorded) as waves:
        run.waves = waves
        try:
            run.to_the_end()
        except _Failed as failed:
            failure = failed
            if waves is not None:
                waves.mismatch = failed.mismatch
    return Verification(
        match=failure is None,
        cycles=run.clocks,
        moves=run.judge.model.moves,
        simulator=simulator.name,
        cycles_per_second=run.clocks / max(time.perf_counter() - began, 1e-9),
        checked=_checked(bare, trial, run),
        outputs={} if failure else dict(zip(output_names(bare.plan), run.judge.tallies)),
        problem=str(failure) if failure else None,
        mismatch=failure.mismatch if failure else None,
    )
