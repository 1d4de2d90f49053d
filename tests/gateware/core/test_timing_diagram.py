"""The timing diagram in the manual is what a simulation gives."""

from rotorhdl.gateware import Core
from tests.gateware.core.surroundings import simulate
from tests.support import ROOT

CLOCKS = 16
OFFERS = [5, 2]
TAKES_FROM = 11


def row(name, cells):
    return (f"{name:<16}" + "".join(cells)).rstrip()


def bit_row(name, levels):
    edges = {(0, 0): "_", (0, 1): "/", (1, 0): "\\", (1, 1): "‾"}
    pairs = zip([levels[0], *levels], levels)
    return row(name, [edges[before, now] + edges[now, now] * 3 for before, now in pairs])


def stream_rows(name, samples):
    return [
        row(f"{name}.payload", [f" {payload:<3}" if valid else " .  " for payload, valid, _ in samples]),
        bit_row(f"{name}.valid", [valid for _, valid, _ in samples]),
        bit_row(f"{name}.ready", [ready for _, _, ready in samples]),
    ]


def diagram():
    core = Core("grid:2")

    async def script(around):
        ctx = around.ctx
        await around.reset()
        offers = list(OFFERS)
        ctx.set(core.output1.ready, 1)
        samples = []
        for clock in range(CLOCKS):
            ctx.set(core.input0.valid, bool(offers))
            ctx.set(core.input0.payload, offers[0] if offers else 0)
            ctx.set(core.output0.ready, clock >= TAKES_FROM)
            ports = (core.input0, core.output0)
            streams = [[ctx.get(wire) for wire in (port.payload, port.valid, port.ready)] for port in ports]
            samples.append((ctx.get(core.ready), *streams))
            if offers and ctx.get(core.input0.ready):
                offers.pop(0)
            await ctx.tick()
        return samples

    ready, into, out_of = zip(*simulate(core, script))
    rows = [row("clock", [f" {clock:<3}" for clock in range(CLOCKS)]), bit_row("ready", ready)]
    return "\n".join([*rows, *stream_rows("input0", into), *stream_rows("output0", out_of)])


def test_the_manual_shows_what_is_simulated():
    assert diagram() in (ROOT / "docs" / "amaranth.md").read_text()
