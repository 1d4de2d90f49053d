"""What a site of a lattice does with the chip that a lane brings it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from amaranth import Cat, Const, Module, Signal

from ...plan.lattice import LatticePlan
from ..parts.registers import delayed
from .lane import Lane
from .words import struct


class _Move(NamedTuple):
    """What the site in a lane's ``decide`` stage does with a chip, unless the chip settles there."""

    sink: Signal  #: a bit for each tally, set for the one that takes the chip
    turned: Signal  #: the rotor's new state
    towards: Signal  #: a bit for each lane that this one sends to, set for the one that the step leads to
    offset: Signal  #: what the step adds to the address


def _look_up(m: Module, plan: LatticePlan, lane: Lane, number: int, receivers: list[int]) -> _Move:
    """The move in lane ``number``, which sends to ``receivers``: a table with a row for each kind and state."""
    sink = Signal(plan.tallies)
    turned = Signal(plan.site.fields["state"].width)
    towards = Signal(len(receivers))
    offset = Signal(plan.address_bits)
    state_and_kind = lane.word[: plan.site.fields["empty"].offset]
    with m.Switch(state_and_kind):
        for index, kind in enumerate(plan.kinds):
            if not kind.steps:
                with m.Case(plan.site.pack(kind=index, state=0)):
                    m.d.comb += sink[kind.tally].eq(1)
            for state in range(len(kind.steps)):
                ahead = (state + 1) % len(kind.steps)
                hop = plan.tiling.hop(number, kind.steps[ahead])
                with m.Case(plan.site.pack(kind=index, state=state)):
                    if kind.tally is not None:
                        m.d.comb += sink[kind.tally].eq(~lane.chip.new)
                    m.d.comb += turned.eq(ahead)
                    m.d.comb += towards[receivers.index(hop.lane)].eq(1)
                    m.d.comb += offset.eq(hop.offset)
    return _Move(sink, turned, towards, offset)


def move_chip(m: Module, plan: LatticePlan, lanes: Sequence[Lane], number: int, leaving: Signal) -> None:
    """Turn the rotor of the site in lane ``number``, and send its chip on.

    In the next clock, ``leaving`` has a bit for each tally that takes the chip, and a last bit if its walk has ended.
    """
    lane = lanes[number]
    receivers = [receiver for receiver, senders in enumerate(plan.inlets) if number in senders]
    move = _look_up(m, plan, lane, number, receivers)

    site = struct(plan.site)(lane.word)
    new_site = struct(plan.site)(lane.new_word)
    settles = site.empty if plan.network.keeps else Const(0)
    sinks = move.sink.any()
    m.d.comb += lane.store.eq(lane.chip.valid & ~sinks)
    m.d.comb += new_site.eq(site)
    with m.If(settles):
        m.d.comb += new_site.empty.eq(0)
    with m.Else():
        m.d.comb += new_site.state.eq(move.turned)

    ends = settles | sinks
    m.d.sync += leaving.eq(Cat(move.sink, ends) & lane.chip.valid.replicate(len(leaving)))

    address = delayed(m, (lane.chip.address + move.offset)[: plan.address_bits], 1, "onward")
    for receiver, chosen in zip(receivers, move.towards):
        inlet = lanes[receiver].inlet[plan.inlets[receiver].index(number)]
        m.d.comb += inlet.valid.eq(delayed(m, lane.chip.valid & chosen & ~ends, 1))
        m.d.comb += inlet.payload.address.eq(address)
