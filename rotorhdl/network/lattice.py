"""Lattices: networks given by step vectors, which may be infinite."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Rational
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import BadInput, place, quote
from . import grids, lattice_checks, patterns
from .arguments import require_mapping
from .graph import Chips, Network
from .lattice_fields import Limit as Limit
from .lattice_fields import Region as Region
from .lattice_network import LatticeNetwork
from .numbers import Ints, Mask, count, fraction
from .sites import COMPASS, FAR, Box, Site, Steps, require_site

_MOST_SETTLED = 1 << 80  #: chips that a guess at a radius reckons with: too many for any window, but not for a float

_PLANE = Box()
_X_AXIS = Box(y0=0, y1=0)
_ORIGIN = Box(0, 0, 0, 0)
_STEP_TO = dict(zip("ENWS", COMPASS))


@dataclass(frozen=True, eq=False)
class Lattice:
    """A network on the line or the plane.

    Its sites are those of ``box`` within ``radius`` of the origin. A site or a step is a pair ``(x, y)``, and on
    a line y is 0. A chip leaves at one of the ``sinks``, or by stepping outside. :meth:`network` lays the lattice
    out as a :class:`Network`.

    :func:`load` gives one for an infinite family or file. On this one, each chip settles on the first empty site:

    >>> blob = rotorhdl.Lattice(sources={(0, 0): 5}, aggregate=True)
    >>> rotorhdl.run(blob).grid("standing").tolist()
    [[0, 1, 0], [1, 1, 1], [0, 1, 0]]

    Attributes
    ----------
    sources : mapping of site to int
        For each site that has an input line, the line's default number of chips. A source may also be a sink:
        chips start there by its rotor, and leave when they come back.
    steps : sequence of steps
        Where a site's arcs lead, in rotor order: east, north, west and south by default. There are at most 64,
        each of at most 64 sites along either axis.
    regions : sequence of Region
        Up to 30 boxes whose rotors have other steps. The first that holds a site counts.
    box : Box
        Holds the sites; the whole plane by default.
    radius : int or None
        The greatest distance of a site from the origin, if there is one.
    sinks : mapping of site to Fraction
        Sites that are output lines, named after the site, with their values.
    outside : str or None
        The output line of the chips that step outside. If ``None``, each site outside is a line of its own.
    outside_value : Fraction
        The value of that line, or of each of those lines.
    state : int or str
        One start state for all sites, ``"random"`` or ``"pinwheel"``.
    seed : int
        Of random start states.
    patch : sequence of sequences of int
        Start states that override ``state`` on a rectangle. Its rows run northwards.
    patch_at : site
        The south-west corner of ``patch``.
    aggregate : bool
        Whether a chip settles on the first empty site that it reaches. Such a lattice is infinite, and has no sinks.
    limit : Limit or None
        What the estimate is claimed to tend to. Runs are compared with it, and take no bound from it.
    name : str
        What messages and results call the lattice.
    wrap : bool
        Whether a chip that steps out of ``box`` comes back in on the far side. Such a lattice needs no source.
    heights : 2-D array of int, or None
        Chips that stand on a rectangle at the start. Its rows run northwards. A lattice with these needs no source.
    heights_at : site
        The south-west corner of ``heights``.
    for_rounds : bool
        Whether it may have a trap, which chips can reach and never leave. One that has is only run in rounds.

    Raises
    ------
    BadInput
        If a field is of the wrong type or beyond its limits, there is no source, a source is outside the lattice,
        or a start state is one that some rotor does not have.
    """

    sources: Mapping[Site, int]
    steps: Steps = COMPASS
    regions: Sequence[Region] = ()
    box: Box = _PLANE
    radius: int | None = None
    sinks: Mapping[Site, Fraction] = field(default_factory=dict)
    outside: str | None = None
    outside_value: Fraction = Fraction(0)
    state: int | str = 0
    seed: int = 0
    patch: Sequence[Sequence[int]] = ()
    patch_at: Site = (0, 0)
    aggregate: bool = False
    limit: Limit | None = None
    name: str = "lattice"
    wrap: bool = False
    heights: NDArray[Any] | None = None
    heights_at: Site = (0, 0)
    for_rounds: bool = False

    def __post_init__(self) -> None:
        lattice_checks.require_types(self)
        self._read_numbers()
        lattice_checks.require_meaning(self)

    def _read_numbers(self) -> None:
        """Put exact numbers in place of any floats and text that were given."""

        def store(name: str, value: object) -> None:
            object.__setattr__(self, name, value)  # The class is frozen.

        sources = require_mapping(self.sources, "sources", "sites to chips")
        store("sources", {require_site(site, "sources"): _count(chips, "sources") for site, chips in sources.items()})
        sinks = require_mapping(self.sinks, "sinks", "sites to values")
        store("sinks", {require_site(site, "sinks"): _value(value, "sinks") for site, value in sinks.items()})
        store("patch_at", require_site(self.patch_at, "patch_at"))
        store("heights_at", require_site(self.heights_at, "heights_at"))
        if self.radius is not None:
            store("radius", _count(self.radius, "radius"))
        if self.box != _PLANE or self.radius is not None or self.outside is not None:
            store("outside_value", _value(self.outside_value, "outside_value"))

    @property
    def heights_box(self) -> Box:
        """The sites that ``heights`` cover, which must be given."""
        assert self.heights is not None
        return Box.at(self.heights_at, self.heights.shape)

    @property
    def core(self) -> Box:
        """The least box that holds the sources, the sinks and the ``heights``."""
        sites = [*self.sources, *self.sinks]
        if self.heights is not None:
            x0, x1, y0, y1 = self.heights_box
            sites += [(x0, y0), (x1, y1)]
        return Box.around(sites)

    @property
    def rotors(self) -> list[Steps]:
        """The steps of ordinary sites, then those of each region."""
        return [self.steps, *(region.steps for region in self.regions)]

    @cached_property
    def flat(self) -> bool:
        """Whether it is a line. Sites of a line are named by x alone."""
        return not any(y for pairs in (*self.rotors, self.sources, self.sinks) for _, y in pairs)

    @property
    def plain(self) -> bool:
        """Whether every rotor has the four steps of the square lattice, in some order."""
        return all(sorted(steps) == sorted(COMPASS) for steps in self.rotors)

    @property
    def square(self) -> bool:
        """Whether it is :attr:`plain`, with one order at every site, and no source is a sink. Grids then say it all."""
        return self.plain and not self.regions and self.sinks.keys().isdisjoint(self.sources)

    @property
    def reach(self) -> Site:
        """The longest step along x, and along y."""
        every_step = np.concatenate([np.array(steps) for steps in self.rotors])
        dx, dy = np.abs(every_step).max(axis=0)
        return int(dx), int(dy)

    @property
    def bounds(self) -> Box:
        """A box that holds every site: ``box``, cut down to ``radius``, and to the x axis if this is a line."""
        bounds = self.box
        if self.radius is not None:
            bounds = bounds.meet(_ORIGIN.grown(self.radius, self.radius))
        if self.flat:
            bounds = bounds.meet(_X_AXIS)
        return bounds

    @property
    def finite(self) -> bool:
        """Whether it is bounded on every side."""
        return max(map(abs, self.bounds)) < FAR

    def site_name(self, site: Site) -> str:
        """Name a site, as its vertex or its output line is named.

        Parameters
        ----------
        site : pair of int
            Its x and y.

        Returns
        -------
        str
            Such as ``3,-4``, or on a line ``3``.
        """
        x, y = site
        return str(x) if self.flat else f"{x},{y}"

    def holds(self, x: Ints, y: Ints) -> Mask:
        """Which sites are in ``box`` and within ``radius``.

        Parameters
        ----------
        x, y : array of int
            The sites.

        Returns
        -------
        array of bool
            One for each site.
        """
        inside = self.box.holds(x, y)
        if self.radius is None:
            return inside
        return inside & (x * x + y * y <= self.radius**2)

    def has_rotor(self, box: Box) -> Mask:
        """Which places of a box are sites with a rotor: a sink has none, unless chips also start there.

        Parameters
        ----------
        box : Box
            A finite one.

        Returns
        -------
        2-D array of bool
            Indexed ``[y, x]`` from the south-west corner.
        """
        x, y = box.axes()
        has_rotor = self.holds(x, y) & self.bounds.holds(x, y)
        for site in self.sinks.keys() - self.sources.keys():
            if box.find(site) is not None:
                has_rotor[box.place(site)] = False
        return has_rotor

    def region_of(self, x: Ints, y: Ints) -> Ints:
        """Which steps each site has.

        Parameters
        ----------
        x, y : array of int
            The sites.

        Returns
        -------
        array of int
            Each site's index into :attr:`rotors`: 0 if no region holds it.
        """
        indices = np.zeros(np.broadcast(x, y).shape, np.int64)
        for index, region in reversed(list(enumerate(self.regions, 1))):  # So that the first is written last.
            indices[region.box.holds(x, y)] = index
        return indices

    def start_states(self, x: Ints, y: Ints, states: Ints) -> Ints:
        """The states that rotors start in. Each depends on its site alone, so that every window agrees.

        Parameters
        ----------
        x, y : array of int
            The sites.
        states : array of int
            How many states each site's rotor has.

        Returns
        -------
        array of int
            Each site's start state.
        """
        if self.state == "random":
            start = (patterns.scramble(x, y, self.seed) % states.astype(np.uint64)).astype(np.int64)
        elif self.state == "pinwheel":
            start = patterns.pinwheel(x, y) % states
        else:
            start = np.full(len(x), self.state, np.int64)
        if len(self.patch):
            patch = np.asarray(self.patch)
            x0, y0 = self.patch_at
            patched = Box.at(self.patch_at, patch.shape).holds(x, y)
            start[patched] = patch[y[patched] - y0, x[patched] - x0]
        return start

    def frame(self, radius: int) -> Box:
        """The box that holds a window's vertices.

        Parameters
        ----------
        radius : int
            How far the window reaches beyond the sources and sinks.

        Returns
        -------
        Box
            It lies within :attr:`bounds`. A finite lattice gives all of those, whatever the radius.
        """
        if self.finite:
            return self.bounds
        return self.core.grown(radius, radius).meet(self.bounds)

    def chips(self, chips: Chips = None) -> int:
        """How many chips the sources get in all.

        Parameters
        ----------
        chips : number, mapping of str to number, or None
            As for :meth:`with_chips`.

        Returns
        -------
        int
            The sum over the sources.

        Raises
        ------
        BadInput
            If a number is not whole or is negative, or a name is not a source's.
        """
        return sum(self.network(0).feed(chips).values())

    def with_chips(self, chips: Chips) -> Lattice:
        """The same lattice with other default numbers of chips.

        Parameters
        ----------
        chips : number, mapping of str to number, or None
            One number is for every source. A mapping gives chips by the source's name, such as ``"0,0"``, and
            none to the sources that it leaves out. ``None`` stands for the lattice's own numbers.

        Returns
        -------
        Lattice
            The changed copy.

        Raises
        ------
        BadInput
            If a number is not whole or is negative, or a name is not a source's.
        """
        feed = self.network(0).feed(chips)
        return replace(self, sources=dict(zip(self.sources, feed.values())))

    def with_standing(self, standing: ArrayLike) -> Lattice:
        """The same lattice with these chips, and no others, on its sites at the start.

        Parameters
        ----------
        standing : 2-D array of int
            A grid, as :meth:`Result.grid` gives one. On an infinite lattice, ``0,0`` is at
            ``[rows // 2, columns // 2]``.

        Returns
        -------
        Lattice
            The changed copy. It claims no ``limit``, since that was for chips from its sources.

        Raises
        ------
        BadInput
            If the grid has the wrong shape, holds what is no count of chips, or has chips where there is no rotor.
        """
        box, heights = grids.lattice_heights(self, standing)
        return replace(self, heights=heights, heights_at=(box.x0, box.y0), limit=None)

    def with_state(self, state: ArrayLike) -> Lattice:
        """The same lattice with the rotors of a rectangle in other start states.

        Parameters
        ----------
        state : 2-D array of int
            A grid, as for :meth:`with_standing`. It takes the place of ``patch``.

        Returns
        -------
        Lattice
            The changed copy.

        Raises
        ------
        BadInput
            If the grid has the wrong shape, or holds a state that some rotor does not have.
        """
        box, states = grids.lattice_states(self, state)
        return replace(self, patch=cast("Sequence[Sequence[int]]", states), patch_at=(box.x0, box.y0))

    def first_radius(self, chips: int) -> int:
        """Guess how large a window a run needs.

        Parameters
        ----------
        chips : int
            How many chips the run has in all.

        Returns
        -------
        int
            A radius for :meth:`network`, from which probably no chip escapes.
        """
        if self.aggregate:
            margin = 3
            return (margin + self._settled_radius(chips)) * max(self.reach)
        if self.flat:
            return 8 + 2 * chips.bit_length()
        return 12 + chips * 3 // 20

    def _settled_radius(self, chips: int) -> int:
        """About how many steps from the source the last of so many chips settles."""
        if self.flat:
            return chips // 2
        # The plain lattice grows a disk. Any other is allowed a diamond.
        area_at_radius_1 = math.pi if self.plain else 2
        return math.ceil(math.sqrt(min(chips, _MOST_SETTLED) / area_at_radius_1))

    def network(self, radius: int = 0) -> Network:
        """The lattice as a network: whole if it is finite, or else a window of it.

        Parameters
        ----------
        radius : int
            How far a window reaches beyond the sources and sinks. A finite lattice needs none.

        Returns
        -------
        Network
            Its vertices are named after their sites, row by row from the south-west. A window has one more
            output line, its last, for the chips that step over its edge.

        Raises
        ------
        BadInput
            If chips can reach a site from which no path leads to an output line, unless it is ``for_rounds``.
        DoesNotFit
            If the box around its sites has more than ten million places, or on the square lattice 2^28.
        """
        return LatticeNetwork.of(self, radius)

    def varied(self, *, order: str | None = None, state: int | str | None = None, seed: int = 0) -> Lattice:
        """The lattice with its rotors in another order, or in other start states.

        Parameters
        ----------
        order : str, optional
            The lattice's own steps as letters of the compass, in their new order, such as ``"ESWN"``.
        state : int or str, optional
            Takes the place of both ``state`` and ``patch``.
        seed : int
            Takes the place of ``seed``, if ``state`` is given.

        Returns
        -------
        Lattice
            The changed copy, or this lattice if nothing is to change.

        Raises
        ------
        BadInput
            If ``order`` is not the lattice's steps, or is given for a lattice with regions; or if ``state`` is
            one that some rotor does not have.
        """
        lattice = self
        if order is not None:
            lattice = replace(lattice, steps=self._reordered(order))
        if state is not None:
            lattice = replace(lattice, state=state, seed=seed, patch=())
        return lattice

    def _reordered(self, order: str) -> Steps:
        letters = order.upper()
        steps = tuple(_STEP_TO[letter] for letter in letters if letter in _STEP_TO)
        if self.regions or len(steps) < len(letters) or sorted(steps) != sorted(self.steps):
            raise BadInput(f"--order {quote(order)} is not this lattice's steps, as E, N, W and S, reordered")
        return steps


def _count(number: object, what: str) -> int:
    with place(what):
        return count(int(number) if isinstance(number, Integral) else number)


def _value(number: object, what: str) -> Rational | Fraction:
    with place(what):
        return number if isinstance(number, Rational) else fraction(number)
