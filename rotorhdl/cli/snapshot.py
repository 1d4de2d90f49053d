"""``rotorhdl snapshot``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import rotorhdl

from ..errors import BadInput
from ..rules import rule_named
from . import options
from .sections import Section
from .terminal import print_json, table


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    parser.add_argument("network", metavar="NETWORK", help="the lattice of the run")
    options.add_port(parser)

    Section.ROUTING.of(parser).add_argument(
        "--rule",
        choices=["rotor", "sandpile"],
        default="rotor",
        metavar="RULE",
        help="that of the run: %(choices)s (default: rotor)",
    )
    Section.BOARD.of(parser).add_argument(
        "--pause", action="store_true", help="leave the run paused, until its command is repeated"
    )

    group = Section.OUTPUT.of(parser)
    group.add_argument("-o", "--output", metavar="FILE", help="write the heights, as .npy, .csv, .txt or .png")
    group.add_argument("--save-rotors", metavar="FILE", help="write the rotors' states, likewise")


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.snapshot`, and write its grids."""
    from ..formats.grids.files import require_grid_file, write_grid

    if args.save_rotors is not None and rule_named(args.rule).topples:
        raise BadInput("--save-rotors does not go with --rule sandpile")
    for path in (args.output, args.save_rotors):
        if path is not None:
            require_grid_file(path)
    port = rotorhdl.Port(args.port, args.board, args.baud)
    taken = rotorhdl.snapshot(args.network, port=port, rule=args.rule, pause=args.pause)
    for path, grid in ((args.output, taken.standing), (args.save_rotors, taken.rotors)):
        if path is not None and grid is not None:
            write_grid(grid, path)

    chips = int(taken.standing.clip(min=0).sum())
    facts = {"status": taken.status, "cycles": taken.cycles, "standing": chips, "waiting": taken.waiting}
    if args.json:
        print_json({**facts, "certified": False})
    else:
        table([*facts.items(), ("certified", "no, a snapshot is not checked")], indent="")
