"""Starting walks, no more at once than a walker's queues hold."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out


class Walks(wiring.Component):
    """Starts at most one walk in a clock. Sources that have chips take turns, so none is starved.

    Parameters
    ----------
    sources : int
    limit : int
        The most walks under way.
    most_ending : int
        In one clock.

    Members
    -------
    admit : In(1)
        While it is clear, no walk starts.
    waiting : In(sources)
        A bit for each source that has a chip.
    starting : Out(sources)
        The bit of the source whose chip starts in this clock, if any does.
    ending : In(range(most_ending + 1))
        The walks that end in this clock.
    under_way : Out(1)
        Some walk has started before this clock, and not ended before it.
    """

    def __init__(self, sources: int, *, limit: int, most_ending: int) -> None:
        self.limit = limit
        super().__init__(
            {
                "admit": In(1),
                "waiting": In(sources),
                "starting": Out(sources),
                "ending": In(range(most_ending + 1)),
                "under_way": Out(1),
            }
        )

    def draw_on(self, m: Module, sources: Sequence[stream.Interface]) -> None:
        """Join the first of its sources to streams that offer one chip, or none."""
        for source, waiting, starting in zip(sources, self.waiting, self.starting):
            m.d.comb += waiting.eq(source.payload)
            m.d.comb += source.ready.eq(starting | ~source.payload)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        walks = Signal(range(self.limit + 1))
        m.d.sync += walks.eq(walks + self.starting.any() - self.ending)
        m.d.comb += self.under_way.eq(walks.any())

        turn = Signal(len(self.waiting), init=1 if len(self.waiting) else 0)
        with m.If(self.admit & (walks != self.limit)):
            m.d.comb += self.starting.eq(self.waiting & turn)
            with m.If((self.waiting & ~turn).any()):
                m.d.sync += turn.eq(turn.rotate_left(1))
        return m
