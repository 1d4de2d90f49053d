"""Weighted rotors: a balanced tree of two-way splitters, each a Bresenham accumulator.

    {a = 47, b = 100, c = 3}        ┌──► a
                       ──► 103/150 ─┤           ┌──► b
                                    └──► 3/103 ─┴──► c

A splitter that sends r of every n chips to the right adds r to its accumulator for each chip, and the
chip goes right when that wraps at n. So area grows with the logarithm of the weights.
"""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...errors import BadInput, quote
from ..parts.division import long_division
from ..parts.registers import register
from ..parts.scan import Scan, chain
from .rotor import advanced_state, arcs_layout, require_rotor, whole_number

_MAX_STATES = sys.maxsize - 1  #: Amaranth takes the ``len`` of a ``range`` that is given as a shape.


class WeightedRotor(wiring.Component):
    """A rotor with ``sum(weights)`` states, which interleaves its arcs as evenly as a tree allows.

    Timing is that of :class:`Rotor`. A ``rate`` above 1 puts a divider by a constant in each splitter.

    >>> from rotorhdl.gateware import WeightedRotor
    >>> rotor = WeightedRotor([47, 100, 3])
    >>> len(rotor.state), list(rotor.arcs.shape().members)
    (8, ['arc0', 'arc1', 'arc2'])

    Parameters
    ----------
    weights : sequence of int
        How many chips of each turn take each arc: at least 1.
    rate : int
        The greatest ``count``, from 1 to ``sum(weights)``.
    init : int
        The state at power-up, from 0 to ``sum(weights) - 1``.

    Members
    -------
    count : In(range(rate + 1))
        Chips to route in this clock.
    arcs : Out(StructLayout)
        ``arc0``, ``arc1``, ...: how many chips are on each arc, of those that were counted in the last clock.
    state : Out(range(sum(weights)))
        How many chips of this turn have been sent. It changes together with ``arcs``.
    scan : In(Scan())
        Holds ``state``, then the accumulators, which must agree with it. They move a bit at the end of each clock
        with ``shift`` set. Keep ``count`` at 0 meanwhile.

    Attributes
    ----------
    accumulators : list of Signal
        The splitters' registers, in preorder.

    Raises
    ------
    BadInput
        If ``weights`` is not a sequence or is empty, or if a number is not whole or is out of its range.
    """

    def __init__(self, weights: Sequence[int], *, rate: int = 1, init: int = 0) -> None:
        weights = _checked_weights(weights)
        rate = whole_number(rate, "rate")
        init = whole_number(init, "initial state")
        require_rotor(sum(weights), rate=rate, init=init, most_states=_MAX_STATES)

        self.weights = weights
        self.rate = rate
        super().__init__(
            {
                "count": In(range(rate + 1)),
                "arcs": Out(arcs_layout([min(rate, weight) for weight in weights])),
                "state": Out(range(sum(weights))),
                "scan": In(Scan()),
            }
        )
        self._state = register(len(self.state), "rotor", init=init)
        self.accumulators = _accumulators(weights, init)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sent = register(len(self.arcs.as_value()), "sent")
        arcs = self._route(m, self.count, self.weights, iter(self.accumulators))
        m.d.sync += self._state.eq(advanced_state(self._state, self.count, sum(self.weights)))
        m.d.sync += sent.eq(Cat(arcs))
        m.d.comb += self.state.eq(self._state)
        m.d.comb += self.arcs.eq(sent)
        chain(m, self.scan, [self._state, *self.accumulators])
        return m

    def _route(self, m: Module, count: Value, weights: Sequence[int], accumulators: Iterator[Signal]) -> list[Value]:
        """How many of ``count`` chips take each arc of a subtree, whose splitters use the next ``accumulators``."""
        if len(weights) == 1:
            return [count]
        left_weights, right_weights = _halves(weights)
        left, right = self._split(m, count, sum(left_weights), sum(right_weights), next(accumulators))
        left_arcs = self._route(m, left, left_weights, accumulators)
        right_arcs = self._route(m, right, right_weights, accumulators)
        return left_arcs + right_arcs

    def _split(
        self,
        m: Module,
        count: Value,
        left_weight: int,
        right_weight: int,
        accumulator: Signal,
    ) -> tuple[Value, Value]:
        """One splitter. Gives how many of ``count`` chips go left, and how many go right."""
        left = Signal(range(min(self.rate, left_weight) + 1))
        right = Signal(range(min(self.rate, right_weight) + 1))
        if self.rate == 1:
            # The direction depends on the accumulator alone, so all levels decide at once.
            # Adding the right weight and wrapping is the same as subtracting the left.
            wrapped = accumulator - left_weight
            goes_right = wrapped >= 0
            m.d.comb += right.eq(count & goes_right)
            with m.If(count):
                m.d.sync += accumulator.eq(Mux(goes_right, wrapped, accumulator + right_weight))
        else:
            unwrapped = accumulator + count * right_weight
            wraps, remainder = long_division(m, unwrapped, left_weight + right_weight, len(right))
            # With no chips the accumulator must keep its bits, which during a scan may be another register's.
            with m.If(count.any()):
                m.d.comb += right.eq(wraps)
                m.d.sync += accumulator.eq(remainder)
        m.d.comb += left.eq(count - right)
        return left, right


def _halves(weights: Sequence[int]) -> tuple[Sequence[int], Sequence[int]]:
    """The weights to the left of a splitter, and those to its right."""
    middle = len(weights) // 2
    return weights[:middle], weights[middle:]


def _accumulators(weights: Sequence[int], sent: int) -> list[Signal]:
    """The splitters' registers in preorder, as they are once ``sent`` chips have passed. They start half full."""
    if len(weights) == 1:
        return []
    left_weights, right_weights = _halves(weights)
    states = sum(weights)
    sent_right, remainder = divmod(states // 2 + sent * sum(right_weights), states)
    return [
        register(range(states), "splitter", init=remainder),
        *_accumulators(left_weights, sent - sent_right),
        *_accumulators(right_weights, sent_right),
    ]


def _checked_weights(weights: Sequence[int]) -> tuple[int, ...]:
    """``weights`` as plain integers. Raises ``BadInput`` if they are not those of a rotor."""
    if not _is_sequence(weights):
        raise BadInput(f"A rotor's weights must be a sequence of whole numbers, not {quote(weights)}")
    whole_weights = tuple(whole_number(weight, "weight") for weight in weights)
    if not whole_weights or min(whole_weights) < 1:
        raise BadInput("A rotor needs at least one arc, and weights of at least 1")
    return whole_weights


def _is_sequence(weights: object) -> bool:
    """Whether ``weights`` has items in an order, and is not text. A NumPy array may, though it is no ``Sequence``."""
    if isinstance(weights, str | Set | Mapping):
        return False
    return isinstance(weights, Collection) and getattr(weights, "ndim", 1) == 1
