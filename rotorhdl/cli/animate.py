"""``rotorhdl animate``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import rotorhdl

from ..errors import printable
from . import options
from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    options.add_network(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="ending in .gif, or .html for a player")
    parser.add_argument(
        "--frames", type=options.whole, metavar="N", help="the most (default: 160 for a network, 60 for a lattice)"
    )
    parser.add_argument("--tolerance", metavar="E", help="choose the chips so that the bound is at most E")
    parser.add_argument("--abacus", action="store_true", help="Engel's abacus: a sandpile run that comes round")
    parser.add_argument("--until-periodic", action="store_true", help="make rounds until the state repeats")
    parser.add_argument("--on", choices=["model", "rtl"], default="model", help="default: model")
    options.add_simulator(parser)
    options.add_hardware(parser)


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.animate`."""
    rotorhdl.animate(
        options.network(args),
        args.output,
        options.chips(args),
        on=args.on,
        frames=args.frames,
        tolerance=args.tolerance,
        seed=args.seed or 0,
        simulator=args.simulator,
        abacus=args.abacus,
        until_periodic=args.until_periodic,
        **options.hardware(args),
    )
    if args.json:
        print_json({"file": args.output})
    else:
        print(f"wrote {printable(args.output)}")
