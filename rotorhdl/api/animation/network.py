"""A network's run as scenes: its first clocks one by one, and then ever further apart."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from ... import progress
from ...errors import Error
from ...network import Result, State
from ...network.numbers import counts, total
from ...plan.fabric import FabricPlan
from ...plots.film.network import Scene
from ...rules import rule_named
from ...targets.moments import Moment, clocks_of_run
from ...theory import measure
from ...theory.bounds import Bounds
from .. import estimates
from ..run import run_finite
from .take import Take, geometrically

_MOST_MODEL_CLOCKS = 200_000  #: a longer run on the model is sampled by its chips, which takes no longer for more
_MOST_CHIPS_FOR_AN_OPENING = 10**9
_FRAMES_PER_OPENING_CLOCK = 4


def scene_of(result: Result, caption: str) -> Scene:
    """Where a run ended."""
    network = result.network
    rule = rule_named(result.how["rule"])
    rotors = network.state.copy()
    if turns := rule.has_state and not rule.topples:
        rotors[:] = [result.rotors[name] for name in network.vertices]
    resting = counts([(result.standing or {}).get(name, 0) for name in network.vertices])
    tallies = [result.outputs.get(line, 0) for line in network.lines]
    scene = Scene(caption, rotors if turns else None, resting, tallies)
    return scene._replace(estimate=result.estimate, bound=result.bound) if estimates.shows_estimate(result) else scene


def _reading(take: Take, bounds: Bounds, moment: Moment, state: State) -> measure.Reading | None:
    """The estimate from the chips that have left, with a bound that allows for the rest."""
    network = take.network
    left = total(state.tallies)
    if not estimates.has_unknown(network) or network.read_from_odometer or not left:
        return None
    entered = sum(moment.entered.values())
    fed = max(1, sum(take.feed.values()))
    # The limit is that of the whole run's mixture of input lines, and some may be ahead of their share.
    out_of_turn = sum(abs(chips - Fraction(take.feed[v] * entered, fed)) for v, chips in moment.entered.items())
    given = entered + network.standing_chips
    by_chance = given * bounds.sampling(given) - left * bounds.sampling(left)
    astray = bounds.values.span * (given - left + out_of_turn + by_chance)
    reading = measure.estimate(bounds, take.feed, state, astray)
    return reading if reading and estimates.says_something(network, reading.bound) else None


def _scene_at(take: Take, plan: FabricPlan, bounds: Bounds, moment: Moment, glides: bool) -> Scene:
    network = take.network
    rule = take.routing.rule
    resting, tallies = moment.state.standing, moment.state.tallies
    if plan.cell_kind.has_heights:  # A toppling pile still counts the chips that are on its arcs.
        resting = resting - counts([total(moment.on_arcs[network.arcs(v)]) for v in range(len(network))])
    else:
        arriving, leaving = network.gather(moment.on_arcs)
        resting, tallies = resting - arriving, tallies - leaving
    reading = _reading(take, bounds, moment, State(moment.state.rotors, tallies, resting))
    return Scene(
        caption=f"Clock {moment.clock:,}: {sum(moment.entered.values()):,} chips in",
        rotors=moment.state.rotors if rule.has_state and not rule.topples else None,
        resting=resting,
        tallies=tallies.tolist(),
        estimate=reading.value if reading else None,
        bound=reading.bound if reading else None,
        on_arcs=moment.on_arcs,
        glides=glides,
    )


def _fabric(take: Take) -> tuple[FabricPlan, dict[int, int]] | None:
    """The fabric whose clocks are shown, if there is one, and its chips."""
    if take.plan is not None:
        return (take.plan, take.feed) if isinstance(take.plan, FabricPlan) else None
    feed = take.feed
    if take.rounds is None and take.length > _MOST_CHIPS_FOR_AN_OPENING:
        _, feed, _ = take.cut_to(_MOST_CHIPS_FOR_AN_OPENING)
    try:
        plan = FabricPlan(take.network, take.routing.options, take.network.total_chips(feed))
        plan.require_room_for(feed)
    except Error as error:
        progress.note(f"no chips are shown on arcs, since those follow the fabric's clocks: {error}")
        return None
    return plan, feed


def scenes(take: Take) -> Iterator[Scene]:
    """Half of the frames go to the opening clocks. The last scene is the run's own result."""
    opening = max(1, take.frames // (2 * _FRAMES_PER_OPENING_CLOCK))
    later = take.frames // 2 - 1
    shown: int | None = 0  # How much of the run's length the clocks have covered; None for all.
    if fabric := _fabric(take):
        plan, feed = fabric
        end = take.result.cycles if take.plan else clocks_of_run(plan, feed, _MOST_MODEL_CLOCKS)
        clocks = list(range(opening if end is None else max(1, min(opening, end))))
        # An estimate that is read from the odometer is known only when a run is over.
        by_clocks = end is not None and not take.network.read_from_odometer
        if end is not None and by_clocks:
            clocks += geometrically(opening - 1, end, later)
        bounds = take.routing.rule.bounds(take.network)
        for moment in take.moments(plan, feed, clocks):
            glides = moment.clock < opening and take.frames >= 2 * _FRAMES_PER_OPENING_CLOCK
            yield _scene_at(take, plan, bounds, moment, glides)
            shown = sum(moment.entered.values()) if take.rounds is None else moment.clock
        if by_clocks:
            shown = None
    if shown is not None:
        for length in geometrically(shown, take.length, later):
            caption, feed, routing = take.cut_to(length)
            yield scene_of(run_finite(take.network, feed, routing), caption)
    caption, _, _ = take.cut_to(take.length)
    yield scene_of(take.result, f"{caption}, certified" if take.result.certified else caption)
