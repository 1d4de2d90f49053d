"""Routing chips, on any target."""

from __future__ import annotations

from dataclasses import replace
from typing import Unpack

from .. import progress
from ..digits import with_bound
from ..errors import BadInput, DoesNotFit, Error, place, printable, quote
from ..formats.source import Source, loaded
from ..model.sandpile import abacus as helpings_to_come_round
from ..network import Chips, Lattice, Network, Result
from ..network.numbers import Number, fraction
from ..network.result import How
from ..plan.options import OptionArguments
from ..rules import rule_named, sandpile
from ..targets.faults import Faults
from ..targets.growing import first_radius, growing_radii, holds_all_fluid, require_room_to_spread
from ..targets.model import route_on_lattice
from ..theory.sandpile_group import critically_loaded, helping
from ..theory.tolerance import chips_for
from .board import Port, window_on_board
from .common import checked_options, finite, require_inside
from .kinds import require_abacus
from .outcome import Outcome, Routing
from .results import conclude
from .routing import TARGETS
from .run_arguments import routing_for
from .sequence import require_sequence


def run(
    network: Source,
    chips: Chips = None,
    *,
    on: str = "model",
    tolerance: Number | None = None,
    seed: int = 0,
    port: Port | str | None = None,
    simulator: str | None = None,
    faults: Faults | None = None,
    abacus: bool = False,
    sequence: bool = False,
    bounds: bool = True,
    until_periodic: bool = False,
    activity_every: int | None = None,
    replay: bool = False,
    **options: Unpack[OptionArguments],
) -> Result:
    """Route chips through a network, certify where they end, and measure.

    Of 1,000 chips sent through the paper's Figure 2, 400 reach the far terminal. That makes its conductance 0.8 S:

    >>> result = rotorhdl.run("grid:3", 1000)
    >>> result.outputs, result.estimate, result.certified
    ({'out1': 600, 'out2': 400}, 0.8, True)

    Parameters
    ----------
    network : Network, Lattice, str or path
        A network, or what :func:`load` takes.
    chips : number or mapping, optional
        For every input line, or for each by name. By default, the network's own.
    on : str
        ``model``, ``rtl`` (a simulator) or ``board``.
    tolerance : number, optional
        Chooses the chips so that the bound is within it.
    seed : int
        For random routing and for ``faults``. A board needs no new build for another.
    port : Port or str, optional
        Where the board is.
    simulator : str, optional
        ``verilator`` or ``amaranth``. By default Verilator, if it is there.
    faults : Faults, optional
        To inject into the simulated fabric.
    abacus : bool
        Run Engel's probabilistic abacus, which chooses the chips and gives exact chances.
    sequence : bool
        Send the chips one after another, and list the line that each left on, as the measurement ``sequence``.
        Standing chips go first, and then each input line's. It takes up to 10^7 chips, by rotors, on the model.
    bounds : bool
        If false, no bound is worked out or given, which on a large network saves most of the time. The
        figures and the certificate stay.
    until_periodic : bool
        Make rounds until the state repeats, or ``rounds`` if that comes first. The measurements then have
        ``period``, ``periodic_by`` and ``activity``.
    activity_every : int, optional
        With ``rounds``: record the topplings, or a rotor's moves, in round 0 and then at this interval, as the
        measurement ``activity_curve``.
    replay : bool
        Make all of a board's rounds again on the model. Otherwise a raster engine's long run gets only cheap
        checks. The measurement ``checked`` lists those that were made.
    **options
        The keywords below, which choose the routing and the hardware. One that the run has no use for is ignored,
        with a note, and is not recorded.

    Other Parameters
    ----------------
    rule : str
        How a vertex passes its chips on: ``rotor`` (the default), ``sandpile``, ``random`` or ``divisible``.
    rounds : int, optional
        Stop after so many rounds. In a round, each chip moves once, or each site that is full topples once.
    window : int, optional
        How far an infinite lattice is laid out. By default, as far as its chips need.
    engine : str, optional
        ``fabric``, ``walker`` or ``raster``. By default, whichever suits the run.
    mode : str, optional
        Of the fabric: ``serial``, ``stream`` (the default) or ``burst``.
    in_flight : int, optional
        The most chips inside the fabric at once.
    capacity : int, optional
        The most chips that a fabric holds in ``burst`` mode or in rounds. By default 2^40 - 1, or the run's if more.
    odometers : bool
        Give each cell of the fabric a counter of the chips that it sent.
    lanes : int, optional
        Of the lattice walker: 1, 4 or 16.
    stages : int, optional
        Of the raster engine: the rounds that it makes in one pass, from 1 to 255.

    Returns
    -------
    Result
        If hardware ends in a wrong state, ``certified`` is false and ``refusal`` says why.

    Raises
    ------
    BadInput
        If the network or an argument is wrong, or the arguments do not go together.
    DoesNotFit
        If the run is too large for its target.
    LinkError
        If the board does not answer, or holds another design.
    Error
        If a tool fails, or a walk does not end.
    """
    source = loaded(network, for_rounds=until_periodic is True or options.get("rounds") is not None)
    if abacus:
        options = _for_abacus(options)
    switches = {"bounds": bounds, "sequence": sequence, "until_periodic": until_periodic, "replay": replay}
    for name, switch in switches.items():
        if not isinstance(switch, bool):
            raise BadInput(f"{name} is True or False, not {quote(switch)}")
    routing = routing_for(
        source, checked_options(options, seed), on, port, simulator, faults, until_periodic, activity_every
    )
    routing = replace(routing, bounds=bounds, sequence=sequence, replay=replay)
    if replay and not (on == "board" and routing.in_rounds):
        progress.note("ignored --replay, which is for rounds on a board")
    if sequence and abacus:
        raise BadInput("--sequence does not go with --abacus")
    if sequence:
        require_sequence(source, chips if tolerance is None else 0, routing)
    if abacus:
        return _run_abacus(source, chips, tolerance, routing)
    if tolerance is not None:
        return _run_to_tolerance(source, chips, tolerance, routing)
    if isinstance(source, Lattice):
        return _run_lattice(source, chips, routing)
    return run_finite(source, source.feed(chips), routing)


def run_finite(network: Network, feed: dict[int, int], routing: Routing, kind: How | None = None) -> Result:
    """Route ``feed`` and conclude. ``kind`` is what the record says of a run that is not a plain one."""
    outcome = TARGETS[routing.on](network, feed, routing)
    if network.infinite and (at_edge := outcome.state.tallies[-1]):
        raise DoesNotFit(
            f"{network.name} is only a window of its lattice, and {quote(at_edge)} of the chips reached its edge. "
            "Run the lattice itself, or a larger window of it"
        )
    return concluded(network, feed, routing, replace(outcome, how={**(kind or How()), **outcome.how}))


def _run_to_tolerance(source: Network | Lattice, chips: Chips, tolerance: Number, routing: Routing) -> Result:
    if chips is not None:
        raise BadInput("--tolerance chooses the chips, and does not go with --chips")
    if not routing.bounds:
        raise BadInput("--tolerance is a bound, and does not go with --no-bounds")
    if routing.in_rounds:
        raise BadInput("--tolerance does not go with --rounds or --until-periodic")
    if isinstance(source, Lattice) or source.infinite:
        raise BadInput(f"--tolerance needs a finite network, and {source.name} is infinite")
    if source.sourced and not routing.rule.bounds.bounds_odometer:
        raise BadInput(f"{routing.rule.name} routing gives no bound on voltages")
    with place("--tolerance"):
        wanted = fraction(tolerance)

    result = run_finite(source, chips_for(routing.rule.bounds(source), wanted), routing)
    # The chips were chosen from a forecast of the bound, and this is the bound itself.
    if result.refusal is None and (result.bound is None or result.bound > wanted):
        raise Error(f"--tolerance was not met: the bound came out as {quote(result.bound)}. Ask for a smaller one")
    return result


def _run_lattice(lattice: Lattice, chips: Chips, routing: Routing) -> Result:
    radius = routing.options.window
    if routing.on == "model" and (routing.rule.topples or routing.in_rounds):
        return _run_in_growing_windows(lattice, chips, routing)
    if routing.on == "model":
        window, (state, method) = route_on_lattice(lattice, chips, routing.rule, routing.options.seed, radius)
        return concluded(window, window.feed(chips), routing, Outcome(state, {"method": method}))

    if routing.on == "board" and radius is None:
        radius = window_on_board(routing.port, lattice, routing.options)
    window = finite(lattice, chips, radius, routing.options.rounds)
    feed = window.feed(chips)
    outcome = TARGETS[routing.on](window, feed, routing)
    require_inside(window, outcome.state.tallies[-1])
    return concluded(window, feed, routing, outcome)


def _run_in_growing_windows(lattice: Lattice, chips: Chips, routing: Routing) -> Result:
    rounds = routing.options.rounds
    first = routing.options.window
    if first is None:
        first = first_radius(lattice.with_chips(chips), rounds, routing.rule.topples)
        require_room_to_spread(lattice, first, routing.in_rounds)
    if routing.in_rounds and not (rounds is not None and holds_all_fluid(lattice, first, rounds)):
        routing = replace(routing, gap=False)
    for radius in growing_radii(lattice, first):
        window = lattice.network(radius)
        feed = window.feed(chips)
        outcome = TARGETS[routing.on](window, feed, routing)
        if not outcome.state.tallies[-1]:
            return concluded(window, feed, routing, outcome)
    raise DoesNotFit(f"{lattice.name}: these chips spread beyond the largest window, {radius:,} sites out. Try fewer")


def _run_abacus(source: Network | Lattice, chips: Chips, tolerance: Number | None, routing: Routing) -> Result:
    if isinstance(source, Lattice):
        raise BadInput(f"--abacus needs a finite network, and {source.name} is infinite")
    if routing.in_rounds:
        raise BadInput("--abacus does not go with --rounds or --until-periodic")
    if chips is not None or tolerance is not None:
        raise BadInput("--abacus chooses the chips itself")
    require_abacus(source)
    full = critically_loaded(source)
    portion = helping(source, source.feed())
    helpings = helpings_to_come_round(full, portion)
    feed = {v: portion[v] * helpings for v in source.inputs}
    return run_finite(full, feed, routing, {"abacus": True})


def concluded(network: Network, feed: dict[int, int], routing: Routing, outcome: Outcome) -> Result:
    """The result of what a target did, with the whole record of how."""
    how: How = {**routing.record(), **outcome.how}
    result = conclude(network, feed, routing.rule, replace(outcome, how=how))
    _compare_with_claimed_limit(result)
    return result


def _compare_with_claimed_limit(result: Result) -> None:
    claim = result.network.window.lattice.limit if result.network.window else None
    if claim is None or result.estimate is None or result.bound is None:
        return
    rounding = 1e-12 * abs(claim.value)  # Of a claim that was typed in decimal.
    if abs(result.estimate - claim.value) > result.bound + rounding:
        progress.note(
            f"{printable(result.network.name)} claims the limit {claim.value:.12g}, which is wrong: "
            f"the limit is {with_bound(result.estimate, result.bound)}"
        )


def _for_abacus(options: OptionArguments) -> OptionArguments:
    if "rule" in options and rule_named(options["rule"]) is not sandpile.RULE:
        raise BadInput(f"--abacus is a sandpile, and does not go with --rule {options['rule']}")
    return {**options, "rule": sandpile.RULE.name}
