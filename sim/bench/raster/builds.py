"""Building the raster engines, and writing one as Verilog."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypedDict
from unittest.mock import patch

import rotorhdl
from rotorhdl.api.jobs import run_jobs
from rotorhdl.plan.options import Options
from rotorhdl.plan.raster.choose import raster_held, raster_plan
from rotorhdl.plan.raster.job import Job
from rotorhdl.plan.raster.plan import RasterPlan
from rotorhdl.toolchain import cache

from ..commands import command
from ..hardware import TIMING_FILE, Design, folder_of, timed_build

_DIGEST_DIGITS = 12


class Built(TypedDict):
    """A bitstream, as ``benchmark.json`` holds it."""

    network: str
    rule: str
    board: str
    stages: int
    parts: int
    tape_bytes: int
    logic_cells: int
    block_rams: int
    fmax_mhz: float
    clock_mhz: float
    baud: float
    moves_per_clock: float
    seconds: float  #: from an empty cache


class Exported(TypedDict):
    """A whole ``export`` command."""

    network: str
    stages: int
    seconds: float
    cpu_seconds: float
    megabytes: float


def _network(spec: str) -> rotorhdl.Network:
    return rotorhdl.load(spec, for_rounds=True)


def build(design: Design, work: Path) -> Built:
    """Build in the folder ``work``, unless this very source has been built there.

    Each design has a cache of its own. It is emptied unless its build was timed, since the steps that an interrupted
    build left there would shorten the next.
    """
    folder = folder_of(design, work) / cache.source_digest()[:_DIGEST_DIGITS]
    if not (folder / TIMING_FILE).exists():
        shutil.rmtree(folder, ignore_errors=True)
    with patch.dict(os.environ, ROTORHDL_CACHE=str(folder / "cache")):
        made, seconds = timed_build(design, folder)
    manifest = made.manifest
    options = Options(**dict(design.options))
    plan = raster_held(bytes.fromhex(manifest["identity"]), _network(design.network), options)
    assert plan is not None, f"{design.name} was built for the {manifest['engine']}"
    return Built(
        network=design.network,
        rule=options.rule,
        board=design.board,
        stages=plan.design.stages,
        parts=plan.design.parts,
        tape_bytes=plan.design.tape_bytes,
        logic_cells=made.logic_cells,
        block_rams=manifest["block_rams"],
        fmax_mhz=made.fmax_mhz,
        clock_mhz=made.clock_mhz,
        baud=manifest["baud"],
        moves_per_clock=made.moves_per_clock,
        seconds=seconds,
    )


def build_each(designs: Iterable[Design], work: Path, workers: int) -> Iterator[tuple[Design, Built]]:
    """Each design with its build, as they finish."""
    jobs = {design: design for design in sorted(designs)}
    for design, built in run_jobs(partial(build, work=work), jobs, workers=workers):
        if isinstance(built, Exception):
            raise built
        yield design, built


def plan_of(built: Built) -> RasterPlan:
    """That of the bitstream."""
    plan = raster_plan(_network(built["network"]), Options(rule=built["rule"]))
    design = replace(plan.design, stages=built["stages"], parts=built["parts"], tape_bytes=built["tape_bytes"])
    return RasterPlan(plan.network, design, Job())


def planned(design: Design) -> RasterPlan:
    """What would be built."""
    return raster_plan(_network(design.network), Options(**dict(design.options)), rotorhdl.boards()[design.board])


def export(design: Design) -> Exported:
    """Write the whole design, with its link and with as many stages as its board gets, from an empty cache."""
    stages = planned(design).design.stages
    rule = dict(design.options)["rule"]
    with tempfile.TemporaryDirectory() as folder:
        verilog = Path(folder) / "raster.v"
        words = ["export", design.network, "--rule", rule, "--stages", stages, "--part", "top", "-o", verilog]
        run = command(*words, cache=str(Path(folder) / "cache"))
        assert "endmodule" in verilog.read_text()
    return Exported(
        network=design.network, stages=stages, seconds=run.seconds, cpu_seconds=run.cpu_seconds, megabytes=run.megabytes
    )
