"""The rotor-router network, as a frozen value backed by arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import BadInput, DoesNotFit, listing, place, quote, suggestion
from . import digests, grids
from .arguments import optional_mapping, require_mapping
from .heights import Heights
from .numbers import Counts, Ints, Mask, Number, count, counts, zeros
from .tables import RotorTable, read_precision, read_scale, read_values
from .weights import MAX_PRECISION

if TYPE_CHECKING:
    from .circuit import Circuit
    from .window import Window


MAX_VERTICES = 2_000_000
MAX_SITES = 10_000_000  #: of a lattice's window whose arcs are made
Chips = Number | Mapping[str, Number] | None  #: for every input line, by line, or the network's own
Feed = Mapping[int, int]  #: the chips of each input line, by its vertex's index, as :meth:`Network.feed` gives them

# A network file says with these what its chain is asked, so they cannot change.
NEVER_ENDS = "(never ends)"  #: the output line for chips that can no longer be absorbed
LONG_RUN_SHARE = "long-run share of "  #: how the quantity begins, if chips leave on coming back to where they start


def require_size(vertices: int, limit: int = MAX_VERTICES) -> None:
    """Raise :class:`DoesNotFit` if a network of so many ``vertices`` is over the ``limit``."""
    if vertices > limit:
        raise DoesNotFit(f"a network of {vertices:,} vertices does not fit: the limit is {limit:,} vertices")


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Vertices with rotors, the arcs between them, and the input and output lines.

    Make one with :meth:`from_rotors` or :func:`rotorhdl.load`. Its ``len`` is its number of vertices. It never
    changes: :meth:`with_state`, :meth:`with_standing` and :meth:`with_chips` give changed copies.

    >>> network = rotorhdl.load("grid:2")
    >>> list(network.vertices), network.lines
    (['0,0', '0,1', '1,1'], ('out1', 'out2'))

    The arrays are for the library's own use. They know a vertex by its index in ``vertices``, and an arc by its
    index in ``target``.

    Attributes
    ----------
    vertices : sequence of str
        The names of the vertices.
    lines : sequence of str
        The names of the output lines.
    first : array of int
        Vertex ``v`` owns the arcs from ``first[v]`` up to ``first[v + 1]``, in rotor order.
    target : array of int
        Where each arc leads: a vertex's index, or ``len(vertices)`` plus an output line's index.
    weight : array of int
        Of each arc; 1 unless its rotor is weighted.
    state : array of int
        Of each rotor at the start. A plain rotor's state is the arc that it used last, counted from its first.
        A weighted rotor's is how many chips of a turn it has sent.
    inputs : mapping of int to int
        For each vertex that has an input line, the line's default number of chips.
    values : sequence of Fraction
        Of each output line.
    standing : mapping of int to int
        For each vertex that holds chips at the start, how many.
    scale : Fraction
        What the mean value of the chips that left is multiplied by, to give the estimate.
    quantity, unit : str
        What the estimate measures, such as ``conductance``, and in what, such as ``S``.
    rounding : float
        If weights were rounded, chances and visits are within a factor of 1 + this of the true ones.
    circuit : Circuit or None
        The resistors that the network was compiled from.
    keeps : bool
        Aggregation: every vertex keeps the first chip that reaches it.
    window : Window or None
        Where the vertices lie, if they are sites of a lattice.
    name : str
        What messages and results call the network.
    understood : str
        If it was imported: what its file was taken to mean, and all that was ignored or repaired.
    for_rounds : bool
        Whether chips may reach vertices that have no way out. If any can, the network runs only in rounds.
    """

    vertices: Sequence[str]
    lines: Sequence[str]
    first: Ints
    target: Ints
    weight: Ints
    state: Ints
    inputs: Mapping[int, int]
    values: Sequence[Fraction]
    standing: Mapping[int, int] = field(default_factory=dict)
    scale: Fraction = Fraction(1)
    quantity: str = ""
    unit: str = ""
    rounding: float = 0.0
    circuit: Circuit | None = None
    keeps: bool = False
    window: Window | None = None
    name: str = "network"
    understood: str = ""
    for_rounds: bool = False

    def __post_init__(self) -> None:
        for array in (self.first, self.target, self.weight, self.state):
            array.setflags(write=False)

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self)} vertices, {self.arc_count} arcs>"

    def _repr_html_(self) -> str:
        """A picture and a table, for a notebook."""
        from ..api.notebook import as_html  # The one import from a later part: see docs/architecture.md.

        return as_html(self)

    def __len__(self) -> int:
        return len(self.vertices)

    @classmethod
    def from_rotors(
        cls,
        rotors: Mapping[str, Sequence[str] | Mapping[str, Number]],
        *,
        inputs: Mapping[str, Number] | None = None,
        outputs: Mapping[str, Number],
        state: Mapping[str, Number] | None = None,
        standing: Mapping[str, Number] | None = None,
        scale: Number = 1,
        quantity: str = "",
        unit: str = "",
        precision: int = MAX_PRECISION,
        name: str = "network",
        for_rounds: bool = False,
    ) -> Network:
        """A network from the tables of a network file.

        A number may also be given as text, such as ``"2/3"`` or ``"1e12"``.

        >>> network = rotorhdl.Network.from_rotors(
        ...     {"a": ["yes", "no", "no"]}, inputs={"a": 9}, outputs={"no": 0, "yes": 1}
        ... )
        >>> rotorhdl.run(network).outputs
        {'no': 6, 'yes': 3}

        Parameters
        ----------
        rotors : mapping
            For each vertex, where its arcs lead: a list of vertices and output lines, in rotor order, or for a
            weighted rotor a mapping from those to weights.
        inputs : mapping of str to number, optional
            For each vertex that has an input line, the line's default number of chips.
        outputs : mapping of str to number
            The value of each output line. With none, the network is :attr:`closed`.
        state : mapping of str to number, optional
            Start states, by vertex. Other rotors start in state 0.
        standing : mapping of str to number, optional
            Chips that are on vertices at the start.
        scale : number
            What the mean value of the chips that left is multiplied by, to give the estimate.
        quantity, unit : str
            What the estimate measures, and in what.
        precision : int
            From 1 to 56. A weighted rotor that would have more than ``2**precision`` states has its weights
            rounded.
        name : str
            What messages and results call the network.
        for_rounds : bool
            Let chips reach vertices from which no path leads to an output line.

        Returns
        -------
        Network
            With its vertices in the order of ``rotors``, and its lines in the order of ``outputs``.

        Raises
        ------
        BadInput
            If a table is no mapping, a name or a number in one is wrong, or chips can reach a vertex from which
            no path leads to an output line.
        DoesNotFit
            If there are more than two million vertices.
        """
        rotors = require_mapping(rotors, "rotors", "vertices to their arcs")
        inputs = optional_mapping(inputs, "inputs", "vertices to chips")
        outputs = require_mapping(outputs, "outputs", "output lines to values")
        state = optional_mapping(state, "state", "vertices to states")
        standing = optional_mapping(standing, "standing", "vertices to chips")
        precision = read_precision(precision)
        require_size(len(rotors))

        table = RotorTable(rotors, outputs, precision)
        start = table.start_states(state)
        values = read_values(outputs)
        network = cls(
            vertices=tuple(rotors),
            lines=tuple(outputs),
            first=np.array(table.first, np.int64),
            target=np.array(table.target, np.int64),
            weight=np.array(table.weight, np.int64),
            state=start,
            values=values,
            scale=read_scale(scale, values),
            inputs=table.by_vertex("inputs", inputs),
            standing={v: chips for v, chips in table.by_vertex("standing", standing).items() if chips},
            quantity=quantity,
            unit=unit,
            rounding=table.rounding,
            name=name,
            for_rounds=for_rounds,
        )
        network.require_exits()
        return network

    def with_state(self, state: Mapping[str, int] | ArrayLike) -> Network:
        """The same network with some rotors in other start states.

        This goes on from where a run ended:

        >>> first = rotorhdl.run("grid:3", 7)
        >>> second = rotorhdl.run(first.network.with_state(first.rotors), 993)
        >>> first.outputs["out2"] + second.outputs["out2"]
        400

        Parameters
        ----------
        state : mapping of str to int, or 2-D array
            States by vertex, such as a result's ``rotors``. Other rotors start as they did. A lattice also takes
            a grid, as :meth:`Result.grid` gives one.

        Returns
        -------
        Network
            The changed copy.

        Raises
        ------
        BadInput
            If ``state`` is no mapping, names no vertex, or gives a rotor a state that it does not have; or if a grid
            has the wrong shape.
        """
        if self.window and grids.is_grid(state):
            return self._changed(state=grids.states_by_vertex(self, state))
        state = cast("Mapping[str, int]", state)
        start = self.state.copy()
        for vertex, given in require_mapping(state, "state", "vertices to states").items():
            v = self.vertex(vertex)
            number = count(given)
            if number >= self.states[v]:
                raise BadInput(f"the rotor at {quote(vertex)} has no state {quote(given)}")
            start[v] = number
        return self._changed(state=start)

    def with_chips(self, chips: Chips) -> Network:
        """The same network with other default numbers of chips.

        >>> rotorhdl.run(rotorhdl.load("grid:3").with_chips(20)).outputs
        {'out1': 12, 'out2': 8}

        Parameters
        ----------
        chips : number, mapping of str to number, or None
            As for :meth:`feed`.

        Returns
        -------
        Network
            The changed copy.

        Raises
        ------
        BadInput
            If :meth:`feed` refuses ``chips``.
        """
        return self._changed(inputs=self.feed(chips))

    def with_standing(self, standing: Mapping[str, int] | ArrayLike) -> Network:
        """The same network with these chips, and no others, on its vertices at the start.

        >>> pile = rotorhdl.load("square:3").with_standing({"1,1": 5})
        >>> rotorhdl.run(pile, 0, rule="sandpile").grid("standing").tolist()
        [[0, 1, 0], [1, 1, 1], [0, 1, 0]]

        Parameters
        ----------
        standing : mapping of str to int, or 2-D array
            Chips by vertex. A lattice also takes a grid, as :meth:`Result.grid` gives one.

        Returns
        -------
        Network
            The changed copy.

        Raises
        ------
        BadInput
            If ``standing`` is no mapping, names no vertex, holds what is no count of chips, or lets chips reach
            a vertex from which no path leads to an output line; or if a grid has the wrong shape.
        """
        if self.window and grids.is_grid(standing):
            return self.with_heights(grids.heights_by_vertex(self, standing))
        standing = cast("Mapping[str, int]", standing)
        placed = {}
        for vertex, given in require_mapping(standing, "standing", "vertices to chips").items():
            if chips := count(given):
                placed[self.vertex(vertex)] = chips
        network = self._changed(standing=placed)
        network.require_exits()
        return network

    def with_heights(self, heights: NDArray[Any] | Heights) -> Network:
        """As :meth:`with_standing`, for the library's own use.

        Parameters
        ----------
        heights : array of int
            Chips by the index of their vertex. It is not copied, and can no longer be written.

        Returns
        -------
        Network
            The changed copy.
        """
        standing = heights if isinstance(heights, Heights) else Heights(heights)
        standing.array.setflags(write=False)
        # Runs on grids take the array of any `Heights` for machine integers.
        network = self._changed(standing=dict(standing) if standing.array.dtype == object else standing)
        network.require_exits()
        return network

    def _changed(self, **changes: Any) -> Network:
        """A copy that has the same arcs."""
        return replace(self, **changes)

    @cached_property
    def standing_chips(self) -> int:
        """How many chips stand on the vertices at the start."""
        return sum(self.standing.values())

    @property
    def closed(self) -> bool:
        """Whether it has no output line, so that its chips can only be moved in rounds."""
        return not self.lines

    @cached_property
    def endless(self) -> bool:
        """Whether chips may never leave, so that they have no values, and a run has no end."""
        return self.closed or (self.for_rounds and self._trap_in_words() is not None)

    @property
    def infinite(self) -> bool:
        """Whether this is a window of an infinite lattice, whose last line is then the window's edge."""
        return self.window is not None and not self.window.lattice.finite

    @property
    def own_lines(self) -> Sequence[str]:
        """The output lines that results list: all but the edge of an infinite lattice's window."""
        return self.lines[:-1] if self.infinite else self.lines

    @property
    def sourced(self) -> bool:
        """Whether this is a circuit with sources of its own, whose estimate is a voltage."""
        return self.circuit is not None and self.circuit.probe is not None

    @property
    def long_run(self) -> bool:
        """Whether this is a chain whose odometer gives its long-run shares. The estimate is that of the input."""
        return self.quantity.startswith(LONG_RUN_SHARE) and len(self.inputs) == 1 and not self.sourced

    @property
    def read_from_odometer(self) -> bool:
        """Whether the estimate comes from the chips that vertices sent, and not from the lines that they left on."""
        return self.sourced or self.long_run

    @property
    def may_never_end(self) -> bool:
        """Whether this is a chain with a closed class that never absorbs. Its expected steps are then infinite."""
        return NEVER_ENDS in self.lines

    # Structure

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: v for v, name in enumerate(self.vertices)}

    def vertex(self, name: str) -> int:
        """Find a vertex by its name.

        Parameters
        ----------
        name : str
            One of ``vertices``.

        Returns
        -------
        int
            Its index.

        Raises
        ------
        BadInput
            If no vertex has that name.
        """
        if name not in self._index:
            raise BadInput(f"{self.name} has no vertex {quote(name)}{suggestion(name, self._index)}")
        return self._index[name]

    def label(self, index: int) -> str:
        """Name the place that an arc leads to.

        Parameters
        ----------
        index : int
            An entry of ``target``.

        Returns
        -------
        str
            The name of the vertex or the output line that it stands for.
        """
        return self.vertices[index] if index < len(self) else self.lines[index - len(self)]

    def arcs(self, v: int) -> range:
        """The arcs that leave a vertex.

        Parameters
        ----------
        v : int
            The vertex's index.

        Returns
        -------
        range
            Indices into ``target`` and ``weight``, in rotor order.
        """
        return range(self.first[v], self.first[v + 1])

    @property
    def arc_count(self) -> int:
        """How many arcs there are."""
        return len(self.target)

    @cached_property
    def degree(self) -> Ints:
        """How many arcs leave each vertex."""
        return np.diff(self.first)

    @cached_property
    def source(self) -> Ints:
        """The vertex that each arc leaves."""
        return np.repeat(np.arange(len(self)), self.degree)

    @cached_property
    def states(self) -> Ints:
        """How many states each rotor has: the paper's n."""
        return np.add.reduceat(self.weight, self.first[:-1])

    @cached_property
    def weighted(self) -> Mask:
        """The vertices that have an arc of a weight above 1."""
        return self.states > self.degree

    def _search(self, seeds: Sequence[int] | Ints, *, forwards: bool) -> Mask:
        """The vertices that can be reached from ``seeds``, along the arcs or against them."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order

        tails = self.source
        heads = self.target
        if not forwards:
            tails, heads = heads, tails
        # SciPy searches from one node, so an extra one leads to all the seeds.
        root = len(self) + len(self.lines)
        tails = np.concatenate([tails, np.full(len(seeds), root)]).astype(np.int32)
        heads = np.concatenate([heads, seeds]).astype(np.int32)
        graph = csr_array((np.ones(len(tails), bool), (tails, heads)), shape=(root + 1, root + 1))
        found = np.zeros(root + 1, bool)
        found[breadth_first_order(graph, root, return_predecessors=False)] = True
        return found[: len(self)]

    def reached_from(self, vertices: Sequence[int] | Ints) -> Mask:
        """Where chips can go from some vertices.

        Parameters
        ----------
        vertices : sequence of int
            The indices of the vertices to start from.

        Returns
        -------
        array of bool
            For each vertex, whether it is one of those, or a path leads to it from one.
        """
        return self._search(vertices, forwards=True)

    @cached_property
    def live(self) -> Mask:
        """The vertices that a chip can reach."""
        return self.reached_from([*self.inputs, *self.standing])

    @cached_property
    def trapped(self) -> Mask:
        """The vertices with no path to an output line."""
        lines = len(self) + np.arange(len(self.lines))
        return ~self._search(lines, forwards=False)

    @cached_property
    def safe(self) -> Mask:
        """The vertices from which every chip leaves in the end. These have values."""
        return ~self._search(np.flatnonzero(self.trapped), forwards=False)

    def require_exits(self) -> None:
        """Make sure that every chip leaves in the end, unless the network is :attr:`closed` or ``for_rounds``.

        Raises
        ------
        BadInput
            If chips can reach a vertex from which no path leads to an output line.
        """
        if not (self.closed or self.for_rounds) and (trap := self._trap_in_words()):
            raise BadInput(f"{trap}; to run or export it as it is, give --rounds")

    def _trap_in_words(self) -> str | None:
        if not self.trapped.any():
            return None
        stuck = np.flatnonzero(self.live & self.trapped)
        if not len(stuck):
            return None
        names = listing(self.vertices[v] for v in stuck.tolist())
        return f"chips can reach {names}, but no path leads from there to an output line"

    def require_end(self, advice: str = "give --rounds") -> None:
        """Make sure that a run can go on until no chip moves, as all but rounds and their hardware need.

        Parameters
        ----------
        advice : str
            What the refusal tells the user to do instead.

        Raises
        ------
        BadInput
            If the network is :attr:`endless`.
        """
        if self.endless:
            reason = f"no chip can leave {self.name}" if self.closed else f"{self.name}: {self._trap_in_words()}"
            raise BadInput(f"{reason}, so it only runs in rounds: {advice}")

    @cached_property
    def digest(self) -> str:
        """Identifies the names, arcs, start state and standing chips: all that fixes a run but its input."""
        return digests.of_network(self)

    # Chips

    def feed(self, chips: Chips = None) -> dict[int, int]:
        """How many chips each input line gets.

        Parameters
        ----------
        chips : number, mapping of str to number, or None
            One number is for every input line; but a circuit with sources of its own shares it out among them,
            by their currents. A mapping gives chips by the name of the line's vertex, and none to the lines that
            it leaves out. ``None`` stands for the network's own ``inputs``.

        Returns
        -------
        dict of int to int
            The chips of each input line, by its vertex's index.

        Raises
        ------
        BadInput
            If a number is not whole or is negative, a name is not an input line's, or there are chips and no
            input line.
        """
        with place("--chips"):
            if chips is None:
                return dict(self.inputs)
            if isinstance(chips, Mapping):
                return self._feed_by_name(chips)
            number = count(chips)
            if number and not self.inputs:
                raise BadInput(f"{self.name} has no input line")
            if self.circuit is not None and self.circuit.feeds:
                return self.circuit.share_out(number)
            return dict.fromkeys(self.inputs, number)

    def _feed_by_name(self, chips: Mapping[str, Number]) -> dict[int, int]:
        input_lines = {self.vertices[v]: v for v in self.inputs}
        for name in chips:
            if name not in input_lines:
                hint = suggestion(name, input_lines) or f"; they are {listing(input_lines)}"
                raise BadInput(f"{quote(name)} is not an input line{hint}")
        return {v: count(chips.get(name, 0)) for name, v in input_lines.items()}

    def total_chips(self, feed: Mapping[int, int]) -> int:
        """How many chips a run has: those of its input lines, and those that stand on the vertices.

        Parameters
        ----------
        feed : mapping of int to int
            The chips of each input line, as :meth:`feed` gives them.

        Returns
        -------
        int
            The sum of :meth:`placed`.
        """
        return sum(feed.values()) + self.standing_chips

    def placed(self, feed: Mapping[int, int]) -> Counts:
        """The chips that each vertex is given: those of its input line, and those standing on it.

        Parameters
        ----------
        feed : mapping of int to int
            The chips of each input line, as :meth:`feed` gives them.

        Returns
        -------
        array of int
            A Python integer for each vertex.
        """
        given = zeros(len(self))
        for table in (feed, self.standing):
            for v, chips in table.items():
                given[v] += chips
        return given

    def gather(self, per_arc: Counts) -> tuple[Counts, Counts]:
        """Sum a count on each arc into what each vertex and each output line receives.

        Parameters
        ----------
        per_arc : array of int
            A count for each arc. Machine integers are quicker, and may be given if their whole sum fits one.

        Returns
        -------
        at_vertices, at_lines : array of int
            A Python integer for each vertex, and for each output line.
        """
        received = np.zeros(len(self) + len(self.lines), per_arc.dtype)
        np.add.at(received, self.target, per_arc)
        return counts(received[: len(self)]), counts(received[len(self) :])

    @cached_property
    def exact_weight(self) -> Counts:
        """``weight`` in Python integers, whose products cannot wrap."""
        return counts(self.weight)
