"""The words of a walker's lanes, while no chip is moving: loaded after a reset, and then read and written."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from ....plan.runs import Run
from ...parts.loader import Loader
from ...parts.registers import delayed
from ...walker.lane import HOST_LATENCY, Lane

_ACCESS_CLOCKS = HOST_LATENCY + 2  #: with a register for the address, and one for the word that was read


def word_bus(words: int, width: int) -> wiring.Signature:
    """An access to one of so many ``words``, seen from whoever asks. The request is held until ``ready``.

    ``r_data`` is the word as it was before. ``write`` and ``w_data`` matter only with ``ready``, and may depend on it.
    """
    return wiring.Signature(
        {
            "valid": Out(1),
            "write": Out(1),
            "address": Out(range(words)),
            "w_data": Out(width),
            "ready": In(1),
            "r_data": In(width),
        }
    )


class LaneWords(wiring.Component):
    """Reaches the RAMs of ``lanes`` through their empty stages. Their owner calls :meth:`attach`.

    Parameters
    ----------
    lanes : sequence of Lane
    start : sequence of Run
        The start state, by address. Each of its words is those of all the lanes, side by side.

    Members
    -------
    loaded : Out(1)
        Set once the whole start state is in the RAMs.
    bus : In(word_bus(...))
        The low bits of an address choose the lane. Use it only while ``loaded`` is set and no chip is moving.
    """

    def __init__(self, lanes: Sequence[Lane], start: Sequence[Run]) -> None:
        self.lanes = lanes
        self.start = start
        width = lanes[0].width
        super().__init__({"loaded": Out(1), "bus": In(word_bus(len(lanes) * lanes[0].depth, width))})
        self._address = Signal(range(lanes[0].depth))
        self._stores = Signal(len(lanes))
        self._new_words = Signal(data.ArrayLayout(width, len(lanes)))

    def attach(self, m: Module) -> None:
        """Join the lanes, in the module that drives them. Call it last, for these stores overrule the chips'."""
        for lane, store, new_word in zip(self.lanes, self._stores, self._new_words):
            m.d.comb += lane.host_address.eq(self._address)
            with m.If(store):
                m.d.comb += lane.store.eq(1)
                m.d.comb += lane.new_word.eq(new_word)

    def _load(self, m: Module) -> None:
        m.submodules.loader = loader = Loader(self.start, self._new_words.shape().size)
        m.d.sync += self._address.eq(self._address + loader.valid)
        m.d.comb += self.loaded.eq(delayed(m, loader.finished, HOST_LATENCY))
        m.d.comb += self._stores.eq(delayed(m, loader.valid, HOST_LATENCY).replicate(len(self.lanes)))
        m.d.comb += self._new_words.eq(delayed(m, loader.word, HOST_LATENCY))

    def _serve(self, m: Module) -> None:
        bus = self.bus
        lane_bits = exact_log2(len(self.lanes))
        addressed_lane = bus.address[:lane_bits]
        age = Signal(range(_ACCESS_CLOCKS + 1))
        m.d.sync += age.eq(Mux(bus.valid & ~bus.ready, age + 1, 0))
        m.d.comb += bus.ready.eq(age == _ACCESS_CLOCKS)

        with m.If(bus.valid):
            m.d.sync += self._address.eq(bus.address[lane_bits:])
            words = Cat(lane.word for lane in self.lanes)
            m.d.sync += bus.r_data.eq(words.word_select(addressed_lane, len(bus.r_data)))
        with m.If(bus.ready):
            m.d.comb += self._stores.eq(bus.write << addressed_lane)
            m.d.comb += self._new_words.eq(bus.w_data.replicate(len(self.lanes)))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self._load(m)
        self._serve(m)
        return m
