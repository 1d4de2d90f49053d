"""The start state of a raster engine's core."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....errors import DoesNotFit, quote
from ....network.numbers import Ints
from ....plan.raster.design import ARCS
from ....plan.raster.plan import RasterPlan
from ....plan.raster.sites import Grids, words_of
from ....plan.runs import Run, runs_of
from .machine import require_few_entries


class RasterStart(NamedTuple):
    """What the sites hold, and what waits to enter them."""

    runs: list[Run]  #: A word is a group of sites, by plane.
    chips: int  #: on all sites
    unstable: bool  #: whether any of those has a move to make
    at_sources: list[int]


def raster_start(plan: RasterPlan, *, in_rounds: bool) -> RasterStart:
    """A run to the end may take its chips in any order, so its sources' own come in as if by their lines.

    Raises :class:`DoesNotFit` if any other site has more chips than it holds.
    """
    network = plan.network
    design = plan.design
    plan.require_room_for({})
    at_sources = [0 if in_rounds else network.standing.get(vertex, 0) for vertex in network.inputs]
    chips = network.placed_grid({vertex: -standing for vertex, standing in zip(network.inputs, at_sources)})
    require_low_piles(plan, chips)

    topples = design.steps is None
    rotors = network.rotor_grid * (network.window.is_vertex & (not topples))
    sites = words_of(design, Grids(chips.astype(np.uint8), rotors), network.window.is_vertex)
    groups = sites[:, : design.groups * design.group_sites].reshape(design.height, -1, design.group_sites)
    words = np.zeros(groups.shape[:2], object)
    for plane in range(design.site.width):
        bits = (groups >> plane) & 1
        words |= (bits @ (1 << np.arange(design.group_sites))).astype(object) << (plane * design.group_sites)
    runs = runs_of(row.tolist() for row in words)
    require_few_entries(network, len(runs), "its start state")

    least_to_move = ARCS if topples else 1
    return RasterStart(runs, int(chips.sum()), bool(chips.max() >= least_to_move), at_sources)


def require_low_piles(plan: RasterPlan, chips: Ints) -> None:
    """Raise :class:`DoesNotFit` if the grid ``chips`` has more on a site than that holds."""
    network = plan.network
    heights = network.window.by_vertex(chips)
    tallest = int(heights.argmax())
    if heights[tallest] > plan.design.most_chips:
        raise DoesNotFit(
            f"{network.name} does not fit a raster engine's core: {heights[tallest]:,} chips stand on "
            f"{quote(network.vertices[tallest])}, and a site holds {plan.design.most_chips}. Try --engine fabric"
        )
