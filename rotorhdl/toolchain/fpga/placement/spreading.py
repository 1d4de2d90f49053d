"""A first placement, which gets the design's overall shape right.

With wires as springs, the nodes come to rest in heaps. Dealing them out evenly keeps their order but stretches the
wires. So each node is tied to where it was dealt, a little more tightly each time, until the two agree.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import cg

from ....network.numbers import Floats, Ints
from .graph import Graph

_TIES = np.geomspace(1e-3, 0.3, 15)  #: their stiffness each time, where a wire's is at most 1
_FEW_PLACES = 16


def spread(graph: Graph, places: Ints) -> Ints:
    """For each movable node, the number of a row of ``places``, which holds x and y. No two get the same."""
    nodes = graph.movable + len(graph.fixed)
    springs = sparse.coo_array((graph.linear, tuple(graph.ends.T)), shape=(nodes, nodes))
    laplacian = sparse.csr_array(csgraph.laplacian(springs + springs.T))
    stiffness = laplacian[: graph.movable, : graph.movable]
    pull = -laplacian[: graph.movable, graph.movable :] @ graph.fixed

    dealt_to = np.tile(places.mean(axis=0), (graph.movable, 1))
    at_rest = dealt_to.copy()
    chosen = np.empty(graph.movable, np.int64)
    for tie in (_TIES[0] / 100, *_TIES):
        tied = stiffness + tie * sparse.identity(graph.movable)
        for axis in (0, 1):
            at_rest[:, axis], _ = cg(tied, pull[:, axis] + tie * dealt_to[:, axis], at_rest[:, axis])
        _deal(at_rest, np.arange(graph.movable), places, np.arange(len(places)), chosen)
        dealt_to = places[chosen]
    return chosen


def _deal(positions: Floats, nodes: Ints, places: Ints, free: Ints, chosen: Ints) -> None:
    """Cut the ``free`` places in two across their longer side, and give each half its share of the ``nodes``."""
    axis = np.argmax(np.ptp(places[free], axis=0))
    nodes = nodes[np.argsort(positions[nodes, axis], kind="stable")]
    free = free[np.argsort(places[free, axis], kind="stable")]
    if len(free) <= _FEW_PLACES:
        chosen[nodes] = free[np.arange(len(nodes)) * len(free) // max(1, len(nodes))]
        return
    half = len(free) // 2
    share = round(len(nodes) * half / len(free))
    _deal(positions, nodes[:share], places, free[:half], chosen)
    _deal(positions, nodes[share:], places, free[half:], chosen)
