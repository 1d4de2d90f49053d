"""Rotor-routing (section 2.1): a vertex uses its arcs in turn."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ..model.definition import walk
from ..model.lattice import rotor as routing_on_grids
from ..model.lattice import rotor_costs as costs
from ..network import Network, State
from ..network.numbers import Counts
from ..theory import aggregation, certificate, solver
from ..theory.bounds import Bounds, RotorBounds
from ..theory.lattice import rotor as certificate_on_grids
from ..theory.lattice.bounds import RotorBoundsOnGrids
from .base import CertifiedRule, Routed
from .grids import is_large_grid, placed_in_machine_integers, suits_grids

_MOST_TO_FACTOR = 1_200_000  #: vertices; beyond this a sparse LU needs several gigabytes
_LARGEST_WALKED_BLOB = 2000  #: chips
# What solving costs, in the moves of a walk.
_MOVES_TO_START_SOLVING = 100_000
_MOVES_TO_SOLVE_AN_ARC = 300


class RotorRule(CertifiedRule):
    """Walked or solved for, and certified by its odometer."""

    name = "rotor"
    bounds: type[Bounds] = RotorBounds
    takes_rounds = True
    takes_faults = True
    takes_sequence = True
    takes_infinite_lattices = True

    def suited_to(self, network: Network, feed: Mapping[int, int]) -> RotorRule:
        return ON_GRIDS if suits_grids(network, feed) else RULE

    def route(self, network: Network, placed: Counts, seed: int = 0) -> Routed:
        # Without a guess, the solver takes far longer over a blob than a walk does.
        has_guess = network.window is not None and network.window.lattice.plain
        if network.keeps and has_guess and placed.sum() > _LARGEST_WALKED_BLOB:
            return Routed(solver.solve(network, placed, aggregation.guess(network, placed)), "direct solver")

        # A walk is dropped as soon as it looks like taking longer than the solver would.
        most_moves: float = _MOVES_TO_START_SOLVING + _MOVES_TO_SOLVE_AN_ARC * len(network.target)
        if network.keeps or len(network) > _MOST_TO_FACTOR:
            most_moves = math.inf
        edge = len(network.lines) - 1 if network.infinite else None
        if walked := walk(network, placed, most_moves=most_moves, fatal=edge):
            return Routed(walked, "walk")
        return Routed(solver.solve(network, placed), "direct solver")

    def recover(self, network: Network, placed: Counts, state: State) -> State:
        return certificate.recover(network, placed, state)

    def certify(self, network: Network, placed: Counts, state: State) -> None:
        certificate.certify(network, placed, state)


class RotorOnGrids(RotorRule):
    """The same on a large part of the square lattice, with no arcs."""

    bounds = RotorBoundsOnGrids

    def placed(self, network: Network, feed: Mapping[int, int]) -> Counts:
        return placed_in_machine_integers(network, feed)

    def route(self, network: Network, placed: Counts, seed: int = 0) -> Routed:
        assert is_large_grid(network)
        grid = network.window.grid(placed)
        expected_moves, most_moves = costs.of_walking(network, grid)
        if most_moves and (walked := routing_on_grids.walk(network, grid, expected_moves, most_moves)):
            return Routed(walked, "walk")
        return Routed(routing_on_grids.solve(network, grid), "direct solver")

    def recover(self, network: Network, placed: Counts, state: State) -> State:
        assert is_large_grid(network)
        return certificate_on_grids.recover(network, placed, state)

    def certify(self, network: Network, placed: Counts, state: State) -> None:
        assert is_large_grid(network)
        certificate_on_grids.certify(network, placed, state)


RULE = RotorRule()
ON_GRIDS = RotorOnGrids()
