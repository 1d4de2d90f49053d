"""``rotorhdl identity``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import rotorhdl

from ..files import require_writable
from . import options
from .report import add_save_grid, finish, require_can_save
from .sections import Section


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    options.add_network(parser)
    options.add_target(parser)

    Section.OUTPUT.of(parser).add_argument("-o", "--output", metavar="FILE", help="save the result, which `plot` draws")

    group = Section.HARDWARE.of(parser)
    group.add_argument(
        "--engine", choices=["fabric", "raster"], metavar="ENGINE", help="%(choices)s (default: whichever suits)"
    )
    group.add_argument("--stages", type=options.whole, metavar="P", help="rounds in one pass of the raster engine")
    add_save_grid(parser)


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.identity`, and print the result."""
    if args.output:
        require_writable(args.output)
    network = options.network(args)
    require_can_save(network, args)
    finish(rotorhdl.identity(network, engine=args.engine, stages=args.stages, **options.target(args)), args)
