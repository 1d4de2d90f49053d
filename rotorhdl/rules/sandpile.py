"""The sandpile rule (section 5.1): a vertex with n chips or more sends one along every arc."""

from __future__ import annotations

from collections.abc import Mapping

from ..model.lattice import multiscale
from ..model.sandpile import topple
from ..network import Network, State
from ..network.lattice_network import LatticeNetwork
from ..network.numbers import Counts, counts
from ..network.result import Measurements, Table
from ..network.sites import COMPASS
from ..theory import sandpile
from ..theory.bounds import Bounds, SandpileBounds
from ..theory.lattice import sandpile as on_grids
from ..theory.lattice.bounds import SandpileBoundsOnGrids
from .base import CertifiedRule, Routed
from .grids import is_large_grid, placed_in_machine_integers, suits_grids


def topplings(network: Network, sent: Counts) -> Counts:
    """Those by which each vertex has ``sent`` so many chips."""
    return sent // (len(COMPASS) if is_large_grid(network) else counts(network.states))


class SandpileRule(CertifiedRule):
    """Toppled from a lower bound, and certified by the principle of least action."""

    name = "sandpile"
    bounds: type[Bounds] = SandpileBounds
    takes_rounds = True
    takes_infinite_lattices = True
    takes_aggregation = False
    leaves_chips = True
    topples = True

    def suited_to(self, network: Network, feed: Mapping[int, int]) -> SandpileRule:
        return ON_GRIDS if suits_grids(network, feed) else RULE

    def route(self, network: Network, placed: Counts, seed: int = 0) -> Routed:
        return Routed(topple(network, placed, sandpile.fewest_topplings(network, placed)), "toppling")

    def recover(self, network: Network, placed: Counts, state: State) -> State:
        return sandpile.recover(network, placed, state)

    def certify(self, network: Network, placed: Counts, state: State) -> None:
        sandpile.certify(network, placed, state)

    def measurements(self, network: Network, state: State) -> Measurements:
        if state.odometer is None:
            return {}
        listed = state.visited(network) if network.infinite else None
        return {"topplings": Table(network.vertices, topplings(network, state.odometer), listed)}


class SandpileOnGrids(SandpileRule):
    """The same on a large part of the square lattice, where each run is guessed from one of half the size."""

    bounds = SandpileBoundsOnGrids

    def placed(self, network: Network, feed: Mapping[int, int]) -> Counts:
        return placed_in_machine_integers(network, feed)

    def route(self, network: Network, placed: Counts, seed: int = 0) -> Routed:
        assert is_large_grid(network)
        return self.routed(network, multiscale.settle(network.window.grid(placed), network.window.is_vertex))

    def routed(self, network: LatticeNetwork, settled: multiscale.Settled) -> Routed:
        """What the solver found, by vertex."""
        window = network.window
        state = State(
            rotors=window.by_vertex(network.rotor_grid),
            tallies=window.tallies([settled.topplings] * len(COMPASS)),
            standing=window.by_vertex(settled.heights),
            odometer=window.by_vertex(settled.topplings) * len(COMPASS),
        )
        return Routed(state, "multi-scale solver" if settled.was_guessed else "toppling")

    def recover(self, network: Network, placed: Counts, state: State) -> State:
        assert is_large_grid(network)
        return on_grids.recover(network, placed, state)

    def certify(self, network: Network, placed: Counts, state: State) -> None:
        assert is_large_grid(network)
        on_grids.certify(network, placed, state)


RULE = SandpileRule()
ON_GRIDS = SandpileOnGrids()
