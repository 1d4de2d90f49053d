"""What the three machines behind a :class:`~.shell.Shell` have in common."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....errors import DoesNotFit
from ....network import Network
from ....plan.state_map import StateMap
from ..interface import state_signature

MOST_ENTRIES = 1 << 17  #: of a table of constants, which takes time to write and logic to hold


class Bounds(NamedTuple):
    """What a shell must know of its machine, to size its ports and its counters."""

    batch: int  #: the most chips that it takes from one source in a clock
    most_leaving: int  #: by one output in a clock
    most_unstoppable: int  #: that leave by one output, from a clock with ``room`` clear until that is set again
    payload_bits: int = 8  #: of an input
    places_chips: bool = False  #: it puts them on their vertices even while ``go`` is clear, and may find one full


class Machine(wiring.Component):
    """An engine's datapath, which loads its own start state after a reset.

    Parameters
    ----------
    standing : sequence of int
        For each source, the chips that wait there at the start. The network's input lines come first.
    output_names : sequence of str
    bounds : Bounds
    state_map : VertexMap, SiteMap or None

    Members
    -------
    loaded : Out(1)
        Set for good once the start state is back.
    go : In(1)
        Move chips. It is clear until ``loaded``.
    room : In(1)
        While it is clear, begin no new work.
    sources : In(stream.Signature(range(bounds.batch + 1), always_valid=True)).array(len(standing))
        Chips to take. The next lot comes only once this one is taken, even if it is 0. All are 0 until ``loaded``.
    expecting : In(1)
        Some chip is on its way to ``sources``, or there.
    leaving : Out(ArrayLayout(range(bounds.most_leaving + 1), len(output_names)))
        The chips that it gives up in this clock.
    busy : Out(1)
        It has work left, even if no more chips come. This is set in the clock after chips are taken that have a move
        to make, and in any clock in which some are ``leaving``.
    moving : Out(1)
        Once it and ``go`` are both clear, no chip moves until ``go`` is set.
    overfull : Out(1)
        Set for good once a chip finds its vertex full. No chip is taken from then on, not even that one.
    state : In(state_signature(state_map.words))
        Only with a ``state_map``. Use it only while no chip moves.
    """

    def __init__(
        self, standing: Sequence[int], output_names: Sequence[str], bounds: Bounds, state_map: StateMap | None
    ) -> None:
        self.standing = tuple(standing)
        self.output_names = tuple(output_names)
        self.bounds = bounds
        self.state_map = state_map
        members = {
            "loaded": Out(1),
            "go": In(1),
            "room": In(1),
            "sources": In(stream.Signature(range(bounds.batch + 1), always_valid=True)).array(len(standing)),
            "expecting": In(1),
            "leaving": Out(data.ArrayLayout(range(bounds.most_leaving + 1), len(output_names))),
            "busy": Out(1),
            "moving": Out(1),
            "overfull": Out(1),
        }
        if state_map is not None:
            members["state"] = In(state_signature(state_map.words))
        super().__init__(members)


def require_few_entries(network: Network, entries: int, of_what: str) -> None:
    """Raise :class:`DoesNotFit` if a table of constants would be too long."""
    if entries > MOST_ENTRIES:
        raise DoesNotFit(
            f"{network.name} does not fit a core, which holds {of_what} in logic: that takes {entries:,} entries, "
            f"and the limit is {MOST_ENTRIES:,}. Try --part engine, which a host loads"
        )
