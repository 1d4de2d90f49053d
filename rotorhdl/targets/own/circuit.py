"""A design with a bare fabric's lines, in a simulator, a clock at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...gateware.bench import probe_places
from ...gateware.own.bench import BARE_IN, PIECE_BITS, Bare
from ...toolchain.sim.simulator import Simulator

RESET_CLOCKS = 4

_ADDRESS_SHIFT: int = BARE_IN["address"].offset
_CLOCK: int = 1 << BARE_IN["clock"].offset
_RESET: int = 1 << BARE_IN["reset"].offset
_PIECE_MASK = (1 << PIECE_BITS) - 1


class Offer(NamedTuple):
    """What an input line is driven with."""

    payload: int
    valid: bool


class Seen(NamedTuple):
    """The design's signals in one clock."""

    ready: list[int]
    outputs: list[int]
    inner: list[int]


class Circuit:
    """The design ``bare``, just out of reset. ``simulator`` is of its :class:`BareBench`, at power-up."""

    def __init__(self, bare: Bare, simulator: Simulator) -> None:
        self._simulator = simulator
        self._payload_bits = [len(port.payload) for port in bare.inputs]
        self._output_count = len(bare.outputs)
        sensed = list(bare.sensed)
        self._fields = [(*place, (1 << watch.width) - 1) for watch, place in zip(sensed, probe_places(sensed))]
        self._piece_starts = range(0, sum(self._payload_bits) + len(bare.inputs), PIECE_BITS)

        simulator.step([_RESET, *[_RESET | _CLOCK, _RESET] * (RESET_CLOCKS - 1)])
        self._last_word = _RESET

    def clock(self, offers: Sequence[Offer]) -> Seen:
        """Make a rising edge, put ``offers`` on the input lines, and read what the next edge will find."""
        lines = 0
        for offer, bits in zip(reversed(offers), reversed(self._payload_bits)):
            lines = lines << bits + 1 | offer.valid << bits | offer.payload
        words = [self._last_word | _CLOCK]
        for address, start in enumerate(self._piece_starts):
            words.append(address << _ADDRESS_SHIFT | lines >> start & _PIECE_MASK)
        self._last_word = words[-1]

        probes = self._simulator.step(words, trace=True).trace[-1].tolist()
        values = [probes[word] >> bit & mask for word, bit, mask in self._fields]
        first_output = len(offers)
        first_inner = first_output + self._output_count
        return Seen(values[:first_output], values[first_output:first_inner], values[first_inner:])
