"""Plain rotors: a counter that wraps, and the mux that it steers.

                ┌─────────┐
    count ──┬──►│  state  │──┐         state 1, count 2, four arcs:
            │   └─────────┘  ▼         arcs 2 and 3 carry a chip,
            └──────────► arc mux ──►   and the state becomes 3
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from .logic import Scan, chain, lookup, register, small_sum
from .primitives import family_of, luts


def arcs_layout(most: Sequence[int]) -> data.StructLayout:
    """One field per arc, ``arc0`` first, wide enough for the ``most`` chips that it carries in a clock."""
    return data.StructLayout({f"arc{i}": range(n + 1) for i, n in enumerate(most)})


def turned(state: Value, count: Value, states: int) -> Value:
    """``(state + count) % states``, for a count of at most ``states``.

    A count of 0 keeps any pattern of bits, even one that is no state: such patterns rest in a rotor
    while other registers' bits are scanned through it.
    """
    if states & states - 1 == 0:
        return small_sum(state, count, len(state)) if states <= 8 else (state + count)[: len(state)]
    if len(state) + len(count) <= 6:
        return lookup(lambda s, k: (s + k) % states if k else s, len(state), state, count)
    ahead = state + count
    return Mux((ahead >= states) & count.any(), ahead - states, ahead)[: len(state)]


class Rotor(wiring.Component):
    """An n-state rotor that routes up to ``rate`` chips in every clock.

    It advances, then sends: the chips take the ``count`` arcs after ``state``, in cyclic order. They
    appear on ``arcs`` one clock later. There is no back-pressure, and no reset; set the state through
    ``scan``.

    Parameters
    ----------
    states : int
        The number of arcs, n.
    rate : int
        The greatest ``count``, from 1 to n.
    init : int
        The state at power-up.

    Members
    -------
    count : In(range(rate + 1))
        Chips to route in this clock.
    arcs : Out(states)
        Bit ``i`` is set while a chip is on arc ``i``.
    state : Out(range(states))
        The arc that was used last.
    scan : In(Scan())
        Holds ``state``.
    """

    def __init__(self, states: int, *, rate: int = 1, init: int = 0) -> None:
        if not 1 <= rate <= states:
            raise ValueError(f"A rotor with {states} states cannot send {rate} chips in a clock")
        if not 0 <= init < states:
            raise ValueError(f"A rotor with {states} states has no state {init}")
        self.states, self.rate = states, rate
        super().__init__(
            {
                "count": In(range(rate + 1)),
                "arcs": Out(states),
                "state": Out(range(states), init=init),
                "scan": In(Scan()),
            }
        )
        self._state = register(range(states), "rotor", init=init)

    def _next_state(self) -> Value:
        return turned(self._state, self.count, self.states)

    def _used(self, state: int, count: int) -> int:
        return sum(1 << (state + 1 + i) % self.states for i in range(min(count, self.states)))

    def _next_arcs(self) -> Value:
        n, state, count = self.states, self._state, self.count
        if self.rate == 1:
            return Cat(count & (state == (arc - 1) % n) for arc in range(n))
        if len(state) + len(count) > 6:
            # A thermometer code of the count, rotated to start after the state.
            spread = (~(Const(-1, n).as_unsigned() << count)[:n] << state).shift_left(1)
            return spread[:n] | spread[n : 2 * n]
        if self.rate == n and n & n - 1 == 0:
            # The count's top bit means "all arcs". It maps to the flip-flops' synchronous set, which
            # for four arcs leaves one 4-input LUT each.
            return Mux(count[-1], (1 << n) - 1, lookup(self._used, n, state, count[:-1]))
        return lookup(self._used, n, state, count)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        arcs = register(self.states, "sent")
        ahead, sent = self._next_state(), self._next_arcs()
        if self.states == self.rate == 4 and (family := family_of(platform)):
            # The cell of a grid, by the thousand: each arc is one LUT, and so is the state's high bit.
            both = Cat(self._state, self.count[:2])
            sent = Mux(self.count[2], 15, luts(m, family, lambda row: self._used(row & 3, row >> 2), both, 4))
            ahead = Cat(ahead[0], luts(m, family, lambda row: (row & 3) + (row >> 2) >> 1, both, 1))
        m.d.sync += [self._state.eq(ahead), arcs.eq(sent)]
        m.d.comb += [self.state.eq(self._state), self.arcs.eq(arcs)]
        chain(m, self.scan, [self._state])
        return m


class FlipFlop(Rotor):
    """The two-state rotor, which is little more than a toggle flip-flop. Members as for :class:`Rotor`."""

    def __init__(self, *, rate: int = 1, init: int = 0) -> None:
        super().__init__(2, rate=rate, init=init)

    def _next_state(self) -> Value:
        return self._state ^ self.count[0]

    def _next_arcs(self) -> Value:
        one, both = self.count[0], self.count[1:].any()
        return Cat(both | one & self._state, both | one & ~self._state)
