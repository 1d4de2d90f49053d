"""The identity of the sandpile group."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..errors import BadInput, Error
from ..network import Lattice, Network, Result
from ..network.numbers import counts
from ..theory.sandpile import with_heights
from .board import Port
from .common import Source, loaded
from .run import run


def identity(
    network: Source, *, on: str = "model", port: Port | str | None = None, simulator: str | None = None
) -> Result:
    """The identity of the sandpile group, as the ``standing`` of the second of two sandpile runs.

    >>> sum(identity("square:4").standing.values())
    40
    """

    def settle(loading: Network) -> Result:
        return run(loading, 0, on=on, port=port, simulator=simulator, rule="sandpile")

    result = settle(identity_loading(loaded(network), settle))
    topplings = {key: value for key, value in result.measurements.items() if key == "topplings"}
    return replace(result, how={**result.how, "identity": True}, estimate=None, bound=None, measurements=topplings)


def identity_loading(network: Network | Lattice, settle: Callable[[Network], Result]) -> Network:
    """Twice the fullest stable heights, less what those settle to: it is 0 in the group."""
    if isinstance(network, Lattice):
        raise BadInput(f"{network.name} is infinite, so it has no sandpile group")
    if not network.safe.any():
        raise BadInput(f"{network.name} has no vertex from which chips leave")
    twice = 2 * counts(network.states - 1) * network.safe
    network = replace(network, circuit=None, quantity="")
    first = settle(with_heights(network, twice))
    if not first.certified or first.standing is None:
        raise Error(f"the first of the two runs was not certified: {first.refusal}")
    return with_heights(network, twice - counts(first.standing.values()))
