"""Amaranth's own simulator, for machines that have no Verilator or no C++ compiler."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .simulator import Advance, Batch, Simulator

if TYPE_CHECKING:
    from amaranth.sim import SimulatorContext

    from ...gateware.bench import Bench

_CLOCK_PERIOD = 1.0
_INSTANT = 1e-12  #: a wait that lets no clock edge pass


class AmaranthSimulator(Simulator):
    """Needs nothing but Python, and starts at once, but is a hundred times slower or more."""

    name = "amaranth"

    def __init__(self, bench: Bench) -> None:
        from amaranth import sim

        self.probes = len(bench.probes)
        self._bench = bench
        self._batch: Batch | None = None
        self._advance = Advance(words=0, clocks=0)
        self._simulator = sim.Simulator(bench)
        self._simulator.add_clock(_CLOCK_PERIOD)
        self._is_serving = False

    def _run(self, batch: Batch) -> Advance:
        if not self._is_serving:  # No sooner, or Python would warn of a coroutine if no clock were ever made.
            self._simulator.add_testbench(self._serve)
            self._is_serving = True
        self._batch = batch
        while self._batch is not None:
            self._simulator.advance()
        return self._advance

    async def _serve(self, ctx: SimulatorContext) -> None:
        while self._batch is not None:
            self._advance = await self._drive(ctx, self._batch)
            self._batch = None
            # Hand back to _run, which stops advancing time until there is another batch.
            await ctx.delay(_INSTANT)

    async def _drive(self, ctx: SimulatorContext, batch: Batch) -> Advance:
        bench = self._bench
        finished = 0
        clocks = 0
        while finished < len(batch.words) and clocks < batch.limit:
            ctx.set(bench.i, int(batch.words[finished]))
            await ctx.tick()
            clocks += 1
            output = ctx.get(bench.o)
            batch.outputs[finished] = output
            if (output & batch.until) == batch.until:
                if len(batch.trace) > 0:
                    batch.trace[finished] = [ctx.get(probe) for probe in bench.probes]
                finished += 1
        return Advance(finished, clocks)
