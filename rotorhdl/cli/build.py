"""``rotorhdl build``: make a bitstream, and report its area and timing."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import rotorhdl

from ..toolchain.fpga.clocks import HZ_PER_MHZ
from . import options
from .sections import Section
from .terminal import print_json, table


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    options.add_network(parser)
    options.add_hardware(parser)

    group = Section.DEVICE.of(parser)
    group.add_argument(
        "--board", required=True, metavar="BOARD", help="a name from `rotorhdl boards`, or a profile's .toml file"
    )
    group.add_argument(
        "--clock", type=float, metavar="MHZ", help="the design's clock (default: the fastest that meets timing)"
    )
    group.add_argument(
        "--margin",
        type=float,
        metavar="PERCENT",
        help="how far the clock stays below Fmax (default: 5 on Lattice, 20 on Gowin)",
    )
    group.add_argument("--no-pll", action="store_true", help="run on the board's oscillator")
    group.add_argument(
        "--baud", type=options.whole, help="the link's rate (default: the board's fastest that the clock allows)"
    )

    group = Section.PLACEMENT.of(parser)
    group.add_argument(
        "--seeds", type=options.whole, default=1, metavar="N", help="place N times, and keep the fastest"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler for those placements")
    group.add_argument("--native", action="store_true", help="use the Yosys and nextpnr on PATH, not those from PyPI")

    group = Section.OUTPUT.of(parser)
    group.add_argument("-o", "--output", metavar="DIR", help="the build's folder (default: one under build/)")
    group.add_argument("--sdf", action="store_true", help="also write top.sdf, the delays with which timing was met")


def main(args: Namespace) -> None:
    """Call :func:`rotorhdl.build`, and print its figures."""
    built = rotorhdl.build(
        options.network(args),
        args.board,
        args.output,
        chips=options.chips(args),
        clock=args.clock,
        pll=not args.no_pll,
        baud=args.baud,
        seed=1 if args.seed is None else args.seed,
        seeds=args.seeds,
        scheduler=args.scheduler,
        native=args.native,
        margin=args.margin,
        sdf=args.sdf,
        **options.hardware(args),
    )
    if args.json:
        print_json(built.as_dict())
    else:
        _print_summary(built)


def _print_summary(built: rotorhdl.Build) -> None:
    bitstream = str(built.bitstream)
    if built.cached:
        bitstream += " (cached)"
    logic = f"{built.logic_cells:,} of {built.manifest['logic_cells_available']:,} logic cells"
    limits = f"Fmax {built.fmax_mhz:g} MHz, margin {built.manifest['margin_percent']:g}%"
    if built.manifest["limit_mhz"] < built.fmax_mhz:
        limits += f"; the device allows {built.manifest['limit_mhz']:g} MHz"
    rows = [
        ("bitstream", bitstream),
        ("area", f"{logic}; block RAMs: {built.manifest['block_rams']}"),
        ("clock", f"{built.clock_mhz:.6g} MHz ({limits})"),
        ("link", f"{built.manifest['baud']:,.0f} baud"),
        *_speeds(built),
    ]
    table(rows, indent="")


def _speeds(built: rotorhdl.Build) -> list[tuple[str, str]]:
    moves = f"{built.moves_per_clock:,.5g} moves per clock"
    projected = f"so {built.projected_moves_per_second:.3g} moves/s projected"
    updates = built.manifest.get("updates_per_clock")
    if updates is None:
        return [("speed", f"{moves} simulated, {projected}")]
    updates_per_second = updates * built.clock_mhz * HZ_PER_MHZ
    rows = [("updates", f"{updates:,.5g} sites per clock, so {updates_per_second:.3g} updates/s projected")]
    if built.moves_per_clock:
        rows.append(("speed", f"{moves}, {projected}"))
    return rows
