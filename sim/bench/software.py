"""The speed of the tools themselves."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import rotorhdl
from rotorhdl.model.definition import walk

from .baselines import best_of, walker_rate

#: A child starts with its parent's peak memory, so commands are started from this small process.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run([sys.executable, "-m", "rotorhdl", *sys.argv[1:]], check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)
"""


def _command(*words: object, cache: str | None = None) -> tuple[float, float, dict]:
    """A command's seconds, the peak megabytes of its largest process, and its JSON."""
    env = os.environ | ({"ROTORHDL_CACHE": cache} if cache else {})
    lines = subprocess.check_output(
        [sys.executable, "-c", _LAUNCHER, *map(str, words)], env=env, text=True
    ).splitlines()
    seconds, memory = map(float, lines[-1].split())
    return seconds, memory, json.loads(lines[0]) if "--json" in words else {}


def measure(work: Path) -> Iterator[tuple[str, str, dict[str, float]]]:
    """What is measured, the result in words, and its numbers."""
    with tempfile.TemporaryDirectory() as empty:
        first = _command("run", "grid:16", "--on", "rtl", "--chips", 1, cache=empty)[0]
        fast = _command("verify", "grid:16", "--chips", "1e6", "--json", cache=empty)[2]["cycles_per_second"]
    slow = _command("verify", "grid:16", "--chips", 4000, "--simulator", "amaranth", "--json")[2]["cycles_per_second"]
    yield "First `run grid:16 --on rtl`, from an empty cache", f"{first:.0f} s", {"seconds": first}
    yield (
        "Lockstep on `grid:16`: Verilator against Amaranth's simulator",
        f"{fast:,.0f} and {slow:,.0f} clocks/s: {fast / slow:.0f} times",
        {"verilator": fast, "amaranth": slow},
    )

    grid = rotorhdl.load("grid:16")
    result = rotorhdl.run(grid, 10**6)
    walking, in_c = best_of(3, lambda: walk(grid, grid.placed({0: 10**6}))), result.moves / walker_rate(grid)
    yield (
        "The definition against the best C walker, `grid:16`",
        f"{walking / in_c:.2f} times as long",
        {"definition": walking, "c": in_c},
    )
    rotorhdl.save(result, work / "result.json")
    checking = best_of(5, lambda: rotorhdl.check(grid, work / "result.json"))
    yield (
        "Checking a saved result against the C walker's making it, 10^6 chips on `grid:16`",
        f"{1000 * checking:.1f} ms: {in_c / checking:.0f} times faster",
        {"check": checking, "walk": in_c},
    )

    for words in (("grid:64", "--chips", "1e18"), ("blob", "--chips", "1e6")):
        _command("run", words[0], "--chips", 10_000)  # Numba's cache is warm from here on.
        seconds, memory, _ = _command("run", *words)
        yield (
            f"`run {' '.join(words)}`, certified",
            f"{seconds:.1f} s, {memory:.0f} MB",
            {"seconds": seconds, "megabytes": memory},
        )

    small, large = (_command("export", f"grid:{side}", "-o", work / "grid.v")[:2] for side in (16, 50))
    yield (
        "From `grid:16` to `grid:50`, reaching Verilog",
        f"{small[0]:.1f} to {large[0]:.0f} s ({large[0] / small[0]:.1f} times); "
        f"{small[1]:.0f} to {large[1]:.0f} MB ({large[1] / small[1]:.1f} times)",
        {"time_ratio": large[0] / small[0], "memory_ratio": large[1] / small[1]},
    )
    for title, words in (
        ("`rotorhdl --help`", ["--help"]),
        ("A cached `build grid:16`", ["build", "grid:16", "--board", "icebreaker", "-o", work / "cached"]),
    ):
        seconds = min(_command(*words)[0] for _ in range(3))
        yield title, f"{seconds:.2f} s", {"seconds": seconds}
