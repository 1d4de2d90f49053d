"""``rotorhdl program``: load a build onto a board."""

from __future__ import annotations

import shlex
from argparse import ArgumentParser, Namespace

from ..errors import printable
from .sections import Section
from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    parser.add_argument("build", metavar="BUILD", help="a folder that `build` wrote, or the bitstream in it")

    group = Section.PROGRAMMING.of(parser)
    group.add_argument("--flash", action="store_true", help="write the board's flash, rather than its RAM")
    group.add_argument("--dry-run", action="store_true", help="only print the programmer's command")

    group = Section.BOARD.of(parser)
    group.add_argument("--board", metavar="FILE", help="the profile's file, if the build was for one of your own")
    group.add_argument("--port", metavar="PORT", help="the serial port at which to ask the board what it then holds")


def main(args: Namespace) -> None:
    """Do as :func:`rotorhdl.program`, and say what was done or would be."""
    from ..api.program import load_build

    command, answered_on = load_build(
        args.build,
        board=args.board,
        flash=args.flash,
        dry_run=args.dry_run,
        port=args.port,
    )
    if args.json:
        print_json({"command": command, "programmed": not args.dry_run, "answered_on": answered_on})
    elif args.dry_run:
        print(printable(shlex.join(command)))
    else:
        print("loaded into flash" if args.flash else "loaded into RAM")
        if answered_on:
            print(f"the board on {answered_on} answered with this build's identity")
