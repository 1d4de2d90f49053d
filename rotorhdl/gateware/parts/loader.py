"""Spelling out a RAM's start state after each reset."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import Out

from ...plan.runs import Run
from .rom import Rom


class Loader(wiring.Component):
    """Gives the words of ``runs`` in order, once. That takes a clock for each word, and three more for each run.

    Parameters
    ----------
    runs : sequence of Run
    width : int
        The bits of a word.

    Members
    -------
    valid : Out(1)
        The next word is on ``word``, for this clock only.
    word : Out(width)
    finished : Out(1)
        Set from two clocks after the last word until reset.
    """

    def __init__(self, runs: Sequence[Run], width: int) -> None:
        self.runs = runs
        super().__init__({"valid": Out(1), "word": Out(width), "finished": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layout = data.StructLayout(
            {
                "word": len(self.word),
                "more_words": range(max(run.more_words for run in self.runs) + 1),
                "ends_row": 1,
                "more_rows": range(max(run.more_rows for run in self.runs) + 1),
            }
        )
        entries = [layout.const(run._asdict()).as_bits() for run in self.runs]
        m.submodules.rom = rom = Rom(entries, layout.size)
        run = layout(rom.word)
        m.d.comb += self.word.eq(run.word)

        first_of_row = Signal.like(rom.address)
        words_given = Signal.like(run.more_words)
        rows_given = Signal.like(run.more_rows)
        with m.FSM():
            with m.State("Address"):
                m.next = "Look up"

            with m.State("Look up"):
                m.next = "Give"

            with m.State("Give"):
                m.d.comb += self.valid.eq(1)
                m.d.sync += words_given.eq(words_given + 1)
                with m.If(words_given == run.more_words):
                    m.d.sync += words_given.eq(0)
                    m.next = "Move on"

            with m.State("Move on"):
                m.next = "Address"
                with m.If(~run.ends_row):
                    m.d.sync += rom.address.eq(rom.address + 1)
                with m.Elif(rows_given != run.more_rows):
                    m.d.sync += rows_given.eq(rows_given + 1)
                    m.d.sync += rom.address.eq(first_of_row)
                with m.Elif(rom.address != len(self.runs) - 1):
                    m.d.sync += rows_given.eq(0)
                    m.d.sync += rom.address.eq(rom.address + 1)
                    m.d.sync += first_of_row.eq(rom.address + 1)
                with m.Else():
                    m.next = "Finished"

            with m.State("Finished"):
                m.d.comb += self.finished.eq(1)
        return m
