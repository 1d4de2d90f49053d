"""Certificates (section 4.4): deciding whether a final state is the true one, without routing a chip."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..errors import Refused, listing, quote
from ..network import Network, State
from ..network.interleave import advanced, flows, last_arcs
from ..network.numbers import Counts, Ints, Mask, counts
from .laplacian import Laplacian, laplacian


def first_of(wrong: Mask) -> int | None:
    return int(np.argmax(wrong)) if wrong.any() else None


def require_states(network: Network, rotors: Ints) -> None:
    if (v := first_of((rotors < 0) | (rotors >= network.states))) is not None:
        raise Refused("rotors", f"the rotor at {quote(network.vertices[v])} has no state {rotors[v]}")


def require_tallies(network: Network, claimed: Counts, true: Counts) -> None:
    if (line := first_of(claimed != true)) is not None:
        raise Refused(
            "tally",
            f"line {quote(network.lines[line])} shows {claimed[line]} chips, but the odometer sends {true[line]} there",
        )


def require_balance(network: Network, placed: Counts, state: State, per_arc: Counts) -> Counts:
    """Every vertex sent or kept just what it received. Gives the tallies that ``per_arc`` makes."""
    sent = state.odometer
    assert sent is not None
    if (v := first_of(sent < 0)) is not None:
        raise Refused("balance", f"{quote(network.vertices[v])} would have sent {sent[v]} chips")
    received, tallies = network.gather(per_arc)
    received = received + placed
    if (v := first_of(received != sent + state.standing)) is not None:
        kept = f" and kept {state.standing[v]}" if state.standing[v] else ""
        raise Refused("balance", f"{quote(network.vertices[v])} received {received[v]} chips, but sent {sent[v]}{kept}")
    return tallies


def on_cycles(network: Network, rotors: Ints, fired: Mask) -> Ints:
    """The vertices of one cycle among the last-used arcs of those that ``fired``; empty if there is none."""
    tails = np.flatnonzero(fired)
    heads = network.target[last_arcs(network, rotors)[tails]]
    if (tails == heads).any():
        return tails[tails == heads][:1]
    size = len(network) + len(network.lines)
    arcs = (np.ones(len(tails), bool), (tails.astype(np.int32), heads.astype(np.int32)))
    _, component = connected_components(csr_array(arcs, shape=(size, size)), connection="strong")
    sizes = np.bincount(component)
    return np.flatnonzero(component == sizes.argmax()) if sizes.max() > 1 else tails[:0]


def certify(network: Network, placed: Counts, state: State) -> None:
    """Raise :class:`Refused` unless ``state`` is where rotor-routing the ``placed`` chips ends."""
    odometer = state.odometer
    assert odometer is not None
    require_states(network, state.rotors)
    fired = odometer > 0
    allowed = (state.standing == 1) | (state.standing == 0) & ~fired if network.keeps else state.standing == 0
    if (v := first_of(~allowed)) is not None:
        raise Refused("balance", f"{quote(network.vertices[v])} is left with {state.standing[v]} chips")
    tallies = require_balance(network, placed, state, flows(network, np.maximum(odometer, 0)))
    rotors = advanced(network, odometer)
    if len(cycle := on_cycles(network, rotors, fired)):
        names = listing(network.vertices[v] for v in cycle)
        raise Refused("cycle", f"the last-used arcs of {names} form a cycle, so chips went round it unbidden")
    require_tallies(network, state.tallies, tallies)
    if (v := first_of(rotors != state.rotors)) is not None:
        raise Refused(
            "rotors",
            f"the rotor at {quote(network.vertices[v])} is in state {state.rotors[v]}, "
            f"but the odometer leaves it in state {rotors[v]}",
        )


def recover(network: Network, placed: Counts, state: State) -> State:
    """``state`` with the only odometer that could go with its rotors. It still has to be certified.

    The rotors give each count modulo n. Balance is then a linear system in the numbers of whole turns.
    """
    require_states(network, state.rotors)
    partial = counts((state.rotors - network.state) % network.states)
    received, _ = network.gather(flows(network, partial))
    system = Laplacian(network, state.standing > 0) if network.keeps else laplacian(network)
    turns = system.solve(placed + received - partial - state.standing, transposed=True)
    odometer = turns * network.states + partial
    if not state.pooled:
        return replace(state, odometer=odometer)
    # The odometer also says how the pooled chips were shared among their lines.
    _, tallies = network.gather(flows(network, np.maximum(odometer, 0)))
    if tallies.sum() != state.pooled + state.tallies.sum() or (tallies < state.tallies).any():
        raise Refused("tally", f"{state.pooled} chips were counted out, which is not what the rotors say")
    return replace(state, odometer=odometer, tallies=tallies, pooled=0)
