"""Lawful but unkind producers and consumers round a core, which check its side of the contract in every clock."""

import random
from pathlib import Path

from amaranth import ClockDomain, Module
from amaranth.sim import Simulator

QUEUED = Path(__file__).with_name("queued.toml")


class Surroundings:
    """Drives ``core`` from a testbench. ``tallies`` are the chips handed over since the last reset."""

    def __init__(self, core, ctx, domain, seed):
        self.core = core
        self.ctx = ctx
        self.domain = domain
        self.random = random.Random(seed)
        self.clocks = 0
        self._forget()

    def _forget(self):
        self.tallies = dict.fromkeys(self.core.output_names, 0)
        self.to_feed = dict.fromkeys(self.core.input_names, 0)
        self.worked = 0
        self._offers = {}
        self._refused = {}
        self._was_done = False

    async def reset(self):
        for port in self.core.inputs:
            self.ctx.set(port.valid, 0)
        self.ctx.set(self.domain.rst, 1)
        await self.ctx.tick()
        self.ctx.set(self.domain.rst, 0)
        assert not self.ctx.get(self.core.ready)
        self._forget()

    @property
    def fed(self):
        return not self._offers and not any(self.to_feed.values())

    def not_taken(self, name):
        return self.to_feed[name] + self._offers.get(name, 0)

    def _offer(self, name, port, eagerness):
        most = (1 << len(port.payload)) - 1
        if name not in self._offers and self.to_feed[name] and self.random.random() < eagerness:
            wanted = most if eagerness == 1 else self.random.choice([0, 1, 2, 3, most, self.random.randint(0, most)])
            self._offers[name] = min(wanted, self.to_feed[name])
            self.to_feed[name] -= self._offers[name]
        self.ctx.set(port.valid, name in self._offers)
        self.ctx.set(port.payload, self._offers.get(name, self.random.randint(0, most)))

    async def clock(self, *, offering=1, taking=1, run=True):
        """One clock, in which each producer and each consumer is willing with these chances."""
        core, ctx = self.core, self.ctx
        ctx.set(core.run, run)
        for name, port in zip(core.input_names, core.inputs):
            self._offer(name, port, offering)
        for port in core.outputs:
            ctx.set(port.ready, self.random.random() < taking)

        ready = ctx.get(core.ready)
        self._was_done |= bool(ctx.get(core.done))
        for name, port in zip(core.output_names, core.outputs):
            offer = ctx.get(port.payload) if ctx.get(port.valid) else None
            assert self._refused.pop(name, offer) == offer, f"{name} withdrew its offer"
            if offer is not None:
                assert ready and offer > 0
                assert not self._was_done, f"{name} has chips after done"
                if ctx.get(port.ready):
                    self.tallies[name] += offer
                else:
                    self._refused[name] = offer
        taken = [name for name in self._offers if ctx.get(core.input(name).ready)]
        for name in taken:
            assert ready
            del self._offers[name]
            self._was_done = False
        self.worked += ctx.get(core.working)

        await ctx.tick()
        self.clocks += 1
        assert not (taken and ctx.get(core.done)), "done is stale"

    async def until(self, condition, *, limit=20_000, **willingness):
        for _ in range(limit):
            await self.clock(**willingness)
            if condition():
                return
        raise AssertionError("it never ended")

    def finished(self):
        return self.fed and self.ctx.get(self.core.done)

    async def unkindly(self, *, spells=3_000):
        """Spells of stalls, bursts and pauses, until all is done or so many have passed."""
        for _ in range(spells):
            offering = self.random.choice([0.1, 0.6, 1])
            taking = self.random.choice([0, 0, 0.1, 0.7, 1])
            running = self.random.choice([0, 0.5, 1, 1, 1, 1])
            for _ in range(self.random.choice([1, 3, 20, 70])):
                await self.clock(offering=offering, taking=taking, run=self.random.random() < running)
                if self.finished():
                    return

    async def access(self, address, word=None):
        """Read through the state port, or write ``word``."""
        port = self.core.state
        self.ctx.set(port.address, address)
        self.ctx.set(port.write, word is not None)
        self.ctx.set(port.w_data, word or 0)
        self.ctx.set(port.valid, 1)
        await self.until(lambda: self.ctx.get(port.ready), run=False, offering=0)
        read = self.ctx.get(port.r_data)
        await self.clock(run=False, offering=0)
        self.ctx.set(port.valid, 0)
        self._was_done &= word is None  # A new height may topple.
        return read


def simulate(core, script, seed=0):
    """Run ``await script(surroundings)``, and give what it returns."""
    m = Module()
    m.domains.sync = domain = ClockDomain()
    m.submodules.core = core
    returned = []

    async def testbench(ctx):
        returned.append(await script(Surroundings(core, ctx, domain, seed)))

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    simulator.run()
    return returned[0]
