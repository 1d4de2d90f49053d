"""``rotorhdl verify``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

import rotorhdl

from ..errors import BadInput, Error
from ..plan.options import Options
from . import options
from .terminal import print_json, table

_PROVED = (
    "chips are conserved",
    "no queue overflows",
    "each cell sends by its rule",
    "each arc reaches its target",
    "counters and input lines count exactly",
)
_PROVED_OF_A_CORE = (
    "one clock of reset restores the start state, from any state",
    "each output holds its offer until it is taken, and never offers 0",
    "no input's ready depends on its valid",
    "chips are conserved, whatever producers and consumers do",
    "no queue or outlet overflows",
    "each cell sends by its rule",
    "each arc reaches its target",
)
_PROVED_OF_A_STAGE = (
    "each lane of a stage makes one round of the definition",
    "a place that is no site stays empty",
    "each source counts the chips that it takes in",
)


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    options.add_network(parser)
    parser.add_argument("--level", choices=["rtl", "netlist", "bitstream"], default="rtl", help="default: rtl")
    parser.add_argument("--board", help="for the netlist and the bitstream (default: icebreaker)")
    parser.add_argument("--bitstream", metavar="FILE", help="check this .bin, not the one that a default build makes")
    parser.add_argument("--formal", action="store_true", help="prove the fabric, or a raster's stage, by induction")
    parser.add_argument("--part", choices=["engine", "core"], help="what --formal proves (default: engine)")
    parser.add_argument("--vcd", metavar="FILE", help="write a waveform, and GTKWave's save file beside it")
    parser.add_argument("--native", action="store_true", help="synthesise with the tools on PATH")
    options.add_simulator(parser)
    options.add_hardware(parser)


def main(args: Namespace) -> None:
    """Simulate or prove the design, and print what was shown."""
    if args.formal:
        _prove(args)
    elif args.part == "core":
        raise BadInput("--part core needs --formal")
    else:
        _simulate(args)


def _prove(args: Namespace) -> None:
    if args.level != "rtl" or args.vcd or args.bitstream:
        raise BadInput("--formal does not go with --level, --vcd or --bitstream")
    hardware = options.hardware(args)
    part = args.part or "engine"
    proof = rotorhdl.prove(options.network(args), options.chips(args), board=args.board, part=part, **hardware)
    if args.json:
        # Nothing is simulated, but scripts find the usual keys.
        usual = {"match": proof.proved, "cycles": 0, "moves": 0, "simulator": proof.solver, "cycles_per_second": 0}
        print_json(usual | asdict(proof))
    elif proof.proved:
        print(f"proved by induction, with {proof.solver}, in {proof.claims:,} claims:")
        proved = _PROVED_OF_A_STAGE if Options(**hardware).raster_flag else _PROVED
        table([claim] for claim in (_PROVED_OF_A_CORE if part == "core" else proved))
    if not proof.proved:
        raise Error(f"the solver refutes the claim that {proof.refuted}")


def _simulate(args: Namespace) -> None:
    outcome = rotorhdl.verify(
        options.network(args),
        options.chips(args),
        level=args.level,
        board=args.board,
        vcd=args.vcd,
        simulator=args.simulator,
        image=args.bitstream,
        native=args.native,
        seed=args.seed or 0,
        **options.hardware(args),
    )
    if args.json:
        print_json(asdict(outcome))
    elif outcome.match:
        _print_match(outcome)
    if not outcome.match:
        raise Error(f"mismatch: {outcome.problem}")


def _print_match(outcome: rotorhdl.Verification) -> None:
    print(
        f"match: {outcome.cycles:,} clocks and {outcome.moves:,} moves "
        f"({outcome.simulator}, {outcome.cycles_per_second:,.0f} clocks/s)"
    )
    table(outcome.outputs.items(), len(outcome.outputs))
    checked = list(outcome.checked)
    if outcome.block_rams is not None:
        checked.append(f"{outcome.block_rams} block RAMs")
    print(f"checked: {'; '.join(checked)}")
