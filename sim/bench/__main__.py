"""Measure everything, and write ``docs/benchmark.json`` and the tables of ``docs/performance.md``."""

from __future__ import annotations

import argparse
import json
import os
import platform
import re
from pathlib import Path
from typing import Any

import rotorhdl
from rotorhdl import files, progress

from ..report import DOCS, ROOT, fill, table
from . import area, hardware, software


def _time(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds:.2g} s" if seconds < 10 else progress.duration(seconds)


def _speed(row: dict[str, Any]) -> list[object]:
    rate, walker, sliced = (row[f"{kind}_moves_per_second"] for kind in ("projected", "walker", "sliced"))
    return [
        f"`{row['design']}`",
        row["board"],
        f"{row['logic_cells']:,}",
        f"{row['clock_mhz']:.1f}",
        f"{row['moves_per_clock']:,.5g}",
        f"{rate:.2e}",
        f"{walker:.2e}",
        f"{rate / walker:,.4g}",
        f"{sliced:.2e}" if sliced else "",
        f"{rate / sliced:.3g}" if sliced else "",
    ]


def _answer(row: dict[str, Any]) -> list[object]:
    seconds = row["seconds"]
    parts = [seconds[key] for key in ("build", "link", "projected_run", "certificate")]
    cpu = [seconds[key] for key in ("walker", "sliced", "solver")]
    return [f"`{row['design']}`", row["board"], f"{row['chips']:.0e}", *map(_time, [*parts, sum(parts), *cpu])]


def _machine() -> str:
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    name = re.search(r"model name\s*: (.*)", info)
    return f"{name[1] if name else platform.machine()}, {os.cpu_count()} cores" + ", AVX-512" * ("avx512f" in info)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "bench", help="keeps builds between runs")
    parser.add_argument("--jobs", type=int, default=2, help="builds at once")
    parser.add_argument("--builds-only", action="store_true", help="stop before anything is timed against the CPU")
    args = parser.parse_args()
    os.environ["ROTORHDL_CACHE"] = str(args.work / "cache")
    built = hardware.build_all(args.work, args.jobs)
    if args.builds_only:
        return
    rows = [hardware.compare(design, built[design]) for design in hardware.DESIGNS]
    cells, timings, doctor = area.measure(), list(software.measure(args.work)), rotorhdl.doctor()
    tools = {
        name: tool["version"] for name, tool in doctor["tools"].items() if tool["found"] and "prog" not in tool["for"]
    }
    results = {
        "format": 1,
        "machine": _machine(),
        "versions": doctor["versions"] | tools,
        "designs": rows,
        "area": cells,
    }
    files.write(
        DOCS / "benchmark.json", json.dumps(results | {"tools": {title: n for title, _, n in timings}}, indent=1) + "\n"
    )

    page = "performance.md"
    fill(page, "machine", f"Measured on: {_machine()}. [benchmark.json](benchmark.json) has the tools' versions.\n")
    speed = ["design", "board", "logic cells", "clock, MHz", "moves per clock", "projected moves/s"]
    fill(page, "speed", table([*speed, "walker, moves/s", "ratio", "bit-sliced, moves/s", "ratio"], map(_speed, rows)))
    answer = ["design", "board", "chips", "build", "link, projected", "run, projected", "certificate", "FPGA in all"]
    fill(page, "answer", table([*answer, "walker", "bit-sliced", "direct solver"], map(_answer, rows)))
    fill(
        page,
        "area",
        table(
            ["cell of a square grid", "iCE40 logic cells"],
            ([name, n["logic_cells_per_vertex"]] for name, n in cells.items()),
        ),
    )
    fill(page, "tools", table(["what", "measured"], (timing[:2] for timing in timings)))


if __name__ == "__main__":
    main()
