"""Measure everything, and write ``docs/benchmark.json``, the tables of ``docs/performance.md`` and the headline."""

from __future__ import annotations

import argparse
import os
import platform
import re
import time
from collections.abc import Callable
from pathlib import Path

import rotorhdl

from ..report import ROOT, fill, store_results
from . import area, core, dice, graph_files, hardware, headline, lattices, link, software, tables
from .raster import parts as raster
from .raster.builds import build_each
from .raster.scale import FULL as FULL_RASTER

FORMAT = 1
PAGE = "performance.md"


def _machine() -> str:
    """The processor, in words."""
    cpuinfo = Path("/proc/cpuinfo")
    info = cpuinfo.read_text() if cpuinfo.exists() else ""
    model = re.search(r"model name\s*: (.*)", info)
    parts = [model[1] if model else platform.machine(), f"{os.cpu_count()} cores"]
    if "avx512f" in info:
        parts.append("AVX-512")
    return ", ".join(parts)


def _versions() -> dict[str, str]:
    """Of the packages and the tools, except those that only program a board."""
    report = rotorhdl.doctor()
    versions = dict(report["versions"])
    for name, tool in report["tools"].items():
        if tool["found"] and "prog" not in tool["for"]:
            versions[name] = tool["version"]
    return versions


def _describe_machine() -> None:
    store_results({"format": FORMAT, "machine": _machine(), "versions": _versions()})
    fill(PAGE, "machine", f"Measured on: {_machine()}. [benchmark.json](benchmark.json) has the tools' versions.\n")


def _designs(work: Path, jobs: int) -> None:
    builds = hardware.build_all(work, jobs)
    designs = [hardware.compare(design, builds[design]) for design in hardware.DESIGNS]
    store_results({"designs": designs})
    fill(PAGE, "speed", tables.speed(designs))
    fill(PAGE, "answer", tables.time_to_answer(designs))


def _area() -> None:
    areas = area.measure()
    store_results({"area": areas})
    fill(PAGE, "area", tables.area(areas))


def _tools(work: Path) -> None:
    timings = list(software.measure(work))
    store_results({"tools": {timing.title: timing.numbers for timing in timings}})
    fill(PAGE, "tools", tables.tools(timings))


def _raster(work: Path, jobs: int) -> None:
    raster.report(FULL_RASTER, raster.measure(FULL_RASTER, work, raster.PARTS, FULL_RASTER.designs, jobs))


#: Each measures its figures and writes them, given the command line's arguments.
SECTIONS: dict[str, Callable[[argparse.Namespace], None]] = {
    "designs": lambda args: _designs(args.work, args.jobs),
    "raster": lambda args: _raster(args.work, args.jobs),
    "lattices": lambda _: lattices.report(lattices.measure(lattices.FULL)),
    "tools": lambda args: _tools(args.work),
    "area": lambda _: _area(),
    "core": lambda _: core.report(core.measure()),
    "link": lambda _: link.main(),
    "dice": lambda _: dice.report(dice.measure()),
    "graph-files": lambda _: graph_files.main(),
}


def main() -> None:
    """Run the benchmark as the command line says."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "bench", help="keeps builds between runs")
    parser.add_argument("--jobs", type=int, default=2, help="builds at once")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="the sections to measure")
    parser.add_argument("--builds-only", action="store_true", help="stop before anything is timed against the CPU")
    args = parser.parse_args()

    args.work.mkdir(parents=True, exist_ok=True)
    os.environ["ROTORHDL_CACHE"] = str(args.work / "cache")
    if args.builds_only:
        hardware.build_all(args.work, args.jobs)
        list(build_each(FULL_RASTER.designs.values(), args.work, args.jobs))
        return
    _describe_machine()  # Sections that are left out must have been measured on the same one.
    for name in args.only:
        print(f"{time.strftime('%H:%M')} {name}", flush=True)
        SECTIONS[name](args)
    headline.report()


if __name__ == "__main__":
    main()
