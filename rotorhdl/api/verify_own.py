"""Comparing hardware that the user wrote with the golden model: a cell in Amaranth, or a network in Verilog."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import NamedTuple, Unpack

from amaranth.hdl import CombinationalCycle

from ..errors import BadInput, DoesNotFit, place, printable, quote, suggestion
from ..files import PathLike, require_path
from ..formats.arguments import text
from ..formats.source import Source, loaded
from ..gateware.own.bench import WIDEST_SIGNAL, BareBench, cell_names
from ..gateware.own.cells import CellMaker, with_own_cells
from ..gateware.own.module import Pin, with_own_module
from ..model.fabric import BareFabricModel
from ..network import Chips, Lattice
from ..network.arguments import optional_mapping, wrong_argument
from ..plan.base import Watch
from ..plan.fabric import FabricPlan
from ..plan.options import OptionArguments
from ..targets import waveform
from ..targets.own.lockstep import Trial, lockstep
from ..targets.pace import clocks_to_simulate
from ..targets.verification import Verification
from ..toolchain import verilog
from ..toolchain.sim.own_verilog import OwnModule
from ..toolchain.sim.pysim import AmaranthSimulator
from .common import hardware_options

_MOST_LATENCY = 100_000
_MOST_PATIENCE = 10**12


class _Job(NamedTuple):
    plan: FabricPlan
    chips: list[int]  #: for each input line
    visited: set[str]  #: the vertices that will send any


def _job(network: Source, chips: Chips, vcd: PathLike | None, seed: int, options: OptionArguments) -> _Job:
    """Raises :class:`BadInput` unless a bare fabric does what is asked, and the run would show something."""
    if vcd is not None:
        waveform.require_writable(vcd)
    chosen = hardware_options(options, seed)
    if flag := chosen.walker_flag or chosen.raster_flag:
        raise BadInput(f"your own hardware is compared with the fabric's model, and {flag} is not for the fabric")
    if chosen.rounds is not None:
        raise BadInput("your own hardware gets its chips down input lines, which --rounds has none of")
    ready = loaded(network)
    if isinstance(ready, Lattice):
        raise DoesNotFit(f"your own hardware is compared on a finite network, and {ready.name} is infinite")
    plan = FabricPlan(ready, chosen)
    if plan.all_at_once:
        raise BadInput(f"your own hardware gets its chips down input lines, which --mode {chosen.mode} has none of")

    feed = ready.feed(chips)
    on_lines = [int(count) for count in plan.loading(feed).on_lines]
    if not any(on_lines):
        raise BadInput("no chip would enter, so nothing would be compared; give --chips")
    clocks_to_simulate(plan, feed, "amaranth")  # Either simulator is stepped from Python, at about that pace.
    model = BareFabricModel(plan)
    model.settle(on_lines)
    if not model.parts["tally"].any():
        raise BadInput("no chip would leave, so nothing would be compared; give more --chips")
    return _Job(plan, on_lines, {name for name, sent in zip(cell_names(plan), model.parts["odometer"]) if sent})


def verify_cell(
    network: Source,
    cell: CellMaker,
    chips: Chips = None,
    *,
    vcd: PathLike | None = None,
    seed: int = 0,
    **options: Unpack[OptionArguments],
) -> Verification:
    """Put your own cells into a network's fabric, and compare them with the golden model at every clock.

    A cell is any ``wiring.Component`` in the ``sync`` domain with these members. Other inputs keep their ``init``.

    ``arrivals`` : In
        The chips that arrive in this clock.
    ``arcs`` : Out, a bit for each arc
        Set for one clock for each chip that is sent: at the earliest, the clock after it arrived.
    ``state`` : Out, optional
        The rotor's state, which changes together with ``arcs``.
    ``queue`` : Out, optional
        The chips that wait at the start of this clock.

    ``examples/own_cell.py`` has such a cell, and a copy of it that loses chips:

    >>> from examples.own_cell import LeakyCell
    >>> rotorhdl.verify_cell("grid:3", LeakyCell, 200, mode="serial").problem
    "at clock 264, queue of '0,1' is 0 in the hardware but 2 in the model"

    Parameters
    ----------
    network : Network, str or path
        A finite network, or what :func:`load` takes.
    cell : callable
        Takes a :class:`~rotorhdl.gateware.CellSpec`, and gives a new cell, or ``None`` to keep ours at that vertex.
        It is called twice for each vertex.
    chips : number or mapping, optional
        As for :func:`run`.
    vcd : str or path, optional
        A waveform to write, as for :func:`verify`. It has the model's values too.
    seed : int
        Chooses the clocks in which chips are offered.
    **options
        ``mode`` (``stream`` or ``serial``) and ``in_flight``, as for :func:`run`.

    Returns
    -------
    Verification
        A mismatch is ``match=False``, not an exception.

    Raises
    ------
    BadInput
        If the network, an argument or a cell's members are wrong, or no chip would pass through a cell of yours.
    DoesNotFit
        If the network is infinite or too large for the fabric, or the run is too long to simulate.
    """
    if not callable(cell):
        raise wrong_argument("cell", "a function or a class that makes a cell", cell)
    job = _job(network, chips, vcd, seed, options)
    if not job.plan.cell_kind.has_rotor:
        raise BadInput(f"your own cell must be a rotor, and --rule {job.plan.options.rule} has none")

    bare = with_own_cells(job.plan, cell)
    own = {watch.owner for watch in bare.inner}
    if not own & job.visited:
        raise BadInput("no chip would pass through a cell of yours, so nothing would be compared")
    _require_no_loop(BareBench(with_own_cells(job.plan, cell)))

    trial = Trial(job.chips, job.plan.line_latency, seed=job.plan.options.seed)
    outcome = lockstep(bare, AmaranthSimulator(BareBench(bare)), trial, vcd)
    cells = f"your cell at {len(own):,} of {len(job.plan.cells):,} vertices"
    if unvisited := own - job.visited:
        cells += f", of which no chip comes to {len(unvisited):,}"
    return replace(outcome, checked=(cells, *outcome.checked))


def _require_no_loop(bench: BareBench) -> None:
    """Amaranth's simulator would go round a combinational loop for ever, but its back end refuses one."""
    try:
        verilog.rtlil(bench, "bench", [bench.i, *bench.probes])
    except CombinationalCycle:
        raise BadInput("your cells make a combinational loop; arcs must come from a register") from None


def verify_module(
    network: Source,
    verilog: PathLike | Sequence[PathLike],
    chips: Chips = None,
    *,
    top: str | None = None,
    connect: Mapping[str, str | int] | None = None,
    rotors: Mapping[str, str] | None = None,
    latency: int | None = None,
    patience: int | None = None,
    vcd: PathLike | None = None,
    seed: int = 0,
    **options: Unpack[OptionArguments],
) -> Verification:
    """Compare your own Verilog for a whole network with the golden model.

    The module has a bare fabric's ``clk``, ``input<i>__payload``, ``input<i>__valid``, ``input<i>__ready`` and
    ``output<i>``. Any ``rst`` or ``rst_n`` is held for four clocks first. It may take its own time over each chip.

    >>> rotorhdl.verify_module(
    ...     "examples/electric.toml", "examples/own_walker.v", 100, top="walker", connect={"reset_n": "rst_n"}
    ... ).match
    True

    Parameters
    ----------
    network : Network, str or path
        A finite network, or what :func:`load` takes.
    verilog : str, path or sequence of them
        The files, which Yosys must be able to synthesise.
    chips : number or mapping, optional
        As for :func:`run`.
    top : str, optional
        The module. By default, the only one that no other holds.
    connect : mapping of str to str or int, optional
        For ports of the module: the bare fabric's name for it, or a number to tie it to.
    rotors : mapping of str to str, optional
        For vertices: the signal that holds its rotor's state, such as ``cell3.state`` or ``count[2]``.
    latency : int, optional
        Hold the module to the fabric's timing, clock for clock, with outputs so many clocks after the last arc.
    patience : int, optional
        The clocks for which it may neither take a chip nor put one out. By default 1,000, and 16 for each move due.
    vcd : str or path, optional
        A waveform to write, as for :func:`verify`. It has the model's values too.
    seed : int
        Chooses the clocks in which chips are offered, and seeds random routing.
    **options
        ``rule``, ``mode`` (``stream`` or ``serial``) and ``in_flight``, as for :func:`run`.

    Returns
    -------
    Verification
        A mismatch, or a module that stalls, is ``match=False``, not an exception.

    Raises
    ------
    BadInput
        If the network, an argument, the Verilog or its ports are wrong, or no chip would enter or leave.
    DoesNotFit
        If the network is infinite or too large for the fabric, or the run is too long to simulate.
    Error
        If a tool is missing or fails.
    """
    paths = _paths(verilog)
    top = None if top is None else text("top", top)
    connections = _connections(connect)
    latency = _clocks("--latency", latency, 0, _MOST_LATENCY)
    patience = _clocks("--patience", patience, 1, _MOST_PATIENCE)
    job = _job(network, chips, vcd, seed, options)
    signals = _rotor_signals(job.plan, rotors)

    module = OwnModule(paths, top)
    with place(module.files):
        bare = with_own_module(job.plan, module.pins, connections, _exposed(module, job.plan, signals))
        simulator = module.simulate(BareBench(bare))
    outcome = lockstep(bare, simulator, Trial(job.chips, latency, patience, job.plan.options.seed), vcd)
    return replace(outcome, checked=(f"the module {printable(module.name)}", *outcome.checked))


def _paths(verilog: PathLike | Sequence[PathLike]) -> list[Path]:
    files = [verilog] if isinstance(verilog, str | os.PathLike) else verilog
    if not isinstance(files, Sequence) or not files:
        raise wrong_argument("verilog", "one path or more", verilog)
    return [require_path(file, "verilog") for file in files]


def _connections(connect: Mapping[str, str | int] | None) -> dict[str, str | int]:
    connections: dict[str, str | int] = {}
    for port, target in optional_mapping(connect, "connect", "ports to names or numbers").items():
        connections[text("connect", port)] = int(target) if isinstance(target, Integral) else text("connect", target)
    return connections


def _clocks(flag: str, value: int | None, least: int, most: int) -> int | None:
    if value is None:
        return None
    if not isinstance(value, Integral) or isinstance(value, bool) or not least <= value <= most:
        raise BadInput(f"{flag} is a whole number of clocks from {least} to {most:,}, not {quote(value)}")
    return int(value)


def _rotor_signals(plan: FabricPlan, rotors: Mapping[str, str] | None) -> dict[str, str]:
    given = optional_mapping(rotors, "rotors", "vertices to signals")
    if given and not plan.cell_kind.has_rotor:
        raise BadInput(f"--rotor does not go with --rule {plan.options.rule}, which has no rotors")
    names = cell_names(plan)
    for vertex in given:
        if vertex not in names:
            raise BadInput(f"--rotor: chips can reach no vertex {quote(vertex)}{suggestion(vertex, names)}")
    return {vertex: text("rotors", signal) for vertex, signal in given.items()}


def _exposed(module: OwnModule, plan: FabricPlan, signals: Mapping[str, str]) -> dict[Watch, Pin]:
    """Make an output of each signal that is said to be a rotor's state."""
    exposed = {}
    for number, vertex in enumerate(cell_names(plan)):
        if vertex in signals:
            pin = module.expose(signals[vertex])
            if pin.width > WIDEST_SIGNAL:
                raise BadInput(f"{quote(signals[vertex])} has {pin.width} bits, which is too many for a rotor")
            exposed[Watch("rotor", number, pin.width, vertex)] = pin
    return exposed
