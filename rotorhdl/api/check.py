"""Checking a saved result."""

from __future__ import annotations

from .. import memory, progress
from ..errors import BadInput, Refused, place, quote
from ..files import PathLike
from ..formats.result_audit import require_derived
from ..formats.result_file import StoredResult, stored
from ..formats.source import Source, loaded
from ..network import Chips, Lattice, Network, Result
from ..network.figures import long_integers
from ..rules import rule_named
from ..theory.limits import known_limit
from ..theory.reversible import arcs_bear_out_circuit
from ..theory.sandpile_group import critically_loaded
from .identity import identity_loading
from .kinds import require_abacus
from .outcome import Outcome
from .results import derive

_BYTES_PER_VERTEX = 40  #: as measured for a blob; no network needs much less


def check(network: Source, result: Result | PathLike, chips: Chips = None) -> None:
    """Make sure that all that a result says is true, for a network and the chips that the result records.

    Its state is put to the certificate. Every figure and bound is then derived from that state, as :func:`run`
    derives them, and every key is compared. A bound passes if it is at least the derived one. Only the record
    of how the run was made goes unchecked: ``how``, ``cycles`` and the network's name.

    A run in rounds has no certificate. It is made again on the model instead, and a note says so. Its
    ``certified`` is false, and that too is compared.

    >>> from dataclasses import replace
    >>> result = rotorhdl.run("grid:3", 1000)
    >>> rotorhdl.check("grid:3", result)
    >>> rotorhdl.check("grid:3", replace(result, outputs={"out1": 599, "out2": 401}))
    Traceback (most recent call last):
    rotorhdl.errors.Refused: the tally test fails: ...

    Parameters
    ----------
    network : Network, Lattice, str or path
        A network, or what :func:`load` takes.
    result : Result, str or path
        A result, or the file that :func:`save` wrote.
    chips : number or mapping, optional
        The result must record just these.

    Raises
    ------
    Refused
        If anything in it is false or cannot be derived, or its rule has no certificate. ``test`` names the
        part that fails.
    BadInput
        If the network or the result cannot be read.
    DoesNotFit
        If that needs more memory than is free.
    """
    derived = derived_again(network, result, chips)
    if not derived.certified:
        progress.note(f"a run in rounds has no certificate. Checked instead: {what_was_checked(derived)}")


def what_was_checked(derived: Result) -> str:
    """Of a result that has no certificate, in words."""
    return "; ".join([*derived.measurements["checked"], "every figure and bound"])


def derived_again(network: Source, result: Result | StoredResult | PathLike, chips: Chips = None) -> Result:
    """The result that follows from the state of ``result``, and that it has been found to agree with.

    Takes and raises what :func:`check` does.
    """
    claimed = stored(result)
    source = loaded(network, for_rounds=claimed.in_rounds)
    with place(claimed.origin):
        ready = network_of(source, claimed)
        job = f"checking a result on {len(ready):,} vertices"
        memory.require(job, _BYTES_PER_VERTEX * len(ready), "Try a machine with more")
        with place("chips"):
            feed = ready.feed(claimed.chips)
        rule = rule_named(claimed.how["rule"])
        rule.require_certificate()
        claimed = claimed.unpacked(ready)
        state = claimed.state(ready)
    if chips is not None and ready.feed(chips) != feed:
        raise Refused("input", f"the result is for other chips: {quote(dict(claimed.chips))}")

    derived = derive(ready, feed, rule, Outcome(state, claimed.how), checking=True)
    try:
        with long_integers(0):
            require_derived(claimed, derived)
    except Refused as refused:
        if refused.test == "bound" and (declared := _declared_but_unproved(ready)):
            advice = f"If it was taken from {declared}, run the network again for a bound that is proved"
            raise Refused(refused.test, f"{refused.reason}. {advice}") from None
        raise
    return derived


def _declared_but_unproved(network: Network) -> str | None:
    """What the network's file claims that the first release took bounds from, in words."""
    if network.window and network.window.lattice.limit and not known_limit(network.window.lattice):
        return "the limit that the lattice claims"
    if not network.rounding and not arcs_bear_out_circuit(network):
        return "a [circuit] that the arcs do not bear out"
    return None


def network_of(source: Source, result: StoredResult) -> Network:
    """The network as the result's run had it. Raises :class:`Refused` if the result is of another."""
    network = loaded(source, for_rounds=result.in_rounds)
    try:
        if result.how.get("identity"):
            network = identity_loading(network)
        elif isinstance(network, Lattice):
            network = network.network(result.how.get("window") or 0)
        if result.how.get("abacus"):
            require_abacus(network)
            network = critically_loaded(network)
    except BadInput as error:
        raise Refused("network", f"this network has no run of that kind: {error}") from None
    if result.digest != network.digest:
        raise Refused(
            "network",
            f"this is a result of another network ({quote(result.network_name)}), or of "
            f"{network.name} with other arcs, names, start state or standing chips; "
            "give the options that the run had",
        )
    return network
