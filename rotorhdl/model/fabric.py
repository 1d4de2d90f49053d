"""The fabric's cycle model: every rotor, queue, arc and tally, at every clock."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, kernel
from ..network import State
from ..network.interleave import arc_share, tail_weights
from ..network.numbers import Ints
from ..plan.dice import generators
from ..plan.fabric import FabricPlan
from .cycle import CLOCK, CYCLES, CycleModel, copy_row
from .dice import MISS, Dice, throw

ROTOR, BURST, ROUND, SANDPILE, RANDOM = range(5)
#: For each of the plan's kinds of cell.
_CASES = {"rotor": ROTOR, "burst": BURST, "round": ROUND, "sandpile": SANDPILE, "random": RANDOM}
_NO_LIMIT = 1 << 62
_CLOCKS_PER_CALL = 1 << 12  #: Ctrl-C is heard only between calls of a kernel.

_Indices = NDArray[np.uint32]  #: unsigned, so that Numba does not test each for counting from the end


class _Parts(NamedTuple):
    """The parts of :attr:`CycleModel.now` that every fabric has."""

    rotor: Ints
    queue: Ints
    turns: Ints
    arc: Ints
    odometer: Ints
    input: Ints  #: chips still to enter on each input line
    tally: Ints
    counters: Ints


class _Cells(NamedTuple):
    """What never changes. Cell ``v`` owns arcs ``first[v]`` to ``first[v + 1]``."""

    case: int
    rounds: int
    first: _Indices
    target: _Indices
    weight: Ints
    tail_weight: Ints
    rate: Ints
    state_bits: Ints  #: ceil(log2 n)


class _InputLines(NamedTuple):
    cell: Ints
    batch: Ints
    waits: Ints
    offer: Ints  #: the odd lot at first, and then a whole batch
    threshold: int
    spacing: int
    history: Ints  #: a ring of the number in flight, at each of the last few clocks


@inlined
def _deliver(parts: _Parts, cells: _Cells, arrivals: Ints) -> int:
    """Whatever is on an arc arrives, at a cell or a line. Gives how many chips that is."""
    arrivals[:] = 0
    on_arcs = 0
    for v in range(len(parts.queue)):
        turns = parts.turns[v]
        for arc in range(cells.first[v], cells.first[v + 1]):
            chips = parts.arc[arc] + turns * cells.weight[arc]
            arrivals[cells.target[arc]] += chips
            on_arcs += chips
    for line in range(len(parts.tally)):
        parts.tally[line] += arrivals[len(parts.queue) + line]
    return on_arcs


@inlined
def _feed(parts: _Parts, cells: _Cells, lines: _InputLines, arrivals: Ints, clock: int, in_flight: int) -> None:
    """The input lines feed, going by the number in flight a while ago."""
    lines.history[clock % len(lines.history)] = in_flight
    room = lines.history[(clock + 1) % len(lines.history)] <= lines.threshold
    for i in range(len(lines.cell)):
        v = lines.cell[i]
        its_turn = lines.spacing == 0 or clock % (lines.spacing * len(lines.cell)) == i * lines.spacing
        crowded_out = lines.waits[i] and arrivals[v] == cells.rate[v]
        if room and its_turn and not crowded_out:
            chips = min(parts.input[i], lines.offer[i])
            lines.offer[i] = lines.batch[i]
            parts.input[i] -= chips
            arrivals[v] += chips


@inlined
def _interleave(arcs: Ints, tail_weight: Ints, state: int, chips: int) -> None:
    """Put so many ``chips`` on the ``arcs`` of a weighted rotor."""
    for arc in range(len(arcs)):
        arcs[arc] = arc_share(tail_weight, 0, len(arcs), arc, state, chips) if chips else 0


@inlined
def _send(parts: _Parts, cells: _Cells, arrivals: Ints, clock: int) -> None:
    """Every cell sends whole turns, and single chips through its rotor."""
    for v in range(len(parts.queue)):
        lo = cells.first[v]
        hi = cells.first[v + 1]
        n = cells.tail_weight[lo]
        held = parts.queue[v] + arrivals[v]

        turns = parts.turns[v]
        singles = 0
        if cells.case == ROTOR:
            singles = min(held, cells.rate[v])
        elif cells.case == BURST:
            turns = held >> cells.state_bits[v]
            singles = min(held - (turns << cells.state_bits[v]), n)
        elif cells.case == ROUND:
            turns, singles = divmod(held if clock < cells.rounds else 0, n)
        sent = turns * n + singles
        parts.turns[v] = turns
        parts.queue[v] = held - sent
        parts.odometer[v] += sent

        state = parts.rotor[v]
        if n == np.int64(hi - lo):
            for j in range(n):
                chips_ahead = j - state - 1 if j > state else j - state - 1 + n  # Of the chip that takes arc j.
                parts.arc[np.uint64(lo + j)] = chips_ahead < singles
        else:
            _interleave(parts.arc[lo:hi], cells.tail_weight[lo:hi], state, singles)
        state += singles
        parts.rotor[v] = state - n if state >= n else state


@inlined
def _send_at_random(parts: _Parts, cells: _Cells, dice: Dice, arrivals: Ints) -> None:
    """Every cell that holds a chip throws its die for one."""
    parts.arc[:] = 0
    dice.missed[:] = 0
    for v in range(len(parts.queue)):
        parts.queue[v] += arrivals[v]
        if not parts.queue[v]:
            continue
        lo = cells.first[v]
        hi = cells.first[v + 1]
        arc = throw(dice, v, cells.state_bits[v], cells.weight[lo:hi])
        if arc == MISS:
            dice.missed[v] = 1
        else:
            parts.arc[lo + arc] = 1
            parts.queue[v] -= 1
            parts.odometer[v] += 1


@kernel
def _clocks(
    rows: Ints,
    record: bool,
    clocks: int,
    now: Ints,
    parts: _Parts,
    cells: _Cells,
    lines: _InputLines,
    dice: Dice,
    arrivals: Ints,
) -> int:
    """Make up to ``clocks`` clocks. Gives how many it made: fewer, once there is nothing left to do."""
    for made in range(clocks):
        clock = parts.counters[CLOCK]
        if cells.case == SANDPILE:
            # A pile topples in the very clock that it starts full.
            for v in range(len(parts.queue)):
                parts.turns[v] = parts.queue[v] >= cells.rate[v]
        if record:
            copy_row(now, rows, made)

        waiting = parts.queue.sum()
        on_arcs = _deliver(parts, cells, arrivals)
        working = on_arcs > 0 or parts.input.sum() > 0 or clock < cells.rounds or dice.missed.sum() > 0
        about_to_burst = cells.case == BURST and waiting > 0
        if not working and not about_to_burst:
            return made
        parts.counters[CLOCK] += 1
        parts.counters[CYCLES] += working

        # A toppling pile still counts the chips that are on its arcs.
        in_flight = waiting if cells.case == SANDPILE else waiting + on_arcs
        _feed(parts, cells, lines, arrivals, clock, in_flight)
        if cells.case == RANDOM:
            _send_at_random(parts, cells, dice, arrivals)
        else:
            _send(parts, cells, arrivals, clock)
    return clocks


class FabricModel(CycleModel[FabricPlan]):
    """The fabric of ``plan``, loaded with the chips of ``feed``."""

    def __init__(self, plan: FabricPlan, feed: Mapping[int, int]) -> None:
        self._cells = _cells_of(plan)
        start = plan.start_registers()
        draws = start.get("draw", [])
        words = start.get("generator", [])
        sizes = {
            "rotor": len(plan.cells),
            "queue": len(plan.cells),
            "turns": len(plan.cells),
            "arc": len(self._cells.target),
            "odometer": len(plan.cells),
            "input": len(plan.feeds),
            "tally": len(plan.lines),
            "draw": len(draws),
            "generator": len(words),
            "missed": len(draws),
        }
        super().__init__(plan, sizes)
        self._parts = _Parts(*(self.parts[kind] for kind in _Parts._fields))

        first_word = np.cumsum([0, *(2 * generators(cell.states) for cell in plan.cells)])
        self._dice = Dice(self.parts["draw"], self.parts["generator"], self.parts["missed"], first_word)
        self._dice.draw[:] = draws
        self._dice.generator[:] = words

        in_cells, on_lines = plan.loading(feed)
        self._parts.rotor[:] = start["rotor"]
        self._parts.queue[:] = in_cells
        self._parts.input[:] = on_lines
        self._lines = _input_lines_of(plan, on_lines, in_flight=sum(in_cells))
        self._arrivals = np.zeros(len(plan.cells) + len(plan.lines), np.int64)  # A kernel cannot allocate.

    def _run(self, rows: Ints, record: bool, clocks: int) -> int:
        return _clocks(
            rows, record, clocks, self.now, self._parts, self._cells, self._lines, self._dice, self._arrivals
        )

    @property
    def moves(self) -> int:
        return sum(map(int, self._parts.odometer))

    def state(self) -> State:
        return self.plan.state(
            rotors=self._parts.rotor.tolist(),
            tallies=self._parts.tally.tolist(),
            queues=self._parts.queue.tolist(),
            odometer=self._parts.odometer.tolist(),
            cycles=self.cycles,
        )


class BareFabricModel(FabricModel):
    """The fabric of ``plan`` without its engine: the caller feeds it, and nothing limits the chips in flight."""

    def __init__(self, plan: FabricPlan) -> None:
        super().__init__(plan, {})
        self._lines = self._lines._replace(threshold=_NO_LIMIT, spacing=0)

    def _offer(self, chips: Sequence[int]) -> None:
        self._parts.input[:] = chips
        self._lines.offer[:] = self._lines.batch

    def clock(self, chips: Sequence[int]) -> list[int]:
        """Make one clock, with so many ``chips`` on offer on each input line. Gives those that were not taken."""
        self._offer(chips)
        self.advance(1)
        refused: list[int] = self._parts.input.tolist()
        return refused

    def settle(self, chips: Sequence[int]) -> None:
        """Feed so many ``chips`` down each input line, and go on until none moves."""
        self._offer(chips)
        self.advance(_CLOCKS_PER_CALL)
        while not self.finished:
            self.advance(_CLOCKS_PER_CALL)


def _cells_of(plan: FabricPlan) -> _Cells:
    network = plan.network
    live_arcs = network.live[network.source]
    return _Cells(
        case=_CASES[plan.kind],
        rounds=plan.options.rounds or 0,
        first=np.concatenate([[0], np.cumsum(network.degree[plan.vertices])]).astype(np.uint32),
        target=np.array([to for arcs in plan.targets for to in arcs], np.uint32),
        weight=network.weight[live_arcs],
        tail_weight=tail_weights(network)[live_arcs],
        rate=np.array([cell.rate for cell in plan.cells]),
        state_bits=np.array([(cell.states - 1).bit_length() for cell in plan.cells]),
    )


def _input_lines_of(plan: FabricPlan, chips: list[int], in_flight: int) -> _InputLines:
    admission = plan.admission
    batch = np.array([line.batch for line in plan.feeds], np.int64)
    return _InputLines(
        cell=np.array([line.cell for line in plan.feeds], np.int64),
        batch=batch,
        waits=np.array([line.waits for line in plan.feeds], np.int64),
        offer=np.array(chips, np.int64) % batch,
        threshold=admission.threshold if admission else _NO_LIMIT,
        spacing=admission.spacing if admission else 0,
        history=np.full(admission.latency + 1 if admission else 1, in_flight, np.int64),
    )
