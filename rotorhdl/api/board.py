"""Reaching a board, and running on whatever design it holds."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from numbers import Real

from .. import progress
from ..errors import BadInput, quote
from ..files import PathLike
from ..network import Lattice, Network
from ..plan.choose import plan_held
from ..plan.lattice import window_held
from ..plan.options import Options
from ..targets.board import BoardDevice
from ..targets.link import Connection
from ..targets.ports import channels_of_only_bridge, connected, likely_rates
from ..toolchain.fpga.boards import find_board
from .common import chosen_plan


@dataclass(frozen=True)
class Port:
    """How to reach a board.

    Where a port's name is not enough, give one of these to :func:`run` as its ``port``:

    >>> rotorhdl.Port(board="icebreaker", restart=True)
    Port(name=None, board='icebreaker', baud=None, attach=False, restart=True)

    Attributes
    ----------
    name : str, optional
        Its serial port, or any URL that pyserial knows. By default, that of the one USB device that fits ``board``.
    board : str or path, optional
        The name or the file of its profile, which gives its USB identity and its baud rate.
    baud : int, optional
        If the build chose another rate than those of the board's profile. Those are tried if it gets no answer.
    attach : bool
        Only collect this run from a board that already has it.
    restart : bool
        Abandon any run that the board has.

    Raises
    ------
    BadInput
        If ``name`` is not text, or ``baud`` is not a number above 0.
    """

    name: str | None = None
    board: PathLike | None = None
    baud: int | None = None
    attach: bool = False
    restart: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str | None):
            raise BadInput(f"--port is the name of a serial port, not {quote(self.name)}")
        if not isinstance(self.baud, Real | None):
            raise BadInput(f"--baud is a number, not {quote(self.baud)}")
        if self.baud is not None and self.baud < 1:
            raise BadInput("--baud must be above 0")


def _connected(port: Port) -> AbstractContextManager[Connection]:
    board = None if port.board is None else find_board(port.board)
    names = [port.name] if port.name else channels_of_only_bridge(board)
    return connected(names, likely_rates(names[0], board), port.baud)


def window_on_board(port: Port, lattice: Lattice, options: Options) -> int | None:
    """The radius of the window of ``lattice`` that the board was built for, if it holds one."""
    with _connected(port) as connection:
        _, info = connection.info()
    return window_held(info.identity, lattice, options)


@contextmanager
def device_on_board(network: Network, feed: dict[int, int], options: Options, port: Port) -> Iterator[BoardDevice]:
    """The engine that the board holds for ``network``.

    Raises :class:`LinkError` if the board does not answer, or holds no design that ``options`` leave open.
    """
    with _connected(port) as connection:
        _, info = connection.info()
        plan = plan_held(info.identity, network, options, network.total_chips(feed))
        # Without one, the device names the design that was wanted as it refuses the board.
        plan = plan or chosen_plan(network, feed, options)
        device = BoardDevice(plan, connection)
        progress.say(f"the board on {connection.wire.name} holds the {plan.engine}")
        yield device
