"""Loading a bitstream onto a board."""

from __future__ import annotations

import shlex
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from .. import progress
from ..errors import BadInput, LinkError, printable, quote
from ..files import PathLike, require_path
from ..formats.board_profile import Command
from ..formats.manifest import MANIFEST, Shipment, read_shipment
from ..targets import ports
from ..toolchain import cache, tools
from ..toolchain.fpga import programmers
from ..toolchain.fpga.boards import Board, find_board
from .build import Build

_PROGRAMMER_SECONDS = 600
#: A programmer takes the bridge from the system's serial driver, which needs a moment to bring the port back.
_SECONDS_FOR_PORT = 3.0
_SECONDS_BETWEEN_LOOKS = 0.2
_MOST_FAILURE_CHARACTERS = 200


def program(
    build: Build | PathLike,
    *,
    board: Board | PathLike | None = None,
    flash: bool = False,
    dry_run: bool = False,
    port: str | None = None,
) -> list[str]:
    """Load a build into the board's RAM, or on request into its flash.

    The commands come from the board's profile, never from the build's folder. If the board's serial port is
    found, the board is then asked which design it holds.

    >>> built = rotorhdl.build("grid:2", "icebreaker", "bits", pll=False)
    >>> rotorhdl.program(built, flash=True, dry_run=True)
    [..., '.../bits/top.bin']

    Parameters
    ----------
    build : Build, str or path
        What :func:`rotorhdl.build` gave, or the folder that it wrote, or the bitstream in that.
    board : Board, str or path, optional
        The board that it was built for. This is needed only if its profile is one of your own.
    flash : bool
        Whether to write the flash, replacing what is there.
    dry_run : bool
        Whether only to give the command. Then no programmer need be installed.
    port : str, optional
        The serial port at which to ask. By default, that of the one USB device that fits the board.

    Returns
    -------
    list of str
        The words of the programmer's command.

    Raises
    ------
    BadInput
        If ``build`` is not a build, its bitstream has changed, it was made for another board, or the board cannot
        be loaded in this way.
    LinkError
        If the board then does not answer, or holds another design.
    Error
        If none of the board's programmers is installed, or the programmer fails or prints that it did.
    """
    programmed = load_build(build, board=board, flash=flash, dry_run=dry_run, port=port)
    if programmed.answered_on:
        progress.say(f"the board on {printable(programmed.answered_on)} answered with this build's identity")
    return programmed.command


class Programmed(NamedTuple):
    """What came of programming."""

    command: Command
    answered_on: str | None = None  #: the port at which the board gave the build's identity, if it could be asked


def load_build(
    build: Build | PathLike,
    *,
    board: Board | PathLike | None,
    flash: bool,
    dry_run: bool = False,
    port: str | None = None,
) -> Programmed:
    """As :func:`program`, which explains the arguments, but it also tells whether the board answered."""
    if not isinstance(port, str | None):
        raise BadInput(f"port: expected the name of a serial port, not {quote(port)}")
    path = build.bitstream if isinstance(build, Build) else require_path(build, "build")
    folder = path.parent if path.is_file() else path
    shipment = read_shipment(folder)

    names_the_bitstream = path.is_file() and path.name != MANIFEST
    image = path if names_the_bitstream else folder / Path(shipment.bitstream).name
    image = image.absolute()
    if not image.is_file() or cache.digest(image) != shipment.sha256:
        raise BadInput(f"{printable(image)}: this is not the bitstream that the manifest describes; build it again")

    # Only a stem is taken from the manifest, so that a build's folder cannot bring a profile of its own.
    board = find_board(board or Path(shipment.board).stem)
    if board.name != shipment.board:
        raise BadInput(f"{printable(folder)} was built for {quote(shipment.board)}, not for {quote(board.name)}")

    commands = _commands(board, image, flash=flash)
    try:
        programmer = _first_installed(commands)
    except tools.MissingTool:
        if dry_run:
            return Programmed(commands[0])
        raise
    if dry_run:
        return Programmed(programmer.command)
    _run(programmer, board, image)
    return Programmed(programmer.command, _confirm(shipment, board, port))


def require_loadable(board: Board, *, flash: bool) -> None:
    """Raise what :func:`program` would, if ``board`` cannot be loaded in this way or has no programmer here."""
    _first_installed(_commands(board, Path(), flash=flash))


class _Programmer(NamedTuple):
    """A command, and the tool that its first word names."""

    command: Command
    tool: tools.Tool


def _commands(board: Board, image: Path, *, flash: bool) -> list[Command]:
    """The profile's commands that would load ``image``, the preferred one first."""
    templates = board.program.get("flash") if flash else board.program.get("ram")
    if not templates:
        if flash:
            raise BadInput(f"{board.name} cannot be loaded into flash")
        complaint = f"{board.name} cannot be loaded into RAM"
        if board.program.get("flash"):
            complaint += "; pass --flash to write its flash, replacing what is there"
        raise BadInput(complaint)

    commands = []
    for name, *arguments in templates:
        commands.append([name, *(word.replace("{bitstream}", str(image)) for word in arguments)])
    return commands


def _first_installed(commands: list[Command]) -> _Programmer:
    complaints = []
    for command in commands:
        try:
            return _Programmer(command, tools.find(command[0]))
        except tools.MissingTool as missing:
            complaints.append(str(missing))
    raise tools.MissingTool("; or ".join(complaints))


def _run(programmer: _Programmer, board: Board, image: Path) -> None:
    if complaint := programmers.too_old(programmer.tool, board):
        progress.note(printable(complaint))
    progress.say(printable(shlex.join(programmer.command)))
    if hint := board.program.get("hint"):
        progress.say(printable(hint))
    _, *arguments = programmer.command
    with tempfile.TemporaryDirectory(prefix="rotorhdl-") as scratch, progress.task("Programming"):
        output = programmer.tool.run(arguments, Path(scratch), log="programmer.log", timeout=_PROGRAMMER_SECONDS)
    # A programmer may repeat the file's name, in which any word may stand.
    if failure := programmers.failure_in(output.replace(str(image), "the bitstream")):
        said = printable(failure[:_MOST_FAILURE_CHARACTERS])
        raise tools.ToolFailed(f"the FPGA was not loaded: {printable(programmer.tool.name)} printed `{said}`", output)


def _confirm(shipment: Shipment, board: Board, port: str | None) -> str | None:
    """The port at which the board answers with the shipment's identity, or ``None`` if it cannot be asked."""
    if shipment.identity is None:
        progress.note("the board was not asked what it holds: the manifest names no identity")
        return None
    with ExitStack() as stack:
        try:
            names = [port] if port else _await_channels(board)
            rates = [shipment.baud] if shipment.baud else ports.likely_rates(names[0], board)
            connection = stack.enter_context(ports.connected(names, rates))
        except LinkError as error:
            if port:
                raise LinkError(f"the programmer reported no fault, but {error}") from None
            progress.note(f"the board was not asked what it holds: {error}")
            return None
        try:
            _, info = connection.info()
        except LinkError as error:
            raise LinkError(f"the programmer reported no fault, but {error}") from None

    name = connection.wire.name
    if info.identity.hex() != shipment.identity:
        raise LinkError(
            f"the programmer reported no fault, but the board on {name} holds the design {info.identity.hex()}, "
            f"not {quote(shipment.identity)}. Check its jumpers, and that no second board is plugged in"
        )
    return name


def _await_channels(board: Board) -> list[str]:
    deadline = time.monotonic() + _SECONDS_FOR_PORT
    while board.usb and not ports.likely_ports(board) and time.monotonic() < deadline:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return ports.channels_of_only_bridge(board)
