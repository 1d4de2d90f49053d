"""What the engine does next. :class:`rotorhdl.plan.raster.job.Job` says what comes of it.

    ┌────────┐    ┌─────┐    ┌──────┐    ┌────────┐
    │ Decide ├───►│ Act ├───►│ Wait ├───►│ Settle ├──► Decide
    └────────┘    └─────┘    └──────┘    └────────┘

Every comparison has a register, and so has every action. Wide counters are then as quick as the stages.
"""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from ...plan.raster.design import REMEMBERED_BITS, ROUND_BITS, SAMPLE_BITS, RasterDesign
from ..parts.registers import delayed, register
from ..parts.scan import Scan, chain
from ..parts.truth_tables import is_at_least


class _Phase(enum.Enum):
    BETWEEN = 0  #: samples
    SEARCH = 1  #: for a digest that comes back
    RECORD = 2


def _less(m: Module, count: Value, taken: Value) -> Value:
    """``count - taken`` as it was a clock ago, so that no logic follows the carry chain."""
    return delayed(m, (count - taken)[: len(count)], 1, "less")


class Controller(wiring.Component):
    """Starts one operation after another, and waits for each as long as the design says that it takes.

    Parameters
    ----------
    design : RasterDesign

    Members
    -------
    go : In(1)
        While clear, no operation is started.
    loading : In(1)
        The host writes, so the sample that was under way is over.
    working : Out(1)
    start_sample, start_seeding, start_pass, start_census : Out(1)
    is_deep : Out(1)
        From the start of a pass to the next decision.
    digest : In(REMEMBERED_BITS)
        Of the state with which the last pass began.
    feeding : In(1)
        Whether a source had chips for that pass.
    round : Out(ROUND_BITS)
    closed, last : Out(1)
        For the census.
    scan : In(Scan())
        Holds whether it searches, whether there are seeds, and the samples, rounds and interval.
    """

    def __init__(self, design: RasterDesign) -> None:
        self.design = design
        super().__init__(
            {
                "go": In(1),
                "loading": In(1),
                "working": Out(1),
                "start_sample": Out(1),
                "start_seeding": Out(1),
                "start_pass": Out(1),
                "start_census": Out(1),
                "is_deep": Out(1),
                "digest": In(REMEMBERED_BITS),
                "feeding": In(1),
                "round": Out(ROUND_BITS),
                "closed": Out(1),
                "last": Out(1),
                "scan": In(Scan()),
            }
        )
        self._searches = register(1, "searches")
        self._seeded = register(1, "seeded")
        self._samples = register(SAMPLE_BITS, "samples")
        self._rounds = register(ROUND_BITS, "rounds")
        self._interval = register(ROUND_BITS, "interval")

        self._phase = Signal(_Phase)
        self._left = register(ROUND_BITS, "left")  #: rounds of this sample
        self._until_census = register(ROUND_BITS, "until_census")
        self._made = register(range(design.stages + 1), "made")  #: rounds of this pass
        self._searching = Signal()  #: a pulse: this pass is one of the search
        self._closing = Signal()  #: a pulse: the digest has come back

    def _search(self, m: Module) -> tuple[Signal, Signal, Signal]:
        """Remember a digest for ever longer. Gives whether it is back, and after how many passes and rounds."""
        stages = self.design.stages
        remembered = register(REMEMBERED_BITS, "remembered")
        span = register(ROUND_BITS - self.design.span_shift, "span")
        passes = register(ROUND_BITS, "passes")
        rounds = register(ROUND_BITS, "rounds_since")
        # A digest is known a pass late, and so is one of this sample's only from its second pass.
        has_digest = Signal()
        has_remembered = Signal()
        fed_before = Signal()

        is_due = delayed(m, span == 0, 1) if self.design.wrap else Const(1)
        span_after = _less(m, span, Const(1))
        with m.If(self._searching):
            m.d.sync += has_digest.eq(1)
            m.d.sync += fed_before.eq(self.feeding)
            with m.If(is_due):
                m.d.sync += remembered.eq(self.digest)
                m.d.sync += has_remembered.eq(has_digest)
                m.d.sync += span.eq(self.round[self.design.span_shift :])
                m.d.sync += [passes.eq(1), rounds.eq(stages)]
            with m.Else():
                m.d.sync += span.eq(span_after)
                m.d.sync += [passes.eq(passes + 1), rounds.eq(rounds + stages)]
        with m.If(self.start_sample):
            m.d.sync += [span.eq(0), has_digest.eq(0), has_remembered.eq(0)]

        is_back = Signal()
        is_equal = delayed(m, self.digest == remembered, 1)
        m.d.sync += is_back.eq(is_equal & has_remembered & ~fed_before & ~self.feeding & ~self.start_sample)
        return is_back, passes, rounds

    def _count_rounds(self, m: Module, passes_of_orbit: Signal, rounds_of_orbit: Signal) -> None:
        left_after = _less(m, self._left, self._made)
        until_census_after = _less(m, self._until_census, self._made)
        with m.If(self.start_pass):
            m.d.sync += self.round.eq(self.round + self._made)
        with m.If(delayed(m, self.start_pass, 1)):
            m.d.sync += self._left.eq(left_after)
        with m.If(delayed(m, self.start_pass & ~self._searching, 1)):
            m.d.sync += self._until_census.eq(until_census_after)
        with m.If(self.start_census):
            m.d.sync += self._until_census.eq(Mux(self.closed & self.design.wrap, passes_of_orbit, self._interval))
        with m.If(self._closing):
            m.d.sync += self.closed.eq(1)
            m.d.sync += self._left.eq(rounds_of_orbit if self.design.wrap else 0)
        with m.If(self.start_sample):
            m.d.sync += self._samples.eq(self._samples - 1)
            m.d.sync += [self.round.eq(0), self._left.eq(self._rounds), self._until_census.eq(0), self.closed.eq(0)]

    def _start_pass(self, m: Module, is_deep: Value) -> None:
        m.d.sync += self.start_pass.eq(1)
        m.d.sync += self.is_deep.eq(is_deep)
        m.d.sync += self._made.eq(Mux(is_deep, self.design.stages, 1))

    def _decide(self, m: Module, deciding: Signal, is_back: Signal) -> None:
        stages = self.design.stages
        none_left = delayed(m, self._left == 0, 1)
        pass_left = delayed(m, is_at_least(self._left, stages), 1)
        census_is_due = delayed(m, self._until_census == 0, 1)
        pass_until_census = delayed(m, is_at_least(self._until_census, stages), 1)

        pulses = Cat(self.start_sample, self.start_seeding, self.start_pass, self.start_census)
        m.d.sync += Cat(pulses, self._searching, self._closing).eq(0)
        with m.If(deciding), m.Switch(self._phase):
            with m.Case(_Phase.BETWEEN):
                m.d.sync += self.start_sample.eq(1)
                m.d.sync += self.start_seeding.eq(self._seeded)
                m.d.sync += self._phase.eq(Mux(self._searches, _Phase.SEARCH, _Phase.RECORD))

            with m.Case(_Phase.SEARCH):
                with m.If(is_back | ~pass_left):
                    m.d.sync += self._closing.eq(is_back)
                    m.d.sync += self._phase.eq(_Phase.RECORD)
                with m.Else():
                    self._start_pass(m, is_deep=Const(1))
                    m.d.sync += self._searching.eq(1)

            with m.Case(_Phase.RECORD):
                with m.If(none_left | census_is_due):
                    m.d.sync += self.start_census.eq(1)
                    m.d.sync += self.last.eq(none_left)
                    with m.If(none_left):
                        m.d.sync += self._phase.eq(_Phase.BETWEEN)
                with m.Else():
                    self._start_pass(m, is_deep=pass_left & pass_until_census)
        with m.If(self.loading):
            m.d.sync += self._phase.eq(_Phase.BETWEEN)

    def _keep_time(self, m: Module) -> Signal:
        """Drive ``working``. Gives a pulse in each clock that is to make a decision."""
        design = self.design
        deciding = Signal()
        has_work = delayed(m, (self._samples != 0) | (self._phase != _Phase.BETWEEN), 1)
        longest = max(design.seeding_clocks, design.census_clocks, design.pass_clocks(design.stages))
        clocks = register(range(-1, longest), "clocks")
        m.d.sync += clocks.eq(clocks - 1)
        m.d.comb += self.working.eq(1)
        with m.FSM():
            with m.State("Decide"):
                m.d.comb += deciding.eq(self.go & has_work)
                m.d.comb += self.working.eq(deciding)
                with m.If(deciding):
                    m.next = "Act"

            with m.State("Act"):
                # The count is negative in the last clock of the wait.
                m.next = "Wait"
                with m.If(self.start_pass):
                    m.d.sync += clocks.eq(
                        Mux(self.is_deep, design.pass_clocks(design.stages), design.pass_clocks(1)) - 2
                    )
                with m.Elif(self.start_census):
                    m.d.sync += clocks.eq(design.census_clocks - 2)
                with m.Elif(self.start_seeding):
                    m.d.sync += clocks.eq(design.seeding_clocks - 2)
                with m.Else():
                    m.next = "Settle"

            with m.State("Wait"), m.If(clocks < 0):
                m.next = "Settle"

            with m.State("Settle"):
                m.next = "Decide"
        return deciding

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        is_back, passes_of_orbit, rounds_of_orbit = self._search(m)
        self._count_rounds(m, passes_of_orbit, rounds_of_orbit)
        self._decide(m, self._keep_time(m), is_back)
        chain(m, self.scan, [self._searches, self._seeded, self._samples, self._rounds, self._interval])
        return m
