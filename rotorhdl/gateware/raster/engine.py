"""The raster engine's parts, and its memory map.

Controller ──► Scanner ──► Store ──► Pipeline ─┐
    │                      ▲ │ ▲───────────────┘
    └──► Seeder ───────────┘ └──► Digest, Sums
           ▲                          │
           └────────── Tape ◄─────────┘
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.utils import exact_log2

from ...plan.base import WORDS
from ...plan.chain import chain_bits
from ...plan.layout import Layout
from ...plan.raster.design import CENSUS_CLOCKS, FOLD_CLOCKS, READ_CLOCKS, WRITE_CLOCKS
from ...plan.raster.plan import TAPE, WATCHED_LANES, RasterPlan
from ..engine import Engine
from ..parts.drum import Drum
from ..parts.host_port import HostPort
from ..parts.registers import delayed, register
from ..parts.scan import Scannable, long_chain
from .census import Digest, Sums
from .controller import Controller
from .passes import join_for_passes
from .pipeline import Pipeline
from .scanner import Scanner
from .seeder import Seeder
from .store import Store, group_of
from .supply import Supply
from .tape import Tape

_TO_FOLDED = READ_CLOCKS + FOLD_CLOCKS
_HOST_LATENCY = _TO_FOLDED + 2  #: with a clock to pick a site out of its group, and one to choose it


class RasterEngine(Engine[RasterPlan]):
    """An :class:`Engine` that updates a word of sites in each stage in every clock.

    Parameters
    ----------
    plan : RasterPlan

    Members
    -------
    Those of :class:`Engine`.
    """

    def __init__(self, plan: RasterPlan) -> None:
        super().__init__(plan)
        design = plan.design
        self.controller = Controller(design)
        self.scanner = Scanner(design)
        self.store = Store(design)
        self.pipeline = Pipeline(design)
        self.supplies = [Supply(design.stages) for _ in design.sources]
        self.seeder = Seeder(design)
        self.digest = Digest(group_of(design).size)
        self.sums = Sums(design)
        self.tape = Tape(design)
        self._writes = Signal()
        self._write_address = Signal(range(design.words))

    def probes(self) -> dict[str, Sequence[Value]]:
        starts = range(0, self.plan.design.lanes, WATCHED_LANES)
        written = [plane[start : start + WATCHED_LANES] for plane in self.store.written for start in starts]
        return {
            "writes": [self._writes],
            "address": [Mux(self._writes, self._write_address, 0)],
            "written": [Mux(self._writes, lanes, 0) for lanes in written],
            "random site": [Cat(self.seeder.valid, self.seeder.site)],
            "tape byte": [self.tape.appended],
        }

    def _address(self, access: Any, index: Value) -> list[Any]:
        """Statements that point an ``access`` at the group of the byte with this ``index`` in the memory map."""
        design = self.plan.design
        word_bits = exact_log2(design.stride)
        return [
            access.group.eq(index[exact_log2(design.group_sites) : word_bits]),
            access.address.eq(index[word_bits:]),
        ]

    def _make_passes(self, m: Module) -> None:
        controller = self.controller
        pipeline = self.pipeline
        join_for_passes(
            m, self.scanner, self.store, pipeline, start_pass=controller.start_pass, is_deep=controller.is_deep
        )
        m.d.comb += [
            self._writes.eq(delayed(m, pipeline.write, WRITE_CLOCKS)),
            self._write_address.eq(delayed(m, self.scanner.write_address, WRITE_CLOCKS)),
            controller.feeding.eq(pipeline.drip.any()),
        ]
        for number, supply in enumerate(self.supplies):
            m.submodules[f"supply{number}"] = supply
            m.d.comb += supply.start_pass.eq(controller.start_pass)
            m.d.comb += supply.taken.eq(pipeline.taken[number])
            m.d.comb += pipeline.flood[number].eq(supply.flood)
            m.d.comb += pipeline.drip[number].eq(supply.drip)

    def _take_censuses(self, m: Module) -> None:
        controller = self.controller
        scanner = self.scanner
        sums = self.sums
        is_counted = delayed(m, scanner.read.one, _TO_FOLDED)
        # The last pass's digest is remembered in the clock in which the next starts.
        m.d.comb += [
            scanner.start_census.eq(controller.start_census),
            self.digest.clear.eq(delayed(m, controller.start_pass | controller.start_census, 1)),
            self.digest.valid.eq(delayed(m, delayed(m, scanner.read.one, 1) | scanner.tag.inside, _TO_FOLDED - 1)),
            self.digest.i.eq(self.store.folded),
            controller.digest.eq(self.digest.o),
            sums.clear.eq(delayed(m, controller.start_census, 1)),
            sums.valid.eq(is_counted),
            sums.i.eq(self.store.folded),
            sums.x.eq(delayed(m, scanner.x, _TO_FOLDED)),
            sums.y.eq(delayed(m, scanner.y, _TO_FOLDED)),
        ]

        probe = register(self.plan.design.census.fields["probe"].width, "probe")
        m.d.sync += probe.eq(Mux(controller.start_sample, 0, probe + self.pipeline.probe))
        census = {
            "round": controller.round,
            "probe": probe,
            "digest": self.digest.o,
            "chips": sums.chips,
            "moving": sums.moving,
            "moment_x": sums.moment_x,
            "moment_y": sums.moment_y,
            "closed": controller.closed,
            "last": controller.last,
        }
        m.d.comb += self.tape.census.eq(Cat(census[field] for field in self.plan.design.census.fields))
        all_counted = delayed(m, is_counted, 1) & ~is_counted
        m.d.comb += self.tape.append.eq(delayed(m, all_counted, CENSUS_CLOCKS - 2))

    def _write_sites(self, m: Module, port: HostPort, to_sites: Value) -> None:
        """Gather the host's sites or the seeder's, which come in order, and write each group once it is whole."""
        seeder = self.seeder
        m.d.comb += seeder.start.eq(self.controller.start_seeding)
        m.d.comb += self.scanner.go_home.eq(self.controller.start_seeding)
        m.d.comb += self.tape.next_bit.eq(seeder.next_bit)
        wiring.connect(m, self.tape.seed, seeder.seed)

        valid = seeder.valid | (port.store_in(WORDS) & to_sites)
        site = Mux(seeder.valid, seeder.site, port.word)
        index = Mux(seeder.valid, seeder.index, port.index)[: len(seeder.index)]
        group = register(group_of(self.plan.design), "group")
        with m.If(valid):
            m.d.sync += [plane.eq(Cat(plane[1:], bit)) for plane, bit in zip(group, site)]
        m.d.comb += self.store.pattern.eq(group)
        ends_group = index[: exact_log2(self.plan.design.group_sites)].all()
        last_index = delayed(m, index, 1)
        with m.If(delayed(m, valid & ends_group, 1)):
            m.d.comb += self.store.write.one.eq(1)
            m.d.comb += self._address(self.store.write, last_index)

    def _serve_host(self, m: Module, port: HostPort) -> None:
        to_tape = port.index[exact_log2(TAPE - WORDS)]
        self._write_sites(m, port, to_sites=~to_tape)
        m.d.comb += [
            self.controller.loading.eq(port.loading),
            self.tape.rewind.eq(port.loading),
            self.tape.host_address.eq(port.index),
            self.tape.host_writes.eq(port.store_in(WORDS) & to_tape),
            self.tape.host_byte.eq(port.word),
        ]
        with m.If(delayed(m, self.idle, 1)):
            m.d.comb += self.store.read.one.eq(1)
            m.d.comb += self._address(self.store.read, port.index)
        with m.Else():
            m.d.comb += self.store.read.eq(self.scanner.read)
        lane = port.index[: exact_log2(self.plan.design.group_sites)]
        site = delayed(m, Cat(plane.bit_select(lane, 1) for plane in self.store.folded), 1, "site")
        m.d.sync += port.r_word.eq(Mux(to_tape, self.tape.byte, site))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        for name in ("controller", "scanner", "store", "pipeline", "seeder", "digest", "sums", "tape"):
            m.submodules[name] = getattr(self, name)
        drum = Drum(chain_bits(self.plan.design.chain))
        m.submodules.port = port = HostPort(drum, {WORDS: Layout({"byte": 8})}, _HOST_LATENCY)
        wiring.connect(m, wiring.flipped(self.bus), port.bus)

        self._make_passes(m)
        self._take_censuses(m)
        self._serve_host(m, port)

        m.d.comb += self.controller.go.eq(self.go)
        self.control(m, working=self.controller.working, latency=0, drum=drum)
        on_chain: list[Scannable] = [self.controller, self.seeder, self.scanner, self.tape, *self.supplies, self.clocks]
        long_chain(m, platform, drum.scan, on_chain, per_repeater=1)
        return m
