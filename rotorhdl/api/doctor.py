"""What this machine has, and how to get the rest."""

from __future__ import annotations

import importlib.metadata
import platform
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, TypedDict

from ..targets import access
from ..targets.ports import likely_ports
from ..toolchain import cache, cache_contents, tools
from ..toolchain.fpga.boards import Board, boards
from ..toolchain.fpga.programmers import too_old

_NEEDED_FOR = {
    "yosys": "Verilog, simulation and every bitstream",
    "nextpnr-ice40": "iCE40 bitstreams",
    "nextpnr-ecp5": "ECP5 bitstreams",
    "nextpnr-himbaechel-gowin": "Gowin bitstreams",
    "verilator": "fast simulation",
    "c++": "fast simulation",
    "sby": "proofs of your own about exported Verilog",
    "yices-smt2": "verify --formal; z3 serves too",
    "icebox_vlog": "verify --level bitstream",
    "iceprog": "program, on iCE40 boards",
    "icesprog": "program, on iCESugar boards",
    "openFPGALoader": "program",
}
_PACKAGES = ("rotorhdl", "amaranth", "amaranth-boards", "numba", "numpy", "scipy")

# These two cannot be written as classes, since ``for`` is a keyword.
ToolFound = TypedDict("ToolFound", {"found": Literal[True], "version": str, "path": str, "for": str})
ToolMissing = TypedDict("ToolMissing", {"found": Literal[False], "advice": str, "for": str})


class CacheReport(TypedDict):
    """Where the cache is, and its size."""

    path: str
    bytes: int


class DoctorReport(TypedDict):
    """What :func:`doctor` gives."""

    versions: dict[str, str]
    tools: dict[str, ToolFound | ToolMissing]
    ports: dict[str, list[str]]
    cache: CacheReport
    problems: list[str]


def doctor() -> DoctorReport:
    """Look at this machine's tools, serial ports and cache. Nothing is sent to any port.

    >>> rotorhdl.doctor()["tools"]["yosys"]["found"]
    True

    Returns
    -------
    dict
        ``versions``
            Those of Python and of the main packages, by name.
        ``tools``
            For each tool, what it is ``for``, and whether it was ``found``. If so, its ``version`` and ``path``,
            and if not, ``advice`` on how to get it.
        ``ports``
            For each serial port that looks like a board's, the names of the boards that it could be.
        ``cache``
            Its ``path``, and its size in ``bytes``.
        ``problems``
            What would stop a build or a board from working, each with its cure after a semicolon.
    """
    ports = likely_ports()
    packages = {name: importlib.metadata.version(name) for name in _PACKAGES}
    cache_bytes = sum(item.bytes for item in cache_contents.items(cache.root()))
    return {
        "versions": {"python": platform.python_version(), **packages},
        "tools": {name: _look_for(name, purpose) for name, purpose in _NEEDED_FOR.items()},
        "ports": {port: [board.name for board in fitting] for port, fitting in ports.items()},
        "cache": {"path": str(cache.root()), "bytes": cache_bytes},
        "problems": problems(),
    }


def problems(board: Board | None = None) -> list[str]:
    """What would stop ``board`` from working here. By default, any board that is plugged in, or else any at all."""
    return [problem for problem in _checks(board) if problem]


def _checks(board: Board | None) -> Iterator[str | None]:
    """The outcome of each check, which is ``None`` if it passes."""
    yield cache.problem()
    ports = likely_ports(board)
    for port in ports:
        yield access.port_problem(port)
    if not ports:
        yield access.serial_group_problem()

    known = {board.name: board} if board else boards()
    yield from access.programmer_problems({identity for one in known.values() for identity in one.usb})
    plugged_in = {one.name: one for fitting in ports.values() for one in fitting}
    for candidate in (plugged_in or known).values():
        for name in candidate.program.get("least_versions", {}):
            with suppress(tools.MissingTool):
                yield too_old(tools.find(name), candidate)


def _look_for(name: str, purpose: str) -> ToolFound | ToolMissing:
    try:
        tool = tools.find(name)
    except tools.MissingTool as missing:
        _, _, advice = str(missing).partition("; ")
        return {"found": False, "advice": advice, "for": purpose}
    return {"found": True, "version": tool.version, "path": tool.path, "for": purpose}
