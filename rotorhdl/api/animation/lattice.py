"""A lattice's run as views: of its rounds, of an avalanche, or of ever more chips."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ... import progress
from ...network import Network, State
from ...network.sites import COMPASS
from ...plan.fabric import FabricPlan
from ...plan.raster.plan import RasterPlan
from ...plots.film import lattice
from ...plots.film.lattice import LAST_COLOUR, View
from ...plots.film.shapes import Film
from ...rules.base import Rule
from ..outcome import Routing
from ..rounds import machine_for
from ..routing import TARGETS
from .take import Take, evenly

_ROUNDS_AT_ONCE = 256  #: Ctrl-C is heard between them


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
        return lattice.film(title, views, "A rotor's state" if self._shows_rotors else "Chips on a site", meanings)


def _rounds_on_model(take: Take, painter: Painter) -> dict[int, View]:
    """By round. An avalanche's length is not known beforehand, so the interval doubles whenever there are too many."""
    machine = machine_for(take.network, take.feed, take.routing.rule, with_gap=False)
    views = {0: painter.view("Round 0", machine.state())}
    interval = 1 if take.rounds is None else max(1, -(-take.rounds // (take.frames - 1)))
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
        caption = f"At rest by round {made:,}" if machine.is_over else f"Round {made:,}"
        views[made] = painter.view(caption, machine.state())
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
    if isinstance(take.plan, FabricPlan) and (is_avalanche or take.rounds is not None):
        clocks = evenly(take.rounds or take.result.cycles or 0, take.frames)
        for moment in take.moments(take.plan, take.feed, clocks):
            yield f"Clock {moment.clock:,}", moment.state
    elif isinstance(take.plan, RasterPlan) and is_avalanche:
        for rounds in _rounds_on_model(take, painter):
            yield _end_of_run(take.network, f"Round {rounds:,}", take.feed, take.in_rounds(rounds))
    else:
        for length in evenly(take.length, take.frames):
            yield _end_of_run(take.network, *take.cut_to(length))


def film(take: Take) -> Film:
    """A sandpile that starts with chips on its sites is an avalanche."""
    rule = take.routing.rule
    painter = Painter(take.network, rule, take.rounds is not None)
    is_avalanche = rule.topples and take.rounds is None and take.network.standing_chips > 0
    with progress.task("Recording") as update:
        if take.plan is None and (is_avalanche or take.rounds is not None):
            return painter.film(take.title, list(_rounds_on_model(take, painter).values()))
        views = []
        for caption, state in _states_on_target(take, painter, is_avalanche):
            views.append(painter.view(caption, state))
            update(len(views) / take.frames)
    return painter.film(take.title, views)
