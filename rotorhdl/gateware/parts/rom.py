"""A table of constants, written as logic."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Array, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

ROM_LATENCY = 2  #: clocks from an address to its word
_PAGE_BITS = 9  #: Amaranth's time grows with the square of a switch's cases.


class Rom(wiring.Component):
    """A ``case`` statement for each page of ``words``, with a register after it.

    That needs no memory with contents from power-up, which an ASIC does not have.

    Parameters
    ----------
    words : sequence of int
    width : int
        The bits of a word.

    Members
    -------
    address : In(range(len(words)))
    word : Out(width)
        That at the address of ``ROM_LATENCY`` clocks ago. Beyond the last word, it is 0.
    """

    def __init__(self, words: Sequence[int], width: int) -> None:
        self.words = words
        super().__init__({"address": In(range(max(2, len(words)))), "word": Out(width)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        page_size = 1 << _PAGE_BITS
        of_pages: list[Signal] = []
        for start in range(0, len(self.words), page_size):
            of_page = Signal.like(self.word, name=f"of_page{len(of_pages)}")
            with m.Switch(self.address[:_PAGE_BITS]):
                for place, word in enumerate(self.words[start : start + page_size]):
                    with m.Case(place):
                        m.d.sync += of_page.eq(word)
                with m.Default():
                    m.d.sync += of_page.eq(0)
            of_pages.append(of_page)

        page = Signal.like(self.address[_PAGE_BITS:])
        m.d.sync += page.eq(self.address[_PAGE_BITS:])
        m.d.sync += self.word.eq(Array(of_pages)[page])
        return m
