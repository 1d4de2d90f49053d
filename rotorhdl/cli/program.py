from __future__ import annotations

import shlex
from argparse import ArgumentParser, Namespace

import rotorhdl

from ..errors import printable
from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("build", metavar="BUILD", help="a folder that `build` wrote, or the bitstream in it")
    parser.add_argument("--board", help="the profile's file, if the build was for one of your own")
    parser.add_argument("--flash", action="store_true", help="write the board's flash, rather than its RAM")
    parser.add_argument("--dry-run", action="store_true", help="only print the programmer's command")


def main(args: Namespace) -> None:
    command = rotorhdl.program(args.build, board=args.board, flash=args.flash, dry_run=args.dry_run)
    if args.json:
        print_json({"command": command, "programmed": not args.dry_run})
    else:
        print(printable(shlex.join(command)) if args.dry_run else f"loaded into {'flash' if args.flash else 'RAM'}")
