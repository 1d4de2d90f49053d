"""What this machine has, and how to get the rest."""

from __future__ import annotations

import importlib.metadata
import platform
from typing import Any

from ..toolchain import cache, tools

_NEEDED_FOR = {
    "yosys": "Verilog, simulation and every bitstream",
    "nextpnr-ice40": "iCE40 bitstreams",
    "nextpnr-ecp5": "ECP5 bitstreams",
    "nextpnr-himbaechel-gowin": "Gowin bitstreams",
    "verilator": "fast simulation",
    "c++": "fast simulation",
    "sby": "verify --formal",
    "yices-smt2": "verify --formal; z3 serves too",
    "icebox_vlog": "verify --level bitstream",
    "iceprog": "program, on iCE40 boards",
    "openFPGALoader": "program",
}


def doctor() -> dict[str, Any]:
    """The tools with their versions, the serial ports that look like boards, and the cache."""
    from ..targets.board import likely_ports

    found = {}
    for name, purpose in _NEEDED_FOR.items():
        try:
            tool = tools.find(name)
            found[name] = {"found": True, "version": tool.version, "path": tool.path, "for": purpose}
        except tools.MissingTool as missing:
            found[name] = {"found": False, "advice": str(missing).partition("; ")[2], "for": purpose}
    packages = ("rotorhdl", "amaranth", "amaranth-boards", "numba", "numpy", "scipy")
    size = sum(file.stat().st_size for file in cache.root().rglob("*") if file.is_file())
    return {
        "versions": {
            "python": platform.python_version(),
            **{name: importlib.metadata.version(name) for name in packages},
        },
        "tools": found,
        "ports": {port: [board.name for board in boards] for port, boards in likely_ports().items()},
        "cache": {"path": str(cache.root()), "bytes": size},
    }
