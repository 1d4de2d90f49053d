"""The table walker's plan: a network as nodes and arcs in RAM, so that one design runs any that fits.

Every node is a count with a rule: if the count is ``down`` or more, it *wraps* and falls by ``down``;
otherwise it rises by ``up``. That one rule makes rotors, splitters, input lines and tallies.
"""

from __future__ import annotations

import enum
import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..network import Network, State
from ..network.numbers import Ints, counts, zeros
from ..network.weights import MAX_PRECISION
from .base import ARCS, CHAIN, RULES, WORDS, Plan, Size, Watch, bits_for, require_fit
from .chain import chain_bytes, counters, pack, unpack
from .encoding import Item
from .lane import STAGES, watched_layout
from .layout import Layout
from .options import COUNTER_BITS, Options

MAX_NODES = 1 << 17
ARCS_PER_NODE = 4
MAX_IN_FLIGHT = 255
_USUAL_IN_FLIGHT = 16
_USUAL_NODES = 4096
_USABLE_RAM = 0.82  #: Block RAM comes in fixed shapes, so not all of it can be used.

#: The numbers of nodes that are built: 16, 24, 32, 48 and so on.
_SIZES = sorted(base << power for base in (2, 3) for power in range(3, 17) if (base << power) <= MAX_NODES)
_WIDTHS = (COUNTER_BITS, MAX_PRECISION)  #: of the counts that are built

#: An identity is the mark, then these sizes, then a check on them.
_SPELT_SIZES = Layout({"width": 8, "in_flight": 8, "nodes": 24})
_SPELT_BYTES = _SPELT_SIZES.width // 8
_MARK = b"T"
_CHECK_BYTES = 2


class Node(enum.IntEnum):
    """The kinds of node."""

    END = 0  #: follows the last source
    SOURCE = 1  #: passes a chip to arc ``base``, unless the count has reached ``down``
    LINE = 2  #: counts a chip, and ends its walk
    ROTOR = 3  #: sends to arc ``base`` + the new count
    WEIGHTED = 4  #: counts a weighted rotor's state, and sends to arc ``base``: its first splitter
    SPLITTER = 5  #: sends to arc ``base``, or on a wrap to the next


class Layouts(NamedTuple):
    """The words of a table walker's three RAMs."""

    arc: Layout  #: the ``target`` node; ``ARCS_PER_NODE`` words for each node
    rule: Layout  #: a node's ``kind``, its first arc ``base``, ``up`` and ``down``
    word: Layout  #: a node's ``count``

    @classmethod
    def sized(cls, nodes: int, width: int) -> Layouts:
        """For ``nodes`` nodes with counts of ``width`` bits."""
        rule = {
            "kind": bits_for(max(Node)),
            "base": bits_for(ARCS_PER_NODE * nodes - 1),
            "up": width,
            "down": width,
        }
        return cls(
            arc=Layout({"target": bits_for(nodes - 1)}, least_stride=4),
            rule=Layout(rule, least_stride=16),
            word=Layout({"count": width}, least_stride=8),
        )


class Tables(NamedTuple):
    """What the RAMs hold at the start of a run, not yet packed into words."""

    nodes: NDArray[np.void]  #: a record for each, with the fields of its rule and its ``count``
    arcs: Ints  #: the node that each leads to


class _Row(NamedTuple):
    """A node, while the tables are being made."""

    kind: Node
    base: int = 0
    up: int = 1
    down: int = 0
    start: int = 0  #: its count


_RECORD = np.dtype([(name, np.int64) for name in ("kind", "base", "up", "down", "count")])  #: a ``_Row`` in an array


class TablePlan(Plan):
    """A table walker, with ``network`` in its tables.

    Nodes are the sources, an end mark, the vertices that chips can reach, the lines, then the splitters.

    Parameters
    ----------
    network : Network
        Any that is finite.
    options : Options, optional
        Only ``in_flight`` matters.
    ram_bits : int, optional
        A board's block RAM. There is then room for as many nodes as fit it.
    nodes : int, optional
        Without ``ram_bits``, the nodes that there is room for. By default 4,096, or more if the network needs them.
    width : int, optional
        The bits of a count. By default those of a tally, or more if a weighted rotor needs them.

    Attributes
    ----------
    layouts : Layouts
        The words of the RAMs.
    used : int
        The nodes that the network takes.
    first_vertex, first_line, first_splitter : int
        The node at which each of those begins.

    Raises
    ------
    DoesNotFit
        If there are too many nodes, arcs, states of a rotor, or chips in flight.
    """

    def __init__(
        self,
        network: Network,
        options: Options | None = None,
        ram_bits: int | None = None,
        *,
        nodes: int | None = None,
        width: int | None = None,
    ) -> None:
        options = options or Options()
        self.network = network
        self.vertices = np.flatnonzero(network.live)
        self.sources = sorted({*network.inputs, *network.standing})
        self.in_flight = options.in_flight or _USUAL_IN_FLIGHT

        degree = network.degree[self.vertices]
        weighted = network.weighted[self.vertices]
        splitters = int((degree[weighted] - 1).sum())
        self.first_vertex = len(self.sources) + 1
        self.first_line = self.first_vertex + len(self.vertices)
        self.first_splitter = self.first_line + len(network.lines)
        self.used = self.first_splitter + splitters
        plain_arcs = int(degree[~weighted].sum())
        arcs_to_trees = int(weighted.sum())  # A weighted rotor has one, to its first splitter.
        arcs = len(self.sources) + plain_arcs + arcs_to_trees + 2 * splitters
        needed = max(self.used, math.ceil(arcs / ARCS_PER_NODE))

        rotor_bits = bits_for(network.states[self.vertices].max(initial=1) - 1)
        self.width = width or _least_of(_WIDTHS, rotor_bits)
        if ram_bits is not None:
            fitting = [size for size in _SIZES if _ram_bits(size, self.width) <= _USABLE_RAM * ram_bits]
            self.nodes = max(fitting, default=min(_SIZES))
        else:
            self.nodes = nodes or _least_of(_SIZES, max(needed, _USUAL_NODES))
        require_fit(
            network,
            "table walker",
            (needed, self.nodes, "nodes"),
            (rotor_bits, self.width, "bits for a rotor (see --precision)"),
            (self.in_flight, MAX_IN_FLIGHT, "chips in flight"),
        )
        self.layouts = Layouts.sized(self.nodes, self.width)
        self.node_bits = self.layouts.arc.fields["target"].width
        self.arc_bits = self.layouts.rule.fields["base"].width
        self.chain = counters(batches=[], tallies=0, in_flight=0)

    @classmethod
    def held_by(cls, identity: bytes, network: Network) -> TablePlan | None:
        """The plan for ``network`` in the table walker with this identity, or ``None`` if it is no table walker's.

        Raises :class:`DoesNotFit` if it is one, but too small for the network.
        """
        spelt = identity[len(_MARK) : len(_MARK) + _SPELT_BYTES]
        if identity != cls._identity(spelt):
            return None
        # The check is short, and another design may pass it by chance. It will hardly spell sizes that are built too.
        sizes = _SPELT_SIZES.unpack(int.from_bytes(spelt, "little"))
        if sizes["nodes"] not in _SIZES or sizes["width"] not in _WIDTHS or sizes["in_flight"] == 0:
            return None
        return cls(network, Options(in_flight=sizes["in_flight"]), nodes=sizes["nodes"], width=sizes["width"])

    @classmethod
    def _identity(cls, spelt: bytes) -> bytes:
        check = hashlib.sha256(bytes([cls.revision]) + spelt).digest()[:_CHECK_BYTES]
        return _MARK + spelt + check

    @property
    def identity(self) -> bytes:
        """It spells out the sizes, so that a host can plan another network for the same board."""
        sizes = _SPELT_SIZES.pack(width=self.width, in_flight=self.in_flight, nodes=self.nodes)
        return self._identity(sizes.to_bytes(_SPELT_BYTES, "little"))

    @property
    def engine(self) -> str:
        return f"table walker ({self.nodes:,} nodes)"

    @property
    def most_moves_per_clock(self) -> int:
        return 1

    def _describe(self) -> Item:
        return "table", self.nodes, self.width, self.in_flight

    @cached_property
    def watched(self) -> list[Watch]:
        """The lane's queue, written word and stages, and the two stages in which an arc is looked up."""
        widths = {
            "queue": bits_for(self.in_flight),
            "word": self.width,
            "arc": watched_layout(self.arc_bits).width,
        }
        for stage in (*STAGES, "target"):
            widths[stage] = watched_layout(self.node_bits).width
        return [Watch(kind, 0, width, "walker") for kind, width in widths.items()]

    def tables(self, feed: Mapping[int, int]) -> Tables:
        """The nodes and arcs for a run. Raises :class:`BadInput` if the counters cannot hold the chips of ``feed``."""
        from ..network.interleave import splitters

        self.require_room_for(feed)
        network = self.network
        node_of_vertex = self.first_vertex + np.cumsum(network.live) - 1
        node_of_line = np.arange(self.first_line, self.first_splitter)
        node_of = np.concatenate([node_of_vertex, node_of_line])
        maker = _TableMaker(self.first_splitter)

        for vertex in self.sources:
            chips = feed.get(vertex, 0) + network.standing.get(vertex, 0)
            base = maker.add_arcs([int(node_of[vertex])])
            maker.rows.append(_Row(Node.SOURCE, base, down=chips))
        maker.rows.append(_Row(Node.END, up=0))

        for vertex in self.vertices.tolist():
            arcs = slice(network.first[vertex], network.first[vertex + 1])
            state = int(network.state[vertex])
            targets = node_of[network.target[arcs]].tolist()
            kind = Node.ROTOR
            if network.weighted[vertex]:
                weights = network.weight[arcs].tolist()
                targets = [maker.add_tree(targets, weights, iter(splitters(tuple(weights), state)))]
                kind = Node.WEIGHTED
            last_state = int(network.states[vertex]) - 1
            maker.rows.append(_Row(kind, maker.add_arcs(targets), down=last_state, start=state))

        tally = _Row(Node.LINE, down=(1 << self.width) - 1)
        maker.rows += [tally] * len(network.lines)
        return maker.tables()

    def image(self, feed: Mapping[int, int]) -> dict[int, bytes]:
        nodes, targets = self.tables(feed)
        arc, rule, word = self.layouts
        rules: dict[str, Ints] = {name: nodes[name] for name in rule.fields}
        return {
            CHAIN: pack(self.chain, {}),
            ARCS: arc.to_bytes(arc.pack(target=targets)),
            RULES: rule.to_bytes(rule.pack(**rules)),
            WORDS: word.to_bytes(word.pack(count=nodes["count"])),
        }

    @property
    def readout(self) -> dict[int, int]:
        return {CHAIN: chain_bytes(self.chain), WORDS: self.used * self.layouts.word.stride}

    def words(self, memory: Mapping[int, bytes]) -> Ints:
        return self.layouts.word.from_bytes(memory[WORDS])

    def decode(self, memory: Mapping[int, bytes]) -> State:
        chain = unpack(self.chain, memory[CHAIN])
        return self.state(self.words(memory), chain["clocks"][0])

    def state(self, words: Ints, cycles: int) -> State:
        """The network's state, from the count of each node."""
        rotors = self.network.state.copy()
        rotors[self.vertices] = words[self.first_vertex : self.first_line]
        tallies = counts(words[self.first_line : self.first_splitter])
        return State(rotors, tallies, zeros(len(self.network)), None, cycles)

    def least_size(self) -> Size:
        return Size(flip_flops=0, ram_bits=_ram_bits(self.nodes, self.width))


class _TableMaker:
    """Gathers nodes and arcs. The splitters are numbered from ``first_splitter``, after all of ``rows``."""

    def __init__(self, first_splitter: int) -> None:
        self.rows: list[_Row] = []
        self._first_splitter = first_splitter
        self._splitters: list[_Row] = []
        self._arcs: list[int] = []

    def add_arcs(self, targets: list[int]) -> int:
        """Add an arc to each of ``targets``, and give the number of the first."""
        base = len(self._arcs)
        self._arcs += targets
        return base

    def add_tree(self, targets: list[int], weights: list[int], starts: Iterator[int]) -> int:
        """Add the splitters that share chips among ``targets``, and give the node that chips enter by.

        ``starts`` yields each splitter's count, in preorder.
        """
        if len(targets) == 1:
            return targets[0]
        middle = len(targets) // 2
        left_weights = weights[:middle]
        right_weights = weights[middle:]
        node = self._first_splitter + len(self._splitters)
        base = self.add_arcs([0, 0])  # Where they lead is known once the subtrees are made.
        row = _Row(Node.SPLITTER, base, up=sum(right_weights), down=sum(left_weights), start=next(starts))
        self._splitters.append(row)
        self._arcs[base] = self.add_tree(targets[:middle], left_weights, starts)
        self._arcs[base + 1] = self.add_tree(targets[middle:], right_weights, starts)
        return node

    def tables(self) -> Tables:
        assert len(self.rows) == self._first_splitter
        return Tables(np.array(self.rows + self._splitters, _RECORD), np.array(self._arcs, np.int64))


def _least_of(choices: Sequence[int], needed: int) -> int:
    """The least of ``choices`` that is enough; or else the greatest, for the caller to refuse."""
    return min((choice for choice in choices if choice >= needed), default=max(choices))


def _ram_bits(nodes: int, width: int) -> int:
    layouts = Layouts.sized(nodes, width)
    return nodes * (layouts.word.width + layouts.rule.width + ARCS_PER_NODE * layouts.arc.width)
