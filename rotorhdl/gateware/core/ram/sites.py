"""The addresses of a lattice's sites at the state port."""

from __future__ import annotations

from typing import NamedTuple

from amaranth import Value
from amaranth.utils import ceil_log2, exact_log2

from ....network.sites import Box
from ....plan.state_map import SiteMap


class Place(NamedTuple):
    """What an address stands for."""

    x: Value  #: from the frame's west side
    y: Value  #: from its south side
    exists: Value  #: the place lies in the frame
    of_standing: Value  #: the address is that of its standing chips


def site_map(frame: Box, states: int, *, has_standing: bool) -> SiteMap:
    """The places of ``frame``, row by row from the south. The stride is a power of two, so no address is divided."""
    width = int(frame.width)
    origin = (int(frame.x0), int(frame.y0))
    return SiteMap(width, int(frame.height), 1 << ceil_log2(width), origin, states, has_standing)


def place_at(sites: SiteMap, address: Value) -> Place:
    """Cut ``address`` into its fields."""
    column_bits = exact_log2(sites.stride)
    site_bits = exact_log2(sites.standing_address)
    x = address[:column_bits]
    y = address[column_bits:site_bits]
    exists = (x < sites.width) & (y < sites.height) & (address < sites.words)
    return Place(x, y, exists, of_standing=address[site_bits:].any())
