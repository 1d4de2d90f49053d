"""The command line. Each command is a module with ``arguments(parser)`` and ``main(args)``."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from .. import collector
from ..digits import MOST_INTEGER_DIGITS
from ..errors import Error, printable
from .commands import COMMANDS
from .parser import parse

__all__ = ["COMMANDS", "main"]

_STATUS_OF_SIGNALS = 128  #: a shell reports a death by signal as this plus the signal's number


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
    args = parse(words)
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
        if "_ARGCOMPLETE" in os.environ:
            from . import tab_key

            tab_key.answer()
            return 0
    sys.set_int_max_str_digits(MOST_INTEGER_DIGITS)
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
