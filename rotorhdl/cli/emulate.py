"""``rotorhdl emulate``: serve a simulated board on a serial port."""

from __future__ import annotations

import logging
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import rotorhdl

from .. import progress
from . import options
from .sections import Section
from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    """Add the command's own arguments."""
    options.add_network(parser)
    options.add_simulator(parser)
    options.add_hardware(parser)

    Section.HARDWARE.of(parser).add_argument(
        "--board", metavar="BOARD", help="size the design as `build` would for this board"
    )


def main(args: Namespace) -> None:
    """Print the port's name, and serve on it until interrupted."""
    # The port's name must be the first line of output, even where both streams go to one place.
    with _quiet_unless_on_terminal() as held_notes:
        emulator = rotorhdl.emulate(
            options.network(args),
            options.chips(args),
            board=args.board,
            simulator=args.simulator,
            **options.hardware(args),
        )
    with suppress(KeyboardInterrupt):
        if args.json:
            print_json({"port": emulator.port})
        else:
            print(emulator.port)
        sys.stdout.flush()
        for note in held_notes:
            progress.say(note)
        progress.say(f"serving a simulated board for `run --on board --port {emulator.port}`; Ctrl-C stops it")
        emulator.serve()


@contextmanager
def _quiet_unless_on_terminal() -> Iterator[list[str]]:
    """Hold back the block's notes in the list that this yields, and show no progress from now on."""
    held_notes: list[str] = []
    if sys.stderr.isatty():
        yield held_notes
        return

    def hold(record: logging.LogRecord) -> bool:
        held_notes.append(record.getMessage())
        return False

    progress.display = None
    progress.log.addFilter(hold)
    try:
        yield held_notes
    finally:
        progress.log.removeFilter(hold)
