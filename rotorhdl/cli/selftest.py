"""``rotorhdl selftest``: run known networks on a board, and print a report."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING

from ..errors import Error, printable
from .sections import Section
from .terminal import print_json, table

if TYPE_CHECKING:
    from ..api.selftest import SelfTest, Trial


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    group = Section.PROGRAMMING.of(parser)
    group.add_argument(
        "--board", required=True, metavar="BOARD", help="a name from `rotorhdl boards`, or a profile's .toml file"
    )
    group.add_argument("--flash", action="store_true", help="write the board's flash, replacing what is there")
    group.add_argument("--port", metavar="PORT", help="the board's serial port, if it is not found")
    group.add_argument("--emulate", action="store_true", help="rehearse on the emulator, with no board")


def main(args: Namespace) -> int:
    """Print the report, and give a failing status unless every case passed."""
    from ..api.selftest import selftest

    report = selftest(args.board, flash=args.flash, port=args.port, emulated=args.emulate)
    if args.json:
        print_json({**asdict(report), "passed": report.passed})
    else:
        _print_report(report)
    return 0 if report.passed else Error.status


def _print_report(report: SelfTest) -> None:
    where = "on the emulator, not on a board" if report.emulated else "through its programmer and serial port"
    print(f"self-test of {printable(report.board)}, {where}: {'PASSED' if report.passed else 'FAILED'}")
    heading = ("case", "chips", "MHz", "baud", "port", "clocks", "seconds", "outcome")
    table([heading, *map(_row, report.trials)])
    for trial in report.trials:
        if trial.failure:
            print(f"{trial.title}: {trial.failure}")
    for problem in report.problems:
        print(f"doctor: {problem}")
    print(f"system: {report.system}")
    table(report.versions.items())


def _row(trial: Trial) -> list[object]:
    clock = trial.clock_mhz and round(trial.clock_mhz, 2)
    seconds = trial.seconds and round(trial.seconds, 2)
    outcome = f"FAILED to {trial.stage}" if trial.failure else "equals the model"
    cells = (trial.title, trial.chips, clock, trial.baud, trial.port, trial.cycles, seconds, outcome)
    return ["-" if cell is None else cell for cell in cells]
