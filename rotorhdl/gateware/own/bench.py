"""A bench for anything that has a bare fabric's lines.

Its input lines may have more bits than the bench's input word. So the design's clock is one more bit of that word,
and the lines are loaded, a piece at a time, while it stands still.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from amaranth import Cat, ClockDomain, DomainRenamer, Elaboratable, Module, Signal, Value
from amaranth.lib import data, stream

from ...plan.base import Watch
from ...plan.fabric import FabricPlan
from ..bench import WORD_BITS, Bench, probe_places

PIECE_BITS = 46
WIDEST_SIGNAL = 62  #: bits, so that the model's integers hold it

#: The input word of a :class:`BareBench`.
BARE_IN = data.StructLayout({"piece": PIECE_BITS, "address": 16, "clock": 1, "reset": 1})


class Bare(NamedTuple):
    """A design in the ``sync`` domain, with the lines of the fabric of ``plan``."""

    plan: FabricPlan
    design: Elaboratable
    inputs: Sequence[stream.Interface]
    outputs: Sequence[Value]
    inner: Mapping[Watch, Value]  #: other signals of it that the model predicts

    @property
    def sensed(self) -> dict[Watch, Value]:
        """All that is read of it in each clock: each input line's ``ready``, the outputs, and the inner signals."""
        sensed = {}
        for number, (vertex, port) in enumerate(zip(input_names(self.plan), self.inputs)):
            sensed[Watch("ready", number, 1, vertex)] = port.ready
        for number, (line, output) in enumerate(zip(output_names(self.plan), self.outputs)):
            sensed[Watch("output", number, len(output), line)] = output
        return sensed | dict(self.inner)


def cell_names(plan: FabricPlan) -> list[str]:
    """The vertex of each cell."""
    return [plan.network.vertices[v] for v in plan.vertices]


def input_names(plan: FabricPlan) -> list[str]:
    """The vertex that each input line feeds."""
    return [plan.network.vertices[plan.vertices[feed.cell]] for feed in plan.feeds]


def output_names(plan: FabricPlan) -> list[str]:
    """The name of each output line."""
    return [plan.network.lines[line] for line in plan.lines]


class BareBench(Bench):
    """A design at its lines.

    Parameters
    ----------
    bare : Bare

    Members
    -------
    i : Signal(WORD_BITS)
        Laid out as ``BARE_IN``. ``clock`` and ``reset`` are the design's. The input lines, each a payload and then
        its valid, are one long number, whose piece at ``address`` becomes ``piece``. All act after the bench's clock.
    probes : list of Signal(WORD_BITS)
        The signals of ``bare.sensed``, at their :func:`probe_places`.
    """

    def __init__(self, bare: Bare) -> None:
        super().__init__()
        self.bare = bare
        sensed = bare.sensed
        self._probed: dict[int, list[Value]] = {}
        for value, place in zip(sensed.values(), probe_places(list(sensed))):
            self._probed.setdefault(place.word, []).append(value)
        self.probes = [Signal(WORD_BITS, name=f"probe{word}") for word in self._probed]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        word = BARE_IN(self.i)
        m.domains.stepped = stepped = ClockDomain()
        m.submodules.design = DomainRenamer("stepped")(self.bare.design)
        m.d.sync += stepped.clk.eq(word.clock)
        m.d.sync += stepped.rst.eq(word.reset)

        lines = Cat(Cat(port.payload, port.valid) for port in self.bare.inputs)
        for address, start in enumerate(range(0, len(lines), PIECE_BITS)):
            with m.If(word.address == address):
                m.d.sync += lines[start : start + PIECE_BITS].eq(word.piece)

        m.d.comb += self.o.eq(0)
        for probe, values in zip(self.probes, self._probed.values()):
            m.d.comb += probe.eq(Cat(values))
        return m
