"""The identity of the sandpile group."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..errors import BadInput, Error
from ..formats.source import Source, loaded
from ..model.lattice import multiscale
from ..network import Lattice, Network, Result
from ..network.numbers import counts
from ..network.result import Table
from ..network.sites import COMPASS
from ..plan.options import Options
from ..rules import sandpile
from ..rules.grids import rounds_suit_grids, suits_grids
from .board import Port
from .outcome import Outcome, Routing
from .run import concluded, run_finite
from .run_arguments import routing_for

Settle = Callable[[Network], Result]  #: topples the chips that stand on a network

_SANDPILE = Options(rule=sandpile.RULE.name)


def identity(
    network: Source,
    *,
    on: str = "model",
    port: Port | str | None = None,
    simulator: str | None = None,
    engine: str | None = None,
    stages: int | None = None,
) -> Result:
    """Find the identity of a network's sandpile group, by two sandpile runs.

    >>> rotorhdl.identity("square:3").grid("standing").tolist()
    [[2, 1, 2], [1, 0, 1], [2, 1, 2]]

    Parameters
    ----------
    network : Network, str or path
        A finite network, or what :func:`load` takes.
    on, port, simulator, engine, stages
        Where both runs are made, as for :func:`run`.

    Returns
    -------
    Result
        That of the second run. Its ``standing`` is the identity.

    Raises
    ------
    BadInput
        If the network is infinite or no chip can leave it, or an argument is wrong.
    Error
        If the first run is not certified, and for whatever :func:`run` raises.
    """
    network = _require_group(loaded(network))
    routing = routing_for(network, replace(_SANDPILE, engine=engine, stages=stages), on, port, simulator)
    settle = _settler(network, routing)
    return settle(_loading(network, settle))


def identity_loading(source: Network | Lattice) -> Network:
    """The network with the chips that the identity's second run starts with."""
    network = _require_group(source)
    return _loading(network, _settler(network, routing_for(network, _SANDPILE, "model", None, None)))


def _settler(network: Network, routing: Routing) -> Settle:
    """What makes the two runs, in their order."""
    if routing.on != "model" or not suits_grids(network, {}):
        return lambda loading: run_finite(loading, loading.feed(0), routing, {"identity": True})
    runs = multiscale.identity_runs(network.window.is_vertex)

    def settle(loading: Network) -> Result:
        state, method = sandpile.ON_GRIDS.routed(network, next(runs))
        return concluded(loading, loading.feed(0), routing, Outcome(state, {"identity": True, "method": method}))

    return settle


def _require_group(source: Network | Lattice) -> Network:
    if isinstance(source, Lattice) or source.infinite:
        raise BadInput(f"{source.name} is infinite, so it has no sandpile group")
    if not source.safe.any():
        raise BadInput(f"{source.name} has no vertex from which chips leave")
    return source


def _loading(network: Network, settle: Settle) -> Network:
    """Twice the fullest stable heights, less what those ``settle`` to: it is 0 in the group."""
    if rounds_suit_grids(network, {}):
        twice = np.full(len(network), 2 * (len(COMPASS) - 1), np.uint8)
    else:
        twice = 2 * counts(network.states - 1) * network.safe
        network = replace(network, circuit=None, quantity="")
    first = settle(network.with_heights(twice))
    if not first.certified or not isinstance(first.standing, Table):
        raise Error(f"the first of the two runs was not certified: {first.refusal}")
    return network.with_heights(twice - first.standing.array)
