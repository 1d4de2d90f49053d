"""Reading a user's Verilog with Yosys, and simulating what it made of it.

The files are copied under fixed names, and the module and its signals are picked out of Yosys's JSON. So no text of
the user's is in any script. Verilator gets only the logic, without the names or the system tasks.
"""

from __future__ import annotations

import json
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ... import progress
from ...errors import BadInput, listing, place, printable, quote, suggestion
from ...formats.text import read_text, suffix
from ...gateware.bench import Bench
from ...gateware.own.module import MODULE, Pin
from .. import cache, tools, verilog
from ..yosys_json import Bit
from . import verilator

Json = dict[str, Any]

_YOSYS_SECONDS = 600
_MOST_CAUSE_CHARACTERS = 300
_OTHER_FILE = re.compile(r'(`include\s*|\$readmem[bh]\s*\(\s*)"([^"\n]+)"')
_SELECTION = re.compile(r"(?P<name>.+)\[(?P<left>[0-9]{1,9})(:(?P<right>[0-9]{1,9}))?\]")

_FLATTEN = [
    "setattr -mod -unset top -unset keep_hierarchy",
    "proc -norom -noopt",
    "write_json modules.json",
    "hierarchy -check",
    "proc -norom -noopt",  # Optimising could hide a second driver.
    "setattr -mod -unset keep_hierarchy",
    "setattr -unset keep_hierarchy",
    "flatten -noscopeinfo",
    "delete t:$print t:$check t:$specify* t:$specrule",
    # Each word of a memory then has a name, as in rotor[3].
    "memory_collect",
    "memory_map",
    "write_json flat.json",
]
_JOIN_BENCH = [
    "read_json own.json",
    "setattr -unset keep",
    "opt_clean",
    "tee -q -o problems.txt check",
    "tee -q -o latches.txt select -list t:$*latch* %co:+[Q] w:* %i",
    "setundef -undriven -one -init",
    "read_rtlil bench.il",
    "hierarchy -top bench",
    "proc -norom",
    "flatten -noscopeinfo",
    "opt_clean -purge",
    "rename -hide",
    "write_verilog -noattr flat.v",
]
#: What Yosys's ``check`` says, with the signal that it is about, and how we say it.
_PROBLEMS = {
    r"multiple conflicting drivers for own\.\\?(\S+?):?\s": "{} has more than one driver",
    r"Wire own\.\\(\S+).* is used but has no driver": "nothing drives {}",
    r"(?s)found logic loop.*?wire \\(\S+)": "{} depends on itself, with no register between",
    r"(?s)found logic loop.*?(?:cell|wire) (\S+)": "{} is in a loop with no register",
}


def _copy_sources(paths: Sequence[Path], folder: Path) -> dict[str, Path]:
    """Copy ``paths``, and the files that they include or load, into ``folder``. Gives each copy's original."""
    originals: dict[str, Path] = {}
    copies: dict[Path, str] = {}

    def copy(path: Path) -> str:
        real_path = Path(os.path.realpath(path))
        if real_path not in copies:
            name = copies[real_path] = f"source{len(copies)}.v"
            originals[name] = path
            with place(path):
                text = read_text(path)
            text = _OTHER_FILE.sub(lambda mention: redirect(mention, path.parent), text)
            (folder / name).write_text(text + "\n", encoding="utf-8")
        return copies[real_path]

    def redirect(mention: re.Match[str], beside: Path) -> str:
        for path in (beside / mention[2], Path(mention[2])):
            if os.path.isfile(path):
                return f'{mention[1]}"{copy(path)}"'
        return mention[0]  # It may be in a comment.

    for path in paths:
        copy(path)
    return originals


def _refusal(failure: tools.ToolFailed, originals: Mapping[str, Path], paths: Sequence[Path]) -> Exception:
    """Yosys's complaint, with the user's names for the files."""
    complaint = re.search(r"^(?:(source[0-9]+\.v):([0-9]+)\S*: )?ERROR: (.*)", failure.output, re.MULTILINE)
    if complaint is None:
        return failure
    copy, line, cause = complaint.groups()
    cause = re.sub(r"source[0-9]+\.v", lambda name: str(originals.get(name[0], name[0])), cause)
    cause = cause.replace("`\\", "'").replace("`", "'")
    where = f"{originals[copy]}, line {line}" if copy in originals else ", ".join(map(str, paths))
    return BadInput(printable(f"{where}: {cause[:_MOST_CAUSE_CHARACTERS]}"))


def _top_of(modules: Mapping[str, Json], top: str | None) -> str:
    """The module that was asked for, or else the only one that no other holds."""
    if not modules:
        raise BadInput("there is no module")
    if top is not None:
        if top not in modules:
            raise BadInput(f"there is no module {quote(top)}{suggestion(top, modules) or f', only {listing(modules)}'}")
        return top
    held = {cell["type"] for module in modules.values() for cell in module["cells"].values()}
    tops = [name for name in modules if name not in held]
    if len(tops) != 1:
        raise BadInput(f"say with --top which module to compare: {listing(tops or modules)}")
    return tops[0]


class OwnModule:
    """A user's module, flattened.

    Parameters
    ----------
    paths : sequence of Path
        Its files. Those that end in ``.sv`` are SystemVerilog.
    top : str or None
        Its name, if the files leave a choice.

    Attributes
    ----------
    name : str
    pins : dict of str to Pin
        Its ports, by the user's names.

    Raises
    ------
    BadInput
        If a file cannot be read or is not Verilog that can be synthesised, or if there is no such module.
    """

    def __init__(self, paths: Sequence[Path], top: str | None) -> None:
        self.files = ", ".join(map(printable, paths))
        with tempfile.TemporaryDirectory(prefix="rotorhdl-") as scratch, progress.task("Reading the Verilog"):
            folder = Path(scratch)
            _flatten(paths, folder)
            with place(self.files):
                self.name = _top_of(_modules(folder / "modules.json"), top)
            self._module = _modules(folder / "flat.json")[self.name]

        self._ports: dict[str, Json] = {}
        self.pins: dict[str, Pin] = {}
        for name, port in self._module["ports"].items():
            if port["direction"] == "inout":
                raise BadInput(f"{self.files}: the port {quote(name)} must be an input or an output, not an inout")
            self.pins[name] = self._add_port(port["direction"], port["bits"])

    def _add_port(self, direction: str, bits: list[Bit]) -> Pin:
        alias = f"rotorhdl_port{len(self._ports)}"
        self._ports[alias] = {"direction": direction, "bits": bits}
        return Pin(alias, is_input=direction == "input", width=len(bits))

    def expose(self, signal: str) -> Pin:
        """Make an output of a signal such as ``state``, ``cell3.state``, ``rotors[3]`` or ``all[7:6]``.

        Raises :class:`BadInput` if there is none.
        """
        nets = {name: net for name, net in self._module["netnames"].items() if not net["hide_name"]}
        if signal in nets:
            return self._add_port("output", nets[signal]["bits"])
        selection = _SELECTION.fullmatch(signal)
        if selection is None or selection["name"] not in nets:
            raise BadInput(f"the module has no signal {quote(signal)}{suggestion(signal, nets)}")

        net = nets[selection["name"]]
        lowest = net.get("offset", 0)
        indices = range(lowest, lowest + len(net["bits"]))
        if net.get("upto"):
            indices = indices[::-1]
        left = int(selection["left"])
        right = int(selection["right"] or left)
        if left not in indices or right not in indices or indices.index(left) < indices.index(right):
            raise BadInput(f"{quote(signal)} is no part of {quote(selection['name'])}[{indices[-1]}:{indices[0]}]")
        return self._add_port("output", net["bits"][indices.index(right) : indices.index(left) + 1])

    def simulate(self, bench: Bench) -> verilator.Verilated:
        """A simulator of ``bench``, which holds an instance of this module. Bits with no start value are set.

        Raises :class:`BadInput` if the logic has no single meaning, as with a loop or two drivers.
        """
        bench_rtlil = verilog.rtlil(bench, "bench", [bench.i, bench.o, *bench.probes])
        connected = set(re.findall(r"rotorhdl_port[0-9]+", bench_rtlil))
        ports = {alias: port for alias, port in self._ports.items() if alias in connected}
        netlist = json.dumps(
            {"modules": {MODULE: self._module | {"ports": ports, "attributes": {}}}}, ensure_ascii=False
        )

        def write(folder: Path) -> verilator.BenchSource:
            (folder / "own.json").write_text(netlist, encoding="utf-8")
            (folder / "bench.il").write_text(bench_rtlil)
            verilog.yosys(_JOIN_BENCH, folder)
            self._require_sound(folder)
            return verilator.BenchSource((folder / "flat.v").read_text(), len(bench.probes))

        return verilator.of_verilog(("own", cache.digest_of((netlist + bench_rtlil).encode())), write)

    def _require_sound(self, folder: Path) -> None:
        """Logic that never settles would end the simulator, and this process with it."""
        names = {pin.alias: name for name, pin in self.pins.items()}
        problems = (folder / "problems.txt").read_text(errors="replace")
        for pattern, complaint in _PROBLEMS.items():
            if found := re.search(pattern, problems):
                raise BadInput(complaint.format(quote(names.get(found[1], found[1]))))
        if latches := (folder / "latches.txt").read_text(errors="replace").split():
            name = latches[0].removeprefix(f"{MODULE}/")
            raise BadInput(f"{quote(names.get(name, name))} is a latch; only flip-flops may hold state")


def _flatten(paths: Sequence[Path], folder: Path) -> None:
    """Leave the modules in ``folder``: as they were written in ``modules.json``, and flattened in ``flat.json``."""
    originals = _copy_sources(paths, folder)
    copies = {os.path.realpath(original): name for name, original in originals.items()}
    dialects = {copies[os.path.realpath(path)]: "-sv" if suffix(path) == ".sv" else "" for path in paths}
    script = [f"read_verilog -noblackbox {dialect} {copy}" for copy, dialect in dialects.items()]
    (folder / "script.ys").write_text("\n".join([*script, *_FLATTEN]) + "\n")
    try:
        tools.find("yosys").run(["-q", "script.ys"], folder, timeout=_YOSYS_SECONDS)
    except tools.ToolFailed as failure:
        raise _refusal(failure, originals, paths) from None


def _modules(path: Path) -> dict[str, Json]:
    modules: dict[str, Json] = json.loads(path.read_text(encoding="utf-8", errors="replace"))["modules"]
    return modules
