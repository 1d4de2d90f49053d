"""Gathering what each picture needs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import plots, progress
from ..errors import BadInput, Refused, quote
from ..files import PathLike
from ..formats import result_file
from ..model.definition import tallies_after_each
from ..network import Chips, Lattice, Network, Result
from ..network.numbers import count
from ..plots import curves, lattice
from ..plots import network as drawing
from ..targets.faults import KINDS, Faults
from .analyze import analyze
from .check import network_of
from .common import Source, loaded
from .run import run


@dataclass(frozen=True)
class _Request:
    network: Network | Lattice
    chips: Chips
    result: Mapping[str, Any] | None
    seed: int
    simulator: str | None

    def finite(self, kind: str) -> Network:
        if isinstance(self.network, Lattice):
            raise BadInput(f"--kind {kind} is for finite networks, and {self.network.name} is infinite")
        return self.network

    def sizes(self, default: int, points: int, least: int = 1) -> list[int]:
        """Numbers of chips, evenly spread on a logarithmic axis."""
        if isinstance(self.chips, Mapping):
            raise BadInput("this picture takes one number for --chips: the most")
        most = default if self.chips is None else count(self.chips)
        if not 1 <= most <= 10**18:
            raise BadInput("--chips must be from 1 to 1e18 for this picture")
        return sorted({int(n) for n in np.geomspace(min(least, most), most, points).round()})

    def exact(self, chips: Chips) -> float:
        limit = analyze(self.network, chips).exact
        if limit is None:
            raise BadInput(f"{self.network.name} has no input line")
        return float(limit)


def _values(request: _Request) -> Figure:
    network = request.finite("values")
    drawing.require_drawable(network)
    return drawing.draw(network, analyze(network))


def _error(request: _Request) -> Figure:
    network, sizes = request.finite("error"), request.sizes(10**6, 70)
    exact, measured, bounds = request.exact(sizes[-1]), {}, {}
    with progress.task("Routing") as update:
        for half, rule in enumerate(("rotor", "random")):
            results = []
            for i, chips in enumerate(sizes):
                results.append(run(network, chips, rule=rule, seed=request.seed + i))
                update((half + i / len(sizes)) / 2)
            if points := [
                (n, abs(r.estimate - exact), r.bound or 0.0) for n, r in zip(sizes, results) if r.estimate is not None
            ]:
                xs, errors, limits = zip(*points)
                measured[f"{rule} routing"] = xs, errors
                bounds[f"{rule} routing"] = xs, limits
    return curves.errors(f"{network.name}: error against chips", "chips, N", measured, bounds)


def _faults(request: _Request) -> Figure:
    network, chips = request.finite("faults"), request.sizes(10_000, 2)[-1]
    exact, measured, bounds = request.exact(chips), {}, {}
    rates = [rate for rate in np.geomspace(1e-4, 0.1, 7).tolist() if rate * chips >= 0.5] or [1 / chips]
    for kind in KINDS[:2]:
        runs = [
            (
                rate,
                run(
                    network,
                    chips,
                    on="rtl",
                    faults=Faults(kind, rate),
                    seed=request.seed + i,
                    simulator=request.simulator,
                ),
            )
            for i, rate in enumerate(np.repeat(rates, 4).tolist())
        ]
        measured[kind] = [rate for rate, _ in runs], [abs((r.estimate or 0) - exact) for _, r in runs]
        bounds[kind] = measured[kind][0], [r.bound or 0.0 for _, r in runs]
    return curves.errors(f"{network.name}: {chips:,} chips on RTL, with faults", "faults per chip", measured, bounds)


def _sites(request: _Request, heights: bool) -> Figure:
    document = request.result or run(request.network, request.chips, rule="sandpile" if heights else "rotor").as_dict()
    try:
        network = network_of(request.network, dict(document))
    except Refused as refused:
        raise BadInput(refused.reason) from None
    if document["how"].get("rule") == "divisible":
        raise BadInput("divisible routing leaves no state to draw")
    state = result_file.state_of(document, network)
    values = np.clip(state.standing, 0, 1 << 62).astype(np.int64) if heights else np.maximum(state.rotors, 0)
    if network.window is None:
        if not heights:
            raise BadInput(f"--kind state is for lattices, and {network.name} is not one")
        drawing.require_drawable(network)
        return drawing.draw(network, analyze(network), dict(zip(network.vertices, values.tolist())))
    reached = (state.standing > 0) | (state.rotors != network.state if state.odometer is None else state.odometer > 0)
    return lattice.draw(network, values, reached | network.window.lattice.finite)


def _gap(request: _Request) -> Figure:
    source = request.network
    if not isinstance(source, Lattice) or source.limit is None or len(source.sources) != 1:
        raise BadInput("--kind gap is for an infinite lattice with one source and a known limit, such as goldbug or z2")
    chips = source.chips(request.chips)
    if not 1 <= chips <= 10**7:
        raise BadInput("--chips must be from 1 to 1e7 for this picture")
    window = run(source, chips).network  # One that is known to hold the whole walk.
    worth = tallies_after_each(window, next(iter(window.inputs)), chips) @ np.array(window.values, float)
    return curves.gap(
        f"{source.name}: the gap from the limit",
        source.limit.text,
        worth - np.arange(1, chips + 1) * source.limit.value,
    )


def _roundness(request: _Request) -> Figure:
    source = request.network
    if not isinstance(source, Lattice) or not source.aggregate:
        raise BadInput("--kind roundness is for a lattice that aggregates, such as blob")
    sizes, series = request.sizes(16_384, 13, least=16), {}
    for rule, name in (("rotor", "rotor-routing"), ("random", "random routing (internal DLA)")):
        shapes = [run(source, chips, rule=rule, seed=request.seed + i).measurements for i, chips in enumerate(sizes)]
        series[name] = sizes, [shape["outradius"] - shape["inradius"] for shape in shapes]
    return curves.roundness(f"{source.name}: how far from round", series)


_KINDS = {
    "values": _values,
    "error": _error,
    "faults": _faults,
    "state": lambda request: _sites(request, heights=False),
    "heights": lambda request: _sites(request, heights=True),
    "gap": _gap,
    "roundness": _roundness,
}


def plot(
    network: Source,
    path: PathLike,
    *,
    kind: str | None = None,
    chips: Chips = None,
    result: Result | PathLike | None = None,
    seed: int = 0,
    simulator: str | None = None,
) -> None:
    """Draw a ``.png`` or ``.svg``.

    ``kind`` is ``values``, ``error``, ``faults``, ``state``, ``heights``, ``gap`` or ``roundness``. By default
    a lattice shows its ``state``, a sandpile's ``result`` its ``heights``, and any other network its ``values``.
    """
    plots.require_picture(path)
    source = loaded(network)
    document = None if result is None else result.as_dict() if isinstance(result, Result) else result_file.read(result)
    if kind is None:
        piled = document is not None and (document["how"].get("rule") == "sandpile" or "rounds" in document["how"])
        kind = "heights" if piled else "state" if isinstance(source, Lattice) or source.window else "values"
    if kind not in _KINDS:
        raise BadInput(f"--kind is one of {', '.join(_KINDS)}, not {quote(kind)}")
    plots.save(_KINDS[kind](_Request(source, chips, document, seed, simulator)), path)
