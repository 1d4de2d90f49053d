"""Designs on boards, beside what one core does with the same network."""

from __future__ import annotations

import json
import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import rotorhdl
from rotorhdl.api.jobs import run_jobs
from rotorhdl.api.results import certified
from rotorhdl.plan.choose import choose_plan
from rotorhdl.plan.options import Options
from rotorhdl.protocol import PAGE_BYTES
from rotorhdl.targets import model
from rotorhdl.theory.laplacian import laplacian
from rotorhdl.theory.solver import solve

from .baselines import best_of, sliced_rate, walker_rate

ROUND_TRIP = 0.016  #: seconds that an FTDI chip adds to each request
FRAMING = 20  #: bytes of a request and its reply, beside their data


class Design(NamedTuple):
    network: str
    board: str
    chips: int  #: for the time to an answer
    options: tuple[tuple[str, Any], ...] = ()

    @property
    def name(self) -> str:
        return " ".join([self.network, *(f"--{key} {value}" for key, value in self.options)])


DESIGNS = [
    Design("grid:56", "ulx3s-85f", 10**9),
    Design("disk:250", "ulx3s-85f", 1000, (("lanes", 16),)),
    Design("grid:8", "ulx3s-85f", 10**12, (("mode", "burst"),)),
    Design("grid:24", "hx8k", 10**9),
    Design("grid:18", "icebreaker", 10**9),
    *(Design("grid:16", board, 10**9) for board in ("icebreaker", "hx8k", "ulx3s-85f")),
    Design("disk:250", "ulx3s-85f", 1000, (("lanes", 1),)),
    Design("disk:60", "icebreaker", 1000),
    Design("grid:3", "icebreaker", 10**12, (("mode", "burst"),)),
    Design("grid:16", "ulx3s-25f", 10**6, (("engine", "walker"),)),
    *(Design("grid:3", board, 10**9) for board in ("icebreaker", "hx8k", "ulx3s-25f", "ulx3s-85f", "tangnano9k")),
]


def _build(job: tuple[Design, Path]) -> dict[str, Any]:
    """The manifest, with the time that the build took when it was not in the cache."""
    design, work = job
    folder, began = work / f"{design.name} {design.board}".replace(":", ""), time.perf_counter()
    built = rotorhdl.build(design.network, design.board, folder, chips=design.chips, **dict(design.options))
    if not built.cached:
        (folder / "seconds").write_text(json.dumps(time.perf_counter() - began))
    return {**built.manifest, "build_seconds": json.loads((folder / "seconds").read_text())}


def build_all(work: Path, workers: int) -> dict[Design, dict[str, Any]]:
    built = {}
    for design, outcome in run_jobs(_build, {design: (design, work) for design in DESIGNS}, workers=workers):
        said = (
            outcome if isinstance(outcome, Exception) else f"{outcome['logic_cells']} cells, {outcome['fmax_mhz']} MHz"
        )
        print(f"{design.name} on {design.board}: {said}", flush=True)
        built[design] = outcome
    if failures := [outcome for outcome in built.values() if isinstance(outcome, Exception)]:
        raise failures[0]
    return built


@cache
def _rates(spec: str) -> tuple[float, float | None]:
    network = rotorhdl.load(spec)
    return walker_rate(network), sliced_rate(network)


def compare(design: Design, manifest: dict[str, Any]) -> dict[str, Any]:
    network = rotorhdl.load(design.network)
    feed = network.feed(design.chips)
    placed, (walker, sliced) = network.placed(feed), _rates(design.network)
    end, _ = model.route(network, placed)

    def afresh(action: Any) -> float:
        """With no factors left over from an earlier solve."""
        return best_of(2, lambda: (laplacian.cache_clear(), action()))

    solver = afresh(lambda: certified(network, placed, solve(network, placed), "rotor"))
    recovery = afresh(lambda: certified(network, placed, replace(end, odometer=None), "rotor"))
    plan = choose_plan(network, Options(**dict(design.options)), design.chips, rotorhdl.boards()[design.board])
    sizes = [*map(len, plan.image(feed).values()), *plan.readout.values()]
    requests = 6 + sum(-(-size // PAGE_BYTES) for size in sizes)
    link = 10 * (sum(sizes) + FRAMING * requests) / manifest["baud"] + ROUND_TRIP * requests
    moves, projected = end.odometer.sum(), manifest["projected_moves_per_second"]
    return {
        "design": design.name,
        **{
            key: manifest[key]
            for key in ("board", "logic_cells", "block_rams", "fmax_mhz", "clock_mhz", "moves_per_clock")
        },
        "projected_moves_per_second": projected,
        "walker_moves_per_second": walker,
        "sliced_moves_per_second": sliced,
        "chips": design.chips,
        "seconds": {
            "build": manifest["build_seconds"],
            "link": link,
            "projected_run": moves / projected,
            "certificate": recovery,
            "walker": moves / walker,
            "sliced": sliced and moves / sliced,
            "solver": solver,
        },
    }
