"""What a bridge asks of the registers: one word, read or written.

clock     ╱‾╲_╱‾╲_╱‾╲_╱‾╲_╱‾╲_
valid     ____╱‾‾‾‾‾‾‾‾‾‾‾╲___       The bridge holds ``write``, ``address``, ``select`` and
ready     ____________╱‾‾‾╲___       ``w_data`` steady until ``ready``, whatever its master does.
r_data    ............╳ w ╳...       ``refused`` comes with ``ready`` too.
"""

from __future__ import annotations

from amaranth import Cat, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...plan.buses.registers import WORD_BITS, WORD_BYTES


def access_signature(address_bits: int) -> wiring.Signature:
    """An access, seen from the bridge. Its address counts words, and has ``address_bits`` bits."""
    return wiring.Signature(
        {
            "valid": Out(1),
            "write": Out(1),
            "address": Out(address_bits),
            "select": Out(WORD_BYTES),
            "w_data": Out(WORD_BITS),
            "ready": In(1),
            "r_data": In(WORD_BITS),
            "refused": In(1),
        }
    )


def merged(old: Value, new: Value, select: Value) -> Value:
    """The word ``old``, with each byte whose bit of ``select`` is set taken from ``new``."""
    return Cat(Mux(chosen, new.word_select(i, 8), old.word_select(i, 8)) for i, chosen in enumerate(select))
