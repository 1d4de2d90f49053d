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
        help="core, wishbone or axi, for your design; the bare fabric (default), with counters, or with the UART too",
    )
    parser.add_argument(
        "--map",
        action="append",
        metavar="FILE",
        help="with wishbone or axi: the registers, as .json or a C header (.h); give it twice for both",
    )
    parser.add_argument("--name", help="of the top module, and the start of every other's (default: rotorhdl_PART)")
    parser.add_argument("--testbench", metavar="FILE", help="write a Verilog testbench that checks the design")
    options.add_hardware(parser)


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.export`."""
    rotorhdl.export(
        options.network(args),
        args.output,
        part=args.part,
        map=args.map,
        name=args.name,
        testbench=args.testbench,
        chips=options.chips(args),
        seed=args.seed or 0,
        **options.hardware(args),
    )
    if args.json:
        others = {"maps": args.map, "testbench": args.testbench}
        print_json({"file": args.output} | {key: value for key, value in others.items() if value})
    else:
        for path in filter(None, [args.output, *(args.map or ()), args.testbench]):
            print(f"wrote {printable(path)}")
