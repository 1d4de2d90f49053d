"""Boards, each described by one profile, and finding the one that a user means."""

from __future__ import annotations

import copy
import importlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...errors import BadInput, listing, quote, suggestion
from ...files import PathLike, require_path
from ...formats.board_profile import Programming, read_profile
from ...protocol import DEFAULT_BAUD


@dataclass(frozen=True)
class Board:
    """An FPGA board.

    Attributes
    ----------
    name : str
        The stem of its profile's file name.
    platform : str
        ``module:Class`` of its Amaranth platform.
    family : str
        ``ice40``, ``ecp5`` or ``gowin``.
    logic_cells : int
        How many its FPGA has.
    ram_bits : int
        The size of all its block RAMs.
    title : str
        What its maker calls it.
    baud : int
        The rate of its serial port, unless a build chooses another.
    pll_pad : bool
        Whether an iCE40's clock pin is the PLL's own pad.
    usb : sequence of str
        ``vendor:product`` of its serial port.
    usb_interface : int or None
        Which channel of its USB bridge is the serial port.
    hold_high : sequence of str
        The pins to drive high, each as ``resource`` or ``resource.signal``.
    program : dict
        The commands that load its ``ram`` and its ``flash``, and a ``hint`` for the user. Each may be missing.
    pulled : sequence of str
        The pins to make inputs that nothing reads, so that they get the pull resistor that the platform gives them.
    pin_attributes : mapping
        For each resource that the platform has wrong, the attributes to set on it, such as ``IO_TYPE``.
    fast_baud : int or None
        A higher rate that its USB bridge takes. A build uses it if the design's clock allows.
    """

    name: str
    platform: str
    family: str
    logic_cells: int
    ram_bits: int
    title: str = ""
    baud: int = DEFAULT_BAUD
    pll_pad: bool = False
    usb: Sequence[str] = ()
    usb_interface: int | None = None
    hold_high: Sequence[str] = ()
    program: Programming = field(default_factory=lambda: Programming())
    pulled: Sequence[str] = ()
    pin_attributes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    fast_baud: int | None = None

    def new_platform(self) -> Any:
        """Import the board's Amaranth platform, and make one.

        Returns
        -------
        amaranth.build.Platform
            A platform from which nothing has been requested.

        Raises
        ------
        BadInput
            If :attr:`platform` does not name an Amaranth platform that can be made, or it lacks a resource of
            :attr:`pin_attributes`.
        """
        from amaranth.build import Platform

        board = f"board {quote(self.name)}"
        module_name, _, class_name = self.platform.partition(":")
        try:
            platform_class = getattr(importlib.import_module(module_name), class_name)
        except (ImportError, AttributeError, ValueError, TypeError):
            raise BadInput(f"{board}: there is no platform {quote(self.platform)}") from None
        if not (isinstance(platform_class, type) and issubclass(platform_class, Platform)):
            raise BadInput(f"{board}: {quote(self.platform)} is not an Amaranth platform")
        try:
            platform = platform_class()
        except TypeError as error:
            raise BadInput(f"{board}: {quote(self.platform)} cannot be made: {error}") from None
        self._correct_pins(platform)
        return platform

    def _correct_pins(self, platform: Any) -> None:
        for name, attributes in self.pin_attributes.items():
            keys = [key for key, resource in platform.resources.items() if resource.name == name]
            if not keys:
                raise BadInput(f"board {quote(self.name)}: its platform has no resource {quote(name)}")
            for key in keys:
                # Every platform of a class shares its resources.
                resource = copy.deepcopy(platform.resources[key])
                resource.attrs.update(attributes)
                platform.resources[key] = resource


def _profiles_folder() -> Path:
    """A wheel has the profiles inside the package, and a checkout has them beside it."""
    package = Path(__file__).parents[2]
    if (package / "boards").is_dir():
        return package / "boards"
    return package.parent / "boards"


def _read_board(path: Path) -> Board:
    return Board(name=path.stem, **read_profile(path))


def boards() -> dict[str, Board]:
    """The boards that come with rotorhdl.

    >>> icebreaker = rotorhdl.boards()["icebreaker"]
    >>> icebreaker.family, icebreaker.logic_cells
    ('ice40', 5280)

    Returns
    -------
    dict of str to Board
        Each board under its name, in alphabetical order.
    """
    profiles = sorted(_profiles_folder().glob("*.toml"), key=lambda path: path.stem)
    return {path.stem: _read_board(path) for path in profiles}


def find_board(board: Board | PathLike) -> Board:
    """A board by name, or from the path of a profile. Raises :class:`BadInput` if it is neither."""
    if isinstance(board, Board):
        return board
    if not isinstance(board, str | os.PathLike):
        raise BadInput(f"board: expected a board's name or the path of a profile, not {quote(board)}")
    path = require_path(board, "board")
    name = os.fspath(board)
    if name.lower().endswith(".toml"):
        return _read_board(path)

    known = boards()
    if name not in known:
        hint = suggestion(name, known) or f"; the boards are {listing(known)}, or give a profile's .toml file"
        raise BadInput(f"--board: there is no board {quote(name)}{hint}")
    return known[name]
