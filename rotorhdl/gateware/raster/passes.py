"""The loop that a pass goes round, in the engine and in its core: out of the store, through the stages, and back."""

from __future__ import annotations

from amaranth import Module, Value

from ..parts.registers import delayed
from .pipeline import Pipeline
from .scanner import Scanner
from .store import Store


def join_for_passes(
    m: Module, scanner: Scanner, store: Store, pipeline: Pipeline, *, start_pass: Value, is_deep: Value
) -> None:
    """Wire the loop. ``start_pass`` and ``is_deep`` are as the :class:`Scanner` has them.

    The store's read port and the pipeline's sources are left to the caller, whose later statements may take over the
    write port between passes.
    """
    was_deep = delayed(m, is_deep, 1)
    m.d.comb += [
        scanner.start_pass.eq(start_pass),
        scanner.is_deep.eq(is_deep),
        scanner.wrote.eq(pipeline.write),
        pipeline.tag.eq(scanner.tag),
        pipeline.i.eq(store.row),
        pipeline.is_deep.eq(was_deep),
        store.is_deep.eq(was_deep),
        store.shallow.eq(pipeline.shallow),
        store.deep.eq(pipeline.deep),
        store.write.whole.eq(pipeline.write),
        store.write.address.eq(scanner.write_address),
    ]
