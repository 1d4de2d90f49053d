"""What is claimed of a core's inlets and outlets: the stream contract, and that neither loses a chip."""

from __future__ import annotations

from amaranth import Mux, Signal

from ..fabric.claims import Claims, Part
from .inlet import Inlet
from .outlet import Outlet


def inlet_part(name: str, inlet: Inlet) -> Part:
    """Nothing is assumed of its producer, nor of when the fabric is ready."""
    i = inlet.i
    o = inlet.o

    def state_claims(claims: Claims) -> None:
        inside = claims.named(inlet.held + o.payload)
        taken = Mux(i.valid & i.ready, i.payload, 0)
        given = Mux(o.ready, o.payload, 0)
        claims.invariant(f"{name} knows its last batch", inlet.last == (inlet.held <= inlet.batch))
        claims.invariant(f"{name} offers at most a batch", o.payload <= inlet.batch)
        claims.claim(f"{name} conserves chips", claims.past(inside + taken) == inside + claims.past(given))
        claims.always(f"{name} is ready whatever is offered", i.ready == (o.ready & inlet.last))
        claims.always(f"{name} says whether it holds chips", inlet.pending == inside.any())

    watched = [i.payload, i.valid, i.ready, o.payload, o.ready, inlet.pending, inlet.held, inlet.last]
    return Part(name, [inlet], watched, state_claims, kind=("inlet", inlet.batch))


def outlet_part(name: str, outlet: Outlet, most: int, most_after_crowding: int) -> Part:
    """Nothing is assumed of its consumer. At most ``most`` chips arrive in a clock, and so many while it is crowded."""
    o = outlet.o
    gathered = outlet.gathered

    def state_claims(claims: Claims) -> None:
        claims.assume(outlet.arriving <= most)
        since_crowding = Signal(len(gathered))
        with_these = Mux(outlet.crowded, since_crowding, 0) + outlet.arriving
        claims.m.d.sync += since_crowding.eq(with_these)
        claims.assume(with_these <= most_after_crowding)

        refused = claims.past(o.valid & ~o.ready)
        claims.claim(f"{name} holds its offer", ~refused | (o.valid & (o.payload == claims.past(o.payload))))
        claims.invariant(f"{name} never offers 0", ~o.valid | o.payload.any())
        claims.claim(f"{name} offers what it has gathered", ~claims.past(gathered.any()) | o.valid)

        half = 1 << (len(gathered) - 1)
        claims.invariant(f"{name} has room for what cannot be stopped", gathered < half + since_crowding)
        claims.invariant(f"{name} does not overflow", ~outlet.overflow)
        inside = claims.named(gathered + Mux(o.valid, o.payload, 0))
        given = Mux(o.valid & o.ready, o.payload, 0)
        claims.claim(f"{name} conserves chips", claims.past(inside + outlet.arriving) == inside + claims.past(given))
        claims.always(f"{name} says whether it holds chips", outlet.occupied == inside.any())

    watched = [outlet.arriving, o.payload, o.valid, o.ready, outlet.crowded, outlet.occupied, outlet.overflow, gathered]
    return Part(name, [outlet], watched, state_claims, kind=("outlet", most, most_after_crowding))
