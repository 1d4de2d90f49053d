"""From Amaranth to RTLIL, and through Yosys to Verilog."""

from __future__ import annotations

import gc
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .. import progress
from . import tools

#: Yosys writes widths as Verilog's rules extend them, and vectors that feed their own other bits.
_LINT = ("WIDTH", "UNOPTFLAT", "CASEINCOMPLETE", "CASEOVERLAP", "CMPCONST", "UNSIGNED")
#: The host loads every RAM before it is used. Carrying their zeros about would take most of the tools' time.
NO_RAM_CONTENTS = "delete t:$meminit_v2"


@contextmanager
def many_objects() -> Iterator[None]:
    """Elaboration makes millions of objects that all live on; collecting among them is quadratic."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def rtlil(design: Any, name: str, ports: Any = None, platform: Any = None) -> str:
    """Without source locations, so that the same design gives the same text on any machine."""
    from amaranth.back import rtlil

    with many_objects():
        return str(rtlil.convert(design, name=name, ports=ports, platform=platform, emit_src=False))


def ports_of(component: Any) -> dict[str, Any]:
    """A component's ports, named as Amaranth names them, but for those with no bits: Verilog has no such thing."""
    members = component.signature.flatten(component)
    return {"__".join(path): (value, None) for path, _, value in members if len(value)}


def yosys(script: Sequence[str], folder: Path, *, native: bool = False) -> None:
    """Run a script. It holds only fixed names, never a user's text."""
    (folder / "script.ys").write_text("\n".join(script) + "\n")
    tools.find("yosys", native=native).run(["-q", "-l", "yosys.log", "script.ys"], folder)


def flat_verilog(design: str, *, attributes: bool = True) -> str:
    """RTLIL as one Verilog module. Verilator builds that ten times faster than the hierarchy."""
    with tempfile.TemporaryDirectory(prefix="rotorhdl-") as scratch, progress.task("Writing Verilog"):
        folder = Path(scratch)
        (folder / "design.il").write_text(design)
        script = ["read_rtlil design.il", NO_RAM_CONTENTS, "proc -norom", "flatten"]
        script += ["opt_expr -mux_bool", "opt_clean -purge", "opt -fast -purge", "memory_collect"]
        yosys([*script, f"write_verilog {'' if attributes else '-noattr'} design.v"], folder)
        waivers = "".join(f"/* verilator lint_off {warning} */\n" for warning in _LINT)
        return waivers + (folder / "design.v").read_text()
