"""Printing a result."""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

import rotorhdl

from .. import progress, rules
from ..digits import with_bound
from ..errors import BadInput, Error, place, printable
from .sections import Section
from .terminal import MOST_ROWS, format_count, print_json, table


def add_save_grid(parser: ArgumentParser) -> None:
    """Add ``--save-grid``."""
    Section.OUTPUT.of(parser).add_argument(
        "--save-grid",
        metavar="FILE",
        help="write a lattice's heights, or if the run has none its rotors, as .npy, .csv, .txt or .png",
    )


def require_can_save(network: rotorhdl.Network | rotorhdl.Lattice, args: Namespace) -> None:
    """Raise :class:`BadInput` now, before long work, if :func:`finish` could not write the grid."""
    if args.save_grid is None:
        return
    from ..formats.grids.files import require_grid_file
    from ..network.grids import window_of

    with place("--save-grid"):
        require_grid_file(args.save_grid)
        if isinstance(network, rotorhdl.Network):
            window_of(network)
        rule = getattr(args, "rule", None)
        if rule and not rules.rule_named(rule).has_state:
            raise BadInput(f"{rule} routing leaves no heights or rotors")


def _save_grid(result: rotorhdl.Result, path: str) -> None:
    from ..formats.grids.files import write_grid
    from ..network.result_grids import narrow_grid

    if result.refusal:  # A grid could not say that it is wrong.
        progress.note(f"{printable(path)} is not written, since the result is refused")
    else:
        write_grid(narrow_grid(result, "rotors" if result.standing is None else "standing"), path)


def finish(result: rotorhdl.Result, args: Namespace) -> None:
    """Save and print ``result`` as the flags ask. Raises :class:`Error` if it failed a check."""
    if args.output:
        rotorhdl.save(result, args.output)
    if args.save_grid is not None:
        _save_grid(result, args.save_grid)
    if args.json:
        print_json(result.as_dict())
    else:
        print(_headline(result))
        _print_outputs(result)
        _print_sequence(result)
        _print_standing(result)
        _print_circuit(result)
        _print_long_run_shares(result)
        table([*_figures(result), ("certified", _verdict(result))], indent="")
        _note_a_bound_too_wide(result)
    if result.refusal:
        raise Error(f"the result is not certified: {result.refusal}")


def _headline(result: rotorhdl.Result) -> str:
    how = result.how
    means = ", ".join(how[key] for key in ("method", "engine", "simulator") if key in how)
    fed = sum(result.chips.values())
    standing = result.network.standing_chips
    counts = []
    if fed or not standing:
        counts.append(format_count(fed, "chip"))
    if standing:
        counts.append(f"{format_count(standing, 'chip')} standing at the start")
    if result.moves is not None:
        counts.append(format_count(result.moves, "move"))
    if result.cycles is not None:
        counts.append(format_count(result.cycles, "clock"))
    return f"{printable(result.network.name)} on {how['on']} ({means}): {', '.join(counts)}"


def _print_outputs(result: rotorhdl.Result) -> None:
    from ..api import estimates

    def chance(line: str) -> str:
        text = estimates.chance(result, line)
        return f"chance {text}" if text else ""

    table(((line, tally, chance(line)) for line, tally in result.outputs.items()), len(result.outputs))


def _print_sequence(result: rotorhdl.Result) -> None:
    if sequence := result.measurements.get("sequence"):
        rest = f" ... {len(sequence):,} in all; --json lists them" if len(sequence) > MOST_ROWS else ""
        print(f"sequence: {' '.join(map(printable, sequence[:MOST_ROWS]))}{rest}")


def _print_standing(result: rotorhdl.Result) -> None:
    from ..network.named_array import Table
    from ..network.numbers import total

    if isinstance(result.standing, Table) and not result.network.keeps:
        chips = result.standing.array
        occupied = Table(result.standing.names, chips, chips != 0)
        print(f"standing: {format_count(total(chips), 'chip')}")
        table(occupied.items(), len(occupied))


def _print_circuit(result: rotorhdl.Result) -> None:
    from ..api import estimates

    found = result.measurements
    if not result.network.sourced or "voltages" not in found:
        return
    volts = found["voltages"]
    table(((f"V({node})", estimates.voltage(result, node)) for node in volts), len(volts))
    amps = found["currents"]
    bounds = found.get("current_bounds", {})
    table(((f"I({name})", with_bound(amps[name], bounds.get(name), "A")) for name in amps), len(amps))


def _print_long_run_shares(result: rotorhdl.Result) -> None:
    from ..api.estimates import long_run_share

    states = result.measurements.get("stationary", {})
    if any(long_run_share(result, state) for state in states):
        print("long-run share of each state:")
        table(((state, long_run_share(result, state) or "unknown") for state in states), len(states))


def _note_a_bound_too_wide(result: rotorhdl.Result) -> None:
    """The user asked for a figure, so its absence needs a word."""
    from ..api import estimates

    if missing := estimates.left_out_for_its_bound(result):
        progress.note(f"with so few chips the bound rules out too little, so no {missing} is printed; raise --chips")


def _figures(result: rotorhdl.Result) -> Iterator[tuple[str, object]]:
    from ..api import estimates

    network = result.network
    found = result.measurements
    yield from estimates.figures(result)
    if network.window:
        yield from _limit(network.window.lattice)
    for key in ("inradius", "outradius", "centre_of_mass", "largest_gap"):
        if key in found:
            yield key.replace("_", " "), found[key]
    if found.get("period"):
        yield "period", f"{found['period']:,}, by round {found['periodic_by']:,}"
        activity = found["activity"]
        yield "activity", f"{activity}" if activity.denominator == 1 else f"{activity} = {float(activity):.6g}"
    elif "period" in found:
        yield "period", f"none was found in {result.how['rounds']:,} rounds"
    if "activity_curve" in found:
        yield "activity curve", f"{len(found['activity_curve']['rounds']):,} points; --json lists them"
    if result.how.get("host_rounds"):
        yield "rounds on the CPU", result.how["host_rounds"]
    if faults := result.how.get("faults"):
        shows_bound = result.bound is not None and estimates.shows_estimate(result)
        allowance = "; the bound allows for them" if shows_bound else ""
        yield "faults", f"{faults['count']:,} ({faults['kind']}){allowance}"


def _limit(lattice: rotorhdl.Lattice) -> Iterator[tuple[str, object]]:
    from ..theory.limits import known_limit

    if known := known_limit(lattice):
        yield "known limit", known.text
    if lattice.limit and lattice.limit != known:
        yield "claimed limit", f"{lattice.limit.text} = {lattice.limit.value:.12g}, which is not certified"


def _verdict(result: rotorhdl.Result) -> str:
    found = result.measurements
    if result.certified:
        return "yes"
    if result.refusal:
        return "NO"
    if "checked" in found:
        run = "a run that never ends" if found.get("period") else "an unfinished run"
        return f"no, {run} has no certificate. Checked instead: {'; '.join(found['checked'])}"
    verdict = f"no, {result.how['rule']} routing has no certificate"
    if "confidence" in found:
        verdict += f"; the bounds fail with a chance below 1e{round(math.log10(1 - found['confidence']))}"
    return verdict
