"""Options that several commands share."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING, Any

import rotorhdl

from ..errors import BadInput, quote

if TYPE_CHECKING:
    from ..network import Lattice, Network

_HARDWARE = ("engine", "mode", "rule", "rounds", "in_flight", "lanes", "window", "capacity", "odometers")
_IMPORT = ("between", "start", "absorb", "weights", "table", "decimal", "both_ways", "precision", "order", "seed")


def whole(text: str) -> int:
    from ..network.numbers import count

    try:
        return count(text)
    except BadInput as error:
        raise ArgumentTypeError(str(error)) from None


def by_name(flag: str, text: str) -> dict[str, str]:
    """``a=3,b=5``. Names may hold commas and equals signs, as in ``0,0=5,1,1=7``."""
    pairs = re.findall(r"(.*?)=([-+0-9._eE ]+)(?:,|\Z)", text, re.DOTALL)
    if ",".join(f"{name}={n}" for name, n in pairs) != text or len(dict(pairs)) < len(pairs):
        raise BadInput(f"{flag}: expected each name once with its number, as in a=3,b=5, not {quote(text)}")
    return dict(pairs)


def add_network(parser: ArgumentParser) -> None:
    families = "counter:M, grid:K, square:K, disk:R, line:R, plane:R, goldbug, z2, blob or layered"
    parser.add_argument("network", metavar="NETWORK", help=f"a file, or one of {families}")
    parser.add_argument("--chips", metavar="N", help="for every input line, such as 1000 or 1e12; or a=3,b=5 by line")
    parser.add_argument("--standing", metavar="a=N,...", help="chips on vertices at the start")
    parser.add_argument(
        "--seed", type=whole, metavar="S", help="for random routing, faults, start states and placement"
    )
    group = parser.add_argument_group("imported files")
    group.add_argument("--between", nargs=2, metavar=("A", "B"), help="measure the conductance between two nodes")
    group.add_argument("--start", metavar="STATE", help="where a Markov chain starts")
    group.add_argument("--absorb", nargs="+", action="extend", metavar="STATE", help="more states that absorb")
    group.add_argument("--weights", choices=["resistance", "conductance"], help="what a graph's weights are")
    group.add_argument("--table", choices=["matrix", "edges"], help="what a small table of numbers is")
    group.add_argument("--decimal", choices=["comma", "point"], help="the decimal mark, where 1,000 could be either")
    group.add_argument(
        "--both-ways", choices=["once", "twice"], help="how often to count an edge listed in both directions"
    )
    group.add_argument("--precision", type=whole, metavar="BITS", help="the most bits in a weighted rotor (default 56)")
    group = parser.add_argument_group("lattices")
    group.add_argument("--order", metavar="ENWS", help="the order of a rotor's steps")
    group.add_argument("--state", metavar="STATE", help="the start state of every site, or random, or pinwheel")
    group.add_argument("--sources", metavar="x,y=N,...", help="where chips start, and how many")


def add_hardware(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("routing and hardware")
    group.add_argument("--rule", choices=["rotor", "sandpile", "random", "divisible"], help="default: rotor")
    group.add_argument("--rounds", type=whole, metavar="T", help="move every chip once per round, for T rounds")
    group.add_argument("--engine", choices=["fabric", "walker"], help="default: whichever suits")
    group.add_argument("--mode", choices=["serial", "stream", "burst"], help="of the fabric (default: stream)")
    group.add_argument("--in-flight", type=whole, metavar="N", help="the most chips in the network at once")
    group.add_argument("--lanes", type=whole, metavar="N", help="of the lattice walker: 1, 4 or 16")
    group.add_argument("--window", type=whole, metavar="R", help="how far to lay out an infinite lattice")
    group.add_argument(
        "--capacity", type=whole, metavar="N", help="the most chips in burst mode or rounds (default 2^40 - 1)"
    )
    group.add_argument("--odometers", action="store_true", default=None, help="count each cell's chips in hardware")


def add_simulator(parser: ArgumentParser) -> None:
    parser.add_argument("--simulator", choices=["verilator", "amaranth"], help="default: Verilator, if it is there")


def add_target(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("target")
    group.add_argument("--on", choices=["model", "rtl", "board"], default="model", help="default: model")
    group.add_argument("--port", help="the board's serial port (default: the only one that fits)")
    group.add_argument("--board", help="the board's profile, for its USB identity and baud rate")
    group.add_argument("--baud", type=whole, help="if the build chose another than the board's usual one")
    group.add_argument("--attach", action="store_true", help="only collect this run from a board that has it")
    group.add_argument("--restart", action="store_true", help="abandon any run that the board has")
    add_simulator(parser)


def _given(args: Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name)) is not None}


def hardware(args: Namespace) -> dict[str, Any]:
    return _given(args, _HARDWARE)


def target(args: Namespace) -> dict[str, Any]:
    wanted = args.on == "board" or args.port or args.baud or args.attach or args.restart
    if args.board and args.on != "board":
        raise BadInput("--board needs --on board")
    port = rotorhdl.Port(args.port, args.board, args.baud, args.attach, args.restart) if wanted else None
    return {"on": args.on, "port": port, "simulator": args.simulator}


def chips(args: Namespace) -> Any:
    return by_name("--chips", args.chips) if args.chips and "=" in args.chips else args.chips


def network(args: Namespace) -> Network | Lattice:
    more: dict[str, Any] = {
        name: by_name(f"--{name}", text) for name, text in _given(args, ("standing", "sources")).items()
    }
    state = int(args.state) if args.state and re.fullmatch("[0-9]{1,9}", args.state) else args.state
    return rotorhdl.load(args.network, state=state, **more, **_given(args, _IMPORT))
