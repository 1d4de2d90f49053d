"""Putting a cell in any state, through its own scan chain.

    number ──► steps ──► bit ──► [ rotor | splitters | queue ]

A plain rotor or a height is just shifted in. A weighted rotor's splitters must agree with its state, so those are
worked out on the way, by one serial divider that serves all cells.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any, NamedTuple

from amaranth import Array, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...plan.base import bits_for
from ...plan.cells import CellPlan
from ..parts.registers import register
from .split import Split


class Action(Enum):
    """What a step does. The last three first divide at the step's splitter."""

    END = 0
    NUMBER = 1  #: shift in the number
    KEEP = 2  #: shift in what comes out
    SPLITTER = 3  #: shift in the remainder, and go back to the root
    LEFT = 4  #: go on with the chips that went left
    RIGHT = 5


class Step(NamedTuple):
    """One line of a cell's program."""

    action: Action
    bits: int = 0  #: how many it shifts
    whole: int = 0  #: the weight under its splitter
    right: int = 0  #: the weight on the right of that


def steps_for(cell: CellPlan) -> tuple[Step, ...]:
    """The program that sets the rotor of such a cell, or else its height."""
    queue_bits = bits_for(cell.queue)
    if not cell.cell_kind.has_rotor:
        return (Step(Action.NUMBER, queue_bits), Step(Action.END))
    splitters = _splitter_steps(cell.weights, ()) if cell.weighted else ()
    return (Step(Action.NUMBER, cell.rotor_bits), *splitters, Step(Action.KEEP, queue_bits), Step(Action.END))


def _splitter_steps(weights: Sequence[int], from_root: tuple[Step, ...]) -> Iterator[Step]:
    """For each splitter over ``weights``, in preorder: the way to it from the root, and then itself."""
    if len(weights) == 1:
        return
    middle = len(weights) // 2
    whole = sum(weights)
    right = sum(weights[middle:])
    yield from from_root
    yield Step(Action.SPLITTER, bits_for(whole - 1), whole, right)
    yield from _splitter_steps(weights[:middle], (*from_root, Step(Action.LEFT, 0, whole, right)))
    yield from _splitter_steps(weights[middle:], (*from_root, Step(Action.RIGHT, 0, whole, right)))


class Rewriter(wiring.Component):
    """Runs the program for one cell.

    Parameters
    ----------
    steps : sequence of Step
        All the programs, one after another.
    width : int
        The bits of the widest number.

    Members
    -------
    start : In(1)
        Run the program that begins at ``first_step``. Hold ``number`` until ``finished``.
    first_step : In(range(len(steps)))
    number : In(width)
        The rotor's new state, or the new height.
    finished : Out(1)
        Set for one clock, after the last shift.
    shift, keep, bit : Out(1)
        In each clock with ``shift``, the cell's chain takes ``bit``; or with ``keep``, its own tail.
    """

    def __init__(self, steps: Sequence[Step], width: int) -> None:
        self.steps = steps
        members = {"start": In(1), "first_step": In(range(len(steps))), "number": In(width)}
        super().__init__(members | dict.fromkeys(("finished", "shift", "keep", "bit"), Out(1)))

    def _column(self, m: Module, place: Signal, name: str) -> Signal:
        """One field of the step at ``place``, a clock late."""
        values = [getattr(step, name) for step in self.steps]
        field = register(Action if name == "action" else range(max(values) + 1), name)
        m.d.sync += field.eq(Array(values)[place])
        return field

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        place = register(len(self.first_step), "place")
        action, bits, whole, right = (self._column(m, place, name) for name in Step._fields)
        bits_left = register(len(bits), "bits_left")
        # The chips of this turn that reached the present splitter; and while shifting, the bits to go.
        chips = register(len(self.number), "chips")
        m.d.comb += self.bit.eq(chips[0])
        m.d.comb += self.keep.eq(action == Action.KEEP)

        with m.FSM():
            with m.State("Wait"), m.If(self.start):
                m.d.sync += place.eq(self.first_step)
                m.d.sync += chips.eq(self.number)
                m.next = "Fetch"

            with m.State("Fetch"):
                m.next = "Begin"

            with m.State("Begin"):
                m.d.sync += bits_left.eq(bits)
                with m.Switch(action):
                    with m.Case(Action.END):
                        m.d.comb += self.finished.eq(1)
                        m.next = "Wait"
                    with m.Case(Action.NUMBER, Action.KEEP):
                        m.next = "Shift"
                    with m.Default():
                        m.next = "Divide"

            with m.State("Shift"):
                with m.If(bits_left.any()):
                    m.d.comb += self.shift.eq(1)
                    m.d.sync += chips.eq(chips[1:])
                    m.d.sync += bits_left.eq(bits_left - 1)
                with m.Else():
                    m.d.sync += chips.eq(self.number)
                    m.d.sync += place.eq(place + 1)
                    m.next = "Fetch"

            with m.State("Divide"):
                if len(whole):
                    self._divide(m, action, place, chips, whole, right)
        return m

    def _divide(self, m: Module, action: Signal, place: Signal, chips: Signal, whole: Signal, right: Signal) -> None:
        """The state that waits for the divider. Only a design with weighted rotors has one."""
        m.submodules.split = split = Split(len(whole))
        m.d.comb += [split.valid.eq(1), split.chips.eq(chips), split.weight.eq(whole), split.right.eq(right)]
        with m.If(split.ready):
            with m.If(action == Action.SPLITTER):
                m.d.sync += chips.eq(split.rest)
                m.next = "Shift"
            with m.Else():
                m.d.sync += chips.eq(Mux(action == Action.RIGHT, split.went_right, chips - split.went_right))
                m.d.sync += place.eq(place + 1)
                m.next = "Fetch"
