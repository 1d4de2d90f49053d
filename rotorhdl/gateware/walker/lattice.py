"""The lattice walker: a site costs a few bits of block RAM, and its neighbours are computed.

input lines ──► lane ◄──► lane       Lanes form a torus. In every clock, each takes a chip,
     ▲           ▲▼        ▲▼        turns that site's rotor, and hands the chip to the
   Meter ◄────  lane ◄──► lane       lane that the step leads to.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Value
from amaranth.lib import wiring

from ...plan.base import WORDS, bits_for
from ...plan.chain import chain_bits
from ...plan.lattice import LatticePlan
from ..engine import Engine
from ..parts.counter import Counter, InputLine
from ..parts.drum import Drum
from ..parts.host_port import HostPort
from ..parts.meter import Meter
from ..parts.primitives import repeater
from ..parts.registers import delayed, delayed_any
from ..parts.scan import long_chain
from .lane import HOST_PORT_LATENCY, lane_probes
from .lattice_lanes import Exits, lanes_for, start_chip
from .moves import move_chip


class LatticeWalker(Engine[LatticePlan]):
    """An :class:`Engine` that moves up to one chip per lane in every clock.

    Parameters
    ----------
    plan : LatticePlan
        The lanes, the kinds of site, and the memory map.

    Members
    -------
    Those of :class:`Engine`.
    """

    def __init__(self, plan: LatticePlan) -> None:
        super().__init__(plan)
        self.lanes = lanes_for(plan)
        self.lines = [InputLine(feed.batch) for feed in plan.feeds]
        self.tallies = [Counter(plan.lanes) for _ in range(plan.tallies)]
        self._exits = Exits(plan)

    def probes(self) -> dict[str, Sequence[Value]]:
        probes = lane_probes(self.lanes)
        probes["input"] = [line.remaining for line in self.lines]
        probes["tally"] = [tally.value + adder.inside for tally, adder in zip(self.tallies, self._exits.to_tallies)]
        return probes

    def _serve_host(self, m: Module, platform: Any, port: HostPort) -> None:
        """Let the host read and write the lanes' RAMs, whose words are interleaved. Its writes overrule the chips'."""
        lane_bits = bits_for(self.plan.lanes - 1)
        addressed_lane = port.index[:lane_bits]
        for number, lane in enumerate(self.lanes):
            m.d.comb += lane.clear.eq(repeater(m, platform, port.loading))
            m.d.comb += lane.host_address.eq(port.index[lane_bits:])
            with m.If(delayed(m, port.store_in(WORDS) & (addressed_lane == number), 1)):
                m.d.comb += lane.store.eq(1)
                m.d.comb += lane.new_word.eq(port.word)
        words = Cat(delayed(m, lane.word, 1) for lane in self.lanes)
        m.d.comb += port.r_word.eq(delayed(m, words.word_select(addressed_lane, self.plan.site.width), 1))

    def _count_out(self, m: Module, meter: Meter) -> None:
        """Add the chips whose walks have ended to the tallies, and take them off the meter."""
        exits = self._exits
        m.submodules += [*exits.to_tallies, exits.ended]
        m.d.comb += meter.leaving[0].eq(exits.ended.sum)
        for number, (tally, adder) in enumerate(zip(self.tallies, exits.to_tallies)):
            m.submodules[f"tally{number}"] = tally
            m.d.comb += tally.add.eq(adder.sum)

    def _feed(self, m: Module, meter: Meter) -> None:
        """Start chips from the input lines. Of those that share a lane, the first that has a chip goes."""
        plan = self.plan
        for number, (line, feed) in enumerate(zip(self.lines, plan.feeds)):
            m.submodules[f"input{number}"] = line
            rivals = [meter.entering[other] for other in range(number) if plan.feeds[other].cell == feed.cell]
            m.d.comb += line.o.ready.eq(meter.admit[number] & ~Cat(rivals).any())
            m.d.comb += meter.entering[number].eq(line.o.ready & line.o.payload)
            start_chip(m, plan, self.lanes, number, when=delayed(m, meter.entering[number], 1))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        plan = self.plan
        drum = Drum(chain_bits(plan.chain))
        m.submodules.port = port = HostPort(drum, {WORDS: plan.site}, HOST_PORT_LATENCY)
        wiring.connect(m, wiring.flipped(self.bus), port.bus)
        for number, lane in enumerate(self.lanes):
            m.submodules[f"lane{number}"] = lane
            move_chip(m, plan, self.lanes, number, self._exits.of_lanes[number])
            m.d.comb += lane.run.eq(repeater(m, platform, self.go))
        self._serve_host(m, platform, port)

        m.submodules.meter = meter = Meter(plan, [plan.lanes])
        m.d.comb += meter.run.eq(self.go)
        self._count_out(m, meter)
        self._feed(m, meter)

        latency = plan.meter_latency
        pending = delayed_any(m, Cat(line.pending for line in self.lines), latency)
        working = delayed(m, self.go, latency) & (pending | meter.occupied)
        self.control(m, working=working, latency=2 * latency, drum=drum)
        long_chain(m, platform, drum.scan, [*self.lines, *self.tallies, meter, self.clocks], per_repeater=1)
        return m
