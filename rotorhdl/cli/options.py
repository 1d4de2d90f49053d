"""Options that several commands share."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypedDict, cast

import rotorhdl

from .. import rules
from ..errors import BadInput, quote
from ..plan.faults import FAULT_NAMES
from ..plan.options import DEFAULT_RULE, ENGINES, MODES, OptionArguments
from .sections import Section

if TYPE_CHECKING:
    from ..formats.result_file import StoredResult
    from ..network import Chips, Lattice, Network

#: As in ``network.families``, which takes too long to import for the help or for the Tab key.
FAMILIES = (
    "counter:M",
    "grid:K",
    "square:K",
    "disk:R",
    "line:R",
    "plane:R",
    "torus:K",
    "plane",
    "goldbug",
    "z2",
    "blob",
    "layered",
)
_NETWORK_FILES = "a network file, a SPICE netlist, a graph or a Markov chain"

_FOR_LOADING = (
    "between",
    "start",
    "absorb",
    "stationary",
    "sinks",
    "directed",
    "weights",
    "attribute",
    "table",
    "decimal",
    "both_ways",
    "precision",
    "order",
    "seed",
    "density",
)


class TargetArguments(TypedDict):
    """Where to run, as the verbs take it."""

    on: str
    port: rotorhdl.Port | None
    simulator: str | None


def whole(text: str) -> int:
    """The ``type`` of an option that takes a whole number, such as ``1e12``."""
    from ..network.numbers import count

    try:
        return count(text)
    except BadInput as error:
        raise ArgumentTypeError(str(error)) from None


def by_name(flag: str, text: str) -> dict[str, str]:
    """Read ``a=3,b=5``. Names may hold commas and equals signs, as in ``0,0=5,1,1=7``."""
    pairs = re.findall(r"(.*?)=([-+0-9._eE ]+)(?:,|\Z)", text, re.DOTALL)
    all_read = ",".join(f"{name}={number}" for name, number in pairs) == text
    if not all_read or len(dict(pairs)) < len(pairs):
        raise BadInput(f"{flag}: expected each name once with its number, as in a=3,b=5, not {quote(text)}")
    return dict(pairs)


def add_network(parser: ArgumentParser) -> None:
    """Add what :func:`network` and :func:`chips` read."""
    parser.add_argument("network", metavar="NETWORK", help=f"{_NETWORK_FILES}; or a family: {', '.join(FAMILIES)}")

    group = Section.CHIPS.of(parser)
    group.add_argument(
        "--chips", metavar="N", help="how many enter on each input line, such as 1000 or 1e12; or a=3,b=5 by line"
    )
    group.add_argument(
        "--standing",
        metavar="a=N,...",
        help="chips on vertices at the start; or a lattice's, from a .npy, .csv, .txt or .png grid",
    )
    group.add_argument("--density", metavar="D", help="start with random chips on every vertex, D on average")
    group.add_argument(
        "--seed", type=whole, metavar="S", help="for random routing, faults, --density, start states and placement"
    )

    group = Section.LATTICES.of(parser)
    group.add_argument("--order", metavar="ENWS", help="the order of a rotor's steps")
    group.add_argument(
        "--state", metavar="STATE", help="the start state of every site, random, pinwheel, or a grid's file"
    )
    group.add_argument("--sources", metavar="x,y=N,...", help="where chips start, and how many")

    group = Section.QUESTION.of(parser)
    group.add_argument("--between", nargs=2, metavar=("A", "B"), help="measure the conductance between two nodes")
    group.add_argument("--start", metavar="STATE", help="where a Markov chain starts")
    group.add_argument(
        "--absorb", nargs="+", action="extend", metavar="STATE", help="more states or labels that absorb"
    )
    group.add_argument("--stationary", action="store_true", help="a chain's long-run share of time in each state")
    group.add_argument(
        "--sink",
        dest="sinks",
        nargs="+",
        action="extend",
        metavar="NODE",
        help="read a graph as a rotor network or sandpile, whose chips leave here",
    )
    group.add_argument("--directed", action="store_true", help="with --sink: edges lead one way")

    group = Section.READING.of(parser)
    group.add_argument(
        "--weights",
        choices=["resistance", "conductance", "counts"],
        metavar="KIND",
        help="what a graph's weights are: resistance, conductance or counts",
    )
    group.add_argument("--attribute", metavar="NAME", help="the column or attribute with the weights; '' for none")
    group.add_argument(
        "--table",
        choices=["matrix", "edges", "same-states", "as-labelled", "with-totals"],
        metavar="HOW",
        help="how to read a table that is ambiguous: matrix, edges, same-states, as-labelled or with-totals",
    )
    group.add_argument("--decimal", choices=["comma", "point"], help="the decimal mark, where 1,000 could be either")
    group.add_argument(
        "--both-ways", choices=["once", "twice"], help="how often to count an edge listed in both directions"
    )
    group.add_argument(
        "--precision", type=whole, metavar="BITS", help="the most bits in a weighted rotor (default: 56)"
    )


def add_tolerance(parser: ArgumentParser) -> None:
    """Add ``--tolerance``."""
    Section.CHIPS.of(parser).add_argument(
        "--tolerance", metavar="E", help="choose the chips so that the bound is at most E"
    )


def add_hardware(parser: ArgumentParser) -> None:
    """Add what :func:`hardware` reads."""
    group = Section.ROUTING.of(parser)
    group.add_argument(
        "--rule",
        choices=rules.NAMES,
        metavar="RULE",
        help=f"how a vertex passes chips on: %(choices)s (default: {DEFAULT_RULE})",
    )
    group.add_argument(
        "--rounds",
        type=whole,
        metavar="T",
        help="stop after T rounds, in which each chip moves or each site topples once",
    )

    group = Section.HARDWARE.of(parser)
    group.add_argument("--engine", choices=ENGINES, metavar="ENGINE", help="%(choices)s (default: whichever suits)")
    group.add_argument(
        "--mode", choices=list(MODES), metavar="MODE", help="of the fabric: %(choices)s (default: stream)"
    )
    group.add_argument("--in-flight", type=whole, metavar="N", help="the most chips in the network at once")
    group.add_argument("--lanes", type=whole, metavar="N", help="of the lattice walker: 1, 4 or 16")
    group.add_argument(
        "--stages", type=whole, metavar="P", help="rounds in one pass of the raster engine (default: fill the board)"
    )
    group.add_argument(
        "--capacity", type=whole, metavar="N", help="the most chips in burst mode or rounds (default: 2^40 - 1)"
    )
    group.add_argument("--odometers", action="store_true", default=None, help="count each cell's chips in hardware")

    Section.LATTICES.of(parser).add_argument(
        "--window", type=whole, metavar="R", help="how far to lay out an infinite lattice"
    )


def add_simulator(parser: ArgumentParser, section: Section = Section.TARGET) -> None:
    """Add ``--simulator``."""
    section.of(parser).add_argument(
        "--simulator",
        choices=["verilator", "amaranth"],
        metavar="NAME",
        help="%(choices)s (default: verilator, if it is there)",
    )


def add_port(parser: ArgumentParser) -> None:
    """Add the flags that say how to reach a board."""
    group = Section.BOARD.of(parser)
    group.add_argument("--port", metavar="PORT", help="the board's serial port (default: the only one that fits)")
    group.add_argument("--board", metavar="BOARD", help="the board's profile, for its USB identity and baud rate")
    group.add_argument("--baud", type=whole, help="the rate to try first, if the build chose an unusual one")


def add_target(parser: ArgumentParser) -> None:
    """Add what :func:`target` reads."""
    Section.TARGET.of(parser).add_argument(
        "--on",
        choices=["model", "rtl", "board"],
        default="model",
        metavar="TARGET",
        help="model, on the CPU (the default); rtl, a simulation of the circuit; or board",
    )
    add_simulator(parser)
    add_port(parser)
    group = Section.BOARD.of(parser)
    group.add_argument("--attach", action="store_true", help="only collect this run from a board that has it")
    group.add_argument("--restart", action="store_true", help="abandon any run that the board has")


def add_faults(parser: ArgumentParser) -> None:
    """Add what :func:`faults` reads."""
    group = Section.FAULTS.of(parser)
    group.add_argument(
        "--fault", choices=list(FAULT_NAMES), metavar="KIND", help="inject faults of this kind: %(choices)s"
    )
    group.add_argument("--fault-rate", type=float, metavar="R", help="faults per chip (default: one in the run)")


def faults(args: Namespace) -> rotorhdl.Faults | None:
    """Those that are to be injected, if any."""
    if args.fault_rate is not None and not args.fault:
        raise BadInput("--fault-rate needs --fault")
    return rotorhdl.Faults(args.fault, args.fault_rate) if args.fault else None


def _given(args: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def hardware(args: Namespace) -> OptionArguments:
    """The options of routing and hardware that were given."""
    return cast(OptionArguments, _given(args, OptionArguments.__annotations__))


def target(args: Namespace) -> TargetArguments:
    """Where to run."""
    if args.board and args.on != "board":
        raise BadInput("--board needs --on board")
    port = None
    if args.on == "board" or args.port or args.baud or args.attach or args.restart:
        port = rotorhdl.Port(args.port, args.board, args.baud, args.attach, args.restart)
    return {"on": args.on, "port": port, "simulator": args.simulator}


def chips(args: Namespace) -> Chips:
    """``--chips``: one number, or one for each line that is named."""
    text: str | None = args.chips
    return by_name("--chips", text) if text and "=" in text else text


def _is_file_name(text: str) -> bool:
    """Chips by name end in a number, and a file's name in a suffix. A pipe's has none, but it exists."""
    return bool(re.search(r"\.[A-Za-z]{2,}\Z", text)) or ("=" not in text and os.path.exists(text))


def network(args: Namespace, result: StoredResult | None = None) -> Network | Lattice:
    """Load the network, with all the options that shape it, for a new run or for that of ``result``."""
    keywords = _given(args, _FOR_LOADING)
    asks_for_rounds = getattr(args, "rounds", None) is not None or getattr(args, "until_periodic", False)
    keywords["for_rounds"] = result.in_rounds if result else asks_for_rounds
    for name, text in _given(args, ("standing", "sources")).items():
        is_file = name == "standing" and _is_file_name(text)
        keywords[name] = text if is_file else by_name(f"--{name}", text)
    numbered = args.state and re.fullmatch("[0-9]{1,9}", args.state)
    return rotorhdl.load(args.network, state=int(args.state) if numbered else args.state, **keywords)
