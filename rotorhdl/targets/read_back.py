"""Comparing what a host reads after a run with what the cycle model ends with."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..model.cycle import CycleModel
from ..network import Network, State
from ..network.numbers import Counts, Ints, total
from ..network.window import EDGE
from ..plan.base import ALL_LINES, Plan
from .device import Device
from .verification import Mismatch


class ReadBack(NamedTuple):
    """What a host finds once the run is over."""

    outputs: dict[str, int]  #: the chips on each output line
    mismatch: Mismatch | None  #: the first thing that differs from the model


def read_back(device: Device, model: CycleModel[Plan], feed: Mapping[int, int]) -> ReadBack:
    """Pause ``device``, read all its state, and compare that with ``model``, which has finished ``feed``."""
    device.pause()
    plan = device.plan
    memory = device.memory()
    state = plan.decode(memory)
    mismatch = _compare_states(plan.network, state, model.state())
    if mismatch is None:
        mismatch = _compare_words(plan.words(memory), model.words)
    outputs = _outputs(plan.network, state) if plan.has_tallies else _missing(plan.network, state, feed)
    return ReadBack(outputs, mismatch)


def _first_difference(hardware: Ints | Counts, model: Ints | Counts) -> int | None:
    differing = np.flatnonzero(hardware != model)
    return int(differing[0]) if len(differing) else None


def _compare_states(network: Network, hardware: State, model: State) -> Mismatch | None:
    for signal, names, read, expected in (
        ("rotor", network.vertices, hardware.rotors, model.rotors),
        ("tally", network.lines, hardware.tallies, model.tallies),
        ("queue", network.vertices, hardware.standing, model.standing),
        ("odometer", network.vertices, hardware.odometer, model.odometer),
    ):
        if read is None:  # Only some designs have odometers.
            continue
        assert expected is not None
        index = _first_difference(read, expected)
        if index is not None:
            return Mismatch(None, signal, names[index], int(read[index]), int(expected[index]))
    if hardware.pooled != model.pooled:
        return Mismatch(None, "the pooled tally", "", hardware.pooled, model.pooled)
    if hardware.cycles != model.cycles:
        return Mismatch(None, "the clock count", "", hardware.cycles or 0, model.cycles or 0)
    return None


def _compare_words(hardware: Ints, model: Ints) -> Mismatch | None:
    """A walker's RAM also has words that are no vertex's, and so are in no state."""
    index = _first_difference(hardware, model)
    if index is None:
        return None
    return Mismatch(None, f"word {index} of the RAM", "", int(hardware[index]), int(model[index]))


def _missing(network: Network, state: State, feed: Mapping[int, int]) -> dict[str, int]:
    """The chips that no longer stand anywhere. By which lines they left, the hardware does not tell."""
    if not network.lines:
        return {}
    line = network.lines[0] if len(network.lines) == 1 else ALL_LINES
    return {line: network.total_chips(feed) - total(state.standing)}


def _outputs(network: Network, state: State) -> dict[str, int]:
    outputs = {}
    for line, chips in zip(network.lines, state.tallies):
        # A zero says nothing of a line that is pooled, and a window's edge is of note only if it was reached.
        hide_zero = state.pooled or line == EDGE
        if chips or not hide_zero:
            outputs[line] = chips
    if state.pooled:
        outputs[ALL_LINES] = state.pooled
    return outputs
