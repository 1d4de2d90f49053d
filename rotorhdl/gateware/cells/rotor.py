"""Plain rotors: a counter that wraps, and the mux that it steers.

            ┌─────────┐
count ──┬──►│  state  │──┐         state 1, count 2, four arcs:
        │   └─────────┘  ▼         arcs 2 and 3 carry a chip,
        └──────────► arc mux ──►   and the state becomes 3
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import partial
from typing import Any, SupportsIndex

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...errors import BadInput, quote
from ..parts.adders import small_sum
from ..parts.division import is_power_of_two
from ..parts.registers import register
from ..parts.scan import Scan, chain
from ..parts.truth_tables import MAX_LOOKUP_BITS, keep_luts, lookup

_MAX_STATES = 1 << 16  #: Each has a bit of ``arcs``, and Amaranth takes no wider signal.
_MAX_STATES_IN_GATES = 8  #: With more, the state's adder is a carry chain.


class Rotor(wiring.Component):
    """An n-state rotor that routes up to ``rate`` chips in every clock.

    It advances, then sends: the chips take the ``count`` arcs after ``state``, in cyclic order. They
    appear on ``arcs`` one clock later. There is no back-pressure, and no reset; set the state through
    ``scan``.

    From state 1, two chips take arcs 2 and 3:

    >>> from amaranth.sim import Simulator
    >>> from rotorhdl.gateware import Rotor
    >>> rotor = Rotor(4, rate=2, init=1)
    >>> async def testbench(ctx):
    ...     ctx.set(rotor.count, 2)
    ...     await ctx.tick()
    ...     print(f"{ctx.get(rotor.arcs):04b}", ctx.get(rotor.state))
    >>> simulator = Simulator(rotor)
    >>> simulator.add_clock(1e-6)
    >>> simulator.add_testbench(testbench)
    >>> simulator.run()
    1100 3

    Parameters
    ----------
    states : int
        The number of arcs, n, from 1 to 65,536.
    rate : int
        The greatest ``count``, from 1 to n.
    init : int
        The state at power-up, from 0 to n - 1.

    Members
    -------
    count : In(range(rate + 1))
        Chips to route in this clock.
    arcs : Out(states)
        Bit ``i`` is set while a chip is on arc ``i``: for one clock, the one after it was counted.
    state : Out(range(states))
        The arc that was used last. It changes together with ``arcs``.
    scan : In(Scan())
        Holds ``state``, which moves a bit at the end of each clock with ``shift`` set. Keep ``count`` at 0 meanwhile.

    Raises
    ------
    BadInput
        If a parameter is not a whole number, or is out of its range.
    """

    def __init__(self, states: int, *, rate: int = 1, init: int = 0) -> None:
        states = whole_number(states, "number of states")
        rate = whole_number(rate, "rate")
        init = whole_number(init, "initial state")
        require_rotor(states, rate=rate, init=init, most_states=_MAX_STATES)

        self.states = states
        self.rate = rate
        super().__init__(
            {
                "count": In(range(rate + 1)),
                "arcs": Out(states),
                "state": Out(range(states), init=init),
                "scan": In(Scan()),
            }
        )
        self._state = register(range(states), "rotor", init=init)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sent = register(self.states, "sent")
        next_state, arcs = self._step(m, platform)
        m.d.sync += self._state.eq(next_state)
        m.d.sync += sent.eq(arcs)
        m.d.comb += self.state.eq(self._state)
        m.d.comb += self.arcs.eq(sent)
        chain(m, self.scan, [self._state])
        return m

    def _step(self, m: Module, platform: Any) -> tuple[Value, Value]:
        """The next state, and the arcs that the chips take."""
        # A grid has these two kinds by the thousand, so they are mapped to LUTs by hand.
        if self.states == self.rate == 4:
            return self._step_of_four(m, platform)
        if self.states == self.rate == 3:
            return self._step_of_three(m, platform)
        return advanced_state(self._state, self.count, self.states), self._arc_mux()

    def _step_of_four(self, m: Module, platform: Any) -> tuple[Value, Value]:
        """The inside of a grid. The state and the count are five bits, but a LUT takes only four.

        With no chips or with four, the state does not matter to the arcs. So in just those cases its low bit
        is borrowed to tell the two apart, and each arc is then one LUT.
        """
        state = self._state
        count_mod_4 = self.count[:2]
        four_chips = self.count[2]
        borrowed = Cat(Mux(count_mod_4.any(), state[0], four_chips), state[1])

        def arcs_taken(borrowed: int, count_mod_4: int) -> int:
            if count_mod_4:
                return self._arcs_taken(borrowed, count_mod_4)
            return 0b1111 if borrowed & 1 else 0b0000

        def high_bit_of_sum(state: int, count_mod_4: int) -> int:
            return ((state + count_mod_4) >> 1) & 1

        arcs = keep_luts(m, platform, arcs_taken, 4, borrowed, count_mod_4)
        next_low = state[0] ^ count_mod_4[0]
        next_high = keep_luts(m, platform, high_bit_of_sum, 1, state, count_mod_4)
        return Cat(next_low, next_high), arcs

    def _step_of_three(self, m: Module, platform: Any) -> tuple[Value, Value]:
        """The edge of a grid. The state and the count are four bits, so each bit that they decide is one LUT."""
        next_state = keep_luts(m, platform, partial(_advanced, states=3), 2, self._state, self.count)
        arcs = keep_luts(m, platform, self._arcs_taken, 3, self._state, self.count)
        return next_state, arcs

    def _arc_mux(self) -> Value:
        """The arcs that the chips take, for any number of states and any rate."""
        n = self.states
        state = self._state
        count = self.count
        if self.rate == 1:
            return Cat(count & (state == (arc - 1) % n) for arc in range(n))
        if len(state) + len(count) <= MAX_LOOKUP_BITS:
            return lookup(self._arcs_taken, n, state, count)

        # A thermometer code of the count is moved to start after the state, and what sticks out wraps round.
        ones = Const(-1, n).as_unsigned()
        thermometer = ~(ones << count)[:n]
        unwrapped = (thermometer << state).shift_left(1)
        return unwrapped[:n] | unwrapped[n : 2 * n]

    def _arcs_taken(self, state: int, count: int) -> int:
        """A row of the arc mux's truth table: a bit for each of the ``count`` arcs after ``state``."""
        arcs = {(state + 1 + chip) % self.states for chip in range(count)}
        return sum(1 << arc for arc in arcs)


class FlipFlop(Rotor):
    """The two-state rotor, which is little more than a toggle flip-flop.

    >>> from rotorhdl.gateware import FlipFlop
    >>> flip_flop = FlipFlop()
    >>> len(flip_flop.state), len(flip_flop.arcs)
    (1, 2)

    Parameters
    ----------
    rate : int
        The greatest ``count``: 1 or 2.
    init : int
        The state at power-up: 0 or 1.

    Members
    -------
    count : In(range(rate + 1))
        Chips to route in this clock.
    arcs : Out(2)
        Bit ``i`` is set while a chip is on arc ``i``: for one clock, the one after it was counted.
    state : Out(1)
        The arc that was used last. It changes together with ``arcs``.
    scan : In(Scan())
        Holds ``state``, which moves a bit at the end of each clock with ``shift`` set. Keep ``count`` at 0 meanwhile.

    Raises
    ------
    BadInput
        If a parameter is not a whole number, or is out of its range.
    """

    def __init__(self, *, rate: int = 1, init: int = 0) -> None:
        super().__init__(2, rate=rate, init=init)

    def _step(self, m: Module, platform: Any) -> tuple[Value, Value]:
        state = self._state
        one_chip = self.count[0]
        two_chips = self.count[1:].any()
        arc0 = two_chips | (one_chip & state)
        arc1 = two_chips | (one_chip & ~state)
        return state ^ one_chip, Cat(arc0, arc1)


def arcs_layout(most: Sequence[int]) -> data.StructLayout:
    """One field per arc, ``arc0`` first, wide enough for the ``most`` chips that it carries in a clock."""
    return data.StructLayout({f"arc{arc}": range(chips + 1) for arc, chips in enumerate(most)})


def advanced_state(state: Value, count: Value, states: int) -> Value:
    """``(state + count) % states``, for a count of at most ``states``.

    A count of 0 keeps any pattern of bits, even one that is no state: such patterns rest in a rotor
    while other registers' bits are scanned through it.
    """
    width = len(state)
    if is_power_of_two(states):
        if states <= _MAX_STATES_IN_GATES:
            return small_sum(state, count, width)
        return (state + count)[:width]
    if width + len(count) <= MAX_LOOKUP_BITS:
        return lookup(partial(_advanced, states=states), width, state, count)

    unwrapped = state + count
    wraps = (unwrapped >= states) & count.any()
    return Mux(wraps, unwrapped - states, unwrapped)[:width]


def _advanced(state: int, count: int, states: int) -> int:
    """A row of the truth table of :func:`advanced_state`."""
    return (state + count) % states if count else state


def whole_number(value: SupportsIndex, what: str) -> int:
    """A rotor's parameter as an ``int``. Raises ``BadInput``, which calls it ``what``, if it is no integer."""
    try:
        return operator.index(value)
    except TypeError:
        raise BadInput(f"A rotor's {what} must be a whole number, not {quote(value)}") from None


def require_rotor(states: int, *, rate: int, init: int, most_states: int) -> None:
    """Raise ``BadInput`` unless a rotor of at most ``most_states`` states can have these parameters."""
    if not 1 <= rate <= states:
        raise BadInput(f"A rotor with {quote(states)} states cannot send {quote(rate)} chips in a clock")
    if not 0 <= init < states:
        raise BadInput(f"A rotor with {quote(states)} states has no state {quote(init)}")
    if states > most_states:
        raise BadInput(f"A rotor of this kind has at most {most_states:,} states, not {quote(states)}")
