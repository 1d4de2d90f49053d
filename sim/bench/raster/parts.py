"""Measuring the section part by part, and storing each part's figures as soon as they are known."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from pathlib import Path

from ...report import fill, store_results, stored_results
from . import builds, cpu, in_c
from .rows import Figures, section
from .scale import Scale

PARTS = ("verilog", "staircase", "all-cores", "in-c", "builds")
_KEY = "raster"


def measure(scale: Scale, work: Path, parts: Collection[str], designs: Collection[str], jobs: int) -> Iterator[Figures]:
    """The figures of each of these ``parts`` in turn, and for ``builds``, of these ``designs``, ``jobs`` at once."""
    torus = scale.designs["sandpile"]
    if "verilog" in parts:
        yield Figures(verilog=builds.export(torus))
    if "staircase" in parts:
        yield Figures(one_core=cpu.on_one_core(scale.staircase, builds.planned(torus)))
    if "all-cores" in parts:
        yield Figures(all_cores=cpu.on_all_cores(scale.staircase))
    if "in-c" in parts and in_c.takes(scale.staircase):
        yield Figures(in_c=in_c.measure(scale.staircase))
    if "builds" in parts:
        for design, built in builds.build_each({scale.designs[name] for name in designs}, work, jobs):
            yield Figures(builds={name: built for name in designs if scale.designs[name] == design})


def _merged(figures: Figures, newer: Figures) -> Figures:
    all_builds = figures.get("builds", {}) | newer.get("builds", {})
    return {**figures, **newer, "builds": dict(sorted(all_builds.items()))}


def try_out(scale: Scale, measured: Iterator[Figures]) -> None:
    """Print the tables of these figures alone."""
    figures = Figures()
    for newer in measured:
        figures = _merged(figures, newer)
    print(section(figures, scale.long_run))


def report(scale: Scale, measured: Iterator[Figures]) -> None:
    """Add these figures to ``docs/benchmark.json``, and write the tables of all that it then holds."""
    for newer in measured:
        store_results({_KEY: _merged(stored_results().get(_KEY, {}), newer)})
    fill("performance.md", _KEY, section(stored_results().get(_KEY, {}), scale.long_run))
