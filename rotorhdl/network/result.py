"""What a run leaves behind: the bare state, and the result that users read."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from .graph import Network
from .lattice_network import start_rotors
from .named_array import Table as Table
from .numbers import Counts, Ints, Mask
from .result_grids import narrow_grid
from .window import SiteNames

RESULT_FORMAT = 1
BOUND_ENDINGS = ("bound", "bounds")  #: of the keys that hold bounds


@dataclass(frozen=True, eq=False)
class State:
    """A network's state when a target has finished with it, indexed as the network is."""

    rotors: Ints
    tallies: Counts  #: chips on each output line
    standing: Counts  #: chips left on each vertex
    odometer: Counts | None = None  #: chips sent by each vertex, if the target counted them
    cycles: int | None = None
    pooled: int = 0  #: chips that left on lines which the hardware does not tell apart, and are not in ``tallies``

    def visited(self, network: Network) -> Mask:
        """The vertices that chips are known to have reached."""
        visited: Mask = self.rotors != start_rotors(network) if self.odometer is None else self.odometer != 0
        visited |= self.standing != 0
        return visited


class InjectedFaults(TypedDict):
    """The faults of a run."""

    kind: str
    rate: float | None
    count: int


class How(TypedDict, total=False):
    """The record of how a run was made: the keys of :attr:`Result.how`."""

    on: str
    rule: str
    seed: int
    abacus: bool
    identity: bool
    until_periodic: bool
    period: int | None  #: that was found then; ``rounds`` are those that were made
    activity_every: int | None
    host_rounds: int  #: the first rounds of a raster engine's run, which the CPU made
    gap: bool  #: false, if rounds were not compared with divisible routing
    sequence: bool
    bounds: bool  #: false if none was worked out
    understood: str  #: of an imported network
    faults: InjectedFaults
    method: str  #: on the model
    simulator: str
    design: str  #: the identity of what a board holds
    engine: str | None  #: with its main options, in words
    # The other options that were given and used.
    mode: str | None
    rounds: int | None
    in_flight: int | None
    lanes: int | None
    stages: int | None
    window: int | None
    capacity: int | None
    odometers: bool


class Measurements(TypedDict, total=False):
    """The keys of :attr:`Result.measurements`. ``docs/answers.md`` says which runs give each."""

    confidence: float
    chances: dict[str, float]
    chance_bounds: dict[str, float]
    exact_chances: dict[str, Fraction]
    escape_probability: float
    escape_probability_bound: float
    conductance: float
    conductance_bound: float
    resistance: float | None
    resistance_bound: float | None
    moves_per_chip: float | None
    moves_per_chip_bound: float | None
    stationary: dict[str, float]
    stationary_bounds: dict[str, float]
    voltages: dict[str, float]
    voltage_bounds: dict[str, float]
    currents: dict[str, float]
    current_bounds: dict[str, float]
    topplings: Table
    sequence: list[str]  #: the line that each chip left on
    largest_gap: float
    period: int | None
    periodic_by: int | None
    activity: Fraction | None
    activity_curve: dict[str, list[int]]  #: ``rounds``, and the ``topplings`` or ``moves`` in each
    checked: list[str]
    inradius: float  #: from (1/2, 1/2) to the nearest empty site
    outradius: float  #: and to the farthest full one
    centre_of_mass: list[float]


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of :func:`rotorhdl.run`: where the chips ended, and what that measures.

    >>> result = rotorhdl.run("grid:3", 1000)
    >>> result.moves, result.measurements["resistance"]
    (6000, 1.25)
    >>> abs(result.estimate - 4 / 5) <= result.bound < 0.004
    True

    Attributes
    ----------
    network : Network
        As it was run; for an infinite lattice, the window that held the run.
    chips : mapping of str to int
        The chips that each input line was fed.
    outputs : mapping of str to int
        The chips that left on each output line.
    rotors : mapping of str to int
        Each rotor's final state.
    odometer : mapping of str to int, or None
        The chips that each vertex sent. ``None`` if hardware did not count them and they cannot be worked out:
        the state is wrong, or the routing was random.
    moves : int or None
        The odometer's sum.
    certified : bool
        Whether the final state passed its certificate.
    estimate : float or None
        The network's scale, times the mean value of the lines that chips left on. ``None`` if none left.
    bound : float or None
        The estimate is within this of its limit. ``None`` if there is no estimate, or no bound was asked for.
    how : mapping
        The target, rule, method and options.
    standing : mapping of str to int, or None
        The chips left on each vertex, for sandpiles, rounds and aggregation.
    cycles : int or None
        The clocks that hardware took.
    refusal : str or None
        Why the certificate or another check failed, if one did.
    measurements : mapping
        Whatever else the run gives, under the keys that the JSON has: ``chances``, ``voltages``,
        ``resistance``, ``inradius``, and so on.
    """

    network: Network = field(repr=False)
    chips: Mapping[str, int]
    outputs: Mapping[str, int]
    rotors: Mapping[str, int] = field(repr=False)
    odometer: Mapping[str, int] | None = field(repr=False)
    moves: int | None
    certified: bool
    estimate: float | None
    bound: float | None
    how: Mapping[str, Any] = field(repr=False)
    standing: Mapping[str, int] | None = field(default=None, repr=False)
    cycles: int | None = None
    refusal: str | None = None
    measurements: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def _repr_html_(self) -> str:
        """A picture and a table, for a notebook."""
        from ..api.notebook import as_html  # The one import from a later part: see docs/architecture.md.

        return as_html(self)

    def grid(self, name: str) -> NDArray[Any]:
        """One of a lattice's tables as a 2-D array.

        >>> rotorhdl.run("square:3", 4, rule="sandpile").grid("standing")
        array([[0, 1, 0],
               [1, 0, 1],
               [0, 1, 0]])

        Parameters
        ----------
        name : {"standing", "rotors", "odometer"}
            Which table.

        Returns
        -------
        2-D array of int
            Its first row is the northmost, and its first column the westmost. A place that is no site holds -1.
            It covers a finite lattice's box. On an infinite lattice it is centred on ``0,0``, and covers every site
            that chips reached. Its type is ``int64``, or ``object`` for values which that cannot hold.

        Raises
        ------
        BadInput
            If the network is no lattice, or the result has no such table.
        DoesNotFit
            If the chips are so far from ``0,0`` that the grid would have over 2^28 places.
        """
        grid = narrow_grid(self, name)
        return np.ascontiguousarray(grid, np.promote_types(grid.dtype, np.int64))

    def as_dict(self) -> dict[str, Any]:
        """The result as ``run --json`` prints it.

        Returns
        -------
        dict
            Its tables are mappings and its exact numbers are fractions, which :func:`rotorhdl.save` writes
            as JSON's objects and strings.
        """
        optional = {"standing": self.standing, "cycles": self.cycles, "refusal": self.refusal}
        return {
            "format": RESULT_FORMAT,
            "network": {"name": self.network.name, "digest": self.network.digest},
            "how": self.how,
            "chips": self.chips,
            "outputs": self.outputs,
            "moves": self.moves,
            "certified": self.certified,
            "estimate": self.estimate,
            "bound": self.bound,
            **self.measurements,
            **{key: value for key, value in optional.items() if value is not None},
            "rotors": self.rotors,
            "odometer": self.odometer,
        }


def jsonable(value: object) -> object:
    """For ``json.dumps(default=...)``: fractions become strings, and tables objects."""
    if isinstance(value, Mapping):
        return dict(value.items())
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Fraction):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no form in JSON")


def json_pieces(document: Mapping[str, object]) -> Iterator[str]:
    """The text of ``json.dumps(document, default=jsonable)``, in pieces that stay small however large its tables."""
    yield "{"
    for index, (key, value) in enumerate(document.items()):
        yield f"{', ' if index else ''}{json.dumps(key)}: "
        if isinstance(value, Table):
            yield from _table_pieces(value)
        else:
            yield json.dumps(value, default=jsonable)
    yield "}"


def _table_pieces(table: Table) -> Iterator[str]:
    is_plain = isinstance(table.names, SiteNames) and table.array.dtype.kind in "iu"
    yield "{"
    for index, (names, values) in enumerate(table.parts()):
        if index:
            yield ", "
        if is_plain:  # Nothing needs escaping, and one format for a whole row is several times as fast.
            row_format = '"' + '": %d, "'.join(names) + '": %d'
            yield row_format % tuple(values)
        else:
            yield json.dumps(dict(zip(names, values)), default=jsonable)[1:-1]
    yield "}"
