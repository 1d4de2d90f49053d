from __future__ import annotations

import logging
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress

import rotorhdl

from .. import progress
from . import options
from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    options.add_network(parser)
    parser.add_argument("--board", help="size the design as `build` would for this board")
    options.add_simulator(parser)
    options.add_hardware(parser)


def main(args: Namespace) -> None:
    # The port's name must be the first line of output, even where both streams go to one place.
    held: list[str] = []

    def hold(record: logging.LogRecord) -> bool:
        held.append(record.getMessage())
        return sys.stderr.isatty()

    progress.log.addFilter(hold)
    progress.display = progress.display if sys.stderr.isatty() else None
    try:
        emulator = rotorhdl.emulate(
            options.network(args),
            options.chips(args),
            board=args.board,
            simulator=args.simulator,
            **options.hardware(args),
        )
    finally:
        progress.log.removeFilter(hold)
    with suppress(KeyboardInterrupt):
        print_json({"port": emulator.port}) if args.json else print(emulator.port)
        sys.stdout.flush()
        for message in [] if sys.stderr.isatty() else held:
            progress.say(message)
        progress.say(f"serving a simulated board for `run --on board --port {emulator.port}`; Ctrl-C stops it")
        emulator.serve()
