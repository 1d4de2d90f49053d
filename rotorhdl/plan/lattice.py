"""The lattice walker's plan: what each site's word holds, and how the lanes are joined.

A chip is an address on its way through a lane; :mod:`rotorhdl.plan.tiling` gives each site its lane and address.
Every queue is as deep as the limit on chips in flight, so none can overflow, and no lane ever waits.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import BadInput, DoesNotFit
from ..network import Lattice, Network, State
from ..network.numbers import Ints, counts, zeros
from ..network.sites import Box, Steps
from .admission import Feed, admit, unseen
from .base import ALL_LINES, CHAIN, WORDS, Plan, Size, Watch, bits_for, require_fit, tree_depth
from .chain import chain_bits, chain_bytes, counters, input_lines, pack, unpack
from .encoding import Item, Record, encode
from .lane import STAGES, watched_layout
from .layout import Layout
from .options import COUNTER_BITS, LANES, Options
from .tiling import Tiling

MAX_SOURCES = 16
MAX_IN_FLIGHT = 4096
MAX_SITE_BITS = 8  #: a site is one byte of the memory map
MAX_WORDS = WORDS  #: the words take the upper half of the memory map
_OWN_TALLIES = 6  #: a window with more lines than this pools them
_LEAST_IN_FLIGHT = 32  #: unless the options set the limit
_IN_FLIGHT_PER_LANE = 16  #: enough that a lane seldom finds its queues empty
_NONE = -1  #: in place of a line, a tally or a region
_NO_STATE = -1  #: a state that no rotor has

#: The identity of a window of an infinite lattice.
_WINDOW_IDENTITY = Layout({"mark": 8, "radius": 24, "digest": 32})
_MARK = ord("W")


class Kind(NamedTuple):
    """What a site does. A chip leaves by its ``tally``, if it has one, unless the chip starts there."""

    steps: Steps
    tally: int | None


class LatticePlan(Plan):
    """A lattice walker for ``network``, which must have been laid out from a lattice.

    Parameters
    ----------
    network : Network
        A finite lattice, or a window of an infinite one.
    options : Options, optional
        Only ``lanes`` and ``in_flight`` matter.

    Attributes
    ----------
    tiling : Tiling
        The lane and the address of each cell of the window.
    site : Layout
        A site's word: its rotor's ``state``, its index ``kind`` into ``kinds``, and in aggregation a bit ``empty``.
    kinds : list of Kind
        All that the window's sites do.
    kind_of : array of int
        For each cell of the window, its index into ``kinds``.
    tallies : int
        How many there are: one for each output line, unless the lines are ``pooled`` in one.
    sources : list of int
        The vertices that chips start on. Each has an input line in ``feeds``, whose ``cell`` is the vertex's lane, and
        its address in ``starts``.

    Raises
    ------
    DoesNotFit
        If the lattice wraps, or there are too many sources, kinds of site, sites or chips in flight.
    """

    def __init__(self, network: Network, options: Options | None = None) -> None:
        assert network.window is not None
        if network.window.lattice.wrap:
            raise DoesNotFit(f"{network.name} does not fit the lattice walker, whose lanes do not wrap round")
        options = options or Options()
        self.network = network
        self.window = network.window
        self.lanes = options.lanes or 1
        self.tiling = Tiling(self.window.box, self.lanes, flat=self.window.lattice.flat)
        self.address_bits = bits_for(self.tiling.depth - 1)

        self.pooled = len(network.lines) > _OWN_TALLIES
        if self.pooled:
            # The edge of the window, which is the last line if there is one, always has a tally of its own.
            self.tallies = 2 if network.infinite else 1
        else:
            self.tallies = len(network.lines)
        self.kinds, self.kind_of = self._sort_cells()
        most_states = max(len(kind.steps) for kind in self.kinds)
        self.site = Layout(
            {
                "state": bits_for(most_states - 1),
                "kind": bits_for(len(self.kinds) - 1),
                "empty": 1 if network.keeps else 0,
            }
        )
        self.site_bits = self.site.width

        self.sources = sorted({*network.inputs, *network.standing})
        require_fit(
            network,
            "lattice walker",
            (len(self.sources), MAX_SOURCES, "sources"),
            (self.site.width, MAX_SITE_BITS, "bits for a site"),
            (self._word_count, MAX_WORDS, "sites"),
            (options.in_flight or 0, MAX_IN_FLIGHT, "chips in flight"),
        )
        self.feeds, self.starts = self._place_sources(self.tiling)
        batches = [feed.batch for feed in self.feeds]
        self.line_latency = tree_depth(self.lanes)
        self.meter_latency = self.line_latency + tree_depth(len(self.feeds) + 1) + 2
        ample = max(_LEAST_IN_FLIGHT, _IN_FLIGHT_PER_LANE * self.lanes, 2 * unseen(batches, self.meter_latency))
        self.most_in_flight = options.in_flight or (1 << bits_for(ample - 1))
        self.admission = admit(self.most_in_flight, batches, self.meter_latency)
        self.chain = counters(batches, self.tallies, self.most_in_flight)

    @property
    def tally_names(self) -> Sequence[str]:
        """The line that each tally counts, or ``ALL_LINES`` for a pooled one."""
        if not self.pooled:
            return self.network.lines
        return [ALL_LINES, self.network.lines[-1]] if self.network.infinite else [ALL_LINES]

    @property
    def _word_count(self) -> int:
        return self.tiling.depth * self.lanes

    def _tally_of_cells(self) -> Ints:
        """For each cell of the window, the tally that counts a chip that lands there, or ``_NONE``."""
        lines = len(self.network.lines)
        if self.pooled:
            tally_of_line = np.zeros(lines, np.int64)
            tally_of_line[-1] = self.tallies - 1
        else:
            tally_of_line = np.arange(lines)
        line = self.window.reached - len(self.network)
        on_line = line >= 0
        tally = np.full(len(line), _NONE)
        tally[on_line] = tally_of_line[line[on_line]]
        return tally

    def _sort_cells(self) -> tuple[list[Kind], Ints]:
        """The kinds of site that the window has, and each cell's index among them."""
        lattice = self.window.lattice
        tally = self._tally_of_cells()
        region = np.full(len(tally), _NONE)
        region[self.window.cells] = lattice.region_of(*self.window.positions())
        region[(region == _NONE) & (tally == _NONE)] = 0  # No chip ever gets there.

        # The order of the kinds is part of the identity: by region, then by tally, with none first.
        rotors: list[Steps] = [(), *lattice.rotors]
        tallies = [None, *range(self.tallies)]
        codes, kind_of = np.unique((region + 1) * len(tallies) + (tally + 1), return_inverse=True)
        kinds = []
        for code in codes.tolist():
            rotor_index, tally_index = divmod(code, len(tallies))
            kinds.append(Kind(rotors[rotor_index], tallies[tally_index]))
        return kinds, kind_of

    def _place_sources(self, tiling: Tiling) -> tuple[list[Feed], list[int]]:
        """Each source's input line and address, in a tiling of this window or of a larger one."""
        box = self.window.box
        y, x = np.divmod(self.window.cells[self.sources], box.width)
        places = tiling.place(tiling.box.cell(x + box.x0, y + box.y0))
        feeds = [Feed(cell=lane, batch=1, waits=True) for lane in places.lanes.tolist()]
        return feeds, places.addresses.tolist()

    @cached_property
    def inlets(self) -> list[list[int]]:
        """For each lane, the lanes that send to it. It has a queue for each, and serves the first that is ready."""
        steps = {step for kind in self.kinds for step in kind.steps}
        inlets: list[list[int]] = [[] for _ in range(self.lanes)]
        for sender in range(self.lanes):
            for receiver in {self.tiling.hop(sender, step).lane for step in steps}:
                inlets[receiver].append(sender)
        return inlets

    @property
    def engine(self) -> str:
        lanes = "1 lane" if self.lanes == 1 else f"{self.lanes} lanes"
        return f"lattice walker ({lanes})"

    @property
    def most_moves_per_clock(self) -> int:
        return min(self.lanes, self.most_in_flight)

    @property
    def identity(self) -> bytes:
        """That of a window spells out its radius, so that a host need not be told it."""
        if self.network.infinite:
            return self.window_identity(self.window.radius)
        return super().identity

    def window_identity(self, radius: int) -> bytes:
        """The identity of this design with its window grown to ``radius``, if that brings no other kinds or tallies.

        The larger window is not laid out, so any radius is cheap.
        """
        lattice = self.window.lattice
        tiling = Tiling(_window_box(lattice, radius), self.lanes, flat=lattice.flat)
        encoding = encode((self.revision, self._describe_with(tiling, radius)))
        digest_bytes = _WINDOW_IDENTITY.fields["digest"].width // 8
        digest = int.from_bytes(hashlib.sha256(encoding.encode()).digest()[:digest_bytes], "little")
        identity = _WINDOW_IDENTITY.pack(mark=_MARK, radius=radius, digest=digest)
        return identity.to_bytes(_WINDOW_IDENTITY.stride, "little")

    def _describe(self) -> Item:
        return self._describe_with(self.tiling, self.window.radius)

    def _describe_with(self, tiling: Tiling, radius: int) -> Item:
        feeds, starts = self._place_sources(tiling)
        description = (
            "lattice",
            (self.lanes, tiling.tile_width, tiling.columns, tiling.depth, self.network.keeps, self.tallies),
            [Record("Kind", steps=kind.steps, tally=kind.tally) for kind in self.kinds],
            [feed.record() for feed in feeds],
            starts,
            self.admission.record(),
        )
        return (*description, radius) if self.network.infinite else description

    @cached_property
    def watched(self) -> list[Watch]:
        """Each lane's queues, stages and written word; then the input lines and the tallies."""
        stage_bits = watched_layout(self.address_bits).width
        level_bits = bits_for(self.most_in_flight)
        watched = []
        queue = 0
        for lane, senders in enumerate(self.inlets):
            owner = f"lane {lane}"
            for sender in senders:
                watched.append(Watch("queue", queue, level_bits, owner, f"from lane {sender}"))
                queue += 1
            for stage in STAGES:
                watched.append(Watch(stage, lane, stage_bits, owner))
            watched.append(Watch("word", lane, self.site.width, owner))
        for number, vertex in enumerate(self.sources):
            watched.append(Watch("input", number, COUNTER_BITS, self.network.vertices[vertex]))
        for number, name in enumerate(self.tally_names):
            watched.append(Watch("tally", number, COUNTER_BITS, name))
        return watched

    @cached_property
    def _index_of_cells(self) -> Ints:
        """Where each cell's word is in the memory map, which interleaves the lanes."""
        places = self.tiling.place(np.arange(len(self.kind_of)))
        return places.addresses * self.lanes + places.lanes

    def start_words(self) -> Ints:
        """The word of each cell of the window, before any chip has moved."""
        words = self.site.pack(kind=self.kind_of)
        words[self.window.cells] |= self.site.pack(state=self.network.state)
        if self.network.keeps:
            words[self.window.cells] |= self.site.pack(empty=1)
        return words

    def source_chips(self, feed: Mapping[int, int]) -> list[int]:
        """The chips that start on each source. Raises :class:`BadInput` if the counters cannot hold them."""
        self.require_room_for(feed)
        return [feed.get(vertex, 0) + self.network.standing.get(vertex, 0) for vertex in self.sources]

    def image(self, feed: Mapping[int, int]) -> dict[int, bytes]:
        # A batch is one chip, so none is left over.
        lots = [(chips, 0) for chips in self.source_chips(feed)]
        words = np.zeros(self._word_count, np.int64)
        words[self._index_of_cells] = self.start_words()
        return {CHAIN: pack(self.chain, input_lines(lots)), WORDS: self.site.to_bytes(words)}

    @property
    def readout(self) -> dict[int, int]:
        return {CHAIN: chain_bytes(self.chain), WORDS: self._word_count * self.site.stride}

    def words(self, memory: Mapping[int, bytes]) -> Ints:
        return self.site.from_bytes(memory[WORDS])[self._index_of_cells]

    def decode(self, memory: Mapping[int, bytes]) -> State:
        chain = unpack(self.chain, memory[CHAIN])
        return self.state(self.words(memory), list(chain["tally"].values()), chain["clocks"][0])

    def state(self, words: Ints, counted: list[int], cycles: int) -> State:
        """The network's state, from the word of each cell of the window and what each tally has ``counted``."""
        network = self.network
        sites = self.site.unpack(words[self.window.cells])
        # A site whose kind has changed is shown in a state that no rotor has.
        rotors = np.where(sites["kind"] == self.kind_of[self.window.cells], sites["state"], _NO_STATE)
        standing = counts(1 - sites["empty"]) if network.keeps else zeros(len(network))
        if not self.pooled:
            return State(rotors, counts(counted), standing, None, cycles)
        pooled, *at_edge = counted
        tallies = zeros(len(network.lines))
        tallies[-1] = sum(at_edge)
        return State(rotors, tallies, standing, None, cycles, pooled=pooled)

    def least_size(self) -> Size:
        return Size(flip_flops=chain_bits(self.chain), ram_bits=self._word_count * self.site.width)


def window_held(identity: bytes, lattice: Lattice, options: Options) -> int | None:
    """The radius of the window of ``lattice`` that has this identity, or ``None`` if no window has.

    One in 256 of all other designs begins with a window's mark too, so the whole identity is compared, for each number
    of lanes that ``options`` leave open. Such a design spells a wild radius, and no window of that size is laid out.
    """
    spelt = _WINDOW_IDENTITY.unpack(int.from_bytes(identity, "little"))
    if spelt["mark"] != _MARK or lattice.finite:
        return None
    radius = spelt["radius"]
    box = _window_box(lattice, radius)
    if box.width * box.height > MAX_WORDS:
        return None
    try:
        sample = lattice.network(_sample_radius(lattice, radius))
    except (BadInput, DoesNotFit):
        return None
    open_lanes = (options.lanes,) if options.lanes else LANES
    for lanes in open_lanes:
        with suppress(DoesNotFit):
            plan = LatticePlan(sample, Options(lanes=lanes, in_flight=options.in_flight))
            if plan.window_identity(radius) == identity:
                return radius
    return None


def _window_box(lattice: Lattice, radius: int) -> Box:
    """Every site that a chip can step to in the window of this radius."""
    return lattice.frame(radius).grown(*lattice.reach)


def _sample_radius(lattice: Lattice, radius: int) -> int:
    """The radius of a window, as small as is safe, that has the same kinds of site and tallies as that of ``radius``.

    A lattice changes only at its sources and sinks, and at the sides of its box and its regions. Past the last of
    those, a growing window gains only more of what it has.
    """
    # This keeps the window's edge clear of the last side. And if each site along a wall is a line, it has them pooled.
    margin = 2 * max(lattice.reach) + _OWN_TALLIES + 1
    core = lattice.frame(0)
    distances = [0]
    for box in (lattice.box, *(region.box for region in lattice.regions)):
        distances += [max(core.x0 - x, x - core.x1) for x in (box.x0, box.x1)]
        distances += [max(core.y0 - y, y - core.y1) for y in (box.y0, box.y1)]
    last_side = max(distance for distance in distances if distance <= radius + margin)
    return min(radius, last_side + margin)
