"""The lockstep check: the simulated circuit's signals against the cycle model's, at every clock."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from .. import progress
from ..engines import model_for
from ..files import PathLike
from ..gateware.bench import probe_places
from ..jit import compiled
from ..model.cycle import CycleModel
from ..network.numbers import Ints
from ..plan.base import Plan
from ..theory.invariant import Invariant
from ..toolchain.sim.simulator import Simulator, Words
from .forecast import Forecast
from .read_back import read_back
from .rtl import DONE, GO, RUN, SimulatedDevice
from .verification import Mismatch, Verification
from .waveform import Waveform, waveform

_BATCH_WORDS = 1 << 17  #: of the model's trace in a batch, which then stays in the processor's cache
_LEAST_BATCH = 16  #: clocks, however wide the model is
_INVARIANT_EVERY = 8192  #: clocks at the most

# The columns of the table of places, which has a row for each watched signal.
_WORD = 0  #: the probe word that holds the signal
_SHIFT = 1  #: its lowest bit in that word
_MASK = 2  #: as many ones as it has bits
_ENTRY = 3  #: where the model's prediction is in a row of its trace


class _Batch(NamedTuple):
    """Some clocks in a row, with a row of each array for each clock."""

    first_clock: int
    probes: Words  #: from the simulator
    predicted: Ints  #: from the model

    @property
    def last_clock(self) -> int:
        return self.first_clock + len(self.predicted) - 1


@compiled
def _first_difference(probes: Words, predicted: Ints, places: Words) -> tuple[int, int]:
    """The row and the watched signal that first differ, or -1 for both."""
    for row in range(len(predicted)):
        words = probes[row]
        entries = predicted[row]
        for signal in range(len(places)):
            value = (words[places[signal, _WORD]] >> places[signal, _SHIFT]) & places[signal, _MASK]
            if value != np.uint64(entries[places[signal, _ENTRY]]):
                return row, signal
    return -1, -1


class _Comparison:
    """Judges each batch of a run in turn."""

    def __init__(self, plan: Plan, feed: Mapping[int, int], model: CycleModel[Plan]) -> None:
        self._plan = plan
        self._model = model
        places = [
            (place.word, place.bit, (1 << watch.width) - 1, model.starts[watch.kind] + watch.number)
            for watch, place in zip(plan.watched, probe_places(plan.watched))
        ]
        self._places = np.array(places, np.uint64)
        self._invariant = Invariant(plan.network, plan.network.placed(feed)) if plan.shows_invariant else None
        self._invariant_due = 0

    @property
    def checked(self) -> tuple[str, ...]:
        """All that a lockstep check of this plan compares, in words."""
        checked = [f"{len(self._plan.watched):,} signals at every clock", "all state and the clock count, read back"]
        if self._invariant is not None:
            checked.append("the value of chips plus rotors")
        return tuple(checked)

    def unpack(self, probes: Words) -> Words:
        """The watched signals, one column each."""
        words = probes[..., self._places[:, _WORD]]
        return (words >> self._places[:, _SHIFT]) & self._places[:, _MASK]

    def check(self, batch: _Batch) -> Mismatch | None:
        return self._check_signals(batch) or self._check_invariant(batch)

    def _check_signals(self, batch: _Batch) -> Mismatch | None:
        row, signal = _first_difference(batch.probes, batch.predicted, self._places)
        if row < 0:
            return None
        watch = self._plan.watched[signal]
        return Mismatch(
            clock=batch.first_clock + row,
            signal=watch.signal,
            vertex=watch.owner,
            hardware=int(self.unpack(batch.probes[row])[signal]),
            model=int(batch.predicted[row, self._places[signal, _ENTRY]]),
        )

    def _check_invariant(self, batch: _Batch) -> Mismatch | None:
        """This is slow, so it looks at a batch's last clock only, ever more seldom, and at the end of the run."""
        clock = batch.last_clock
        is_due = clock >= self._invariant_due or self._model.finished
        if self._invariant is None or not is_due:
            return None
        self._invariant_due = clock + min(clock, _INVARIANT_EVERY)
        whereabouts = self._plan.whereabouts(self.unpack(batch.probes[-1]).tolist())
        drift = self._invariant.drift(whereabouts.chips, whereabouts.rotors)
        if not drift:
            return None
        return Mismatch(clock, "the change in the value of chips plus rotors", "", drift, 0)


class _Stepper:
    """Steps a loaded device and its model together. Each batch overwrites the predictions of the one before."""

    def __init__(self, device: SimulatedDevice, model: CycleModel[Plan]) -> None:
        self._device = device
        self._model = model
        row_words = len(model.now)
        most_clocks = max(_LEAST_BATCH, _BATCH_WORDS // row_words)
        self._rows = np.empty((most_clocks, row_words), np.int64)
        self._clocks = 0

    @property
    def finished(self) -> bool:
        return self._model.finished

    def start(self) -> _Batch:
        """Clock 0 alone."""
        probes = self._device.wait([RUN], GO, "start", trace=True).trace
        self._clocks = 1
        return _Batch(0, probes, self._model.trace(self._rows[:1]))

    def step(self) -> _Batch:
        """As many clocks again as have been made, up to a limit: so an early fault is found at little cost."""
        predicted = self._model.trace(self._rows[: self._clocks])
        probes = self._device.simulator.step(np.full(len(predicted), RUN), trace=True).trace
        batch = _Batch(self._clocks, probes, predicted)
        self._clocks += len(predicted)
        return batch


def _compare_every_clock(
    stepper: _Stepper,
    comparison: _Comparison,
    waves: Waveform | None,
    expected_clocks: float,
) -> tuple[Mismatch | None, float]:
    """The first mismatch, and the clocks that were compared in a second."""

    def examine(batch: _Batch) -> Mismatch | None:
        mismatch = comparison.check(batch)
        if waves is not None:
            waves.record(batch.first_clock, comparison.unpack(batch.probes))
            waves.mismatch = mismatch
        return mismatch

    with progress.task("Comparing every clock") as update:
        batch = stepper.start()
        mismatch = examine(batch)
        # Clock 0 has the model compiled, so the timing starts after it.
        began = time.perf_counter()
        forecast = Forecast(expected_clocks, update)
        while mismatch is None and not stepper.finished:
            batch = stepper.step()
            forecast.reached(batch.last_clock)
            mismatch = examine(batch)
        seconds = max(time.perf_counter() - began, 1e-9)
    return mismatch, batch.last_clock / seconds


def lockstep(
    plan: Plan,
    feed: Mapping[int, int],
    simulator: Simulator,
    *,
    vcd: PathLike | None = None,
    expected: float = 0,
) -> Verification:
    """Run the engine in ``simulator`` beside its cycle model, until it is done or they differ.

    Parameters
    ----------
    plan : Plan
        What the engine was built for.
    feed : mapping of int to int
        The chips for each input line, by vertex index.
    simulator : Simulator
        Of the engine's :class:`~rotorhdl.gateware.bench.EngineBench`.
    vcd : path, optional
        Where to write a waveform of the watched signals. GTKWave's save file goes beside it.
    expected : float
        About how many clocks the run takes, for the progress bar; 0 if that is not known.

    Returns
    -------
    Verification
        A difference is reported here, and not raised.

    Raises
    ------
    Error
        If the engine does not answer on its bus, start, or say that it is done.
    """
    device = SimulatedDevice(plan, simulator)
    model = model_for(plan, feed)
    comparison = _Comparison(plan, feed, model)
    device.load(feed)
    with nullcontext() if vcd is None else waveform(vcd, plan.watched) as waves:
        mismatch, clocks_per_second = _compare_every_clock(_Stepper(device, model), comparison, waves, expected)

    outputs: dict[str, int] = {}
    if mismatch is None:
        device.wait([RUN], DONE, "say that it was done")
        outputs, mismatch = read_back(device, model, feed)
    return Verification(
        match=mismatch is None,
        cycles=model.cycles,
        moves=model.moves,
        simulator=simulator.name,
        cycles_per_second=clocks_per_second,
        checked=comparison.checked,
        outputs=outputs,
        problem=str(mismatch) if mismatch else None,
        mismatch=mismatch,
    )
