"""``rotorhdl plot``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import rotorhdl

from ..errors import printable
from . import options
from .sections import Section
from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    options.add_network(parser)
    parser.add_argument("result", metavar="RESULT", nargs="?", help="a saved result to draw, in place of a new run")
    options.add_simulator(parser)

    group = Section.PICTURE.of(parser)
    group.add_argument("-o", "--output", metavar="FILE", required=True, help="the picture: .png or .svg")
    group.add_argument(
        "--kind",
        choices=["values", "error", "faults", "state", "heights", "activity", "gap", "roundness"],
        metavar="KIND",
        help="values, of chips and rotors; error, against the number of chips; faults, the error against their rate; "
        "state, a lattice's rotors; heights, a sandpile's; activity, against the round; "
        "gap, from an infinite lattice's limit; or roundness, of a blob (default: whichever suits)",
    )
    group.add_argument("--rounds", type=options.whole, metavar="T", help="draw a new run after T rounds")


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.plot`."""
    from ..formats.result_file import stored

    claimed = None if args.result is None else stored(args.result)
    rotorhdl.plot(
        options.network(args, claimed),
        args.output,
        kind=args.kind,
        chips=options.chips(args),
        result=claimed,
        seed=args.seed or 0,
        simulator=args.simulator,
        rounds=args.rounds,
    )
    if args.json:
        print_json({"file": args.output})
    else:
        print(f"wrote {printable(args.output)}")
