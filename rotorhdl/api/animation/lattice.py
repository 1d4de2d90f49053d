"""A lattice's run as views: of its rounds, of an avalanche, or of ever more chips."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ... import progress
from ...digits import with_bound
from ...formats.result_file import stored
from ...model.rounds import Rounds
from ...network import Network, State
from ...network.named_array import Table
from ...network.sites import COMPASS
from ...plan.fabric import FabricPlan
from ...plan.raster.plan import RasterPlan
from ...plots.film import lattice
from ...plots.film.lattice import LAST_COLOUR, View
from ...plots.film.shapes import Film
from ...rules.base import Rule
from ...rules.sandpile import topplings
from ...theory import effort
from .. import estimates
from ..outcome import Routing
from ..rounds import machine_for
from ..routing import TARGETS
from .take import Take, evenly

_ROUNDS_AT_ONCE = 256  #: Ctrl-C is heard between them
_ROUNDS_PER_TOPPLING = 4  #: of an avalanche's busiest site, roughly
_STEPS_PER_SITE_VIEWED = 12  #: for each frame that is kept; most go to finding the odometer


def _direction(x: int, y: int) -> str:
    """A step, such as ``north`` or ``2 west``."""
    parts = [(abs(y), "north" if y > 0 else "south"), (abs(x), "east" if x > 0 else "west")]
    return ", ".join(way if sites == 1 else f"{sites} {way}" for sites, way in parts if sites) or "at itself"


class Painter:
    """Colours the sites of a lattice by their rotors, or by the chips that stand on them."""

    def __init__(self, network: Network, rule: Rule, in_rounds: bool) -> None:
        self._network = network
        self._topples = rule.topples
        self._shows_rotors = rule.has_state and not rule.topples and not in_rounds
        self._shows_visits = not rule.has_state and not network.keeps

    def view(self, caption: str, state: State) -> View:
        network = self._network
        assert network.window is not None
        visible = state.visited(network) if network.infinite or self._shows_visits else np.ones(len(network), bool)
        values = state.rotors if self._shows_rotors else state.standing
        if self._topples:
            full = len(COMPASS) if network.window.lattice.square else network.states
            values = np.where(values >= full, LAST_COLOUR, np.minimum(values, LAST_COLOUR - 1))
        return lattice.view(caption, network.window, values, visible)

    def film(self, title: str, views: list[View]) -> Film:
        meanings = [*map(str, range(LAST_COLOUR)), f"{LAST_COLOUR} or more"]
        if self._shows_visits:
            return lattice.film(title, views, "Sites", ["visited"] * len(meanings))
        if self._topples:
            meanings[-2:] = f"{LAST_COLOUR - 1} or more", "about to topple"
        if not self._shows_rotors:
            return lattice.film(title, views, "Chips on a site", meanings)
        assert self._network.window is not None
        steps, *others = set(map(tuple, self._network.window.lattice.rotors))
        if others or len(steps) > len(meanings):
            return lattice.film(title, views, "A rotor's state", meanings)
        return lattice.film(title, views, "A rotor points", [_direction(x, y) for x, y in steps])


def _least_rounds(take: Take) -> int:
    """Of the run. In an avalanche, no site topples more than once in a round."""
    if take.rounds is not None:
        return take.rounds
    assert isinstance(take.result.odometer, Table)
    return int(topplings(take.network, take.result.odometer.array).max())


def _steps_to_come(take: Take, machine: Rounds, rounds: int) -> int:
    """A forecast for so many more ``rounds``, and for the views of them."""
    looking = _STEPS_PER_SITE_VIEWED * len(take.network) * take.frames
    return int(max(0, rounds) * Fraction(machine.steps_per_round)) + looking


def _rounds_on_model(take: Take, painter: Painter, update: progress.Update) -> dict[int, View]:
    """By round. An avalanche's length is not known beforehand, so the interval doubles whenever there are too many."""
    machine = machine_for(take.network, take.feed, take.routing.rule, with_gap=False)
    least_rounds = _least_rounds(take)
    forecasts = effort.Forecasts(f"{take.network.name}: filming this avalanche", "film its start, with --rounds")
    views = {0: painter.view("Round 0", machine.state())}
    interval = max(1, -(-least_rounds // (take.frames - 1)))
    moves = take.result.moves or 1
    made = 0
    while made != take.rounds and not machine.is_over:
        if len(views) == take.frames:
            interval *= 2
            views = {number: view for number, view in views.items() if number % interval == 0}
        due = (made // interval + 1) * interval
        if take.rounds is not None:
            due = min(due, take.rounds)
        while made < due and not machine.is_over:
            rounds = min(due - made, _ROUNDS_AT_ONCE)
            machine.advance(rounds)
            made += rounds
            if take.rounds is None:  # Judged as it goes, since rounds become far cheaper once no site is tall.
                forecasts.judge(0, _steps_to_come(take, machine, _ROUNDS_PER_TOPPLING * least_rounds - made))
        caption = f"At rest by round {made:,}" if machine.is_over else f"Round {made:,}"
        state = machine.state()
        views[made] = painter.view(caption, state)
        assert state.odometer is not None
        update(made / take.rounds if take.rounds else take.routing.rule.moves(take.network, state.odometer) / moves)
    return views


def _end_of_run(network: Network, caption: str, feed: dict[int, int], routing: Routing) -> tuple[str, State]:
    """The caption says so if the state is not the circuit's, since a raster engine's host made every round."""
    outcome = TARGETS[routing.on](network, feed, routing)
    rounds = routing.options.rounds
    if rounds and outcome.how.get("host_rounds", 0) >= rounds:
        caption += ", made by the CPU"
    return caption, outcome.state


def _states_on_target(take: Take, painter: Painter, is_avalanche: bool) -> Iterator[tuple[str, State]]:
    """The fabric shows all its state at every clock. Elsewhere, each frame is the end of a shorter run."""
    if isinstance(take.plan, FabricPlan) and (is_avalanche or take.rounds is not None or take.routing.faults):
        clocks = evenly(take.rounds or take.result.cycles or 0, take.frames)
        for moment in take.moments(take.plan, take.feed, clocks):
            yield take.clock_caption(moment.clock), moment.state
    elif isinstance(take.plan, RasterPlan) and is_avalanche:
        for rounds in _rounds_on_model(take, painter, lambda fraction: None):
            yield _end_of_run(take.network, f"Round {rounds:,}", take.feed, take.in_rounds(rounds))
    else:
        for length in evenly(take.length, take.frames):
            yield _end_of_run(take.network, *take.cut_to(length))


def _last_caption(take: Take, caption: str) -> str:
    """With what the run found."""
    result = take.result
    caption += take.outcome
    if result.estimate is not None and estimates.shows_estimate(result):
        caption += f"; estimate {with_bound(result.estimate, result.bound)}"
    return caption


def film(take: Take) -> Film:
    """A sandpile that starts with chips on its sites is an avalanche."""
    rule = take.routing.rule
    painter = Painter(take.network, rule, take.rounds is not None)
    is_avalanche = rule.topples and take.rounds is None and take.network.standing_chips > 0
    with progress.task("Recording") as update:
        if take.plan is None and (is_avalanche or take.rounds is not None):
            views = list(_rounds_on_model(take, painter, update).values())
        else:
            views = []
            for caption, state in _states_on_target(take, painter, is_avalanche):
                views.append(painter.view(caption, state))
                update(len(views) / take.frames)
    caption = _last_caption(take, views[-1].caption)
    if take.result.certified:  # So the word stands beside the very state that passed, and not one made again.
        views[-1] = painter.view(caption, stored(take.result).state(take.network))
    else:
        views[-1] = views[-1]._replace(caption=caption)
    return painter.film(take.title, views)
