"""Verilator: compiling a bench into a shared library, and calling it."""

from __future__ import annotations

import ctypes
import os
import platform
import shutil
import weakref
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ... import progress
from ...collector import many_objects
from .. import cache, tools, verilog
from .simulator import Advance, Batch, Simulator

if TYPE_CHECKING:
    from ...gateware.bench import Bench

_HARNESS = Path(__file__).with_name("harness.cpp")
_LIBRARY = "bench.so"
_COMPILER_FLAGS = ["-std=c++17", "-fPIC", "-fvisibility=hidden", "-w", "-pthread"]
_VERILATOR_FLAGS = [
    "--cc",
    *("--top-module", "bench"),
    *("--Mdir", "obj"),
    "-O3",
    "-Wno-fatal",
    "-Wno-lint",
    "-Wno-style",
    *("--x-assign", "0"),
    *("--x-initial", "0"),
    "--no-timing",
    # Compilers slow down faster than functions grow, so have the model cut into short ones.
    *("--output-split-cfuncs", "400"),
]
_MOST_OPTIMISED_UNITS = 4
_BYTES_PER_UNIT = 400_000  #: of C++, below which another compiler costs more than it saves


class BenchSource(NamedTuple):
    """A design for Verilator."""

    verilog: str  #: with the module ``bench`` at its top
    probes: int = 0  #: how many outputs ``probe0``, ``probe1``, ... it has


class Verilated(Simulator):
    """A compiled bench at power-up. ``library`` has the functions of ``harness.cpp``."""

    name = "verilator"

    def __init__(self, compiled: cache.Entry) -> None:
        self._compiled = compiled  # So that it stays in the cache.
        self._harness = _load_harness(compiled.folder / _LIBRARY)
        self.probes = self._harness.probes()
        self._simulation = self._harness.create()
        finalizer = weakref.finalize(self, self._harness.destroy, self._simulation)
        finalizer.atexit = False

    def _run(self, batch: Batch) -> Advance:
        clocks_left = ctypes.c_int64(batch.limit)
        trace = batch.trace.ctypes.data if len(batch.trace) > 0 else None
        finished = self._harness.step(
            self._simulation,
            batch.words.ctypes.data,
            len(batch.words),
            batch.until,
            ctypes.byref(clocks_left),
            batch.outputs.ctypes.data,
            trace,
        )
        return Advance(finished, batch.limit - clocks_left.value)


def _load_harness(library: Path) -> ctypes.CDLL:
    harness = ctypes.CDLL(str(library))
    harness.create.restype = ctypes.c_void_p
    harness.destroy.argtypes = [ctypes.c_void_p]
    harness.probes.restype = ctypes.c_int64
    harness.step.restype = ctypes.c_int64
    harness.step.argtypes = [
        ctypes.c_void_p,  # simulation
        ctypes.c_void_p,  # words
        ctypes.c_int64,  # count
        ctypes.c_uint64,  # until
        ctypes.c_void_p,  # clocks
        ctypes.c_void_p,  # outputs
        ctypes.c_void_p,  # trace
    ]
    return harness


class _Runtime(NamedTuple):
    """Verilator's support library."""

    entry: cache.Entry
    include_flags: list[str]

    @property
    def object_file(self) -> Path:
        return self.entry.folder / "runtime.o"


class _Unit(NamedTuple):
    """C++ files that are compiled as one."""

    optimisation: str
    files: list[Path]


def _include_flags(verilator_root: str) -> list[str]:
    return [f"-I{verilator_root}/include", f"-I{verilator_root}/include/vltstd"]


def _runtime(verilator: tools.Tool, compiler: tools.Tool) -> _Runtime:
    """The support library, compiled once for all designs."""

    def make(folder: Path) -> list[str]:
        root = verilator.run(["--getenv", "VERILATOR_ROOT"], folder).strip()
        (folder / "root").write_text(root)
        (folder / "runtime.cpp").write_text('#include "verilated.cpp"\n#include "verilated_threads.cpp"\n')
        compiler.run([*_COMPILER_FLAGS, *_include_flags(root), "-O1", "-c", "runtime.cpp"], folder)
        return ["runtime.o", "root"]

    key = (verilator.path, verilator.version, compiler.path, compiler.version, platform.machine())
    entry = cache.entry("runtime", key, make)
    return _Runtime(entry, _include_flags((entry.folder / "root").read_text()))


def _probes_header(probes: int) -> str:
    lines = [
        f"#define PROBES {probes}",
        "inline void read_probes(const Vbench& bench, uint64_t* row) {",
        *(f"    row[{number}] = bench.probe{number};" for number in range(probes)),
        "}",
    ]
    return "\n".join(lines) + "\n"


def _units(model: Sequence[Path], harness: Path) -> list[_Unit]:
    """Parsing Verilator's headers costs a second per file, so the many files of a model are compiled as few."""
    largest_first = sorted(model, key=lambda file: file.stat().st_size, reverse=True)
    run_once = [file for file in largest_first if "Slow" in file.name]
    run_often = [file for file in largest_first if "Slow" not in file.name]

    size = sum(file.stat().st_size for file in run_often)
    count = min(os.cpu_count() or 1, _MOST_OPTIMISED_UNITS, 1 + size // _BYTES_PER_UNIT)
    optimised = [_Unit("-O1", run_often[first::count]) for first in range(count)]
    optimised[-1].files.append(harness)
    return [_Unit("-O0", run_once), *optimised]


def _compile_library(folder: Path, compiler: tools.Tool, runtime: _Runtime) -> None:
    """From the model that Verilator left in ``folder`` to the shared library."""
    harness = folder / _HARNESS.name
    shutil.copy(_HARNESS, harness)
    model = list(folder.glob("obj/*.cpp"))

    commands = []
    object_files = []
    for number, unit in enumerate(_units(model, harness)):
        source = f"unit{number}.cpp"
        includes = [f'#include "{file.relative_to(folder).as_posix()}"\n' for file in unit.files]
        (folder / source).write_text("".join(includes))
        commands.append([*_COMPILER_FLAGS, *runtime.include_flags, "-Iobj", unit.optimisation, "-c", source])
        object_files.append(f"unit{number}.o")
    compiler.run_all(commands, folder)
    compiler.run(["-shared", "-pthread", "-o", _LIBRARY, *object_files, runtime.object_file], folder)


def of_verilog(key: object, write: Callable[[Path], BenchSource]) -> Verilated:
    """A simulator of the design that ``write`` gives, which ``key`` must determine.

    ``write`` gets a scratch folder, and is called only if the simulator is not in the cache. Raises
    :class:`~.tools.MissingTool` without Verilator, a C++ compiler or Yosys.
    """
    verilator = tools.find("verilator")
    compiler = tools.find("c++")

    def make(folder: Path) -> list[str]:
        with progress.task("Compiling the simulator"):
            runtime = _runtime(verilator, compiler)
            source = write(folder)
            (folder / "bench.v").write_text(source.verilog)
            (folder / "probes.h").write_text(_probes_header(source.probes))
            verilator.run([*_VERILATOR_FLAGS, "bench.v"], folder)
            _compile_library(folder, compiler, runtime)
        return [_LIBRARY]

    versions = (verilator.version, compiler.version, tools.find("yosys").version, platform.machine())
    return Verilated(cache.entry("simulators", (key, versions), make))


class _Elaborated(NamedTuple):
    rtlil: str
    probes: int

    def flatten(self) -> BenchSource:
        return BenchSource(verilog.flat_verilog(self.rtlil, attributes=False), self.probes)


def _elaborate(make: Callable[[], Bench]) -> _Elaborated:
    with many_objects():
        bench = make()
        rtlil = verilog.rtlil(bench, "bench", [bench.i, bench.o, *bench.probes])
        return _Elaborated(rtlil, len(bench.probes))


def of_bench(make: Callable[[], Bench], key: object = None) -> Verilated:
    """A simulator of the bench that ``make`` gives. Without a ``key``, the bench is elaborated to serve as its own."""
    if key is not None:
        return of_verilog(key, lambda folder: _elaborate(make).flatten())
    elaborated = _elaborate(make)
    return of_verilog(elaborated, lambda folder: elaborated.flatten())
