"""Measure everything, and write ``docs/benchmark.json`` and the tables of ``docs/performance.md``."""

from __future__ import annotations

import argparse
import os
import platform
import re
from pathlib import Path

import rotorhdl

from ..report import ROOT, fill, store_results
from . import area, core, dice, graph_files, hardware, lattices, link, software, tables
from .raster import parts as raster
from .raster.builds import build as build_raster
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


def _write_results(
    designs: list[hardware.Comparison],
    areas: dict[str, area.Area],
    timings: list[software.Timing],
) -> None:
    results = {
        "format": FORMAT,
        "machine": _machine(),
        "versions": _versions(),
        "designs": designs,
        "area": areas,
        "tools": {timing.title: timing.numbers for timing in timings},
    }
    store_results(results)

    fill(PAGE, "machine", f"Measured on: {_machine()}. [benchmark.json](benchmark.json) has the tools' versions.\n")
    fill(PAGE, "speed", tables.speed(designs))
    fill(PAGE, "answer", tables.time_to_answer(designs))
    fill(PAGE, "area", tables.area(areas))
    fill(PAGE, "tools", tables.tools(timings))


def main() -> None:
    """Run the benchmark as the command line says."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "bench", help="keeps builds between runs")
    parser.add_argument("--jobs", type=int, default=2, help="builds at once")
    parser.add_argument("--builds-only", action="store_true", help="stop before anything is timed against the CPU")
    args = parser.parse_args()

    os.environ["ROTORHDL_CACHE"] = str(args.work / "cache")
    builds = hardware.build_all(args.work, args.jobs)
    for design in FULL_RASTER.designs.values():
        build_raster(design, args.work)
    if args.builds_only:
        return
    designs = [hardware.compare(design, builds[design]) for design in hardware.DESIGNS]
    areas = area.measure()
    timings = list(software.measure(args.work))
    _write_results(designs, areas, timings)
    core.report(core.measure())
    link.main()
    dice.report(dice.measure())
    graph_files.main()
    lattices.report(lattices.measure(lattices.FULL))
    raster.report(FULL_RASTER, raster.measure(FULL_RASTER, args.work, raster.PARTS, FULL_RASTER.designs))


if __name__ == "__main__":
    main()
