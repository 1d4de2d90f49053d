"""What a check of the hardware against its model finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import quote


@dataclass(frozen=True)
class Mismatch:
    """The first difference between the hardware and the model. ``str()`` puts it in a sentence.

    Attributes
    ----------
    clock : int or None
        The clock of the run in which they differ, counting from 0; ``None`` if the difference is in
        what was read back after the run.
    signal : str
        What differs, such as ``rotor``, ``tally`` or ``the clock count``.
    vertex : str
        The vertex, line or lane that the signal belongs to; empty if it belongs to none.
    hardware : int or float
        The signal's value in the hardware.
    model : int or float
        Its value in the model.
    """

    clock: int | None
    signal: str
    vertex: str
    hardware: int | float
    model: int | float

    def __str__(self) -> str:
        when = "after the run" if self.clock is None else f"at clock {self.clock}"
        where = f"{self.signal} of {quote(self.vertex)}" if self.vertex else self.signal
        return f"{when}, {where} is {self.hardware} in the hardware but {self.model} in the model"


@dataclass(frozen=True)
class Verification:
    """The outcome of :func:`rotorhdl.verify`, :func:`~rotorhdl.verify_cell` or :func:`~rotorhdl.verify_module`.

    Attributes
    ----------
    match : bool
        Whether the hardware agreed with the model in all that was checked.
    cycles : int
        The clocks of work that the model counted; for your own hardware, all the clocks that were compared.
    moves : int
        The moves that the model made in them.
    simulator : str
        The name of the simulator that ran the hardware.
    cycles_per_second : float
        How fast the check went, in simulated clocks.
    checked : tuple of str
        What was compared, in words.
    outputs : mapping of str to int
        The chips on each output line, as read from the hardware; empty if the run was cut short. Lines
        that the hardware does not tell apart are counted together, as ``(all lines)``.
    problem : str or None
        What went wrong, in words; ``None`` if nothing did.
    mismatch : Mismatch or None
        The first difference, if the problem is one.
    block_rams : int or None
        The block RAMs in the netlist, if it was a netlist that was checked.
    """

    match: bool
    cycles: int
    moves: int
    simulator: str
    cycles_per_second: float
    checked: tuple[str, ...]
    outputs: Mapping[str, int]
    problem: str | None = None
    mismatch: Mismatch | None = None
    block_rams: int | None = None
