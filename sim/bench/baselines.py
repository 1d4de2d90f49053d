"""What one core can do: the rates that the hardware is set against. Each baseline's answer is checked."""

from __future__ import annotations

import ctypes
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import rotorhdl
from rotorhdl import Network


def best_of(times: int, action: Callable[[], Any]) -> float:
    """The least time that ``action`` takes, in seconds."""
    taken = []
    for _ in range(times):
        began = time.perf_counter()
        action()
        taken.append(time.perf_counter() - began)
    return min(taken)


@cache
def _compiled(name: str, *defines: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-O3", "-march=native", "-shared", "-fPIC", "-w", *defines]
        subprocess.run(["gcc", *flags, Path(__file__).with_name(name), "-o", f"{folder}/baseline.so"], check=True)
        return ctypes.CDLL(f"{folder}/baseline.so")


def _call(function: Any, *arguments: Any) -> int:
    function.restype = ctypes.c_uint64
    return function(*(ctypes.c_uint64(a.ctypes.data if isinstance(a, np.ndarray) else a) for a in arguments))


def _walkers(network: Network, chips: int) -> dict[str, Callable[[], int]]:
    code, (start,), size = _compiled("walkers.c"), network.inputs, len(network)
    tallies = np.zeros(len(network.lines), np.uint64)
    first, degree = network.first[:-1], network.degree
    arcs = first[network.source] + (np.arange(len(network.target)) + 1 - first[network.source]) % degree[network.source]
    arcs = arcs << 32 | network.target
    upcoming = arcs[first + (network.state + 1) % degree]
    walkers = {"table": lambda: _call(code.walk_table, arcs, upcoming.copy(), size, start, chips, tallies)}
    if degree.max() <= 4 and size + len(network.lines) < 1 << 16:
        words = sum(network.target[first + (network.state + 1 + i) % degree] * (i < degree) << 16 * i for i in range(4))
        top = (16 * (degree - 1)).astype(np.uint8)
        walkers["packed"] = lambda: _call(code.walk_packed, top, words.copy(), size, start, chips, tallies)
    if window := network.window:
        sites = np.full(len(window.reached), 255, np.uint8)
        sites[window.cells] = 16 * ((network.state + 1) % 4)
        steps = sum((dx + dy * window.box.width) % 65536 << 16 * i for i, (dx, dy) in enumerate(window.lattice.steps))
        walkers["lattice"] = lambda: _call(code.walk_lattice, steps, sites.copy(), int(window.cells[start]), chips)
    return walkers


def chips_for(network: Network, moves: float) -> int:
    """An even number of chips that makes about so many moves."""
    return 2 * max(1, round(moves / float(rotorhdl.run(network, 10**9).measurements["moves_per_chip"]) / 2))


def walker_rate(network: Network) -> float:
    """Moves per second of the fastest C walker."""
    chips = chips_for(network, 2e8)
    moves, rates = rotorhdl.run(network, chips).moves, []
    for walk in _walkers(network, chips).values():
        assert walk() == moves
        rates.append(moves / best_of(3, walk))
    return max(rates)


def sliced_rate(network: Network) -> float | None:
    """Moves per second of the bit-sliced fabric, which is written for ``grid:K`` up to 64."""
    family, _, side = network.name.partition(":")
    if family != "grid" or int(side) > 64:
        return None
    chips, tallies = 10_000_000, np.zeros(2, np.uint64)
    seconds = best_of(9, lambda: _call(_compiled("sliced.c", f"-DK={side}").stream, chips, tallies))
    truth = rotorhdl.run(network, chips)
    assert tallies.tolist() == list(truth.outputs.values())
    return truth.moves / seconds
