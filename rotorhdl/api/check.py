"""Checking a saved result."""

from __future__ import annotations

from typing import Any

from ..errors import BadInput, Refused, place, quote
from ..files import PathLike
from ..formats import result_file
from ..network import Chips, Lattice, Network, Result
from ..network.numbers import count
from ..theory.measure import mean_value
from .common import Source, loaded
from .results import certified, checked_rounds


def network_of(source: Source, document: dict[str, Any]) -> Network:
    """The network as the result's run had it. Refuses a result of another."""
    from .run import critically_loaded, identity_loading, run

    network, how = loaded(source), document["how"]
    if how.get("identity"):
        network = identity_loading(network, lambda loading: run(loading, 0, rule="sandpile"))
    if isinstance(network, Lattice):
        network = network.network(count(how.get("window", 0)))
    elif how.get("abacus"):
        network = critically_loaded(network)
    if document["network"].get("digest") != network.digest:
        raise Refused(
            "network",
            f"this is a result of another network ({quote(document['network'].get('name'))}), or of "
            f"{network.name} with other arcs, names, start state or standing chips",
        )
    return network


def check(network: Source, result: Result | PathLike, chips: Chips = None) -> None:
    """Raise :class:`Refused` unless ``result`` is the true one for ``network`` and the chips that it records.

    With ``chips``, it must also record just those. No chip is routed: the time grows with the number of
    arcs and the number of digits. Only a run in rounds, which has no certificate, is made again.
    """
    document = result.as_dict() if isinstance(result, Result) else result_file.read(result)
    with place("the result" if isinstance(result, Result) else result):
        ready = network_of(network, document)
        with place("chips"):
            feed = ready.feed(document["chips"])
        state = result_file.state_of(document, ready) if document["how"].get("rule") != "divisible" else None
        rule, rounds = document["how"].get("rule"), document["how"].get("rounds")
        rounds = None if rounds is None else count(rounds)
        if rule not in ("rotor", "sandpile", "random", "divisible"):
            raise BadInput(f"the rule {quote(rule)} is not known")
    if state is None or rule == "random":
        raise Refused("rule", f"{rule} routing has no certificate")
    if chips is not None and ready.feed(chips) != feed:
        raise Refused("input", f"the result is for other chips: {quote(dict(document['chips']))}")
    if rounds is not None:
        state, _ = checked_rounds(ready, ready.placed(feed), state, rounds)
    else:
        state = certified(ready, ready.placed(feed), state, rule)
    assert state.odometer is not None
    if ready.window and not ready.window.lattice.finite and state.tallies[-1]:
        raise Refused("tally", "chips reached the edge of the window")
    if document.get("moves") is not None and document["moves"] != state.odometer.sum():
        raise Refused(
            "tally", f"it claims {quote(document['moves'])} moves, but the odometer has {state.odometer.sum()}"
        )
    # The estimate of a circuit with sources is a voltage, and that of an unfinished run is no mean.
    circuit, mean, claimed = ready.circuit, mean_value(ready, state), document.get("estimate")
    if rounds is None and (circuit is None or circuit.probe is None) and claimed is not None:
        if mean is None or float(claimed) != float(mean):
            raise Refused("tally", f"the estimate {claimed} is not what the tallies give")
