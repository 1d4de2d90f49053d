"""``rotorhdl export``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import rotorhdl

from ..errors import printable
from ..plan.options import PARTS
from . import options
from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    options.add_network(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="ending in .v, .il, .toml, .json or .dot")
    parser.add_argument(
        "--part",
        choices=PARTS,
        help="core, for your own design; the bare fabric (default), with counters, or with the UART too",
    )
    options.add_hardware(parser)


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.export`."""
    rotorhdl.export(
        options.network(args),
        args.output,
        part=args.part,
        chips=options.chips(args),
        seed=args.seed or 0,
        **options.hardware(args),
    )
    if args.json:
        print_json({"file": args.output})
    else:
        print(f"wrote {printable(args.output)}")
