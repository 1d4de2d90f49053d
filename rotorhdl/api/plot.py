"""Gathering what each picture needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL.Image import Image

from .. import plots, progress
from ..errors import BadInput, DoesNotFit, Refused, not_one_of
from ..files import PathLike, require_path
from ..formats.result_file import StoredResult, stored
from ..formats.source import Source, loaded
from ..model.definition import tallies_after_each
from ..network import Chips, Lattice, Network, Result, State
from ..network.numbers import count
from ..network.sites import Box
from ..plan.options import whole_seed
from ..plots import curves, lattice
from ..plots import network as drawing
from ..rules import random, rotor, rule_named, sandpile
from ..rules.base import Rule
from ..targets.faults import Faults
from .activity import points_of
from .analyze import analyze
from .check import network_of
from .run import run

_PLOTTED_FAULTS = ("upset", "misroute")
_RUNS_AT_EACH_FAULT_RATE = 4
_POINTS_OF_ACTIVITY = 1000


@dataclass(frozen=True)
class _Request:
    network: Network | Lattice
    chips: Chips
    result: StoredResult | None
    seed: int
    simulator: str | None
    rounds: int | None

    def finite(self, kind: str) -> Network:
        if isinstance(self.network, Lattice):
            raise BadInput(f"--kind {kind} is for finite networks, and {self.network.name} is infinite")
        return self.network

    def most_chips(self, default: int) -> int:
        if isinstance(self.chips, Mapping):
            raise BadInput("this picture takes one number for --chips: the most")
        most = default if self.chips is None else count(self.chips)
        if not 1 <= most <= 10**18:
            raise BadInput("--chips must be from 1 to 1e18 for this picture")
        return most

    def sizes(self, default: int, points: int, least: int = 1) -> list[int]:
        """Numbers of chips, evenly spread on a logarithmic axis."""
        most = self.most_chips(default)
        return sorted({int(size) for size in np.geomspace(min(least, most), most, points).round()})

    def exact(self, chips: Chips) -> float:
        limit = analyze(self.network, chips).exact
        if limit is None:
            raise BadInput(f"{self.network.name} has no input line")
        return float(limit)

    def final_state(self, rule: Rule) -> tuple[Network, State]:
        """Of the result that was given, or else of a new run under ``rule``."""
        if self.result is None:
            if self.rounds is None and isinstance(self.network, Network):
                self.network.require_end("give --rounds, or a saved result")
            fresh = run(self.network, self.chips, rule=rule.name, rounds=self.rounds)
            return fresh.network, stored(fresh).state(fresh.network)
        result = self.result
        try:
            network = network_of(self.network, result)
        except Refused as refused:
            raise BadInput(refused.reason) from None
        its_rule = rule_named(result.how["rule"])
        if not its_rule.has_state:
            raise BadInput(f"{its_rule.name} routing leaves no state to draw")
        return network, result.state(network)


def _values(request: _Request) -> Figure:
    network = request.finite("values")
    drawing.require_drawable(network)
    return drawing.draw(network, analyze(network))


def _error(request: _Request) -> Figure:
    network = request.finite("error")
    sizes = request.sizes(10**6, points=70)
    exact = request.exact(sizes[-1])
    compared = (rotor.RULE, random.RULE)
    errors = {}
    bounds = {}
    with progress.task("Routing") as update:
        for rules_done, rule in enumerate(compared):
            points = []
            for i, chips in enumerate(sizes):
                try:
                    result = run(network, chips, rule=rule.name, seed=request.seed + i)
                except DoesNotFit:
                    if rule is rotor.RULE:
                        raise
                    progress.note(f"{rule.name} routing is left out from N = {chips:,} on, since it takes too long")
                    break
                if result.estimate is not None:
                    points.append((chips, abs(result.estimate - exact), result.bound or 0.0))
                update((rules_done + i / len(sizes)) / len(compared))
            if points:
                xs, distances, limits = zip(*points)
                errors[f"{rule.name} routing"] = xs, distances
                bounds[f"{rule.name} routing"] = xs, limits
    return curves.errors(f"{network.name}: error against chips", "chips, N", errors, bounds)


def _faults(request: _Request) -> Figure:
    network = request.finite("faults")
    chips = request.most_chips(10_000)
    exact = request.exact(chips)
    with_a_fault = [rate for rate in np.geomspace(1e-4, 0.1, 7).tolist() if rate * chips >= 0.5]
    rates = np.repeat(with_a_fault or [1 / chips], _RUNS_AT_EACH_FAULT_RATE).tolist()
    errors = {}
    bounds = {}
    for kind in _PLOTTED_FAULTS:
        results = [
            run(network, chips, on="rtl", faults=Faults(kind, rate), seed=request.seed + i, simulator=request.simulator)
            for i, rate in enumerate(rates)
        ]
        errors[kind] = rates, [abs((result.estimate or 0) - exact) for result in results]
        bounds[kind] = rates, [result.bound or 0.0 for result in results]
    return curves.errors(f"{network.name}: {chips:,} chips on RTL, with faults", "faults per chip", errors, bounds)


def _drawable(values: NDArray[Any]) -> NDArray[Any]:
    """A refused result may hold any number."""
    if values.dtype == np.uint8:
        return values
    return np.asarray(np.clip(values, 0, 1 << 62), np.int64)


def _sites(network: Network, state: State, values: NDArray[Any]) -> Image:
    """All of a finite lattice, and of an infinite one the sites that chips reached."""
    assert network.window is not None
    drawn = state.visited(network) if network.infinite else np.ones(len(network), bool)
    return lattice.draw(network.window, _drawable(values), drawn)


def _state(request: _Request) -> Image:
    network, state = request.final_state(rotor.RULE)
    if network.window is None:
        raise BadInput(f"--kind state is for lattices, and {network.name} is not one")
    return _sites(network, state, state.rotors)


def _heights(request: _Request) -> Figure | Image:
    network, state = request.final_state(sandpile.RULE)
    if network.window is not None:
        return _sites(network, state, state.standing)
    drawing.require_drawable(network)
    return drawing.draw_heights(network, dict(zip(network.vertices, _drawable(state.standing).tolist())))


def _gap(request: _Request) -> Figure:
    source = request.network
    if not isinstance(source, Lattice) or source.limit is None or len(source.sources) != 1:
        raise BadInput("--kind gap is for an infinite lattice with one source and a known limit, such as goldbug or z2")
    chips = source.chips(request.chips)
    if not 1 <= chips <= 10**7:
        raise BadInput("--chips must be from 1 to 1e7 for this picture")
    window = run(source, chips).network  # One that is known to hold the whole walk.
    (start,) = window.inputs
    worth = tallies_after_each(window, start, chips) @ np.array(window.values, float)
    expected = np.arange(1, chips + 1) * source.limit.value
    return curves.gap(f"{source.name}: the gap from the limit", source.limit.text, worth - expected)


def _roundness(request: _Request) -> Figure:
    source = request.network
    if not isinstance(source, Lattice) or not source.aggregate:
        raise BadInput("--kind roundness is for a lattice that aggregates, such as blob")
    sizes = request.sizes(16_384, points=13, least=16)
    series = {}
    for rule, label in ((rotor.RULE, "rotor-routing"), (random.RULE, "random routing (internal DLA)")):
        blobs = [run(source, chips, rule=rule.name, seed=request.seed + i) for i, chips in enumerate(sizes)]
        series[label] = sizes, [blob.measurements["outradius"] - blob.measurements["inradius"] for blob in blobs]
    return curves.roundness(f"{source.name}: how far from round", series)


def _activity(request: _Request) -> Figure:
    curve: object
    if request.result is not None:
        request.final_state(sandpile.RULE)  # It must be this network's.
        curve = request.result.claims.get("activity_curve")
    elif request.rounds is not None:
        rounds = count(request.rounds)
        every = max(1, rounds // _POINTS_OF_ACTIVITY)
        fresh = run(request.network, request.chips, rule=sandpile.RULE.name, rounds=rounds, activity_every=every)
        curve = fresh.measurements.get("activity_curve")
    else:
        raise BadInput("--kind activity needs --rounds, or the result of a run with --activity-every")
    return curves.activity_curve(f"{request.network.name}: activity", *points_of(curve))


_KINDS: dict[str, Callable[[_Request], Figure | Image]] = {
    "values": _values,
    "error": _error,
    "faults": _faults,
    "state": _state,
    "heights": _heights,
    "activity": _activity,
    "gap": _gap,
    "roundness": _roundness,
}


def _is_for_sandpiles(source: Network | Lattice) -> bool:
    """Whether it is a lattice that no chip leaves or settles on, as the plane and a torus are."""
    if isinstance(source, Network):
        return source.closed
    return source.square and source.box == Box() and not source.sinks and not source.aggregate


def _kind_that_suits(source: Network | Lattice, result: StoredResult | None, rounds: int | None) -> str:
    if result is not None and result.how.get("activity_every"):
        return "activity"
    if result is not None and (rule_named(result.how["rule"]).leaves_chips or result.in_rounds):
        return "heights"
    if result is None and (rounds is not None or _is_for_sandpiles(source)):
        return "heights"
    if isinstance(source, Lattice) or source.window:
        return "state"
    return "values"


def plot(
    network: Source,
    path: PathLike,
    *,
    kind: str | None = None,
    chips: Chips = None,
    result: Result | StoredResult | PathLike | None = None,
    seed: int = 0,
    simulator: str | None = None,
    rounds: int | None = None,
) -> None:
    """Draw a network, a result, or how errors fall.

    >>> result = rotorhdl.run("square:41", 2000, rule="sandpile")
    >>> rotorhdl.plot("square:41", "pile.png", result=result)

    Parameters
    ----------
    network : Network, Lattice, str or path
        A network, or what :func:`load` takes.
    path : str or path
        Ending in ``.png`` or ``.svg``.
    kind : str, optional
        ``values``, ``error``, ``faults``, ``state``, ``heights``, ``activity``, ``gap`` or ``roundness``.
        By default a ``result`` with an activity curve shows that. Otherwise a lattice
        shows its ``state``, and any other network its ``values``; but the plane, a torus, a run in rounds and a
        ``result`` with standing chips show ``heights``.
    chips : number or mapping, optional
        For the run that is drawn; for a curve, the most.
    result : Result, str or path, optional
        A result or its file, whose state or heights to draw in place of a new run's.
    seed : int
        The first seed for random routing and for faults.
    simulator : str, optional
        For ``faults``, as for :func:`run`.
    rounds : int, optional
        Stop a new run after so many rounds: of rotors for ``state``, and of a sandpile for the others.

    Raises
    ------
    BadInput
        If the picture does not suit the network, the result is of another network, or ``path`` cannot be written.
    Error
        For whatever the runs that it makes raise; see :func:`run`.
    """
    require_path(path, "path")
    plots.require_picture(path)
    seed = whole_seed(seed)
    claimed = None if result is None else stored(result)
    source = loaded(network, for_rounds=claimed.in_rounds if claimed else rounds is not None)
    if kind is None:
        kind = _kind_that_suits(source, claimed, rounds)
    if not isinstance(kind, str) or kind not in _KINDS:
        raise not_one_of("--kind", _KINDS, kind)
    if rounds is not None and (claimed is not None or kind not in ("state", "heights", "activity")):
        raise BadInput("--rounds is for drawing the state or the heights of a new run, or its activity")
    plots.save(_KINDS[kind](_Request(source, chips, claimed, seed, simulator, rounds)), path)
