"""Which runs are made on grids, without names or arcs, and in machine integers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeGuard

from ..network import Network
from ..network.lattice_network import LatticeNetwork
from ..network.numbers import Ints

LEAST_SITES = 10_000  #: On fewer, arcs cost next to nothing.
_MOST_CHIPS = 1 << 56  #: Each visits a site under 9 times, so no odometer reaches 2^60.
_DENSEST_TORUS = 1 << 20  #: chips a site, so that no odometer can wrap in the rounds that a job may take


def is_large_grid(network: Network) -> TypeGuard[LatticeNetwork]:
    """Whether ``network`` is a part of the square lattice that is worth keeping as grids."""
    return isinstance(network, LatticeNetwork) and network.window.lattice.square and len(network) >= LEAST_SITES


def suits_grids(network: Network, feed: Mapping[int, int]) -> TypeGuard[LatticeNetwork]:
    """Whether a run of ``feed`` to its end can be made and certified on grids."""
    return is_large_grid(network) and not network.window.lattice.wrap and network.total_chips(feed) < _MOST_CHIPS


def placed_in_machine_integers(network: Network, feed: Mapping[int, int]) -> Ints:
    """The chips that each vertex is given, in a run that :func:`suits_grids`."""
    assert is_large_grid(network)
    return network.window.by_vertex(network.placed_grid(feed))


def rounds_suit_grids(network: Network, feed: Mapping[int, int]) -> TypeGuard[LatticeNetwork]:
    """Whether rounds of ``feed`` can be made on grids, which is the quicker way at any size."""
    if not (isinstance(network, LatticeNetwork) and network.window.lattice.square) or network.keeps:
        return False
    if not network.window.lattice.wrap:
        return network.total_chips(feed) < _MOST_CHIPS
    return network.closed and network.total_chips(feed) < _DENSEST_TORUS * len(network)
