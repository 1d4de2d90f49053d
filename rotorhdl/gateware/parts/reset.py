"""Giving a reset to a whole design whose parts were written without one."""

from __future__ import annotations

from typing import Any

from amaranth import Const, Elaboratable, ResetInserter, Value
from amaranth.hdl import _ast


class _FullResetInserter(ResetInserter):
    """Amaranth's own inserter leaves out the signals that are ``reset_less``, and has no public way to reach them."""

    def _insert_control(self, fragment: Any, domain: str, driven: Any) -> None:
        restore = []
        for signal, start, stop in driven.chunks():
            start_value = Const(signal.init, signal.shape())
            restore.append(signal[start:stop].eq(start_value[start:stop]))
        fragment.add_statements(domain, _ast.Switch(self.controls[domain], [(1, restore, None)]))


def with_full_reset(design: Elaboratable, reset: Value) -> Elaboratable:
    """``design``, with every register at its ``init`` after each clock in which ``reset`` is set.

    That includes the registers that are ``reset_less``, at any depth. It leaves out what is no register of
    Amaranth's: a memory's words and read ports, and a vendor's cells, such as a ``repeater`` on an FPGA.

    Drive ``reset`` from one flip-flop. It then goes to each flip-flop's own set or reset pin, and costs no LUT.
    """
    return _FullResetInserter(reset)(design)
