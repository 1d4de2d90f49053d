"""A network's digest. Stored results hold it, so its encoding cannot change.

It is the SHA-256 of the JSON ``[names, lines, standing chips, keeps]``, and then of the arrays ``first``, ``target``,
``weight`` and ``state`` in 64-bit integers. A lattice gives the same bytes a part at a time, and so needs no arcs.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import arcs
from .heights import Heights

if TYPE_CHECKING:
    from .graph import Network
    from .lattice_network import LatticeNetwork

_VERTICES_AT_ONCE = 1 << 16


def of_network(network: Network) -> str:
    """That of any network, from its arrays."""
    arrays = (network.first, network.target, network.weight, network.state)
    return _digest(network, [_names(network)], [_standing(network)], arrays)


def of_lattice(network: LatticeNetwork) -> str:
    """What :func:`of_network` would give, in far less memory."""
    return _digest(network, _names_in_parts(network), _standing_in_parts(network), _arrays_in_parts(network))


def _digest(network: Network, names: Iterable[str], standing: Iterable[str], arrays: Iterable[NDArray[Any]]) -> str:
    """``names`` and ``standing`` are pieces of JSON."""
    head = chain(
        ["["],
        names,
        [f", {json.dumps(list(network.lines))}, "],
        standing,
        [f", {json.dumps(network.keeps)}]"],
    )
    digest = hashlib.sha256()
    for text in head:
        digest.update(text.encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array, "<i8").data)
    return digest.hexdigest()


def _names(network: Network) -> str:
    """A window's box stands for its sites' names."""
    return json.dumps(network.window.box if network.window and network.infinite else list(network.vertices))


def _standing(network: Network) -> str:
    return json.dumps(sorted(network.standing.items()))


def _names_in_parts(network: LatticeNetwork) -> Iterator[str]:
    window = network.window
    if network.infinite or window.lattice.flat:
        yield _names(network)
        return
    x0 = window.frame.x0
    written = np.array([str(x) for x in range(x0, x0 + window.frame.width)], object)
    separator = "["
    for x, y in window.rows():
        if len(x):
            yield separator + '"' + f',{y}", "'.join(written[x - x0]) + f',{y}"'
            separator = ", "
    yield "]" if len(network) else "[]"


def _standing_in_parts(network: LatticeNetwork) -> Iterator[str]:
    if not (isinstance(network.standing, Heights) and network.standing):
        yield _standing(network)
        return
    heights = network.standing.array
    separator = "["
    for part in _parts(network):
        occupied = np.flatnonzero(heights[part]) + part.start
        if len(occupied):
            pairs = list(zip(occupied.tolist(), heights[occupied].tolist()))
            yield separator + json.dumps(pairs)[1:-1]
            separator = ", "
    yield "]"


def _arrays_in_parts(network: LatticeNetwork) -> Iterator[NDArray[Any]]:
    window = network.window
    arcs_before = np.zeros(1, np.int64)
    yield arcs_before
    for part in _parts(network):
        arcs_before = arcs_before[-1] + np.cumsum(arcs.degrees(window, part))
        yield arcs_before
    for part in _parts(network):
        yield arcs.targets(window, part)
    weights = np.ones(_VERTICES_AT_ONCE, np.int64)
    for arcs_left in range(arcs_before[-1], 0, -len(weights)):
        yield weights[:arcs_left]
    states = window.by_vertex(network.rotor_grid)
    for part in _parts(network):
        yield states[part]


def _parts(network: Network) -> Iterator[slice]:
    return (slice(start, start + _VERTICES_AT_ONCE) for start in range(0, len(network), _VERTICES_AT_ONCE))
