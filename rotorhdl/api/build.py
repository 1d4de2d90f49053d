"""Making a bitstream."""

from __future__ import annotations

import importlib.metadata
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from pathlib import Path
from typing import NamedTuple, Unpack

from .. import files, progress, protocol
from ..errors import BadInput, Error, quote
from ..files import PathLike
from ..formats.manifest import MANIFEST, MANIFEST_FORMAT, BitstreamFacts, Manifest, write_manifest
from ..formats.source import Source
from ..network import Chips
from ..plan.base import Plan
from ..plan.options import OptionArguments, Options
from ..plan.raster.plan import RasterPlan
from ..toolchain import cache
from ..toolchain.fpga.bitstream import Bitstream, Recipe, bitstream, require_room, routed
from ..toolchain.fpga.boards import Board, find_board
from ..toolchain.fpga.clocks import HZ_PER_MHZ
from ..toolchain.fpga.flows import FLOWS
from ..toolchain.fpga.flows.base import SDF
from ..toolchain.fpga.power import USB_MILLIAMPS
from .common import chosen_plan, finite, hardware_options

_MOST_SEEDS = 1000
_MOST_FOLDER_CHARACTERS = 100
_NOTICEABLE_MHZ = 1e-3  #: a clock that is further than this from the one asked for gets a note
_RECORDED_PACKAGES = ("amaranth", "amaranth-boards", "rotorhdl")


class BuildReport(Manifest):
    """A manifest in which ``bitstream`` is a path, and which says whether the bitstream was ``cached``."""

    cached: bool


@dataclass(frozen=True)
class Build:
    """The outcome of :func:`rotorhdl.build`.

    Attributes
    ----------
    bitstream : Path
        The file to load onto the board.
    logic_cells : int
        How many the design takes.
    fmax_mhz : float
        The fastest clock that meets timing.
    clock_mhz : float
        The clock that the bitstream runs at.
    moves_per_clock : float
        As simulated by the cycle model. For a raster engine with sources, as its steady state is worked out.
    cached : bool
        Whether the bitstream was in the cache already.
    manifest : dict
        What was written beside the bitstream, in ``manifest.json``.
    """

    bitstream: Path
    logic_cells: int
    fmax_mhz: float
    clock_mhz: float
    moves_per_clock: float
    cached: bool
    manifest: Manifest = field(repr=False)

    @property
    def projected_moves_per_second(self) -> float:
        """The simulated moves per clock, at the bitstream's clock."""
        return self.moves_per_clock * self.clock_mhz * HZ_PER_MHZ

    def as_dict(self) -> BuildReport:
        """What ``rotorhdl build --json`` prints.

        Returns
        -------
        dict
            The manifest, with the path of the ``bitstream`` in place of its name, and with ``cached``.
        """
        return {**self.manifest, "bitstream": str(self.bitstream), "cached": self.cached}


def build(
    network: Source,
    board: Board | PathLike,
    output: PathLike | None = None,
    *,
    chips: Chips = None,
    clock: float | None = None,
    pll: bool = True,
    baud: int | None = None,
    seed: int = 1,
    seeds: int = 1,
    scheduler: str | None = None,
    native: bool = False,
    margin: float | None = None,
    sdf: bool = False,
    **options: Unpack[OptionArguments],
) -> Build:
    """Make a bitstream, and write it to a folder with the pin file, the logs and a manifest.

    >>> built = rotorhdl.build("grid:2", "icebreaker", "bits", pll=False)
    >>> built.bitstream.as_posix(), built.clock_mhz
    ('bits/top.bin', 12.0)

    Parameters
    ----------
    network : Network, Lattice, str or path
        A network, or what :func:`rotorhdl.load` takes.
    board : Board, str or path
        One of :func:`rotorhdl.boards` or its name, or the path of a profile.
    output : str or path, optional
        The folder. By default it is under ``build``, and named after the network, the options and the board.
    chips : int or mapping, optional
        As for :func:`rotorhdl.run`. They size only what depends on them: a window, or wires that carry counts.
    clock : float, optional
        In MHz; the design gets the PLL's fastest clock that is not above this. By default, the fastest that
        meets timing.
    pll : bool
        If false, the design runs on the board's oscillator.
    baud : int, optional
        The rate of the serial link. By default, the board's fast rate if the clock allows, or else its usual one.
    seed : int
        The seed of the first placement.
    seeds : int
        How many placements to try, of which the fastest is kept. More than one starts processes, so call this
        under ``if __name__ == "__main__":``, or give a ``scheduler``.
    scheduler : str, optional
        The address of a Dask scheduler for those placements.
    native : bool
        Whether to take Yosys, nextpnr and the packer from ``PATH`` rather than from PyPI.
    margin : float, optional
        How far the clock stays below Fmax, in per cent. By default, 5 on a Lattice FPGA and 20 on a Gowin; but
        a ``clock`` or an oscillator that meets timing with less is then used, with a note.
    sdf : bool
        Whether to write ``top.sdf`` too, which has the delays with which timing was met.
    **options
        The hardware's options, as for :func:`rotorhdl.run`.

    Returns
    -------
    Build
        The bitstream's path, its area and its speed.

    Raises
    ------
    BadInput
        If an argument is wrong, or the folder cannot be written.
    DoesNotFit
        If the design is too large for the board, or misses timing.
    Error
        If a tool is missing or fails, or leaves a path untimed.
    """
    board = find_board(board)
    hardware = hardware_options(options)
    recipe = Recipe(
        board,
        clock=None if clock is None else _number(clock, "clock"),
        pll=pll,
        baud=None if baud is None else _number(baud, "baud"),
        seed=_whole_number(seed, "seed"),
        native=native,
        margin=None if margin is None else _number(margin, "margin"),
    )
    seeds = _whole_number(seeds, "seeds")
    if not 1 <= seeds <= _MOST_SEEDS:
        raise BadInput(f"--seeds must be from 1 to {_MOST_SEEDS:,}")

    network = finite(network, chips, hardware.window, hardware.rounds)
    feed = network.feed(chips)
    plan = chosen_plan(network, feed, hardware, board)
    plan.require_room_for(feed)
    require_room(plan, board)
    if output is None:
        output = _default_folder(network.name, hardware, board)
    folder = files.require_path(output, "output")
    files.require_writable(folder / MANIFEST)

    if seeds > 1:
        recipe = _fastest(plan, recipe, seeds, scheduler)
    made = bitstream(plan, recipe)
    _give_notes(recipe, made.facts)
    manifest = _manifest(plan, hardware, board, made, _moves_per_clock(plan, hardware, feed))

    for file in made.files():
        files.write(folder / file.name, file.read_bytes())
    if sdf:
        design = routed(plan, recipe)
        files.write(folder / SDF, (design.folder / SDF).read_bytes())
    else:
        with suppress(OSError):
            (folder / SDF).unlink()  # One from an earlier build would pass for this one's.
    write_manifest(folder, manifest)
    return Build(
        bitstream=folder / manifest["bitstream"],
        logic_cells=manifest["logic_cells"],
        fmax_mhz=manifest["fmax_mhz"],
        clock_mhz=manifest["clock_mhz"],
        moves_per_clock=manifest["moves_per_clock"],
        cached=made.entry.cached,
        manifest=manifest,
    )


def _give_notes(recipe: Recipe, facts: BitstreamFacts) -> None:
    """Tell the user what may be a surprise."""
    clock_mhz = facts["clock_mhz"]
    if recipe.clock is not None and abs(clock_mhz - recipe.clock) > _NOTICEABLE_MHZ:
        progress.note(f"the PLL cannot make {recipe.clock:g} MHz, so the design runs at {clock_mhz:.6g} MHz")
    advised_percent = FLOWS[recipe.board.family].margin_percent
    if recipe.margin is None and facts["margin_percent"] < advised_percent:
        progress.note(
            f"{clock_mhz:.6g} MHz is only {facts['margin_percent']:g}% below Fmax, where {advised_percent:g}% is "
            f"advised, so the board may be unreliable. With --margin {advised_percent:g} such a build fails"
        )
    if facts["usb_milliamps"] > USB_MILLIAMPS:
        progress.note(
            f"the board may draw about {facts['usb_milliamps']:,} mA, and a USB 2.0 port gives {USB_MILLIAMPS}. "
            "That is a rough estimate, from the cells in use times the clock and an assumed energy for each. "
            "Use a stronger supply, or a lower --clock"
        )


def _number(value: object, argument: str) -> float:
    """Any real number that a float can hold, such as one of NumPy's, as Python's own int or float."""
    if isinstance(value, Real):
        with suppress(OverflowError):
            number = float(value)
            return int(value) if isinstance(value, Integral) else number
    raise BadInput(f"{argument}: expected a number, not {quote(value)}")


def _whole_number(value: object, argument: str) -> int:
    if isinstance(value, Integral) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    raise BadInput(f"{argument}: expected a whole number, not {quote(value)}")


def _default_folder(network_name: str, hardware: Options, board: Board) -> Path:
    """Such as ``build/grid-8-serial-in-flight4-icebreaker``. An option that has its default is left out."""
    defaults = Options().chosen()
    words = [network_name]
    for option, value in hardware.chosen().items():
        if value == defaults.get(option):
            continue
        words.append(str(value) if option == "mode" else f"{option}{value}")
    words.append(board.name)
    name = re.sub(r"[^A-Za-z0-9]+", "-", "-".join(words))
    return Path("build", name[-_MOST_FOLDER_CHARACTERS:].strip("-"))


class _Placement(NamedTuple):
    """The job of trying one seed."""

    plan: Plan
    recipe: Recipe


def _fmax_mhz(placement: _Placement) -> float:
    return routed(placement.plan, placement.recipe).report.fmax_mhz


def _fastest(plan: Plan, recipe: Recipe, seeds: int, scheduler: str | None) -> Recipe:
    """``recipe`` with the fastest of ``seeds`` seeds from its own on; of several as fast, the lowest."""
    from .jobs import run_jobs

    placements = {
        seed: _Placement(plan, replace(recipe, seed=seed)) for seed in range(recipe.seed, recipe.seed + seeds)
    }
    speeds: dict[int, float] = {}
    failures: list[Error] = []
    for seed, outcome in run_jobs(_fmax_mhz, placements, scheduler=scheduler):
        if isinstance(outcome, Error):
            failures.append(outcome)
            progress.say(f"seed {seed}: {outcome}")
        else:
            speeds[seed] = outcome
            progress.say(f"seed {seed}: {outcome} MHz")
    if not speeds:
        raise failures[-1]
    best_seed = max(sorted(speeds), key=lambda seed: speeds[seed])
    return placements[best_seed].recipe


def _moves_per_clock(plan: Plan, options: Options, feed: dict[int, int]) -> float:
    """From the cache if it can be, since the cycle model is slow to import and to run."""

    def measure(folder: Path) -> list[str]:
        from ..targets.pace import moves_per_clock

        with progress.task("Counting moves per clock"):
            (folder / "pace").write_text(repr(moves_per_clock(plan, feed)))
        return ["pace"]

    # Options can change a run, as the number of rounds does, and yet leave its gateware the same.
    key = (plan.encoding, plan.network.digest, feed, options)
    measured = cache.entry("paces", key, measure)
    return float((measured.folder / "pace").read_text())


def _manifest(plan: Plan, hardware: Options, board: Board, made: Bitstream, moves_per_clock: float) -> Manifest:
    network = plan.network
    options: dict[str, object] = dict(hardware.chosen())
    if network.window and network.infinite:
        options["window"] = network.window.radius
    packages = {name: importlib.metadata.version(name) for name in _RECORDED_PACKAGES}
    manifest: Manifest = {
        "format": MANIFEST_FORMAT,
        "network": {"name": network.name, "digest": network.digest},
        "board": board.name,
        "engine": plan.engine,
        "options": options,
        "identity": plan.identity.hex(),
        "protocol": protocol.VERSION,
        **made.facts,  # type: ignore[typeddict-item]  # mypy wants the optional key here too.
        "tools": made.facts["tools"] | packages,
        "sha256": cache.digest(made.path),
        "moves_per_clock": moves_per_clock,
        "projected_moves_per_second": moves_per_clock * made.facts["clock_mhz"] * HZ_PER_MHZ,
    }
    if isinstance(plan, RasterPlan):
        manifest["updates_per_clock"] = round(plan.updates_per_clock, 2)
    return manifest
