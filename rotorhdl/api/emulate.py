"""A simulated board."""

from __future__ import annotations

from typing import Unpack

from ..files import PathLike
from ..formats.source import Source
from ..network import Chips
from ..plan.options import OptionArguments
from ..targets.emulator import Emulator
from ..targets.pins import PinWire, simulate_top
from ..toolchain.fpga.boards import find_board
from .common import chosen_plan, finite, hardware_options


def emulate(
    network: Source,
    chips: Chips = None,
    *,
    board: PathLike | None = None,
    simulator: str | None = None,
    **options: Unpack[OptionArguments],
) -> Emulator:
    """Simulate the top level that a bitstream holds, at its UART pins, and offer it as a serial port.

    >>> with rotorhdl.emulate("grid:3") as board:
    ...     rotorhdl.run("grid:3", 1000, on="board", port=board.port).estimate
    0.8

    Parameters
    ----------
    network : Network, Lattice, str or path
        A network, or what :func:`load` takes.
    chips : number or mapping, optional
        They size only what depends on them, as for :func:`build`.
    board : str or path, optional
        The board whose room decides the engine and its size, as for :func:`build`.
    simulator : str, optional
        As for :func:`run`.
    **options
        Choose the hardware, as for :func:`run`.

    Returns
    -------
    Emulator
        Its ``port`` answers inside a ``with`` block, or while its ``serve()`` runs.

    Raises
    ------
    BadInput
        If the network or an argument is wrong.
    DoesNotFit
        If the network is too large for the engine.
    Error
        If a tool fails, or the system has no pseudo-terminals.
    """
    chosen = hardware_options(options)
    ready = finite(network, chips, chosen.window, chosen.rounds)
    plan = chosen_plan(ready, ready.feed(chips), chosen, find_board(board) if board else None)
    return Emulator(PinWire(plan, simulate_top(plan, simulator=simulator)))
