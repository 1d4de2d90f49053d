"""The fabric's plan: one cell per vertex, sized so that nothing can overflow or deadlock.

No cell can refuse a chip, because a rotor has no other arc to try and a ring of full queues would never
move again. So sizes are proved instead:

* A cell that can never receive more in a clock than it can send needs no queue.
* Every other cell can hold all the chips in flight, and the input lines keep their number below a limit.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import BadInput, DoesNotFit
from ..network import Network, State
from ..network.numbers import Counts, Ints, counts, zeros
from .admission import Admission, Feed, admit, unseen
from .base import CHAIN, Plan, Size, Watch, Whereabouts, bits_for, require_fit, tree_depth
from .cells import CellPlan, Register, cell_kind_for
from .chain import Field, chain_bits, chain_bytes, counters, input_lines, pack, unpack
from .encoding import Item
from .options import COUNTER_BITS, DEFAULT_CAPACITY, MAX_CAPACITY, Options

MAX_CELLS = 8192
MAX_ARCS = 40_000
MAX_DEGREE = 4096
_MAX_BATCH = 1 << 32

Weights = tuple[int, ...]


class Loading(NamedTuple):
    """Where the chips of a run start."""

    in_cells: list[int]
    on_lines: list[int]  #: one for each input line


class FabricPlan(Plan):
    """The fabric for the vertices of ``network`` that chips can reach.

    Parameters
    ----------
    network : Network
    options : Options, optional
        By default, rotors in ``stream`` mode.
    chips : int
        Matters only to ``burst`` mode and rounds, whose wires must hold them all.

    Attributes
    ----------
    vertices, lines : list of int
        The network's index of each cell's vertex, and of each output line that an arc leads to.
    cells : list of CellPlan
    targets : list of tuple of int
        Each cell's arcs: a cell's index, or ``len(cells)`` plus an index into ``lines``.
    feeds : list of Feed
        The input lines.
    admission : Admission or None
        The limit on the chips in flight, if one is needed.
    line_latency : int
        Clocks that it takes to sum the arcs into an output line.

    Raises
    ------
    BadInput
        If the options do not go together, or no chip can enter the network.
    DoesNotFit
        If the network is too large, or infinite.
    """

    def __init__(self, network: Network, options: Options | None = None, chips: int = 0) -> None:
        self.network = network
        self.options = options or Options()
        self.cell_kind = cell_kind_for(self.options)
        self.kind = self.cell_kind.name
        self.all_at_once = self.cell_kind.all_at_once
        # A fabric that takes all its chips at once is no use without the drum that loads them.
        self.default_part = "engine" if self.all_at_once else "fabric"
        self.shows_invariant = self.cell_kind.keeps_value
        if not self.cell_kind.makes_rounds:
            network.require_end()
        require_fabric_size(network, self.options)

        self.vertices: list[int] = np.flatnonzero(network.live).tolist()
        reached = np.unique(self._arc_targets)
        self.lines: list[int] = (reached[reached >= len(network)] - len(network)).tolist()
        ends = [*self.vertices, *(len(network) + line for line in self.lines)]
        self._number_of = {end: number for number, end in enumerate(ends)}

        self.targets: list[tuple[int, ...]] = []
        weights: list[Weights] = []
        for v in self.vertices:
            arcs = slice(network.first[v], network.first[v + 1])
            self.targets.append(tuple(self._number_of[to] for to in network.target[arcs].tolist()))
            weights.append(tuple(network.weight[arcs].tolist()))

        self.feeds: list[Feed] = []
        self.admission: Admission | None = None
        self.cells = self._size_for_counts(weights, chips) if self.all_at_once else self._size_for_streams(weights)

    @cached_property
    def _arc_targets(self) -> Ints:
        """Where each arc of the fabric leads, as the network numbers its vertices and lines."""
        return self.network.target[self.network.live[self.network.source]]

    # Sizes

    def _size_for_counts(self, weights: list[Weights], chips: int) -> list[CellPlan]:
        """Any cell may hold all the chips at once."""
        wanted = self.options.capacity or max(DEFAULT_CAPACITY, _whole_bits(chips))
        self.capacity = min(wanted, MAX_CAPACITY)
        self.most_in_flight = self.capacity
        self.line_latency = 0
        return [
            CellPlan(self.kind, own, sum(own), self.capacity, self.capacity, self.options.odometers) for own in weights
        ]

    def _size_for_streams(self, weights: list[Weights]) -> list[CellPlan]:
        """Chips come down input lines, and only cells that can fall behind get queues."""
        arcs_into_lines = Counter(to for arcs in self.targets for to in arcs if to >= len(weights))
        self.line_latency = tree_depth(max(arcs_into_lines.values()))

        rates = [self.cell_kind.rate(own, self.options.fabric_mode) for own in weights]
        inflows = self._inflows(weights, rates)
        queued = list(map(self.cell_kind.falls_behind, weights, rates, inflows))
        for cell in self._fed_cells():
            spare = rates[cell] if queued[cell] else rates[cell] - inflows[cell]
            batch = min(max(spare, 1), self.options.in_flight or _MAX_BATCH, _MAX_BATCH)
            self.feeds.append(Feed(cell, batch, waits=spare == 0))
            if spare:
                inflows[cell] += batch

        heights = self._heights()
        self.most_in_flight = sum(rates)
        if self.options.in_flight or any(queued):
            self.admission = self._admit(rates)
            # Whole bits, so that one bitstream takes other start heights.
            self.most_in_flight = max(self.admission.limit, _whole_bits(sum(heights)))

        cells = []
        for own, rate, inflow, has_queue, height in zip(weights, rates, inflows, queued, heights):
            queue = self._queue(rate, has_queue, height)
            cells.append(CellPlan(self.kind, own, rate, inflow, queue, self.options.odometers))
        return cells

    def _inflows(self, weights: list[Weights], rates: list[int]) -> list[int]:
        """The most chips that arcs can bring to each cell in a clock."""
        inflows = [0] * (len(weights) + len(self.lines))
        for targets, own, rate in zip(self.targets, weights, rates):
            towards: Counter[int] = Counter()
            for to, weight in zip(targets, own):
                towards[to] += weight
            for to, weight in towards.items():
                inflows[to] += min(weight, rate)
        return inflows[: len(weights)]

    def _fed_cells(self) -> list[int]:
        fed = set(self.network.inputs)
        if not self.cell_kind.has_heights:
            # Chips that stand on a vertex may as well come down an input line.
            fed |= set(self.network.standing)
        return [self._number_of[v] for v in sorted(fed)]

    def _heights(self) -> list[int]:
        """The chips that each cell holds at the start, where the others come down input lines."""
        standing = self.network.standing if self.cell_kind.has_heights else {}
        return [standing.get(v, 0) for v in self.vertices]

    def _admit(self, rates: list[int]) -> Admission:
        # Chips below a toppling may stay for ever, so the input lines must not wait for those.
        resting = sum(rate - 1 for rate in rates) if self.cell_kind.has_heights else 0
        batches = [feed.batch for feed in self.feeds]
        roomy = _whole_bits(resting + sum(rates) + 2 * unseen(batches, self.meter_latency))
        return admit(self.options.in_flight or roomy, batches, self.meter_latency)

    def _queue(self, rate: int, falls_behind: bool, height: int) -> int:
        """The most chips that a cell must hold."""
        if falls_behind:
            queue = self.most_in_flight
        elif self.cell_kind.has_heights:
            # It topples from n up, and then loses as much as it can gain.
            queue = _whole_bits(max(2 * rate - 1, height))
        else:
            queue = 0
        if queue > MAX_CAPACITY:
            raise DoesNotFit(f"{self.network.name} does not fit the fabric: a cell would hold over 2^61 chips")
        return queue

    @property
    def meter_latency(self) -> int:
        """Clocks from a chip's entering or leaving to the input lines' knowing of it."""
        return self.line_latency + tree_depth(len(self.feeds) + len(self.lines)) + 2

    @property
    def tally_bits(self) -> int:
        """The width of an output line's counter."""
        return max(COUNTER_BITS, bits_for(self.capacity))

    @property
    def odometer_bits(self) -> int:
        """A chip may visit a vertex often. A counter that runs over all the same says so."""
        return min(self.tally_bits + 8, 61)

    def least_size(self) -> Size:
        arc_bits = sum(bits_for(cell.most_on(arc)) for cell in self.cells for arc in range(len(cell.weights)))
        return Size(flip_flops=chain_bits(self.chain) + arc_bits, ram_bits=0)

    # What the design is

    @property
    def engine(self) -> str:
        return f"fabric ({self.cell_kind.title(self.options.fabric_mode)})"

    @property
    def plain_rotors(self) -> bool:
        """Whether every cell is a rotor without weights, which sends its chips singly."""
        return self.cell_kind.has_rotor and not self.all_at_once and not any(cell.weighted for cell in self.cells)

    def _describe(self) -> Item:
        return (
            "fabric",
            [cell.record() for cell in self.cells],
            self.targets,
            [feed.record() for feed in self.feeds],
            self.admission.record() if self.admission else None,
            [field.record() for field in self.chain],
        )

    # Pace

    @property
    def most_moves_per_clock(self) -> int:
        return self.most_in_flight

    def least_clocks(self, feed: Mapping[int, int], visits: Counts) -> float:
        sending = [visits[v] / cell.rate for v, cell in zip(self.vertices, self.cells)]
        feeding = [feed.get(self.vertices[line.cell], 0) / line.batch for line in self.feeds]
        return float(max(super().least_clocks(feed, visits), *sending, *feeding))

    @property
    def fixed_clocks(self) -> int | None:
        return self.options.rounds

    # What the lockstep check sees

    @cached_property
    def watched(self) -> list[Watch]:
        network = self.network
        watched = []
        numbers: Counter[str] = Counter()

        def watch(kind: str, width: int, owner: str, detail: str = "") -> None:
            if width:
                watched.append(Watch(kind, numbers[kind], width, owner, detail))
            numbers[kind] += 1

        for v, cell in zip(self.vertices, self.cells):
            name = network.vertices[v]
            watch("rotor", cell.rotor_bits, name)
            watch("queue", bits_for(cell.queue), name)
            watch("turns", bits_for(cell.most_turns), name)
            for arc, to in enumerate(network.target[network.arcs(v)].tolist()):
                watch("arc", bits_for(cell.most_on(arc)), name, f"{arc} to {network.label(to)}")
            for kind, width, detail in self.cell_kind.signals(cell):
                watch(kind, width, name, detail)
            watch("odometer", self.odometer_bits if cell.odometer else 0, name)
        for feed in self.feeds:
            watch("input", COUNTER_BITS, network.vertices[self.vertices[feed.cell]])
        for line in self.lines:
            watch("tally", self.tally_bits, network.lines[line])
        return watched

    def whereabouts(self, values: Sequence[int]) -> Whereabouts:
        network = self.network
        chips = zeros(len(network) + len(network.lines))
        rotors = network.state.copy()
        for (kind, number, *_), value in zip(self.watched, values):
            match kind:
                case "rotor":
                    rotors[self.vertices[number]] = value
                case "queue":
                    chips[self.vertices[number]] += value
                case "arc":
                    chips[self._arc_targets[number]] += value
                case "turns" if value and not self.cell_kind.has_heights:
                    for arc in network.arcs(self.vertices[number]):
                        chips[network.target[arc]] += value * int(network.weight[arc])
                case "input":
                    chips[self.vertices[self.feeds[number].cell]] += value
                case "tally":
                    chips[len(network) + self.lines[number]] += value
        return Whereabouts(chips, rotors)

    # What the host writes and reads

    @cached_property
    def chain(self) -> list[Field]:
        """The scan chain, from bit 0 of address 0."""
        chain = []
        numbers: Counter[str] = Counter()
        for cell in self.cells:
            queue = Register("queue", bits_for(cell.queue))
            odometer = Register("odometer", self.odometer_bits + 1 if cell.odometer else 0)
            for kind, width, _ in (*self.cell_kind.registers(cell), queue, odometer):
                chain.append(Field(kind, numbers[kind], width))
                numbers[kind] += 1
        # In rounds, an input line that feeds no cell counts them.
        batches = [1] if self.cell_kind.makes_rounds else [feed.batch for feed in self.feeds]
        in_flight = self.most_in_flight if self.admission else 0
        return chain + counters(batches, len(self.lines), in_flight, self.tally_bits)

    def start_states(self) -> list[int]:
        """The state in which each cell starts."""
        return [
            self.cell_kind.start_state(cell, number, int(self.network.state[v]), self.options.seed)
            for number, (v, cell) in enumerate(zip(self.vertices, self.cells))
        ]

    @cached_property
    def standing_in_cells(self) -> list[int]:
        """The standing chips that each cell holds at the start. Any others come down input lines."""
        if self.all_at_once:
            return [self.network.standing.get(v, 0) for v in self.vertices]
        return self._heights()

    def start_registers(self) -> dict[str, list[int]]:
        """What the cells' :meth:`CellKind.registers` hold at the start, by kind and number."""
        values = defaultdict(list)
        for cell, start in zip(self.cells, self.start_states()):
            for register, value in zip(self.cell_kind.registers(cell), self.cell_kind.register_values(cell, start)):
                values[register.kind].append(value)
        return dict(values)

    def loading(self, feed: Mapping[int, int]) -> Loading:
        """Where the chips start. Raises :class:`BadInput` if there are more than the counters hold."""
        self.require_room_for(feed)
        placed = self.network.placed(feed)
        if self.all_at_once:
            return Loading(placed[self.vertices].tolist(), [])
        heights = self._heights()
        return Loading(heights, [placed[self.vertices[line.cell]] - heights[line.cell] for line in self.feeds])

    def image(self, feed: Mapping[int, int]) -> dict[int, bytes]:
        in_cells, on_lines = self.loading(feed)
        if (rounds := self.options.rounds) is not None:
            first_round = min(rounds, 1)
            lots = [(rounds - first_round, first_round)]
        else:
            lots = [divmod(chips, line.batch) for chips, line in zip(on_lines, self.feeds)]
        values = self.start_registers() | input_lines(lots)
        values["queue"] = in_cells
        values["in flight"] = [sum(in_cells) if self.admission else 0]
        return {CHAIN: pack(self.chain, values)}

    @property
    def readout(self) -> dict[int, int]:
        return {CHAIN: chain_bytes(self.chain)}

    def decode(self, memory: Mapping[int, bytes]) -> State:
        read = {kind: list(values.values()) for kind, values in unpack(self.chain, memory[CHAIN]).items()}
        return self.state(
            rotors=read["rotor"],
            tallies=read.get("tally", []),
            queues=read["queue"],
            odometer=read["odometer"] if self.options.odometers else None,
            cycles=read["clocks"][0],
        )

    def state(
        self,
        *,
        rotors: Sequence[int],
        tallies: Sequence[int],
        queues: Sequence[int],
        odometer: Sequence[int] | None,
        cycles: int,
    ) -> State:
        """The whole network's state, from those of the cells and lines. Vertices that have no cell are as they were."""
        network = self.network
        all_rotors = network.state.copy()
        if self.cell_kind.has_rotor:
            all_rotors[self.vertices] = rotors
        return State(
            all_rotors,
            _spread(tallies, self.lines, len(network.lines)),
            _spread(queues, self.vertices, len(network)),
            None if odometer is None else _spread(odometer, self.vertices, len(network)),
            cycles,
        )


def _whole_bits(number: int) -> int:
    """The most that a register holds which is wide enough for ``number``."""
    return (1 << bits_for(number)) - 1


def _spread(values: Sequence[int], places: list[int], length: int) -> Counts:
    full = zeros(length)
    full[places] = counts(values)
    return full


def require_fabric_size(network: Network, options: Options) -> None:
    """Raise :class:`DoesNotFit` if no fabric can hold ``network``, or :class:`BadInput` if it would have no cell."""
    degrees = network.degree[network.live]
    if not len(degrees):
        raise BadInput(f"{network.name} has no input line and no standing chips, so there is nothing to build")
    if network.keeps or network.infinite:
        advice = "Use run --on model"
        if options.rounds is None:  # A walker makes no rounds.
            advice += ", or for rotors --engine walker"
        raise DoesNotFit(f"{network.name} does not fit the fabric: it is infinite. {advice}")
    require_fit(
        network,
        "fabric",
        (len(degrees), MAX_CELLS, "vertices"),
        (int(degrees.sum()), MAX_ARCS, "arcs"),
        (int(degrees.max()), MAX_DEGREE, "arcs at one vertex"),
    )
