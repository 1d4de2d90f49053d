"""The command line. Each command is a module with ``arguments(parser)`` and ``main(args)``."""

from __future__ import annotations

import argparse
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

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
    "program": "load a build onto a board",
    "boards": "list the boards",
    "doctor": "list tools, ports and the cache, and how to get what is missing",
    "sweep": "run many jobs from one file",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadInput(f"{message}; see `{self.prog} --help`")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="rotorhdl",
        description="Rotor-router networks as circuits, with golden models, certificates and FPGA bitstreams.",
        epilog="Try: rotorhdl run grid:3 --on rtl",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        sub = commands.add_parser(
            name, help=summary, description=summary[0].upper() + summary[1:] + ".", allow_abbrev=False
        )
        if name in words[:1]:
            module = importlib.import_module(f".{name}", __name__)
            module.arguments(sub)
            sub.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
            sub.set_defaults(main=module.main)
    # A site such as -1,0 looks like an option to argparse, unless it starts with a space.
    args = parser.parse_args([f" {word}" if word[:1] == "-" and word[1:2].isdigit() else word for word in words])
    for key, value in vars(args).items():
        if isinstance(value, str | list):
            setattr(args, key, _restored(value) if isinstance(value, str) else [_restored(item) for item in value])
    if args.version:
        from importlib.metadata import version

        print(f"rotorhdl {version('rotorhdl')}")
        parser.exit()
    if args.command is None:
        parser.print_help()
        parser.exit(2)
    return args


def _restored(word: str) -> str:
    return word[1:] if word[:2] == " -" and word[2:3].isdigit() else word


def _stop(number: int, frame: object) -> NoReturn:
    raise KeyboardInterrupt(number)


def main(argv: Sequence[str] | None = None) -> int:
    sys.set_int_max_str_digits(200_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # All these unwind, so that no tool is left running and no file half written.
    stops = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        stops.append(signal.SIGHUP)
    previous = {number: signal.signal(number, _stop) for number in stops}
    try:
        args = _parse(sys.argv[1:] if argv is None else argv)
        from .terminal import showing_progress

        with showing_progress():
            status = args.main(args) or 0
        sys.stdout.flush()
        return status
    except Error as error:
        print(f"rotorhdl: {printable(error)}", file=sys.stderr)
        return error.status
    except KeyboardInterrupt as stop:
        print("rotorhdl: interrupted", file=sys.stderr)
        return 128 + int(stop.args[0] if stop.args else signal.SIGINT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (OSError, MemoryError) as error:
        print(f"rotorhdl: {printable(error) or 'out of memory'}", file=sys.stderr)
        return 1
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
