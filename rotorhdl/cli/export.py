"""``rotorhdl export``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import rotorhdl

from ..errors import printable
from ..plan.options import PARTS
from . import options
from .sections import Section
from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    options.add_network(parser)
    options.add_hardware(parser)

    group = Section.DESIGN.of(parser)
    group.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        required=True,
        help="Verilog (.v), RTLIL (.il), a network file (.toml, .json) or Graphviz (.dot)",
    )
    group.add_argument(
        "--part",
        choices=PARTS,
        metavar="PART",
        help="core, wishbone or axi, for your own design; fabric (the default); engine, with counters; "
        "or top, with a UART",
    )
    group.add_argument("--name", help="of the top module, and the start of every other's (default: rotorhdl_PART)")
    group.add_argument(
        "--map",
        action="append",
        metavar="FILE",
        help="with wishbone or axi: the registers, as .json or a C header (.h); give it twice for both",
    )
    group.add_argument("--testbench", metavar="FILE", help="write a Verilog testbench that checks the design")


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
