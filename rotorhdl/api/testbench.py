"""The golden model's answer, for an exported testbench to check."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil

from ..engines import model_for
from ..errors import BadInput
from ..gateware.core.ram.raster_start import require_low_piles
from ..network import Network, State
from ..plan.base import ALL_LINES, Plan
from ..plan.options import Options
from ..plan.raster.plan import RasterPlan
from ..targets.pace import expected_clocks
from ..toolchain.testbench.frame import Answer, Instalment
from .common import require_inside
from .routing import TARGETS
from .run_arguments import routing_for

#: A wrong rotor shifts a long run's tallies by a chip at most, and may not at all. So the first chips go singly.
_SINGLE_CHIPS = 8
_CLOCKS_AT_ONCE = 1 << 16
_MOST_CLOCKS = 10**9  #: More would take a simulator hours, or years.


def golden_answer(plan: Plan, feed: dict[int, int], options: Options) -> Answer:
    """What the model makes of ``feed``.

    Raises :class:`BadInput` or :class:`DoesNotFit` if there are too many chips to hold or to simulate.
    """
    network = plan.network
    plan.require_room_for(feed)
    if isinstance(plan, RasterPlan) and plan.rounds is not None:
        require_low_piles(plan, plan.network.placed_grid(feed))
    clocks = _clocks(plan, feed, options)
    if clocks > _MOST_CLOCKS:
        raise BadInput(
            f"--testbench would run for about {clocks:,} clocks, and the limit is {_MOST_CLOCKS:,}; "
            "give fewer --chips or --rounds"
        )
    for_model = Options(rule=options.rule, rounds=options.rounds, seed=options.seed)
    routing = routing_for(network, for_model, "model", port=None, simulator=None)
    in_rounds = options.rounds is not None

    feeds = [feed] if in_rounds else _growing_feeds(feed)
    if routing.rule.takes_seed:
        states = [_thrown(plan, so_far) for so_far in feeds]
    else:
        states = [TARGETS["model"](network, so_far, routing).state for so_far in feeds]
    if network.infinite:
        require_inside(network, states[-1].tallies[-1])

    instalments = [_instalment(network, *step) for step in zip([{}, *feeds], feeds, states)]
    last = states[-1].standing if routing.rule.topples else states[-1].rotors
    return Answer(instalments, dict(zip(network.vertices, last.tolist())), clocks, in_rounds)


def _growing_feeds(feed: dict[int, int]) -> list[dict[int, int]]:
    """The chips fed so far, after each instalment: one more on every line for a while, and then all."""
    most_on_a_line = max(feed.values(), default=0)
    singles = min(most_on_a_line - 1, _SINGLE_CHIPS)
    starts = [{v: min(chips, most) for v, chips in feed.items()} for most in range(1, singles + 1)]
    return [*starts, feed]


def _thrown(plan: Plan, feed: dict[int, int]) -> State:
    """Only the cycle model throws the same dice as the hardware. Where the chips end does not depend on timing."""
    model = model_for(plan, feed)
    while not model.finished:
        model.advance(_CLOCKS_AT_ONCE)
    return model.state()


def _instalment(network: Network, before: Mapping[int, int], so_far: Mapping[int, int], state: State) -> Instalment:
    chips = {network.vertices[v]: total - before.get(v, 0) for v, total in so_far.items()}
    tallies = state.tallies.tolist()
    return Instalment(chips, {ALL_LINES: sum(tallies), **dict(zip(network.lines, tallies))})


def _clocks(plan: Plan, feed: dict[int, int], options: Options) -> int:
    if isinstance(plan, RasterPlan):
        from ..targets.raster.jobs import job_for  # It imports Numba.

        plan = plan.with_job(job_for(plan, feed, options.rounds))
    return ceil(expected_clocks(plan, feed))
