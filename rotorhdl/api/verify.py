"""Showing that the hardware is the golden model: by simulation at three levels, and by proof."""

from __future__ import annotations

from dataclasses import replace
from typing import Unpack

from ..errors import BadInput, DoesNotFit, not_one_of, place, quote, suggestion
from ..files import PathLike, require_path
from ..formats.source import Source
from ..formats.text import read_bytes
from ..gateware import Core
from ..network import Chips
from ..network.window import EDGE
from ..plan.base import Plan
from ..plan.fabric import FabricPlan
from ..plan.options import OptionArguments
from ..plan.raster.choose import raster_plan
from ..plan.raster.job import MOST_ROUNDS
from ..plan.raster.plan import RasterPlan
from ..targets import waveform
from ..targets.at_pins import answers_at_pins, compare_at_pins
from ..targets.lockstep import lockstep
from ..targets.pace import clocks_to_simulate
from ..targets.pins import PinWire
from ..targets.raster.pace import rounds_of_search
from ..targets.rtl import simulate_engine
from ..targets.verification import Verification
from ..toolchain import formal
from ..toolchain.fpga.bitstream import Recipe, bitstream, require_room
from ..toolchain.fpga.boards import Board, find_board
from ..toolchain.sim import decompile, netlist
from .common import chosen_plan, finite, hardware_options, planned, require_inside

LEVELS = ("rtl", "netlist", "bitstream")
_DEFAULT_BOARD = "icebreaker"


def verify(
    network: Source,
    chips: Chips = None,
    *,
    level: str = "rtl",
    board: PathLike | None = None,
    vcd: PathLike | None = None,
    simulator: str | None = None,
    image: PathLike | None = None,
    native: bool = False,
    seed: int = 0,
    **options: Unpack[OptionArguments],
) -> Verification:
    """Show that the hardware does what its cycle model does, by simulating both.

    >>> verification = rotorhdl.verify("grid:3", 20, simulator="amaranth")
    >>> verification.match, verification.outputs
    (True, {'out1': 12, 'out2': 8})

    Parameters
    ----------
    network : Network, Lattice, str or path
        A network, or what :func:`load` takes.
    chips : number or mapping, optional
        As for :func:`run`.
    level : str
        At ``rtl`` every signal is compared at every clock. The synthesised ``netlist`` and the ``bitstream``
        are driven at their UART pins, and their final states compared.
    board : str or path, optional
        For which the design is planned and made. For a netlist or a bitstream, by default the iCEBreaker.
    vcd : str or path, optional
        A waveform to write, at ``rtl``. GTKWave's save file goes beside it, with the suffix ``.gtkw``.
    simulator : str, optional
        As for :func:`run`. Only Verilator takes netlists and bitstreams.
    image : str or path, optional
        A ``.bin`` file to check in place of the bitstream that a default build makes.
    native : bool
        Synthesise with the tools on ``PATH``.
    seed : int
        For random routing.
    **options
        Choose the hardware, as for :func:`run`.

    Returns
    -------
    Verification
        A mismatch is ``match=False``, not an exception.

    Raises
    ------
    BadInput
        If the network or an argument is wrong, or the arguments do not go together.
    DoesNotFit
        If the design is too large, the run is too long to simulate, or chips reach the edge of its window.
    Error
        If a tool is missing or fails.
    """
    _require_level(level, vcd, image, simulator)
    chosen = hardware_options(options, seed)
    ready = finite(network, chips, chosen.window, chosen.rounds)
    feed = ready.feed(chips)
    target = find_board(board or _DEFAULT_BOARD) if board or level != "rtl" else None
    plan = planned(ready, feed, chosen, target)
    plan.require_room_for(feed)
    _require_one_job(plan, chosen.rounds)
    clocks = clocks_to_simulate(plan, feed, simulator, gates=level != "rtl")

    if target is None or level == "rtl":
        simulation = simulate_engine(plan, simulator=simulator)
        outcome = lockstep(plan, feed, simulation, vcd=vcd, expected=clocks)
    elif level == "netlist":
        outcome = _verify_netlist(plan, feed, target, native)
    else:
        outcome = _verify_bitstream(plan, feed, target, native, image)
    if ready.infinite:
        require_inside(ready, outcome.outputs.get(EDGE, 0))
    return outcome


def _require_level(level: str, vcd: PathLike | None, image: PathLike | None, simulator: str | None) -> None:
    if level not in LEVELS:
        raise not_one_of("--level", LEVELS, level)
    if vcd is not None:
        if level != "rtl":
            raise BadInput("--vcd is for --level rtl")
        waveform.require_writable(vcd)
    if image is not None:
        if level != "bitstream":
            raise BadInput("--bitstream is for --level bitstream")
        require_path(image, "--bitstream")
    if simulator == "amaranth" and level != "rtl":
        raise BadInput(f"--level {level} needs Verilator")


def _require_one_job(plan: Plan, rounds: int | None) -> None:
    if isinstance(plan, RasterPlan) and (rounds_of_search(plan) if rounds is None else rounds) > MOST_ROUNDS:
        raise DoesNotFit(
            f"{plan.network.name}: verify takes at most {MOST_ROUNDS:,} rounds of the raster engine. "
            "Try fewer rounds or chips"
        )


def _verify_netlist(plan: Plan, feed: dict[int, int], board: Board, native: bool) -> Verification:
    require_room(plan, board)
    simulation, block_rams = netlist.simulate_netlist(plan, board, native=native)
    outcome = compare_at_pins(plan, feed, PinWire(plan, simulation), [f"the netlist for {board.name}"])
    return replace(outcome, block_rams=block_rams)


def _verify_bitstream(
    plan: Plan,
    feed: dict[int, int],
    board: Board,
    native: bool,
    image: PathLike | None,
) -> Verification:
    decompile.require_decompiler(board)
    if image is None:
        built = bitstream(plan, Recipe(board, native=native))
        image = built.path
    pins, mhz = _powered_up(plan, board, image, _baud_of(plan, board, image))
    checked = [f"the bitstream for {board.name}", f"its clock settings, for {mhz:g} MHz"]
    return compare_at_pins(plan, feed, pins, checked)


def _baud_of(plan: Plan, board: Board, image: PathLike) -> int:
    """The board's fast rate if the bitstream answers at it, and otherwise its usual one, as a host would find."""
    if board.fast_baud is None:
        return board.baud
    pins, _ = _powered_up(plan, board, image, board.fast_baud)
    return board.fast_baud if answers_at_pins(pins) else board.baud


def _powered_up(plan: Plan, board: Board, image: PathLike, baud: int) -> tuple[PinWire, float]:
    """The pins of a bitstream that has just been loaded, and its clock in MHz."""
    with place(image):
        simulation, mhz = decompile.simulate_bitstream(read_bytes(image), board)
    # The host's bit time comes from the PLL's own settings, so a wrong UART rate shows too.
    clocks_per_bit = mhz * 1e6 / baud
    has_leds = ("led", 1) in board.new_platform().resources
    return PinWire(plan, simulation, clocks_per_bit, has_leds=has_leds), mhz


def prove(
    network: Source,
    chips: Chips = None,
    *,
    board: PathLike | None = None,
    part: str = "engine",
    **options: Unpack[OptionArguments],
) -> formal.Proof:
    """Prove by induction that a fabric conserves chips, overflows no queue, sends by its rule and counts exactly.

    The proof holds for every start state and every input. Parts with the same logic are proved once.
    If the raster engine is asked for, prove that its stage makes one round of the definition.

    >>> proof = rotorhdl.prove("grid:2")
    >>> proof.proved, proof.refuted
    (True, None)

    Parameters
    ----------
    network : Network, str or path
        A finite network, or what :func:`load` takes.
    chips : number or mapping, optional
        They size only wires that carry counts.
    board : str or path, optional
        It decides in how many parts a raster engine takes a row.
    part : str
        The ``engine``; or the ``core``, of which the stream contract and the reset are proved too. Of a walker's or a
        raster engine's core, only its streams and the reset of its registers are proved.
    **options
        Choose the hardware, as for :func:`run`.

    Returns
    -------
    Proof
        A claim that fails is ``proved=False``, not an exception.

    Raises
    ------
    BadInput
        If the network or an option is wrong, or a walker is asked for without ``part="core"``.
    DoesNotFit
        If the network is too large for the engine.
    Error
        If a tool is missing or fails, or the proof takes too long.
    """
    chosen = hardware_options(options)
    if part not in ("engine", "core"):
        hint = suggestion(part, ("engine", "core"))
        raise BadInput(f"--formal proves --part engine or --part core, not {quote(part)}{hint}")
    if part == "core" and (chosen.walker_flag or chosen.raster_flag):
        ready = finite(network, chips, chosen.window, chosen.rounds)
        return formal.prove_core(Core(chosen_plan(ready, ready.feed(chips), chosen)))
    if chosen.walker_flag:
        raise BadInput("--formal is for the fabric and the raster engine")
    ready = finite(network, chips, chosen.window, chosen.rounds)
    if chosen.raster_flag:
        return formal.prove_stage(raster_plan(ready, chosen, find_board(board) if board else None).design)
    plan = FabricPlan(ready, chosen, ready.placed(ready.feed(chips)).sum())
    return formal.prove_core(Core(plan)) if part == "core" else formal.prove_fabric(plan)
