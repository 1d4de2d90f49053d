"""Rotor-router networks as Amaranth circuits, with golden models, certificates and FPGA bitstreams.

The names in ``__all__`` and in :mod:`rotorhdl.gateware` are the public API. Each is imported when first
used, so that a command pays only for what it needs.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.analyze import analyze
    from .api.animate import animate
    from .api.board import Port
    from .api.build import Build, build
    from .api.check import check
    from .api.compose import compose
    from .api.doctor import doctor
    from .api.emulate import emulate
    from .api.export import export
    from .api.identity import identity
    from .api.plot import plot
    from .api.program import program
    from .api.run import run
    from .api.snapshot import Snapshot, snapshot
    from .api.sweep import sweep
    from .api.verify import prove, verify
    from .api.verify_own import verify_cell, verify_module
    from .errors import BadInput, DoesNotFit, Error, LinkError, Refused
    from .formats.arrays import from_chain, from_graph
    from .formats.loading import load
    from .formats.result_file import save
    from .network import Lattice, Network, Result
    from .targets.faults import Faults
    from .targets.verification import Verification
    from .theory.analysis import Analysis
    from .toolchain.formal import Proof
    from .toolchain.fpga.boards import boards

#: The module that defines each public name.
_HOMES = {
    "Analysis": "theory.analysis",
    "BadInput": "errors",
    "Build": "api.build",
    "DoesNotFit": "errors",
    "Error": "errors",
    "Faults": "targets.faults",
    "Lattice": "network",
    "LinkError": "errors",
    "Network": "network",
    "Port": "api.board",
    "Proof": "toolchain.formal",
    "Refused": "errors",
    "Result": "network",
    "Snapshot": "api.snapshot",
    "Verification": "targets.verification",
    "analyze": "api.analyze",
    "animate": "api.animate",
    "boards": "toolchain.fpga.boards",
    "build": "api.build",
    "check": "api.check",
    "compose": "api.compose",
    "doctor": "api.doctor",
    "emulate": "api.emulate",
    "export": "api.export",
    "from_chain": "formats.arrays",
    "from_graph": "formats.arrays",
    "identity": "api.identity",
    "load": "formats.loading",
    "plot": "api.plot",
    "program": "api.program",
    "prove": "api.verify",
    "run": "api.run",
    "save": "formats.result_file",
    "snapshot": "api.snapshot",
    "sweep": "api.sweep",
    "verify": "api.verify",
    "verify_cell": "api.verify_own",
    "verify_module": "api.verify_own",
}

__all__ = [
    "Analysis",
    "BadInput",
    "Build",
    "DoesNotFit",
    "Error",
    "Faults",
    "Lattice",
    "LinkError",
    "Network",
    "Port",
    "Proof",
    "Refused",
    "Result",
    "Snapshot",
    "Verification",
    "analyze",
    "animate",
    "boards",
    "build",
    "check",
    "compose",
    "doctor",
    "emulate",
    "export",
    "from_chain",
    "from_graph",
    "identity",
    "load",
    "plot",
    "program",
    "prove",
    "run",
    "save",
    "snapshot",
    "sweep",
    "verify",
    "verify_cell",
    "verify_module",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rotorhdl' has no attribute {name!r}")
    home = importlib.import_module(f".{_HOMES[name]}", __name__)
    value = getattr(home, name)
    globals()[name] = value  # So that this is not called for it again.
    return value


def __dir__() -> list[str]:
    return __all__
