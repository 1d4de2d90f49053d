"""One round, on words of sites that stream by from the south.

    i ──┬──► a row's delay ──┬──► a row's delay ──┐
        │ north              │ centre             │ south
        └──────────────────► + ◄──────────────────┘
                             └──► o

Everything is written for a whole word at once: a *plane* has one bit of each of its sites.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...network.sites import COMPASS, Site
from ...plan.raster.design import ARCS, LONGEST_DELAY_IN_FLIP_FLOPS, LOW_PLANES, RasterDesign
from ..parts.primitives import keep_wire
from ..parts.registers import delayed, register
from ..parts.truth_tables import lookup
from .ram import add_ram

_EAST, _NORTH, _WEST, _SOUTH = COMPASS
_Two = tuple[Value, Value]


def word_of(design: RasterDesign) -> data.ArrayLayout:
    """A word of sites, by plane."""
    return data.ArrayLayout(design.lanes, design.site.width)


class _Arrivals(NamedTuple):
    """The planes of the chips that come from each side."""

    west: Value
    east: Value
    south: Value
    north: Value


def _majority(a: Value, b: Value, c: Value) -> Value:
    return (a & b) | (c & (a | b))


def _choose(choice: Value, if_set: Value, if_clear: Value) -> Value:
    return (choice & if_set) | (~choice & if_clear)


def _odd_arcs_passed(m: Module, is_odd: Value, pair: Value, single: Value, other: Value) -> tuple[Value, Value]:
    """Whether a rotor in state 0, or if it ``is_odd`` in state 1, sends a chip along arc 1, and along arc 3.

    It has a ``pair`` of chips or none, and up to two others. From states 2 and 3, the two arcs change places.
    """
    one_or_more = pair | single | other
    two_or_more = pair | (single & other)
    three_or_more = pair & (single | other)
    four = pair & single & other
    first = keep_wire(m, _choose(is_odd, four, one_or_more), "first_odd")
    second = keep_wire(m, _choose(is_odd, two_or_more, three_or_more), "second_odd")
    return first, second


def _row_delay(m: Module, value: Value, clocks: int, name: str) -> Value:
    """As :func:`delayed`, but in a RAM if that is smaller."""
    if clocks <= LONGEST_DELAY_IN_FLIP_FLOPS:
        return delayed(m, value, clocks, name)
    writer, read_address, read_data = add_ram(m, name, width=len(value), depth=clocks)
    m.d.sync += read_address.eq(Mux(read_address == clocks - 1, 0, read_address + 1))
    m.d.sync += writer.addr.eq(read_address)
    m.d.comb += writer.en.eq(1)
    m.d.comb += writer.data.eq(value)
    return read_data


def _with_lane(plane: Value, lane: int, bit: Value) -> Value:
    return Cat(plane[:lane], bit, plane[lane + 1 :])


class Stage(wiring.Component):
    """Makes a round of a stream of words. A word comes out ``design.stage_clocks`` after it went in.

    It is right if the rows on both sides of it were. The other inputs speak of the *centre*: the word that comes out
    in the next clock.

    Parameters
    ----------
    design : RasterDesign

    Members
    -------
    i : In(word_of(design))
    o : Out(word_of(design))
    is_open : In(design.lanes)
        Clear in the lanes where the centre has no site. They come out as 0, as do those that its own mask leaves out.
    first_part, last_part : In(1)
        The centre begins its row, or ends it.
    flood : In(len(design.sources))
        The centre has this source, which is to get a chip from every side that sends none.
    drip : In(len(design.sources))
        Likewise, but from the west alone.
    taken : Out(ArrayLayout(range(5), len(design.sources)))
        How many chips each source got so, in the last clock.
    first_arc : Out(1)
        The centre's first lane sends a chip along its first arc.
    """

    def __init__(self, design: RasterDesign) -> None:
        self.design = design
        sources = len(design.sources)
        super().__init__(
            {
                "i": In(word_of(design)),
                "o": Out(word_of(design)),
                "is_open": In(design.lanes),
                "first_part": In(1),
                "last_part": In(1),
                "flood": In(sources),
                "drip": In(sources),
                "taken": Out(data.ArrayLayout(range(ARCS + 1), sources)),
                "first_arc": Out(1),
            }
        )

    def _plane_towards(self, step: Site) -> int:
        steps = self.design.steps
        return LOW_PLANES + (0 if steps is None else steps.index(step))

    def _from_the_sides(self, m: Module, centre: Sequence[Value]) -> tuple[Value, Value]:
        """The chips from the west and from the east. Those of the outermost lanes may come from other words."""
        design = self.design
        parts = design.parts
        last_site = design.lanes_of_last_part - 1
        eastwards = centre[self._plane_towards(_EAST)]
        westwards = centre[self._plane_towards(_WEST)]

        into_first_site = into_last_site = Const(0)
        if design.wrap:
            into_first_site = delayed(m, self.i[self._plane_towards(_EAST)][last_site], 1)
            into_last_site = delayed(m, westwards[0], parts - 1)
        if parts == 1:
            return Cat(into_first_site, eastwards[:-1]), Cat(westwards[1:], into_last_site)

        from_last_word = delayed(m, eastwards[-1], 1)
        from_next_word = delayed(m, self.i[self._plane_towards(_WEST)][0], parts - 1)
        from_west = Cat(Mux(self.first_part, into_first_site, from_last_word), eastwards[:-1])
        from_east = Cat(westwards[1:], from_next_word)
        return from_west, _with_lane(from_east, last_site, Mux(self.last_part, into_last_site, from_east[last_site]))

    def _with_sources(self, m: Module, arrivals: _Arrivals) -> _Arrivals:
        for source, (x, _) in enumerate(self.design.sources):
            lane = x % self.design.lanes
            flood = self.flood[source]
            offered = Cat(flood | self.drip[source], flood, flood, flood)
            arriving = Cat(plane[lane] for plane in arrivals)
            m.d.sync += self.taken[source].eq(lookup(int.bit_count, 3, offered & ~arriving))
            arrivals = _Arrivals(*(_with_lane(plane, lane, bit) for plane, bit in zip(arrivals, arriving | offered)))
        return arrivals

    def _outs(self, m: Module, before: Sequence[Value], carries: _Two, singles: _Two) -> list[Value]:
        """The chips that came are two for the first of the ``carries``, and one for each of the ``singles``."""
        came_round = _majority(*carries, before[1])
        if self.design.steps is None:
            return [came_round]
        first_odd, second_odd = _odd_arcs_passed(m, before[0], carries[0], *singles)
        return [
            came_round,
            _choose(before[1], second_odd, first_odd),
            _majority(*carries, ~before[1]),
            _choose(before[1], first_odd, second_odd),
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design = self.design
        centre = list(word_of(design)(_row_delay(m, self.i.as_value(), design.parts, "centre")))
        m.d.comb += self.first_arc.eq(centre[LOW_PLANES][0])

        from_south = _row_delay(m, centre[self._plane_towards(_NORTH)], design.parts, "south")
        from_north = self.i[self._plane_towards(_SOUTH)]
        west, east, south, north = self._with_sources(
            m, _Arrivals(*self._from_the_sides(m, centre), from_south, from_north)
        )

        # Three full adders are six LUTs. Left to itself, synthesis would make nine, for the sake of one level less.
        partial = keep_wire(m, west ^ east ^ south, "partial")
        first_carry = keep_wire(m, _majority(west, east, south), "first_carry")
        second_carry = keep_wire(m, _majority(partial, north, centre[0]), "second_carry")
        ones = partial ^ north ^ centre[0]
        twos = first_carry ^ second_carry ^ centre[1]

        planes = [ones, twos, *self._outs(m, centre, (first_carry, second_carry), (partial, north))]
        is_site = self.is_open
        if design.masked:
            is_site = is_site & centre[-1]
            planes.append(centre[-1])
        made = register(word_of(design), "made")
        m.d.sync += made.eq(Cat(plane & is_site for plane in planes))
        m.d.comb += self.o.eq(made)
        return m
