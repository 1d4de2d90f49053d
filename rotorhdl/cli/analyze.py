"""``rotorhdl analyze``: exact values and bounds, without routing."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence

import rotorhdl

from . import options
from .sections import Section
from .terminal import format_value, print_json, table

_METHODS = {
    "exact": "exact fractions",
    "sparse": "floating point, from SciPy's sparse solver: the network is too large for exact fractions",
    "limit": "a known limit: the lattice is infinite",
    "claim": "the lattice's own claim, which nothing here proves. Run it to compare",
}
_ROUNDED = "rounded. These figures are for the rounded ones; a true chance is within a factor of {:.12g}"
_MOST_ROTOR_STATES = 12  #: whose values are listed


def arguments(parser: ArgumentParser) -> None:
    """Add the command's own arguments."""
    options.add_network(parser)

    group = Section.ANALYSIS.of(parser)
    group.add_argument("--invariants", action="store_true", help="each vertex's chance of leaving by each line")
    group.add_argument(
        "--group", action="store_true", help="the sandpile group, even of a network of over 420 vertices"
    )


def main(args: Namespace) -> None:
    """Analyze the network, and print all that is known of it."""
    network = options.network(args)
    analysis = rotorhdl.analyze(network, options.chips(args), invariants=args.invariants, group=args.group)
    if args.json:
        print_json(analysis.as_dict())
        return

    _print_summary(analysis, network)
    if analysis.stationary:  # All its chips leave by one line, so their chances and values say nothing.
        _print_section("long-run share of each state", analysis.stationary)
        return
    if len(analysis.chances or ()) > 1:
        _print_section("chance of each line", analysis.chances)
    _print_section("voltages", analysis.voltages)
    for line, chances in (analysis.invariants or {}).items():
        _print_section(f"chance of leaving by {line}", chances)
    if analysis.values and not _all_chips_are_alike(network):
        _print_values(analysis)


def _all_chips_are_alike(network: rotorhdl.Network | rotorhdl.Lattice) -> bool:
    """Whether every line has one value, so that the limit and the values of chips say nothing."""
    return isinstance(network, rotorhdl.Network) and len(set(network.values)) == 1 and not network.quantity


def _print_summary(analysis: rotorhdl.Analysis, network: rotorhdl.Network | rotorhdl.Lattice) -> None:
    quantity = "limit"
    moves_per_chip: object = analysis.moves_per_chip
    if isinstance(network, rotorhdl.Network):
        quantity = network.quantity or quantity
        if network.may_never_end:
            moves_per_chip = "infinite"
    c_label = "c, at most" if analysis.c_is_upper_bound else "c"
    rows = {
        "method": _METHODS[analysis.method],
        "weights": _ROUNDED.format(1 + analysis.rounding) if analysis.rounding else None,
        quantity: analysis.closed_form or analysis.exact,
        "as a decimal": None if analysis.method == "sparse" else analysis.limit,
        c_label: None if analysis.stationary else analysis.c,
        "moves per chip": moves_per_chip,
        "period": analysis.period,
        "sandpile group": _format_group(analysis.group) if analysis.group else None,
        "its order": analysis.group_order,
    }
    if _all_chips_are_alike(network):
        del rows[quantity], rows["as a decimal"], rows[c_label]
    table([(label, value) for label, value in rows.items() if value is not None], indent="")


def _format_group(orders: Sequence[int]) -> str:
    """A product of cyclic groups, such as ``Z4 x Z1200``."""
    return " x ".join("Z" + format_value(order).replace(",", "") for order in orders)


def _print_section(title: str, values: Mapping[str, object] | None) -> None:
    if values:
        print(f"{format_value(title)}:")
        table(values.items(), len(values))


def _print_values(analysis: rotorhdl.Analysis) -> None:
    def rotor_values(vertex: str) -> str:
        if vertex not in analysis.rotor_values:
            return "(weighted)"
        return " ".join(map(format_value, analysis.rotor_values[vertex][:_MOST_ROTOR_STATES]))

    print("value of a chip at each vertex, and of each state of its rotor:")
    rows = ((vertex, value, rotor_values(vertex)) for vertex, value in analysis.values.items())
    table(rows, len(analysis.values))
