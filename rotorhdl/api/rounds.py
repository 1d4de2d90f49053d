"""Making a run in rounds, and what can be checked of one: it is unfinished, and so has no certificate."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .. import progress
from ..errors import Refused, quote
from ..model.arc_rounds import ArcRounds
from ..model.lattice.rounds import GridRounds
from ..model.rounds import Rounds
from ..network import Network, State
from ..network.graph import MAX_SITES, Feed
from ..network.heights import Heights
from ..network.interleave import advanced, flows
from ..network.numbers import Counts, counts, total
from ..network.result import How, Measurements
from ..rules.base import Rule
from ..rules.grids import is_large_grid, rounds_suit_grids
from ..rules.sandpile import topplings
from ..targets.checkpoint import Checkpoint
from ..targets.rounds import Driver, Orbit
from ..theory import certificate, effort
from ..theory.invariant import Invariant
from ..theory.lattice import rounds as on_grids
from . import activity

REPLAYED = "the rounds, made again on the model"  #: as a check

_SLOW_SITE_ROUNDS = 10**8  #: on arcs, from which the user is told of a quicker way


def _follows_gap(network: Network, rule: Rule, how: How) -> bool:
    """Whether the run is compared with divisible routing, which takes arcs and floats."""
    is_wanted = how.get("gap", True) and how.get("bounds", True) and not how.get("until_periodic")
    has_meaning = not (rule.topples or network.endless or network.keeps)
    starts_from_grid = is_large_grid(network) and isinstance(network.standing, Heights)
    return is_wanted and has_meaning and not starts_from_grid and len(network) <= MAX_SITES


def machine_for(network: Network, feed: Feed, rule: Rule, with_gap: bool) -> Rounds:
    """What makes the rounds of this run most quickly, at its start."""
    if not with_gap and rounds_suit_grids(network, feed):
        return GridRounds(network, network.placed_grid(feed), topples=rule.topples)
    return ArcRounds(network, network.placed(feed), topples=rule.topples, with_gap=with_gap)


def _events(network: Network, rule: Rule, sent: Counts) -> int:
    """The topplings, or else the moves, by which each vertex has ``sent`` so many chips."""
    return total(topplings(network, sent) if rule.topples else sent)


def _found(network: Network, rule: Rule, how: How, driver: Driver, orbit: Orbit | None) -> Measurements:
    found: Measurements = {}
    if (gap := driver.machine.largest_gap) is not None:
        found["largest_gap"] = gap
    if how.get("until_periodic"):
        found.update({"period": None, "periodic_by": None, "activity": None})
    if orbit is not None:
        found["period"] = orbit.period
        found["periodic_by"] = how["rounds"]
        found["activity"] = Fraction(_events(network, rule, orbit.sent), len(network) * orbit.period)
    return found


def _make(driver: Driver, network: Network, rule: Rule, how: How) -> Measurements:
    """Make all the rounds of ``how``. Gives their activity curve, if it has an interval for one."""
    rounds = how["rounds"]
    assert rounds is not None
    if (every := how.get("activity_every")) is None:
        driver.make(rounds)
        return {}
    activity.require_interval(every, rounds, how.get("until_periodic", False))
    return {"activity_curve": activity.curve(rule, every, activity.recorded(driver, network, rule, rounds, every))}


def made(network: Network, feed: Feed, rule: Rule, asked: How) -> tuple[State, How, Measurements]:
    """Make on the model the rounds that are ``asked`` for. Gives the state, the record and what was found."""
    with_gap = _follows_gap(network, rule, asked)
    rounds = asked.get("rounds")
    if with_gap and is_large_grid(network) and len(network) * (rounds or 0) > _SLOW_SITE_ROUNDS:
        progress.say("--no-bounds would leave out the largest gap, and make these rounds far sooner")
    machine = machine_for(network, feed, rule, with_gap)
    until_periodic = asked.get("until_periodic", False)
    kind_of_run = f"{rule.name} {type(machine).__name__} {with_gap} {until_periodic}"
    driver = Driver(machine, network.name)
    how: How = {**asked, "method": "rounds"}
    period = None
    found: Measurements = {}
    # A checkpoint holds no curve.
    keeping = (
        nullcontext() if asked.get("activity_every") else driver.keeping(Checkpoint(network, feed, kind_of_run), rounds)
    )
    with keeping:
        if until_periodic:
            period = how["period"] = driver.find_period(rounds)
        else:
            found = _make(driver, network, rule, how)
        how["rounds"] = driver.made
        state = machine.state()
        orbit = None if period is None else driver.orbit(state, period)
    return state, how, found | _found(network, rule, how, driver, orbit)


def require_conserved(network: Network, placed: Counts, state: State) -> list[str]:
    """Raise :class:`Refused` unless chips and value are what they were at the start. Gives what was checked."""
    certificate.require_states(network, state.rotors)
    _require_all_chips(placed.sum(), state)
    if Invariant(network, placed).drift(np.concatenate([counts(state.standing), state.tallies]), state.rotors):
        raise Refused("value", "chips and rotors are not worth what they were at the start")
    return ["chips are conserved", "the value of chips plus rotors is conserved"]


def _require_all_chips(given: int, state: State) -> None:
    if (found := total(state.standing) + total(state.tallies)) != given:
        raise Refused("balance", f"{given} chips went in, but {found} are accounted for")


def require_balanced(network: Network, feed: Feed, state: State) -> list[str]:
    """Raise :class:`Refused` unless the odometer of the model's ``state`` explains it. Gives what was checked."""
    assert state.odometer is not None
    _require_all_chips(network.total_chips(feed), state)
    if rounds_suit_grids(network, feed):
        on_grids.require_balance(network, network.placed_grid(feed), state)
    else:
        tallies = certificate.require_balance(network, network.placed(feed), state, flows(network, state.odometer))
        certificate.require_tallies(network, state.tallies, tallies)
        certificate.require_rotors(network, state.rotors, advanced(network, state.odometer))
    return ["chips are conserved", "every vertex sent or kept what it received"]


def require_sound(network: Network, feed: Feed, rule: Rule, how: How, state: State) -> list[str]:
    """Test a state that the model has just made. Gives what was checked."""
    if _follows_gap(network, rule, how):
        return require_conserved(network, network.placed(feed), state)
    return require_balanced(network, feed, state)


def made_again(network: Network, feed: Feed, rule: Rule, how: How, *, with_gap: bool) -> tuple[State, Measurements]:
    """It leans on no checkpoint. If the record has a period, the last rounds must go just once round."""
    rounds = how["rounds"]
    period = how.get("period")
    assert rounds is not None
    driver = Driver(machine_for(network, feed, rule, with_gap), network.name)
    orbit = None
    found: Measurements = {}
    if period is None:
        found = _make(driver, network, rule, how)
    elif how.get("until_periodic") and 0 < period <= rounds:
        driver.make(rounds - period)
        steps = int(period * driver.machine.steps_per_round)
        effort.take_on(f"{network.name}: going round a period of {period:,} rounds", steps, "it cannot be checked")
        orbit = driver.orbit(driver.machine.state(), period)
    if period is not None and orbit is None:
        raise Refused("period", f"by round {rounds}, the state has not come back after just {period} rounds")
    return driver.machine.state(), found | _found(network, rule, how, driver, orbit)


def replayed(network: Network, feed: Feed, rule: Rule, how: How, state: State) -> tuple[State, Measurements]:
    """Check a state that comes from elsewhere than the model, by making the rounds again there.

    Gives the state with its odometer, and what was found. Raises :class:`Refused` if it is not the model's.
    """
    with_gap = _follows_gap(network, rule, how)
    # This needs no odometer, and tells more of what is wrong.
    checked = require_conserved(network, network.placed(feed), state) if with_gap else []
    model, found = made_again(network, feed, rule, how, with_gap=with_gap)
    wrong = (model.rotors != state.rotors) | (model.standing != state.standing)
    if state.odometer is not None:
        wrong |= model.odometer != state.odometer
    if (v := certificate.first_of(wrong)) is not None:
        raise Refused("rounds", f"{quote(network.vertices[v])} is not as {how['rounds']} rounds on the model leave it")
    certificate.require_tallies(network, state.tallies, model.tallies)
    found["checked"] = [*(checked or require_balanced(network, feed, model)), REPLAYED]
    return replace(model, cycles=state.cycles), found
