"""The chips that a source has yet to take in."""

from __future__ import annotations

from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...plan.options import COUNTER_BITS
from ...plan.raster.design import ARCS
from ..parts.registers import delayed, register
from ..parts.scan import Scan, chain
from ..parts.truth_tables import is_at_least


class Supply(wiring.Component):
    """Floods its source while a whole pass could not use it up, and then drips.

    Parameters
    ----------
    stages : int

    Members
    -------
    start_pass : In(1)
    taken : In(range(5))
    flood, drip : Out(1)
        From the clock after the start of a pass. ``drip`` is set too while it floods.
    scan : In(Scan())
        Holds the chips.
    """

    def __init__(self, stages: int) -> None:
        self.stages = stages
        super().__init__(
            {"start_pass": In(1), "taken": In(range(ARCS + 1)), "flood": Out(1), "drip": Out(1), "scan": In(Scan())}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        chips = register(COUNTER_BITS, "chips")
        m.d.sync += chips.eq(chips - self.taken)
        is_ample = delayed(m, is_at_least(chips, ARCS * self.stages), 1)
        has_any = delayed(m, chips.any(), 1)
        with m.If(self.start_pass):
            m.d.sync += self.flood.eq(is_ample)
            m.d.sync += self.drip.eq(has_any)
        chain(m, self.scan, [chips])
        return m
