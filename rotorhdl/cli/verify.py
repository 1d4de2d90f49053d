"""``rotorhdl verify``."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict

import rotorhdl

from ..errors import BadInput, Error, quote
from ..plan.options import Options
from . import options
from .sections import Section
from .terminal import format_count, print_json, table

_FOR_OWN_VERILOG = ("top", "connect", "rotor", "latency", "patience")
_PROVED = (
    "chips are conserved",
    "no queue overflows",
    "each cell sends by its rule",
    "each arc reaches its target",
    "counters and input lines count exactly",
)
_PROVED_OF_A_CORE_WITH_RAM = (
    "no chip is lost between an input and the engine",
    "nor between the engine and an output, if the engine stops in time when it is told to",
    "each output holds its offer until it is taken",
    "a reset puts every register at its start value",
    "(not proved: how the engine routes chips, and how it refills its RAM)",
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
    options.add_simulator(parser)
    options.add_hardware(parser)

    group = Section.COMPARISON.of(parser)
    group.add_argument(
        "--level",
        choices=["rtl", "netlist", "bitstream"],
        default="rtl",
        metavar="LEVEL",
        help="what to simulate: %(choices)s (default: rtl)",
    )
    group.add_argument("--board", metavar="BOARD", help="for the netlist and the bitstream (default: icebreaker)")
    group.add_argument("--bitstream", metavar="FILE", help="check this .bin, not the one that a default build makes")
    group.add_argument("--native", action="store_true", help="synthesise with the tools on PATH")
    group.add_argument("--formal", action="store_true", help="prove the fabric, or a raster's stage, by induction")
    group.add_argument("--part", choices=["engine", "core"], help="what --formal proves (default: engine)")

    group = Section.OWN_VERILOG.of(parser)
    group.add_argument("--verilog", action="append", metavar="FILE", help="compare this in place of our hardware")
    group.add_argument(
        "--top", metavar="MODULE", help="the module to compare (default: the only one that no other holds)"
    )
    group.add_argument(
        "--connect",
        action="append",
        metavar="PORT=NAME",
        help="say what the bare fabric calls a port, such as rst_n or output0, or tie it to a number",
    )
    group.add_argument("--rotor", action="append", metavar="VERTEX=SIGNAL", help="compare a signal with that rotor")
    group.add_argument(
        "--latency",
        type=options.whole,
        metavar="N",
        help="hold it to the fabric's timing, with outputs N clocks after the last arc (default: any timing)",
    )
    group.add_argument(
        "--patience", type=options.whole, metavar="N", help="clocks in which no chip need enter or leave"
    )

    Section.OUTPUT.of(parser).add_argument(
        "--vcd", metavar="FILE", help="write a waveform, and GTKWave's save file beside it"
    )


def main(args: Namespace) -> None:
    """Simulate or prove the design, and print what was shown."""
    if args.verilog:
        _report(args, _compare_module(args))
        return
    for name in _FOR_OWN_VERILOG:
        if getattr(args, name) is not None:
            raise BadInput(f"--{name} needs --verilog")
    if args.formal:
        _prove(args)
    elif args.part == "core":
        raise BadInput("--part core needs --formal")
    else:
        _report(args, _simulate(args))


def _pairs(flag: str, form: str, words: Sequence[str] | None) -> dict[str, str]:
    """Read each ``name=value``. The name may hold equals signs too."""
    pairs = {}
    for word in words or ():
        name, _, value = word.rpartition("=")
        if not name or not value:
            raise BadInput(f"{flag}: expected {form}, not {quote(word)}")
        if name in pairs:
            raise BadInput(f"{flag}: {quote(name)} is given twice")
        pairs[name] = value
    return pairs


def _compare_module(args: Namespace) -> rotorhdl.Verification:
    if args.formal or args.level != "rtl" or args.board or args.bitstream or args.native:
        raise BadInput("--verilog does not go with --formal, --level, --board, --bitstream or --native")
    if args.simulator == "amaranth":
        raise BadInput("--verilog needs Verilator")
    connect = _pairs("--connect", "PORT=NAME or PORT=NUMBER", args.connect)
    return rotorhdl.verify_module(
        options.network(args),
        args.verilog,
        options.chips(args),
        top=args.top,
        connect={port: int(name) if re.fullmatch("[0-9]{1,99}", name) else name for port, name in connect.items()},
        rotors=_pairs("--rotor", "VERTEX=SIGNAL", args.rotor),
        latency=args.latency,
        patience=args.patience,
        vcd=args.vcd,
        seed=args.seed or 0,
        **options.hardware(args),
    )


def _what_is_proved(part: str, hardware: Options) -> Sequence[str]:
    if part == "core":
        return _PROVED_OF_A_CORE_WITH_RAM if hardware.walker_flag or hardware.raster_flag else _PROVED_OF_A_CORE
    return _PROVED_OF_A_STAGE if hardware.raster_flag else _PROVED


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
        table([claim] for claim in _what_is_proved(part, Options(**hardware)))
    if not proof.proved:
        raise Error(f"the solver refutes the claim that {proof.refuted}")


def _simulate(args: Namespace) -> rotorhdl.Verification:
    return rotorhdl.verify(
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


def _report(args: Namespace, outcome: rotorhdl.Verification) -> None:
    if args.json:
        print_json(asdict(outcome))
    elif outcome.match:
        _print_match(outcome)
    if not outcome.match:
        raise Error(f"mismatch: {outcome.problem}")


def _print_match(outcome: rotorhdl.Verification) -> None:
    print(
        f"match: {format_count(outcome.cycles, 'clock')} and {format_count(outcome.moves, 'move')} "
        f"({outcome.simulator}, {outcome.cycles_per_second:,.0f} clocks/s)"
    )
    table(outcome.outputs.items(), len(outcome.outputs))
    checked = list(outcome.checked)
    if outcome.block_rams is not None:
        checked.append(f"{outcome.block_rams} block RAMs")
    print(f"checked: {'; '.join(checked)}")
