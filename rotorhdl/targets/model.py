"""Routing on the CPU, by whichever method is quickest."""

from __future__ import annotations

import math

from ..errors import BadInput, DoesNotFit, Error, quote
from ..model import definition, random, sandpile
from ..network import Chips, Lattice, Network, State
from ..network.graph import MAX_SITES
from ..network.numbers import Counts, zeros
from ..theory import aggregation, solver
from ..theory.analysis import expected_odometer, expected_tallies
from ..theory.laplacian import laplacian
from ..theory.sandpile import fewest_topplings

MAX_REACH = 1 << 20  #: sites along a line
_MOST_TO_FACTOR = 1_200_000  #: vertices; beyond this a sparse LU needs several gigabytes


def _edge(network: Network) -> int | None:
    return len(network.lines) - 1 if network.infinite else None


def route(network: Network, placed: Counts, rule: str = "rotor", seed: int = 0) -> tuple[State, str]:
    """The final state, and the name of the method that found it."""
    if rule == "random":
        return random.scatter(network, placed, seed), "random walk"
    if rule == "sandpile":
        return sandpile.topple(network, placed, fewest_topplings(network, placed)), "toppling"
    if rule == "divisible":
        exact = laplacian(network).small
        if not exact and placed.sum() > 10**200:
            raise BadInput("--rule divisible gives floats for a network this large, and takes at most 1e200 chips")
        odometer = expected_odometer(network, placed, exact=exact)
        state = State(network.state, expected_tallies(network, odometer), zeros(len(network)), odometer)
        return state, "exact solve" if exact else "sparse solve"
    # Solving costs about as much as 300 moves for each arc. A walk is dropped once it looks like taking longer.
    affordable = 100_000 + 300 * len(network.target)
    too_large = len(network) > _MOST_TO_FACTOR and not network.keeps
    if network.keeps and placed.sum() > 2000:
        return solver.solve(network, placed, aggregation.guess(network, placed)), "direct solver"
    most_moves = math.inf if too_large or network.keeps else affordable
    if walked := definition.walk(network, placed, most_moves=most_moves, fatal=_edge(network)):
        return walked, "walk"
    return solver.solve(network, placed), "direct solver"


def route_on_lattice(
    lattice: Lattice, chips: Chips, rule: str, seed: int, radius: int | None = None
) -> tuple[Network, State, str]:
    """Route in ever larger windows, until no chip reaches the edge of one."""
    total = lattice.chips(chips)
    if lattice.aggregate and total > (MAX_REACH if lattice.flat else 0.7 * MAX_SITES):
        raise DoesNotFit(
            f"{lattice.name}: {quote(total)} chips do not fit: the limit is a window of {MAX_SITES:,} sites"
        )
    radius = min(lattice.first_radius(total), largest_radius(lattice)) if radius is None else radius
    while True:
        network = lattice.network(radius)
        state, method = route(network, network.placed(network.feed(chips)), rule, seed)
        if not state.tallies[-1]:
            return network, state, method
        if radius >= largest_radius(lattice):
            raise Error(
                f"{lattice.name}: a chip walked more than {radius:,} sites away, which is the limit. "
                "It may never come back"
            )
        radius = min(largest_radius(lattice), radius + 4 + (radius // 4 if lattice.aggregate else radius))


def largest_radius(lattice: Lattice) -> int:
    fits, too_large = 0, MAX_REACH + 1
    while too_large - fits > 1:
        box = lattice.frame(middle := (fits + too_large) // 2)
        fits, too_large = (middle, too_large) if box.width * box.height <= MAX_SITES else (fits, middle)
    return fits
