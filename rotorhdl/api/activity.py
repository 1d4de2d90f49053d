"""The activity curve of a run in rounds: the topplings, or a rotor's moves, in every so-manieth round."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..errors import BadInput, quote
from ..model.lattice.rounds import GridRounds
from ..network import Network
from ..network.numbers import total
from ..rules.base import Rule
from ..rules.sandpile import topplings
from ..targets.rounds import Driver

MOST_POINTS = 10**6
_LARGEST_DRAWN = 10**300


def require_interval(every: object, rounds: int | None, until_periodic: bool) -> None:
    """Raise :class:`BadInput` unless a run of so many ``rounds`` can record its activity at this interval."""
    if type(every) is not int or every < 1:
        raise BadInput(f"--activity-every is a whole number from 1 up, not {quote(every)}")
    if rounds is None or until_periodic:
        raise BadInput("--activity-every needs --rounds, and does not go with --until-periodic")
    if rounds > every * MOST_POINTS:
        raise BadInput(f"--activity-every would record over {MOST_POINTS:,} rounds. Try {-(-rounds // MOST_POINTS)}")


def curve(rule: Rule, every: int, events: Sequence[int]) -> dict[str, list[int]]:
    """As a result has it. Round 0 is the first."""
    rounds = range(0, len(events) * every, every)
    return {"rounds": list(rounds), "topplings" if rule.topples else "moves": list(events)}


def points_of(stored: object) -> tuple[str, list[int], list[int]]:
    """What a ``stored`` curve counts, its rounds and its counts. Raises :class:`BadInput` if it is none."""
    if not isinstance(stored, dict):
        raise BadInput("this result has no activity curve: run with --activity-every")
    events = "topplings" if "topplings" in stored else "moves"
    rounds, counted = stored.get("rounds"), stored.get(events)
    if not (isinstance(rounds, list) and isinstance(counted, list) and len(rounds) == len(counted)):
        raise BadInput(f"activity_curve must have two lists of one length, rounds and {events}")
    if not all(type(number) is int and abs(number) < _LARGEST_DRAWN for number in rounds + counted):
        raise BadInput("activity_curve must hold whole numbers below 1e300")
    return events, rounds, counted


def recorded(driver: Driver, network: Network, rule: Rule, rounds: int, every: int) -> list[int]:
    """Make so many ``rounds`` on the model, from the start, and give the events of those that are recorded."""
    events = []
    with driver.heading_for(rounds) as go_to:
        for mark in range(0, rounds, every):
            go_to(mark)
            events.append(_next_round(driver, go_to, network, rule))
        go_to(rounds)
    return events


def _next_round(driver: Driver, go_to: Callable[[int], None], network: Network, rule: Rule) -> int:
    machine = driver.machine
    if isinstance(machine, GridRounds):  # Its odometer would take a linear solve.
        return machine.moving()
    before = machine.state().odometer
    go_to(driver.made + 1)
    after = machine.state().odometer
    assert before is not None
    assert after is not None
    return total(topplings(network, after - before) if rule.topples else after - before)
