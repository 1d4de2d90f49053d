"""``rotorhdl sweep``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from typing import Any

import rotorhdl

from ..digits import with_bound
from ..errors import Error
from . import options
from .sections import Section
from .terminal import print_json, table


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    parser.add_argument("file", metavar="FILE", help="the sweep, in TOML")
    options.add_target(parser)

    group = Section.JOBS.of(parser)
    group.add_argument("--jobs", type=options.whole, metavar="N", help="local processes (default: one per core)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    Section.ANSWER.of(parser).add_argument(
        "--replay", action="store_true", help="make all of a board's samples again on the model"
    )

    Section.OUTPUT.of(parser).add_argument(
        "-o",
        "--output",
        metavar="DIR",
        help="for the jobs, table.csv and plot.png (default: build/sweep-<the file's name>)",
    )

    Section.HARDWARE.of(parser).add_argument(
        "--stages", type=options.whole, metavar="P", help="of the raster engine that makes densities"
    )


def _short(value: object) -> object:
    if value is None:
        return ""
    return f"{value:.5g}" if isinstance(value, float) else value


def _cells(row: Mapping[str, Any]) -> dict[str, object]:
    """By column. An estimate and its bound share one."""
    cells = {column: _short(value) for column, value in row.items() if column != "bound"}
    if row.get("estimate") is not None:
        cells["estimate"] = with_bound(row["estimate"], row["bound"])
    return cells


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.sweep`, and print its table."""
    rows = rotorhdl.sweep(
        args.file,
        args.output,
        workers=args.jobs,
        scheduler=args.scheduler,
        stages=args.stages,
        replay=args.replay,
        **options.target(args),
    )
    if args.json:
        print_json({"jobs": rows})
    else:
        cells = [_cells(row) for row in rows]
        table([list(cells[0]), *(list(row.values()) for row in cells)], indent="")
    if failed := sum(row["error"] is not None for row in rows):
        raise Error(f"{failed} of {len(rows)} jobs failed; the others are in the table")
