"""Measure the raster engine against its targets, and write its part of the docs."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from ...report import ROOT
from .parts import PARTS, measure, report, try_out
from .scale import FULL, SMALL


def main(arguments: Sequence[str] | None = None) -> None:
    """Measure as the command line says."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "bench", help="keeps builds between runs")
    parser.add_argument("--jobs", type=int, default=2, help="builds at once")
    parser.add_argument("--small", action="store_true", help="try every row at a small size, and write nothing")
    parser.add_argument(
        "--only",
        nargs="+",
        choices=[*PARTS, *FULL.designs, "tables"],
        default=PARTS,
        help="the parts to measure, or the designs to build; the other figures stay as they are stored",
    )
    args = parser.parse_args(arguments)

    scale = SMALL if args.small else FULL
    named = [name for name in scale.designs if name in args.only]
    parts = [*args.only, "builds"] if named else args.only
    measured = measure(scale, args.work, parts, named or scale.designs, args.jobs)
    if args.small:
        try_out(scale, measured)
    else:
        report(scale, measured)


if __name__ == "__main__":
    main()
