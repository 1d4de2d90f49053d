"""A network's run as scenes: its first clocks one by one, and then ever further apart."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from ... import progress
from ...errors import Error
from ...network import Result, State
from ...network.numbers import counts, total
from ...plan.fabric import FabricPlan
from ...plots.film.network import MOST_EXITS, Scene
from ...plots.film.shapes import counted
from ...rules import rule_named
from ...targets.moments import Moment, clocks_of_run
from .. import estimates
from ..run import run_finite
from . import fluid, sequence
from .take import Take, geometrically

_MOST_MODEL_CLOCKS = 200_000  #: a longer run on the model is sampled by its chips, which takes no longer for more
_MOST_CHIPS_FOR_AN_OPENING = 10**9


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


def _astray(take: Take, moment: Moment, left: int) -> Fraction:
    """The most value that is unaccounted for when only so many chips have ``left``."""
    bounds = take.bounds
    entered = sum(moment.entered.values())
    fed = max(1, sum(take.feed.values()))
    # The limit is that of the whole run's mixture of input lines, and some may be ahead of their share.
    out_of_turn = sum(abs(chips - Fraction(take.feed[v] * entered, fed)) for v, chips in moment.entered.items())
    given = entered + take.network.standing_chips
    by_chance = given * bounds.sampling(given) - left * bounds.sampling(left)
    astray = bounds.values.span * (given - left + out_of_turn + by_chance)
    if faults := take.routing.faults:
        astray += take.faults_before(moment.clock) * faults.harm(bounds.values)
    return astray


def _scene_at(take: Take, plan: FabricPlan, moment: Moment) -> Scene:
    network = take.network
    rule = take.routing.rule
    resting, tallies = moment.state.standing, moment.state.tallies
    if plan.cell_kind.has_heights:  # A toppling pile still counts the chips that are on its arcs.
        resting = resting - counts([total(moment.on_arcs[network.arcs(v)]) for v in range(len(network))])
    else:
        arriving, leaving = network.gather(moment.on_arcs)
        resting, tallies = resting - arriving, tallies - leaving
    scene = Scene(
        caption=f"{take.clock_caption(moment.clock)}: {counted(sum(moment.entered.values()), 'chip')} in",
        rotors=moment.state.rotors if rule.has_state and not rule.topples else None,
        resting=resting,
        tallies=tallies.tolist(),
        on_arcs=moment.on_arcs,
        glides=moment.clock < take.opening and take.glides,
    )
    left = total(tallies)
    if not left or not estimates.has_unknown(network):
        return scene
    return take.estimated(scene, State(moment.state.rotors, tallies, resting), _astray(take, moment, left))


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


def _finished_runs(take: Take, beyond: int) -> Iterator[Scene]:
    """Ever longer runs, each of a length ``beyond`` that which is shown already."""
    for length in geometrically(beyond, take.length, take.later):
        caption, feed, routing = take.cut_to(length)
        scene = scene_of(run_finite(take.network, feed, routing), caption)
        if take.routing.sequence and sum(chips > 0 for chips in take.feed.values()) > 1:
            scene = scene._replace(estimate=None, bound=None)  # It would be of the first input lines alone.
        yield _with_exits(take, scene)


def _with_exits(take: Take, scene: Scene) -> Scene:
    if not take.routing.sequence:
        return scene
    left = int(sum(scene.tallies))
    latest = take.result.measurements["sequence"][max(0, left - MOST_EXITS) : left]
    return scene._replace(exits=[take.network.lines.index(line) for line in latest])


def _by_moves(take: Take) -> Iterator[Scene]:
    sent = 0
    for scene in islice(sequence.moves(take.network, take.feed), take.opening):
        yield scene._replace(glides=take.glides)
        sent = int(sum(scene.tallies))
    yield from _finished_runs(take, max(0, sent - take.network.standing_chips))


def _by_clocks(take: Take) -> Iterator[Scene]:
    """The fabric's clocks, to the end of the run if they can be followed so far. Finished runs show the rest."""
    fabric = _fabric(take)
    if fabric is None:
        yield from _finished_runs(take, 0)
        return
    plan, feed = fabric
    end = take.result.cycles if take.plan else clocks_of_run(plan, feed, _MOST_MODEL_CLOCKS)
    clocks = list(range(take.opening if end is None else max(1, min(take.opening, end))))
    # An estimate that is read from the odometer is known only when a run is over, and faults leave none.
    to_the_end = end is not None and (take.routing.faults is not None or not take.network.read_from_odometer)
    if end is not None and to_the_end:
        clocks += geometrically(take.opening - 1, end, take.later)
    shown = 0
    for moment in take.moments(plan, feed, clocks):
        yield _scene_at(take, plan, moment)
        shown = sum(moment.entered.values()) if take.rounds is None else moment.clock
    if not to_the_end:
        yield from _finished_runs(take, shown)


def scenes(take: Take) -> Iterator[Scene]:
    """Half of the frames go to the opening. The last scene is the run's own result."""
    if take.is_fluid:
        yield from fluid.scenes(take)
    elif take.routing.sequence:
        yield from _by_moves(take)
    else:
        yield from _by_clocks(take)
    caption, _, _ = take.cut_to(take.length)
    yield _with_exits(take, scene_of(take.result, caption + take.outcome))
