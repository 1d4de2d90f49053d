"""``rotorhdl animate``."""

from __future__ import annotations

from argparse import SUPPRESS, ArgumentParser, Namespace

import rotorhdl

from ..errors import BadInput, printable
from . import options
from .sections import Section
from .terminal import print_json

_NO_BOARD = "a board cannot be watched as it runs. Film its circuit with --on rtl"
#: The options of ``run`` that a film has no use for, and why.
_REFUSED = {
    "--activity-every": "a film has no curve of activity. Use run, and then plot",
    "--save-grid": "a film is all that it writes. Use run",
    **dict.fromkeys(("--port", "--baud", "--attach", "--restart", "--replay"), _NO_BOARD),
}


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    options.add_network(parser)
    options.add_hardware(parser)
    options.add_faults(parser)
    for flag in _REFUSED:
        parser.add_argument(flag, nargs="?", const=True, dest=flag, help=SUPPRESS)

    group = Section.PICTURE.of(parser)
    group.add_argument("-o", "--output", metavar="FILE", required=True, help="the film: .gif, or .html for a player")
    group.add_argument(
        "--frames",
        type=options.whole,
        metavar="N",
        help="the most frames (default: 160 for a network, 60 for a lattice)",
    )
    group.add_argument("--no-bounds", action="store_true", help="show the estimate without its bound")

    options.add_tolerance(parser)

    group = Section.ROUTING.of(parser)
    group.add_argument("--until-periodic", action="store_true", help="make rounds until the state repeats")
    group.add_argument("--sequence", action="store_true", help="send the chips one after another, and follow each")
    group.add_argument("--abacus", action="store_true", help="Engel's abacus: a sandpile run that comes round")

    Section.TARGET.of(parser).add_argument(
        "--on",
        choices=["model", "rtl"],
        default="model",
        metavar="TARGET",
        help="model (the default); or rtl, the simulated circuit's own signals",
    )
    options.add_simulator(parser)


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.animate`."""
    for flag, reason in _REFUSED.items():
        if getattr(args, flag) is not None:
            raise BadInput(f"animate does not take {flag}: {reason}")
    rotorhdl.animate(
        options.network(args),
        args.output,
        options.chips(args),
        on=args.on,
        frames=args.frames,
        tolerance=args.tolerance,
        seed=args.seed or 0,
        simulator=args.simulator,
        faults=options.faults(args),
        abacus=args.abacus,
        sequence=args.sequence,
        bounds=not args.no_bounds,
        until_periodic=args.until_periodic,
        **options.hardware(args),
    )
    if args.json:
        print_json({"file": args.output})
    else:
        print(f"wrote {printable(args.output)}")
