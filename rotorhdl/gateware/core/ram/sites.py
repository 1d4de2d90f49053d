"""The addresses of a lattice's sites at the state port."""

from __future__ import annotations

from amaranth import Value
from amaranth.utils import ceil_log2, exact_log2

from ....network.sites import Box
from ....plan.state_map import SiteMap


def site_map(frame: Box, states: int) -> SiteMap:
    """The places of ``frame``, row by row from the south. The stride is a power of two, so no address is divided."""
    width = int(frame.width)
    return SiteMap(width, int(frame.height), 1 << ceil_log2(width), (int(frame.x0), int(frame.y0)), states)


def column_and_row(sites: SiteMap, address: Value) -> tuple[Value, Value]:
    """Counted from the frame's south-west corner. They may lie beyond it."""
    column_bits = exact_log2(sites.stride)
    return address[:column_bits], address[column_bits:]
