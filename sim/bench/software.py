"""The speed of the tools themselves."""

from __future__ import annotations

import json
import random
import tempfile
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import rotorhdl
from rotorhdl.model.definition import walk

from .baselines import best_of, walker_rate
from .commands import command, python

_LOAD = "import json, sys, rotorhdl; rotorhdl.load(sys.argv[1], **json.loads(sys.argv[2]))"


class Timing(NamedTuple):
    """One row of the table of tools."""

    title: str  #: what is measured
    summary: str  #: the result, in words
    numbers: dict[str, float]


def _lockstep_rate(*options: object, cache: str | None = None) -> float:
    finished = command("verify", "grid:16", *options, "--json", cache=cache)
    return json.loads(finished.output)["cycles_per_second"]


def _simulators() -> Iterator[Timing]:
    with tempfile.TemporaryDirectory() as empty_cache:
        first_run = command("run", "grid:16", "--on", "rtl", "--chips", 1, cache=empty_cache)
        verilator = _lockstep_rate("--chips", "1e6", cache=empty_cache)
    amaranth = _lockstep_rate("--chips", 4000, "--simulator", "amaranth")
    yield Timing(
        "First `run grid:16 --on rtl`, from an empty cache",
        f"{first_run.seconds:.0f} s",
        {"seconds": first_run.seconds},
    )
    yield Timing(
        "Lockstep on `grid:16`: Verilator against Amaranth's simulator",
        f"{verilator:,.0f} and {amaranth:,.0f} clocks/s: {verilator / amaranth:.0f} times",
        {"verilator": verilator, "amaranth": amaranth},
    )


def _against_c(work: Path) -> Iterator[Timing]:
    grid = rotorhdl.load("grid:16")
    chips = 10**6
    result = rotorhdl.run(grid, chips)
    definition_seconds = best_of(3, lambda: walk(grid, grid.placed({0: chips})))
    c_seconds = result.moves / walker_rate(grid)
    lone_chip_seconds = result.moves / walker_rate(grid, in_turn=[1])
    yield Timing(
        "The definition, which walks one chip at a time, on `grid:16`",
        f"{definition_seconds / lone_chip_seconds:.2f} times as long as C that does the same; "
        f"{definition_seconds / c_seconds:.2f} times as long as the best C walker",
        {"definition": definition_seconds, "c": c_seconds, "c_with_one_chip": lone_chip_seconds},
    )

    saved = work / "result.json"
    rotorhdl.save(result, saved)
    check_seconds = best_of(5, lambda: rotorhdl.check(grid, saved))
    yield Timing(
        "Checking a saved result against the C walker's making it, 10^6 chips on `grid:16`",
        f"{1000 * check_seconds:.1f} ms: {c_seconds / check_seconds:.0f} times faster",
        {"check": check_seconds, "walk": c_seconds},
    )


def _large_run(network: str, chips: str) -> Timing:
    command("run", network, "--chips", 10_000)  # Numba's cache is warm from here on.
    run = command("run", network, "--chips", chips)
    return Timing(
        f"`run {network} --chips {chips}`, certified",
        f"{run.seconds:.1f} s, {run.megabytes:.0f} MB",
        {"seconds": run.seconds, "megabytes": run.megabytes},
    )


def _growth_of_export(work: Path) -> Timing:
    small = command("export", "grid:16", "-o", work / "grid.v")
    large = command("export", "grid:50", "-o", work / "grid.v")
    time_ratio = large.seconds / small.seconds
    memory_ratio = large.megabytes / small.megabytes
    return Timing(
        "From `grid:16` to `grid:50`, reaching Verilog",
        f"{small.seconds:.1f} to {large.seconds:.0f} s ({time_ratio:.1f} times); "
        f"{small.megabytes:.0f} to {large.megabytes:.0f} MB ({memory_ratio:.1f} times)",
        {"time_ratio": time_ratio, "memory_ratio": memory_ratio},
    )


def _edge_list(path: Path, edges: int) -> Path:
    """Five edges from each node: one to the next, and four to any, with weights from 1 to 1,000."""
    draw = random.Random(edges)
    nodes = edges // 5
    with path.open("w") as file:
        file.write("from,to,weight\n")
        for node in range(nodes):
            for neighbour in (node + 1, *(draw.randrange(nodes) for _ in range(4))):
                file.write(f"{node},{neighbour},{draw.randint(1, 1000)}\n")
    return path


def _growth_of_loading(work: Path) -> Iterator[Timing]:
    """The time and the memory that an edge list takes to load, at two sizes."""
    files = [_edge_list(work / f"edges{edges}.csv", edges) for edges in (10**5, 10**6)]
    questions = {"resistors": {"between": ["0", "1"], "weights": "resistance"}, "a chain": {"start": "0"}}
    for kind, question in questions.items():
        small, large = (
            min((python("-c", _LOAD, file, json.dumps(question)) for _ in range(3)), key=attrgetter("cpu_seconds"))
            for file in files
        )
        time_ratio = large.cpu_seconds / small.cpu_seconds
        memory_ratio = large.megabytes / small.megabytes
        yield Timing(
            f"From 10^5 to 10^6 random edges, `load` as {kind}",
            f"{small.cpu_seconds:.1f} to {large.cpu_seconds:.0f} s of CPU ({time_ratio:.1f} times); "
            f"{small.megabytes:.0f} to {large.megabytes:.0f} MB ({memory_ratio:.1f} times)",
            {"time_ratio": time_ratio, "memory_ratio": memory_ratio},
        )


def _proof(network: str) -> Timing:
    proof = command("verify", network, "--formal", "--json")
    claims = json.loads(proof.output)["claims"]
    return Timing(
        f"`verify {network} --formal`",
        f"{claims:,} claims in {proof.seconds:.0f} s ({proof.cpu_seconds:.0f} s of CPU), {proof.megabytes:.0f} MB",
        {"claims": claims, "seconds": proof.seconds, "cpu_seconds": proof.cpu_seconds, "megabytes": proof.megabytes},
    )


def _quick_command(title: str, *words: object) -> Timing:
    """The best of three, so the first may fill a cache."""
    seconds = min(command(*words).seconds for _ in range(3))
    return Timing(title, f"{seconds:.2f} s", {"seconds": seconds})


def measure(work: Path) -> Iterator[Timing]:
    """Take each timing in turn. Files are written in the folder ``work``."""
    yield from _simulators()
    yield from _against_c(work)
    yield _large_run("grid:64", "1e18")
    yield _growth_of_export(work)
    yield from _growth_of_loading(work)
    yield _proof("grid:56")
    yield _quick_command("`rotorhdl --help`", "--help")
    yield _quick_command("A cached `build grid:16`", "build", "grid:16", "--board", "icebreaker", "-o", work / "cached")
