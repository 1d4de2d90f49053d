"""From a plan to a bitstream at the fastest clock that meets timing.

The netlist, the routed design and the bitstream are cached apart, so that another seed needs no synthesis, and
another clock or baud rate no place and route.
"""

from __future__ import annotations

import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ... import progress, protocol
from ...errors import BadInput
from ...formats.manifest import BitstreamFacts
from ...plan.base import Plan
from .. import cache
from . import power, timing
from .boards import Board
from .clocks import HZ_PER_MHZ, Clock, uart_rate
from .fit import does_not_fit
from .flows import flow_for
from .flows.base import NETLIST, NEXTPNR_LOG, ROUTED, SDF, YOSYS_LOG, Flow
from .report import Report, Usage

_REPORT = "routed-report.json"
_FACTS = "facts.json"
_ABSURD_MHZ = 1e4  #: a clock this fast was given in some other unit
_SEEDS = 1 << 31  #: how many nextpnr has


@dataclass(frozen=True)
class Recipe:
    """All that decides a bitstream, beside its plan.

    Attributes
    ----------
    board : Board
        Where it is to run.
    clock : float or None
        In MHz. ``None`` asks for the fastest that meets timing.
    pll : bool
        If false, it runs on the board's oscillator.
    baud : float or None
        ``None`` asks for the board's fast rate if the clock allows it, and otherwise its usual one.
    seed : int
        Of the placement.
    native : bool
        Whether to take the tools from ``PATH`` rather than from PyPI.
    margin : float or None
        How far the clock stays below Fmax, in per cent. ``None`` asks for the family's own, where a clock keeps it.

    Raises
    ------
    BadInput
        If a number is out of range, or a ``clock`` is asked for without the ``pll``.
    """

    board: Board
    clock: float | None = None
    pll: bool = True
    baud: float | None = None
    seed: int = 1
    native: bool = False
    margin: float | None = None

    def __post_init__(self) -> None:
        if self.clock is not None and not self.pll:
            raise BadInput("--clock does not go with --no-pll")
        if self.clock is not None and not 0 < self.clock < _ABSURD_MHZ:
            raise BadInput(f"--clock is in MHz, and cannot be {self.clock:g}")
        if self.baud is not None and self.baud < 1:
            raise BadInput("--baud must be above 0")
        if not 0 <= self.seed < _SEEDS:
            raise BadInput("--seed must be from 0 to 2^31 - 1")
        if self.margin is not None and not 0 <= self.margin < 100:
            raise BadInput(f"--margin is a percentage from 0 to below 100, and cannot be {self.margin:g}")

    @property
    def least_baud(self) -> float:
        """The rate that the clock must allow: the one that was asked for, or else the board's usual one."""
        return self.board.baud if self.baud is None else self.baud

    def baud_at(self, mhz: float) -> float:
        """The link's rate in a design with this clock."""
        fast_baud = self.board.fast_baud
        if self.baud is None and fast_baud is not None and uart_rate(fast_baud, mhz) is not None:
            return fast_baud
        return self.least_baud


class Routed(NamedTuple):
    """A placed and routed design."""

    entry: cache.Entry
    report: Report

    @property
    def folder(self) -> Path:
        """In the cache, where it stays while this object lives."""
        return self.entry.folder


class Bitstream(NamedTuple):
    """A finished bitstream."""

    entry: cache.Entry
    facts: BitstreamFacts

    @property
    def folder(self) -> Path:
        """In the cache, where it stays while this object lives. It has the pin file and the logs too."""
        return self.entry.folder

    @property
    def path(self) -> Path:
        """The bitstream's own file."""
        return self.folder / self.facts["bitstream"]

    def files(self) -> list[Path]:
        """Those that a user gets: the bitstream, the pin file and the logs."""
        return [file for file in sorted(self.folder.iterdir()) if file.suffix != ".json"]


def require_room(plan: Plan, board: Board) -> None:
    """Raise :class:`DoesNotFit` at once for what no synthesis could fit."""
    least = plan.least_size()
    name = plan.network.name
    if least.flip_flops > board.logic_cells:
        raise does_not_fit(name, board, "logic cells", Usage(least.flip_flops, board.logic_cells))
    if least.ram_bits > board.ram_bits:
        raise does_not_fit(name, board, "bits of RAM", Usage(least.ram_bits, board.ram_bits))


def _key(plan: Plan, flow: Flow, *choices: object) -> object:
    board = flow.board
    pins = (tuple(board.hold_high), tuple(board.pulled), board.pin_attributes)
    wiring = (board.platform, board.family, board.pll_pad, pins)
    versions = [tool.version for tool in flow.tools.values()]
    return plan.encoding, wiring, versions, choices


def _allowed_clocks(flow: Flow, recipe: Recipe) -> list[Clock]:
    return timing.allowed_clocks(flow, asked_mhz=recipe.clock, pll=recipe.pll, baud=recipe.least_baud)


def _synthesised(plan: Plan, flow: Flow, uses_pll: bool) -> cache.Entry:
    """The cache's entry with the netlist."""

    def make(folder: Path) -> list[str]:
        # Any setting of the PLL will do, since the real one is put in after routing.
        stand_in = flow.pll_clocks(flow.oscillator_mhz)[-1] if uses_pll else Clock(0, {})
        with progress.task(f"Synthesising for {flow.board.name}"):
            flow.synthesise(plan, stand_in, folder)
        return [NETLIST, YOSYS_LOG, flow.pin_file]

    return cache.entry("netlists", _key(plan, flow, uses_pll), make)


def routed(plan: Plan, recipe: Recipe) -> Routed:
    """Synthesise, place and route the plan's design, unless that is in the cache. Raises as :func:`bitstream` does."""
    flow = flow_for(recipe.board, native=recipe.native)
    uses_pll = any(clock.dividers for clock in _allowed_clocks(flow, recipe))

    def make(folder: Path) -> list[str]:
        netlist = _synthesised(plan, flow, uses_pll)
        shutil.copytree(netlist.folder, folder, dirs_exist_ok=True)
        with progress.task("Placing and routing"):
            placing = flow.prepare_placement(plan, folder, recipe.seed)
            report = flow.route(folder, recipe.seed, plan.network.name, placing)
        (folder / _REPORT).write_text(report.to_json())
        return [ROUTED, SDF, _REPORT, NEXTPNR_LOG, YOSYS_LOG, flow.pin_file, *flow.also_routed.values()]

    entry = cache.entry("routes", _key(plan, flow, uses_pll, recipe.seed), make)
    return Routed(entry, Report.from_json((entry.folder / _REPORT).read_text()))


def bitstream(plan: Plan, recipe: Recipe) -> Bitstream:
    """Make the bitstream of the plan's design, unless it is in the cache.

    Raises :class:`DoesNotFit` if the design is too large or too slow, :class:`BadInput` if the board cannot make
    the recipe's clock or baud rate, and ``MissingTool`` or ``ToolFailed``.
    """
    require_room(plan, recipe.board)
    flow = flow_for(recipe.board, native=recipe.native)

    def make(folder: Path) -> list[str]:
        clocks = _allowed_clocks(flow, recipe)
        design = routed(plan, recipe)
        margin = recipe.margin
        if margin is None:
            margin = timing.default_margin(flow, clocks[0].mhz, design.report)
        clock = timing.fastest_in_time(
            flow,
            clocks,
            design.report,
            margin_percent=margin,
            baud=recipe.least_baud,
            name=plan.network.name,
        )
        baud = recipe.baud_at(clock.mhz)
        shutil.copytree(design.folder, folder, dirs_exist_ok=True)
        with progress.task("Packing the bitstream"):
            flow.pack(folder, clock, protocol.uart_increment(baud, clock.mhz * HZ_PER_MHZ))
        (folder / _FACTS).write_text(json.dumps(_facts(flow, recipe, design.report, clock, margin)))
        return [flow.bitstream_file, _FACTS, NEXTPNR_LOG, YOSYS_LOG, flow.pin_file]

    rates = (recipe.baud, recipe.board.baud, recipe.board.fast_baud)
    key = _key(plan, flow, recipe.clock, recipe.pll, rates, recipe.seed, recipe.margin)
    entry = cache.entry("bitstreams", key, make)
    return Bitstream(entry, json.loads((entry.folder / _FACTS).read_text()))


def _facts(flow: Flow, recipe: Recipe, report: Report, clock: Clock, margin_percent: float) -> BitstreamFacts:
    logic = report.usage[flow.logic_cell]
    rams = report.usage.get(flow.ram_cell, Usage(used=0, available=0))
    baud = recipe.baud_at(clock.mhz)
    baud_actual = uart_rate(baud, clock.mhz)
    assert baud_actual is not None, "only clocks that suit the UART are allowed"
    usb_milliamps = power.usb_milliamps(
        logic_cells=logic.used,
        logic_cells_available=logic.available,
        block_rams=rams.used,
        hertz=clock.mhz * HZ_PER_MHZ,
    )
    return {
        "bitstream": flow.bitstream_file,
        "logic_cells": logic.used,
        "logic_cells_available": logic.available,
        "block_rams": rams.used,
        "fmax_mhz": report.fmax_mhz,
        "margin_percent": margin_percent,
        "limit_mhz": report.limit_mhz,
        "clock_mhz": clock.mhz,
        "pll": clock.dividers,
        "baud": baud,
        "baud_actual": baud_actual,
        "usb_milliamps": usb_milliamps,
        "seed": recipe.seed,
        "tools": {name: tool.version for name, tool in flow.tools.items()},
    }
