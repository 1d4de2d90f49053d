"""From a network's chips to the first job of a raster engine."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...errors import DoesNotFit
from ...network.density import COINS, base_and_threshold, seeded_generator
from ...network.graph import Feed
from ...network.heights import DrawnHeights
from ...network.numbers import Ints
from ...plan.options import COUNTER_BITS
from ...plan.raster.job import MOST_ROUNDS, Job, Seed
from ...plan.raster.plan import RasterPlan
from ...rules.grids import rounds_suit_grids
from .head_start import HeadStart, head_start


class Opening(NamedTuple):
    """How a run begins."""

    head_start: HeadStart
    job: Job | None  #: for the rounds that are left, as far as one job goes. ``None`` if the engine can make none


def seed_for(plan: RasterPlan, density: Fraction, seed: int) -> Seed | None:
    """That from which the engine draws these random heights itself, if it can."""
    design = plan.design
    base, threshold = base_and_threshold(density)
    if design.masked or base + COINS > design.most_chips or start_state(plan) is None:
        return None
    first, second = seeded_generator(seed).tolist()
    return Seed(first, second, threshold, base)


def start_state(plan: RasterPlan) -> int | None:
    """That of all rotors, if they have the same."""
    if plan.design.steps is None:
        return 0
    rotors = plan.network.rotor_grid
    return int(rotors.min()) if rotors.min() == rotors.max() else None


def opening(plan: RasterPlan, feed: Feed, rounds: int | None, until_periodic: bool = False) -> Opening:
    """That of a run of so many ``rounds``, or with neither them nor ``until_periodic``, of a run to the end."""
    network = plan.network
    if not rounds_suit_grids(network, feed):
        raise DoesNotFit(f"the raster engine cannot take {network.name} with these chips. Try run --on model")
    placed = network.placed_grid(feed)
    is_to_end = rounds is None and not until_periodic and not plan.design.wrap
    supply = _take_supply(plan, placed) if is_to_end else ()
    start = head_start(plan, placed, rounds)
    if start.grids is None:
        return Opening(start, None)

    left = MOST_ROUNDS if rounds is None else min(rounds - start.rounds, MOST_ROUNDS)
    job = Job(rounds=left, searches=until_periodic or rounds is None, supply=supply)
    heights = network.standing
    is_as_drawn = sum(supply) == sum(feed.values())
    if isinstance(heights, DrawnHeights) and is_as_drawn and (seed := seed_for(plan, heights.density, heights.seed)):
        return Opening(start, replace(job, seeds=(seed,), start_state=start_state(plan) or 0))
    return Opening(start, replace(job, start=start.grids))


def _take_supply(plan: RasterPlan, placed: Ints) -> tuple[int, ...]:
    """Take from the ``placed`` chips those that each source is fed, or all of a pile there that is too tall."""
    fed = placed - plan.network.placed_grid({})
    supply = []
    for x, y in plan.design.sources:
        chips = int(fed[y, x])
        if placed[y, x] - chips > plan.design.most_chips:
            chips = int(placed[y, x])
        if chips >> COUNTER_BITS:
            raise DoesNotFit(
                f"a source of the raster engine takes fewer than 2^{COUNTER_BITS} chips. Try run --on model"
            )
        placed[y, x] -= chips
        supply.append(chips)
    return tuple(supply)


def job_for(plan: RasterPlan, feed: Feed, rounds: int | None, until_periodic: bool = False) -> Job:
    """The job of the :func:`opening`. Raises :class:`DoesNotFit` if there is none."""
    job = opening(plan, feed, rounds, until_periodic).job
    if job is None:
        raise DoesNotFit(
            f"{plan.network.name}: in every round, a site has more than the {plan.design.most_chips} chips "
            "that a stage of the raster engine holds"
        )
    return job
