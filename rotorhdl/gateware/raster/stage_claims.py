"""That a stage makes one round of the definition, as claims about each of its lanes.

They speak of chips and rotors, a site at a time, and share no logic with the stage. They assume that each site that
comes in is one that a host could load, and claim the same of each that goes out, so stages can follow each other.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from amaranth import Cat, Const, Mux, Value
from amaranth.lib import data

from ...network.sites import COMPASS, Site
from ...plan.raster.design import ARCS, LONGEST_DELAY_IN_FLIP_FLOPS, LOW_PLANES, RasterDesign
from ..fabric.claims import Claims, Part, exact_sum
from .stage import Stage

_EAST, _NORTH, _WEST, _SOUTH = COMPASS
_LANES_AT_ONCE = 40


class _Site(NamedTuple):
    """What a site's bits mean."""

    chips: Value
    rotor: Value
    sends: Value  #: a bit for each arc that gets a chip in the next round
    is_lawful: Value


def _site(claims: Claims, design: RasterDesign, bits: Value) -> _Site:
    low = bits[:LOW_PLANES]
    out = bits[LOW_PLANES : LOW_PLANES + design.outs]
    if design.steps is None:
        height = Cat(low, out)
        return _Site(height, Const(0), claims.named(height >= ARCS).replicate(ARCS), Const(1))
    chips = claims.named(exact_sum(list(out)))
    rotor = claims.named((low - chips)[:LOW_PLANES])
    # A rotor turns before it sends, so this many chips go before the one that takes an arc.
    chips_before = [(arc - 1 - rotor)[:LOW_PLANES] for arc in range(ARCS)]
    sends = claims.named(Cat(earlier < chips for earlier in chips_before))
    return _Site(chips, rotor, sends, sends == out)


class _Round:
    """The round that should have made some ``lanes`` of the stage's present output."""

    def __init__(self, claims: Claims, stage: Stage, lanes: range) -> None:
        self._claims = claims
        self._stage = stage
        self._lanes = lanes
        self._design = stage.design
        self._age = stage.design.stage_clocks  #: of the word that is coming out
        self._coming: dict[int, _Site] = {}

    def _bits(self, word: data.View, lane: int) -> Value:
        return self._claims.named(word.as_value()[lane :: self._design.lanes])

    def _site_coming(self, lane: int) -> _Site:
        """That at the stage's input."""
        if lane not in self._coming:
            self._coming[lane] = _site(self._claims, self._design, self._bits(self._stage.i, lane))
            self._claims.assume(self._coming[lane].is_lawful)
        return self._coming[lane]

    def _sent(self, step: Site, lane: int, words_on: int = 0) -> Value:
        """Whether a chip took this ``step`` from a ``lane`` of the word that is so many further on in the stream."""
        arc = (self._design.steps or COMPASS).index(step)
        return self._claims.past(self._site_coming(lane).sends[arc], self._age - words_on)

    def _is_part(self, flag: Value) -> Value:
        return Const(1) if self._design.parts == 1 else self._claims.past(flag)

    def _arrivals(self, lane: int) -> tuple[Value, Value, Value, Value]:
        """Whether a chip came from the west, the east, the south and the north."""
        design = self._design
        last_lane = design.lanes - 1
        last_site = design.lanes_of_last_part - 1
        far_end = design.parts - 1

        west = self._sent(_EAST, lane - 1) if lane > 0 else self._sent(_EAST, last_lane, -1)
        east = self._sent(_WEST, lane + 1) if lane < last_lane else self._sent(_WEST, 0, 1)
        if lane == 0:
            wrapped = self._sent(_EAST, last_site, far_end) if design.wrap else Const(0)
            west = Mux(self._is_part(self._stage.first_part), wrapped, west)
        if lane == last_site:
            wrapped = self._sent(_WEST, 0, -far_end) if design.wrap else Const(0)
            east = Mux(self._is_part(self._stage.last_part), wrapped, east)
        return west, east, self._sent(_NORTH, lane, -design.parts), self._sent(_SOUTH, lane, design.parts)

    def _taken_in(self, lane: int, arrivals: tuple[Value, ...]) -> list[Value]:
        """The chips that each source of this lane took, with the claim that it says so."""
        claims = self._claims
        stage = self._stage
        sources = [source for source, (x, _) in enumerate(self._design.sources) if x % self._design.lanes == lane]
        if sources:
            claims.assume(exact_sum([stage.flood[source] | stage.drip[source] for source in sources]) <= 1)
        taken = []
        for source in sources:
            dripped = claims.past(stage.drip[source]) & ~arrivals[0]
            chips = Mux(claims.past(stage.flood[source]), ARCS - exact_sum(arrivals), dripped)
            self._claim(f"source {source} counts the chips that it takes in", stage.taken[source] == chips)
            taken.append(chips)
        return taken

    def _claim(self, name: str, holds: Value) -> None:
        parts = self._design.parts
        # A RAM's address may start beyond its last word. It is then in range within the clocks of a row.
        unsettled = parts if parts > LONGEST_DELAY_IN_FLIP_FLOPS else 0
        self._claims.claim(name, holds, after=unsettled + self._age + parts)

    def _claim_round(self, lane: int) -> None:
        claims = self._claims
        stage = self._stage
        design = self._design
        centre = claims.past(self._bits(stage.i, lane), self._age)
        made = self._bits(stage.o, lane)
        before = _site(claims, design, centre)
        after = _site(claims, design, made)

        arrivals = self._arrivals(lane)
        kept = Mux(before.sends[0], before.chips - ARCS, before.chips) if design.steps is None else Const(0)
        rotor = Const(0) if design.steps is None else (before.rotor + before.chips)[:LOW_PLANES]
        chips = exact_sum([kept, *arrivals, *self._taken_in(lane, arrivals)])
        is_right = after.is_lawful & (after.chips == chips) & (after.rotor == rotor)

        is_site = claims.past(stage.is_open[lane])
        if design.masked:
            is_site &= centre[-1]
            is_right &= made[-1]
        if lane >= design.lanes_of_last_part:
            claims.assume(~(self._is_part(stage.last_part) & is_site))
        self._claim(f"lane {lane} makes one round of the definition", Mux(is_site, is_right, made == 0))

    def state_claims(self) -> None:
        for lane in self._lanes:
            self._claim_round(lane)
        if 0 in self._lanes:
            first_arc = self._claims.past(self._site_coming(0).sends[0], self._design.parts)
            self._claim("the probe sees the first arc", self._stage.first_arc == first_arc)


def _state_claims(stage: Stage, lanes: range, claims: Claims) -> None:
    _Round(claims, stage, lanes).state_claims()


def stage_parts(stage: Stage) -> Iterator[Part]:
    """All of ``stage``, again and again, with the claims about a few lanes each time: a solver is slow on many."""
    ports = [Value.cast(value) for _, _, value in stage.signature.flatten(stage)]
    for start in range(0, stage.design.lanes, _LANES_AT_ONCE):
        lanes = range(stage.design.lanes)[start : start + _LANES_AT_ONCE]
        yield Part(
            name=f"the lanes of a stage from {start}",
            own=[stage],
            watched=[port for port in ports if len(port)],
            state_claims=partial(_state_claims, stage, lanes),
            kind=lanes,
        )
