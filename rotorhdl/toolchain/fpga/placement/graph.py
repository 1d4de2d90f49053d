"""What a placer needs to know of a design."""

from __future__ import annotations

from typing import NamedTuple

from ....network.numbers import Floats, Ints


class Graph(NamedTuple):
    """Nodes that are to be placed, numbered from 0, then fixed ones, and the wires between them.

    A wire that spans d tiles costs ``linear * d + square * d**2``.
    """

    movable: int
    fixed: Ints  #: the x and y of each
    ends: Ints  #: the two nodes of each wire
    linear: Floats
    square: Floats
