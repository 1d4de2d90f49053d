"""The raster engine's store, scanner, stages and sums, with no controller and no host."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ....plan.raster.design import ARCS, FOLD_CLOCKS, READ_CLOCKS, WRITE_CLOCKS, RasterDesign
from ....plan.runs import Run
from ...parts.loader import Loader
from ...parts.registers import delayed
from ...raster.census import Sums
from ...raster.passes import join_for_passes
from ...raster.pipeline import Pipeline
from ...raster.scanner import Scanner
from ...raster.store import Store, access_to, group_of


class RasterDatapath(wiring.Component):
    """Loads its start state after a reset. Then it does one thing at a time, in as long as the design says.

    Parameters
    ----------
    design : RasterDesign
    start : sequence of Run
        The start state, a group at a time.

    Members
    -------
    loaded : Out(1)
    start_pass, is_deep, start_census : In(1)
        As the :class:`Scanner` has them.
    flood, drip, taken
        As the :class:`Pipeline` has them.
    chips, unstable : Out(...)
        What the last census found: the chips on all sites, and whether any has a move to make. A torus takes none.
    origin : Out(range(design.words))
        Between passes, the word at which the southmost row starts.
    editing : In(1)
        Read the group of ``access`` onto ``folded``.
    access : In(access_to(design))
    folded : Out(group_of(design))
    write, pattern : In(1), In(group_of(design))
        Replace that group.
    """

    def __init__(self, design: RasterDesign, start: Sequence[Run]) -> None:
        self.design = design
        self.start = start
        sources = len(design.sources)
        super().__init__(
            {
                "loaded": Out(1),
                "start_pass": In(1),
                "is_deep": In(1),
                "start_census": In(1),
                "flood": In(sources),
                "drip": In(sources),
                "taken": Out(data.ArrayLayout(range(ARCS + 1), sources)),
                "chips": Out(design.census.fields["chips"].width),
                "unstable": Out(1),
                "origin": Out(range(design.words)),
                "editing": In(1),
                "access": In(access_to(design)),
                "folded": Out(group_of(design)),
                "write": In(1),
                "pattern": In(group_of(design)),
            }
        )

    def _make_passes(self, m: Module, scanner: Scanner, store: Store) -> None:
        m.submodules.pipeline = pipeline = Pipeline(self.design)
        join_for_passes(m, scanner, store, pipeline, start_pass=self.start_pass, is_deep=self.is_deep)
        m.d.comb += [
            pipeline.flood.eq(self.flood),
            pipeline.drip.eq(self.drip),
            self.taken.eq(pipeline.taken),
            # A pass writes the whole ring, and so ends where it began.
            self.origin.eq(scanner.write_address),
        ]

    def _take_censuses(self, m: Module, scanner: Scanner, store: Store) -> None:
        m.submodules.sums = sums = Sums(self.design)
        m.d.comb += [
            scanner.start_census.eq(self.start_census),
            sums.clear.eq(delayed(m, self.start_census, 1)),
            sums.valid.eq(delayed(m, scanner.read.one, READ_CLOCKS + FOLD_CLOCKS)),
            sums.i.eq(store.folded),
            self.chips.eq(sums.chips),
            self.unstable.eq(sums.moving.any()),
        ]

    def _edit(self, m: Module, scanner: Scanner, store: Store) -> None:
        m.d.comb += store.read.eq(Mux(self.editing, self.access, scanner.read))
        m.d.comb += self.folded.eq(store.folded)
        m.d.comb += store.pattern.eq(self.pattern)
        with m.If(self.write):
            m.d.comb += store.write.eq(self.access)

    def _load(self, m: Module, store: Store) -> None:
        m.submodules.loader = loader = Loader(self.start, group_of(self.design).size)
        m.d.comb += self.loaded.eq(delayed(m, loader.finished, WRITE_CLOCKS))
        address = Signal.like(store.write.address)
        group = Signal.like(store.write.group)
        with m.If(loader.valid):
            m.d.comb += store.write.one.eq(1)
            m.d.comb += store.write.address.eq(address)
            m.d.comb += store.write.group.eq(group)
            m.d.comb += store.pattern.eq(loader.word)
            m.d.sync += group.eq(group + 1)
            with m.If(group == self.design.groups - 1):
                m.d.sync += group.eq(0)
                m.d.sync += address.eq(address + 1)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.scanner = scanner = Scanner(self.design)
        m.submodules.store = store = Store(self.design)
        self._make_passes(m, scanner, store)
        if not self.design.wrap:
            self._take_censuses(m, scanner, store)
        self._edit(m, scanner, store)
        self._load(m, store)
        return m
