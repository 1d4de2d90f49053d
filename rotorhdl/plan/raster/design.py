"""The sizes of a raster engine, the words that it keeps, and how long each of its operations takes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from ...network.sites import Site, Steps
from ..base import bits_for
from ..chain import Field
from ..encoding import Item
from ..layout import Layout
from ..options import COUNTER_BITS

ARCS = 4
LOW_PLANES = 2
DIGEST_BITS = 64
REMEMBERED_BITS = 32  #: of a pass's digest, which only raises an alarm
ROUND_BITS = 32  #: A longer run is several jobs.
SAMPLE_BITS = 16
MOST_GROUP_SITES = 16
LONGEST_DELAY_IN_FLIP_FLOPS = 4  #: a row of more parts waits in a stage's own RAM

# Latencies, in clocks.
READ_CLOCKS = 5  #: from asking for a word to its being at the first stage
FOLD_CLOCKS = 4  #: from there to the XOR of its groups
WRITE_CLOCKS = 3  #: from asking to write to the write
CENSUS_CLOCKS = 12  #: from the last group's being folded to the totals, and to the tape's picking a word of them
SEED_CLOCKS = 96  #: for a seed to come off the tape
SITE_CLOCKS = 3  #: from a site's turn to its random chips
DECISION_CLOCKS = 3  #: that the controller takes for each decision
_SPARE_CLOCKS = 3  #: after an operation, for its counts to come to rest

MOST_GROUPS = 4**FOLD_CLOCKS

#: On the tape, from its start: what a sample's random chips are drawn from. ``docs/grids.md`` has the rule.
SEED = Layout({"first": 32, "second": 32, "threshold": 16, "base": 8})
SEED_BYTES = SEED.width // 8


@dataclass(frozen=True, kw_only=True)
class RasterDesign:
    """All that a raster engine's gateware depends on.

    A row of the lattice is ``parts`` words of the RAM, of ``lanes`` sites each. A site has two *low* bits, and an *out*
    bit for the chips that it is about to send: a sandpile's height, or a rotor's state after it has turned for its
    chips and a bit for each arc that they take. The host reaches a word by *groups* of sites.
    """

    width: int
    height: int
    wrap: bool
    masked: bool  #: whether each place has a bit that says if it is a site
    steps: Steps | None  #: of a rotor, or ``None`` for a sandpile
    sources: tuple[Site, ...]  #: from the south-west corner
    parts: int
    stages: int
    tape_bytes: int  #: a power of two

    def describe(self) -> Item:
        """Its part of a design's identity."""
        lattice = (self.width, self.height, int(self.wrap), int(self.masked), self.steps, self.sources)
        return "raster", lattice, (self.parts, self.stages, self.tape_bytes)

    # The lattice's RAM

    @property
    def lanes(self) -> int:
        """The sites in a word."""
        return math.ceil(self.width / self.parts)

    @property
    def lanes_of_last_part(self) -> int:
        """Those that are sites, in the word at the east end of a row."""
        return self.width - (self.parts - 1) * self.lanes

    @property
    def words(self) -> int:
        """The RAM's depth."""
        return self.height * self.parts

    @property
    def stride(self) -> int:
        """The bytes that a word takes in the memory map, where a site has one: a power of two."""
        return 1 << bits_for(self.lanes - 1)

    @property
    def group_sites(self) -> int:
        """Those that are written together. The last group of a word may have fewer."""
        return min(MOST_GROUP_SITES, self.stride)

    @property
    def groups(self) -> int:
        """In a word."""
        return math.ceil(self.lanes / self.group_sites)

    @property
    def outs(self) -> int:
        """A site's out bits."""
        return 1 if self.steps is None else ARCS

    @cached_property
    def site(self) -> Layout:
        """Each of its bits belongs to a *plane*. Where there is no site, all are 0."""
        return Layout({"low": LOW_PLANES, "out": self.outs, "is_site": int(self.masked)})

    @property
    def most_chips(self) -> int:
        """On a site. If none starts with more, none ever has more."""
        return 2 * ARCS - 1 if self.steps is None else ARCS

    # The tape and the registers

    @cached_property
    def census(self) -> Layout:
        """What the engine writes on its tape about a state. Only a torus has a probe, and moments, which are signed."""
        most_chips = self.most_chips * self.width * self.height
        return Layout(
            {
                "round": ROUND_BITS,
                "probe": ROUND_BITS * self.wrap,
                "digest": DIGEST_BITS,
                "chips": bits_for(most_chips),
                "moving": bits_for(most_chips),
                "moment_x": (bits_for(most_chips * (self.width + 1)) + 1) * self.wrap,
                "moment_y": (bits_for(most_chips * (self.height + 1)) + 1) * self.wrap,
                "closed": 1,
                "last": 1,
            }
        )

    @property
    def census_bytes(self) -> int:
        """On the tape."""
        return math.ceil(self.census.width / 8)

    @property
    def span_shift(self) -> int:
        """On a torus, a digest is remembered for one pass more than the rounds so far, shifted down by this."""
        return bits_for(self.stages) + 1

    @cached_property
    def chain(self) -> list[Field]:
        """The registers that the host reads and writes."""
        return [
            Field("searches", 0, 1),
            Field("seeded", 0, 1),
            Field("samples", 0, SAMPLE_BITS),
            Field("rounds", 0, ROUND_BITS),
            Field("interval", 0, ROUND_BITS),
            Field("start state", 0, LOW_PLANES),
            Field("origin", 0, bits_for(self.words - 1)),
            Field("tape position", 0, bits_for(self.tape_bytes)),
            *(Field("supply", source, COUNTER_BITS) for source in range(len(self.sources))),
            Field("clocks", 0, COUNTER_BITS + 1),
        ]

    # The clocks that the controller waits, after the one in which it starts an operation

    @property
    def stage_clocks(self) -> int:
        """A stage waits for the next row, and registers what it makes."""
        return self.parts + 1

    def pass_clocks(self, rounds: int) -> int:
        """Of a pass through one stage or through all, which takes in so many rows before the first."""
        last_read = (rounds + self.height) * self.parts
        return last_read + READ_CLOCKS + max(rounds * self.stage_clocks, FOLD_CLOCKS) + _SPARE_CLOCKS

    @property
    def rounds_per_clock(self) -> float:
        """In a long run."""
        return self.stages / (self.pass_clocks(self.stages) + DECISION_CLOCKS)

    @property
    def counting_clocks(self) -> int:
        """Of a census, until it is written."""
        return self.words * self.groups + READ_CLOCKS + FOLD_CLOCKS + CENSUS_CLOCKS

    @property
    def census_clocks(self) -> int:
        """In all."""
        return self.counting_clocks + self.census_bytes + _SPARE_CLOCKS

    @property
    def seeding_clocks(self) -> int:
        """Of drawing a random start."""
        return SEED_CLOCKS + self.words * self.stride + SITE_CLOCKS + WRITE_CLOCKS + _SPARE_CLOCKS
