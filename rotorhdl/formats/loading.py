"""From a family's name or a file of any known kind to a network."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from numpy.typing import ArrayLike

from .. import progress, understood
from ..collector import many_objects
from ..errors import BadInput, DoesNotFit, did_you_mean, listing, nearest, place, quote
from ..files import PathLike
from ..network import Lattice, Network, families
from ..network.numbers import Number, count
from ..network.sites import parse_site
from ..network.weights import MAX_PRECISION
from . import arguments
from .grids.given import grid_for, is_given_as_grid
from .question import Question, Request
from .text import refuse_if_empty

MAX_PART_DEPTH = 16
_GROSS_ROUNDING = 0.5
_NAMED_STATES = ("random", "pinwheel")


def load(
    spec: PathLike,
    *,
    between: Sequence[str] | None = None,
    start: str | None = None,
    absorb: Sequence[str] = (),
    stationary: bool = False,
    sinks: Sequence[str] = (),
    directed: bool = False,
    weights: str | None = None,
    attribute: str | None = None,
    table: str | None = None,
    decimal: str | None = None,
    both_ways: str | None = None,
    precision: int = MAX_PRECISION,
    order: str | None = None,
    state: int | str | ArrayLike | PathLike | None = None,
    seed: int = 0,
    sources: Mapping[str, int | str] | None = None,
    standing: Mapping[str, int] | ArrayLike | PathLike | None = None,
    density: Number | None = None,
    for_rounds: bool = False,
) -> Network | Lattice:
    """Make a built-in family's network, or read one from a file.

    Where a file is ambiguous, the error names the one of ``weights``, ``table``, ``decimal`` and ``both_ways``
    that settles it.

    >>> rotorhdl.load("grid:3").lines
    ('out1', 'out2')
    >>> bridge = rotorhdl.load("examples/bridge.cir", between=("top", "0"))
    >>> bridge.quantity, bridge.unit
    ('conductance', 'S')

    Parameters
    ----------
    spec : str or path
        A family such as ``"grid:16"``, or a file whose suffix says what it holds.
    between : pair of str, optional
        The two nodes between which resistors are measured.
    start : str, optional
        The state in which a Markov chain starts.
    absorb : str or sequence of str
        More states that absorb, or their labels. The estimate is the chance of the first.
    stationary : bool
        Ask a chain for the long-run share of each state.
    sinks : str or sequence of str
        Read a graph as a plain rotor network or sandpile, whose chips leave at these nodes.
    directed : bool
        With ``sinks``: edges lead one way, though the file does not say so.
    weights : {"resistance", "conductance", "counts"}, optional
        What a graph's weights are.
    attribute : str, optional
        The column or the attribute of edges that holds the weights, or ``""`` to weigh every edge 1.
    table : {"matrix", "edges", "same-states", "as-labelled", "with-totals"}, optional
        What a table is, or what its labels mean.
    decimal : {"comma", "point"}, optional
        A table's decimal mark.
    both_ways : {"once", "twice"}, optional
        Whether an edge that is listed in both directions is one resistor or two.
    precision : int
        The most bits in a weighted rotor, from 1 to 56. Weights that need more are rounded, with a note.
    order : str, optional
        The order of a lattice's steps, such as ``"ESWN"``.
    state : int, "random", "pinwheel", 2-D array or path, optional
        The start state of a lattice's rotors, or a grid of states.
    seed : int
        For ``state="random"`` and ``density``.
    sources : mapping, optional
        A lattice's input lines, in place of its own: the chips for each site, as in ``{"0,0": 100}``.
    standing : mapping, 2-D array or path, optional
        The chips that stand on each vertex at the start, in place of the network's own. A lattice takes a grid, as
        :meth:`Result.grid` gives one, or its ``.npy``, ``.csv``, ``.txt`` or ``.png`` file.
    density : number, optional
        In place of ``standing``: random chips on each vertex of a finite network, so many on average. With this or
        a grid of chips, a family's input lines get no chips by default, unless ``sources`` are given.
    for_rounds : bool
        The network is to be run in rounds, so its chips need no way out. A graph of which nothing else is asked is
        then a rotor network with no sink.

    Returns
    -------
    Network or Lattice
        Only an infinite lattice gives a :class:`Lattice`.

    Raises
    ------
    BadInput
        If there is no such family or file, the file is wrong or too large, or an argument is wrong or does not
        apply to it.
    DoesNotFit
        If a family or a finite lattice has too many vertices.
    """
    spec = arguments.file_or_family("spec", spec)
    absorb = arguments.one_or_more_names("absorb", absorb)
    stationary = arguments.truth("stationary", stationary)
    sinks = arguments.one_or_more_names("sinks", sinks)
    for_rounds = arguments.truth("for_rounds", for_rounds)
    question = Question(
        between=None if between is None else arguments.names("between", between),
        start=None if start is None else str(start),
        absorb=absorb,
        stationary=stationary,
        sinks=sinks,
        for_rounds=for_rounds,
        sinkless=for_rounds and between is None and start is None and not (absorb or stationary or sinks),
        directed=arguments.truth("directed", directed),
        weights=weights,
        attribute=None if attribute is None else arguments.text("attribute", attribute),
        table=table,
        decimal=decimal,
        both_ways=both_ways,
        precision=arguments.whole_number("precision", precision),
        has_standing=standing is not None or density is not None,
    )
    if order is not None:
        order = arguments.text("order", order)
    state_grid = None
    if not (isinstance(state, str) and state in _NAMED_STATES) and is_given_as_grid(state):
        state_grid, state = state, None
    if state is not None and not isinstance(state, str):
        state = arguments.whole_number("state", state)
    if seed is None and state != "random" and density is None:  # Only random starts need one.
        seed = 0
    seed = arguments.whole_number("seed", seed)
    if sources is not None:
        arguments.require_chips_by_name("sources", sources)
    has_heights = density is not None or is_given_as_grid(standing)
    if standing is not None and density is not None:
        raise BadInput("--density chooses the standing chips, and does not go with --standing")
    if standing is not None and not has_heights:
        arguments.require_chips_by_name("standing", cast("Mapping[str, int]", standing))

    with progress.task(f"Reading {spec}"):
        loaded = _Loader().load(spec, Path(), question)
    with place(spec):
        if isinstance(loaded, Lattice):
            lattice = loaded.varied(order=order, state=state, seed=seed)
            loaded = _laid_out(lattice if sources is None else _with_sources(lattice, sources))
        elif order is not None or state is not None or state_grid is not None or sources is not None:
            raise BadInput("--order, --state and --sources are for lattices")
        if state_grid is not None:
            with grid_for(loaded, state_grid, "--state") as grid:
                loaded = loaded.with_state(grid)
        if has_heights and sources is None and not os.path.isfile(spec):
            loaded = loaded.with_chips(0)  # A family's chips are only there to give it something to do.
        if standing is not None:
            loaded = _with_standing(loaded, standing)
        if density is not None:
            loaded = _with_density(loaded, density, seed)
    return loaded


def accounted_for(network: Network, account: understood.Account, precision: int) -> Network:
    """Finish the ``account`` of reading ``network``, tell the user, and keep it with the network."""
    if (rounding := _rounding_remark(network, precision)) is not None:
        account.remarks[rounding] = None
    account.tell()
    return replace(network, understood=str(account)) if account.facts else network


def _rounding_remark(network: Network, precision: int) -> str | None:
    if network.rounding > _GROSS_ROUNDING:
        return (
            f"its weights differ too much to be rounded to at most {precision} bits: that may change "
            f"a chance by a factor of {1 + network.rounding:.2g}, so trust no figure further than its bound"
        )
    if network.rounding:
        return (
            f"weights were rounded to at most {precision} bits, which changes no chance "
            f"by more than {network.rounding:.1e} of itself; the bounds cover that"
        )
    return None


def _laid_out(loaded: Network | Lattice) -> Network | Lattice:
    """A finite lattice as a network, and anything else as it is."""
    if isinstance(loaded, Lattice) and loaded.finite:
        return loaded.network()
    return loaded


def _with_sources(lattice: Lattice, sources: Mapping[str, int | str]) -> Lattice:
    chips_by_site = {parse_site(site): count(chips) for site, chips in sources.items()}
    # What the estimate tends to is known only for the lattice's own sources.
    limit = lattice.limit if set(chips_by_site) == set(lattice.sources) else None
    return replace(lattice, sources=chips_by_site, limit=limit)


def _with_standing(loaded: Network | Lattice, standing: Any) -> Network | Lattice:
    if is_given_as_grid(standing):
        with grid_for(loaded, standing, "--standing") as grid:
            return loaded.with_standing(grid)
    if isinstance(loaded, Lattice):
        raise BadInput("--standing by name is for finite networks; an infinite lattice takes a grid, or --sources")
    with place("--standing"):
        return loaded.with_standing(standing)


def _with_density(loaded: Network | Lattice, density: Number, seed: int) -> Network:
    from ..network.density import with_density  # It imports Numba.

    if isinstance(loaded, Lattice):
        raise BadInput("--density is for finite networks, such as torus:K or plane:R")
    return with_density(loaded, density, seed)


def _not_found(spec: str, path: Path) -> BadInput:
    if path.parent == Path("examples") and not os.path.exists(path.parent):
        return BadInput("no such file; `rotorhdl examples` copies the manual's examples to this folder")
    files_alike = [_as_typed(spec, name) for name in _files_like(path)]
    if path.suffix:
        return BadInput(f"no such file{did_you_mean(files_alike)}")
    hint = did_you_mean(families.like(spec) or files_alike)
    if not hint:
        hint = f"; the families are {listing(families.NAMES, 20)}"
    return BadInput(f"no such file or family{hint}")


def _as_typed(spec: str, name: str) -> str:
    """``name`` in the folder of ``spec``; or alone, if a message would cut so long a path short."""
    with_folder = str(Path(spec).parent / name)
    return with_folder if name in quote(with_folder) else name


def _files_like(path: Path) -> list[str]:
    """The names of the files beside ``path`` that it may stand for. A suffix in common does not make them alike."""
    try:
        names = sorted(map(Path, os.listdir(path.parent)))
    except (OSError, ValueError):
        return []
    stems = nearest(path.stem, {name.stem: None for name in names})
    alike = [name for name in names if name.stem in stems and name.name != path.name]
    with_its_suffix = [name for name in alike if name.suffix == path.suffix]
    return [name.name for name in with_its_suffix or alike[:1]]


class _Loader:
    """Follows the parts of compound networks, reading each file once. Files are known by their real paths."""

    def __init__(self) -> None:
        self._being_read: list[str] = []
        self._already_read: dict[str, Network | Lattice] = {}

    def load(self, spec: str, folder: Path, question: Question) -> Network | Lattice:
        path = folder / spec
        built_in = None if os.path.isfile(path) else families.family(spec)
        if built_in is not None:
            question.require_only((), f"the family {spec}")
            return built_in
        with place(path):
            if not os.path.exists(path):
                raise _not_found(spec, path)
            real_path = os.path.realpath(path)
            if real_path in self._being_read or len(self._being_read) >= MAX_PART_DEPTH:
                raise BadInput(f"it is a part of itself, or parts are nested more than {MAX_PART_DEPTH} deep")
            if real_path not in self._already_read:
                self._being_read.append(real_path)
                self._already_read[real_path] = self._read(path, question)
                self._being_read.pop()
            return self._already_read[real_path]

    def _read(self, path: Path, question: Question) -> Network | Lattice:
        from .readers import format_of  # They take a while to import, and a family needs none.

        def load_part(spec: str) -> Network | Lattice:
            of_part = Question(precision=question.precision, for_rounds=question.for_rounds)
            return _laid_out(self.load(spec, path.parent, of_part))

        file_format = format_of(path)
        collecting = nullcontext() if file_format.needs_collector else many_objects()
        try:
            with collecting, understood.account_of(path.name) as account:
                refuse_if_empty(path)  # An empty file is of no kind, so no flag is wrong for it.
                question.require_only(file_format.options, file_format.kind)
                loaded = file_format.read(Request(path, question, load_part))
        except RecursionError:
            raise BadInput("its tables or brackets are nested too deeply") from None
        except DoesNotFit as error:
            raise BadInput(error) from None
        if isinstance(loaded, Network):
            return accounted_for(loaded, account, question.precision)
        account.tell()
        return loaded
