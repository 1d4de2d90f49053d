"""``rotorhdl run``."""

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
    options.add_hardware(parser)
    options.add_faults(parser)
    options.add_tolerance(parser)

    group = Section.ROUTING.of(parser)
    group.add_argument(
        "--until-periodic",
        action="store_true",
        help="make rounds until the state repeats, or --rounds if that comes first",
    )
    group.add_argument(
        "--sequence", action="store_true", help="send the chips one after another, and list the line that each left on"
    )
    group.add_argument("--abacus", action="store_true", help="Engel's abacus: exact chances from a finite sandpile run")

    group = Section.ANSWER.of(parser)
    group.add_argument("--no-bounds", action="store_true", help="work out no bound; the run is still certified")
    group.add_argument(
        "--activity-every",
        type=options.whole,
        metavar="N",
        help="with --rounds: record the topplings or moves of every Nth round, which `plot` draws",
    )
    group.add_argument("--replay", action="store_true", help="make all of a board's rounds again on the model")

    Section.OUTPUT.of(parser).add_argument(
        "-o", "--output", metavar="FILE", help="save the result as JSON, for `check` and `plot`"
    )
    add_save_grid(parser)


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.run`, and print the result."""
    faults = options.faults(args)
    if args.output:
        require_writable(args.output)
    network = options.network(args)
    require_can_save(network, args)
    result = rotorhdl.run(
        network,
        options.chips(args),
        tolerance=args.tolerance,
        seed=args.seed or 0,
        faults=faults,
        abacus=args.abacus,
        sequence=args.sequence,
        bounds=not args.no_bounds,
        until_periodic=args.until_periodic,
        activity_every=args.activity_every,
        replay=args.replay,
        **options.target(args),
        **options.hardware(args),
    )
    finish(result, args)
