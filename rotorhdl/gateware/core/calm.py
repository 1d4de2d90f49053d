"""Telling that work is over, from signs of it that come late and each at its own time."""

from __future__ import annotations

from amaranth import Module, Value

from ..parts.registers import register


def calm(m: Module, disturbed: Value, clocks: int, name: str) -> Value:
    """Set once ``disturbed`` has been clear for more than ``clocks`` clocks. It falls one clock after that rises."""
    was_disturbed = register(1, f"not_{name}")
    m.d.sync += was_disturbed.eq(disturbed)

    # Waiting for the next power of two needs no comparator: the count's top bit says so.
    calm_for = register(clocks.bit_length() + 1, f"{name}_for")
    long_enough = calm_for[-1]
    with m.If(was_disturbed):
        m.d.sync += calm_for.eq(0)
    with m.Elif(~long_enough):
        m.d.sync += calm_for.eq(calm_for + 1)
    return long_enough & ~was_disturbed
