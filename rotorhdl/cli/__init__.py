"""The command line. Each command is a module with ``arguments(parser)`` and ``main(args)``."""

from __future__ import annotations

import argparse
import importlib
import os
import re
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from .. import collector
from ..errors import BadInput, Error, printable

COMMANDS = {
    "run": "route chips, and print tallies, the estimate with its bound, and the certificate's verdict",
    "verify": "check the hardware against the golden model, by simulation or by proof",
    "build": "make a bitstream, and report area and timing",
    "export": "write Verilog, RTLIL, a network file or a Graphviz graph",
    "emulate": "serve a simulated board on a serial port",
    "analyze": "exact values and bounds, without routing",
    "check": "check a saved result's certificate",
    "identity": "the identity of the sandpile group",
    "plot": "draw a network, a result, or how errors fall",
    "animate": "film a run, as a GIF or as a page with a player",
    "program": "load a build onto a board",
    "selftest": "run known networks on a board, compare them with the model, and print a report",
    "snapshot": "read the lattice of a raster engine in the middle of its run, or pause it",
    "examples": "copy the files that the manual's examples use",
    "boards": "list the boards",
    "doctor": "list tools, ports and the cache, and how to get what is missing",
    "sweep": "run many jobs from one file",
}

_MOST_INTEGER_DIGITS = 200_000  #: that Python will read or print; exact counts can be very long
_STATUS_OF_SIGNALS = 128  #: a shell reports a death by signal as this plus the signal's number


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        message = re.sub(r"(?<=') (?=-\d)", "", message)  # It quotes a word as `_shield` left it.
        raise BadInput(f"{message}; see `{self.prog} --help`")


class _CommandParser(_Parser):
    """It takes an optional positional argument after flags too, as in ``plot NETWORK --seed 1 RESULT``."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        parsed, left_over = super().parse_known_args(args, namespace)
        for action in self._get_positional_actions():
            is_unfilled = action.nargs == argparse.OPTIONAL and getattr(parsed, action.dest) is None
            if is_unfilled and left_over and not left_over[0].startswith("-"):
                setattr(parsed, action.dest, left_over.pop(0))
        return parsed, left_over


def _make_parser(chosen_command: str | None) -> _Parser:
    """It lists every command, but only the chosen one is imported and given its arguments."""
    parser = _Parser(
        prog="rotorhdl",
        description="Rotor-router networks as circuits, with golden models, certificates and FPGA bitstreams.",
        epilog="Try: rotorhdl run grid:3 --on rtl",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", parser_class=_CommandParser)
    for name, summary in COMMANDS.items():
        sentence = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=sentence, allow_abbrev=False)
        if name == chosen_command:
            module = importlib.import_module(f".{name}", __name__)
            module.arguments(command)
            command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
            command.set_defaults(main=module.main)
    return parser


def _starts_as_negative_number(word: str) -> bool:
    return word.startswith("-") and word[1:2].isdigit()


def _shield(word: str) -> str:
    """A site such as -1,0 looks like an option to argparse, unless it starts with a space."""
    return f" {word}" if _starts_as_negative_number(word) else word


def _unshield(word: str) -> str:
    is_shielded = word.startswith(" ") and _starts_as_negative_number(word[1:])
    return word[1:] if is_shielded else word


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _make_parser(words[0] if words else None)
    args = parser.parse_args([_shield(word) for word in words])
    for name, value in vars(args).items():
        if isinstance(value, str):
            setattr(args, name, _unshield(value))
        elif isinstance(value, list):
            setattr(args, name, [_unshield(word) for word in value])

    if args.version:
        from importlib.metadata import version

        print(f"rotorhdl {version('rotorhdl')}")
        parser.exit()
    if args.command is None:
        parser.print_help()
        parser.exit(BadInput.status)
    return args


def _interrupt(number: int, frame: object) -> NoReturn:
    raise KeyboardInterrupt(number)


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """Make every request to stop unwind, so that no tool is left running and no file half written."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    # Under nohup, a hang-up stays ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    previous_handlers = {number: signal.signal(number, _interrupt) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)


def _run_command(words: Sequence[str]) -> int:
    args = _parse(words)
    from .progress_display import showing_progress

    with showing_progress():
        status: int | None = args.main(args)
    sys.stdout.flush()
    return status or 0


def _complain(message: str) -> None:
    print(f"rotorhdl: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in ``argv``, or else on the process's own command line, and give its exit status.

    A failure becomes one line on standard error. Only ``--help``, ``--version`` and no command at all
    end otherwise, with argparse's :class:`SystemExit`.
    """
    if argv is None:  # The process is ours.
        collector.collect_seldom()
    sys.set_int_max_str_digits(_MOST_INTEGER_DIGITS)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")

    with _unwinding_on_signals():
        try:
            return _run_command(sys.argv[1:] if argv is None else argv)
        except Error as error:
            _complain(printable(error))
            return error.status
        except KeyboardInterrupt as interrupt:
            _complain("interrupted")
            number = interrupt.args[0] if interrupt.args else signal.SIGINT
            return _STATUS_OF_SIGNALS + int(number)
        except BrokenPipeError:
            # Python flushes standard output as it exits, which would fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return Error.status
        except (OSError, MemoryError) as error:
            _complain(printable(error) or "out of memory")
            return Error.status
