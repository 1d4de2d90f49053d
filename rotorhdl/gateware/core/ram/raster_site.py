"""Reading one site of a raster engine, whose RAM is read and written by groups, and making its group anew."""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from ....plan.raster.design import ARCS, FOLD_CLOCKS, READ_CLOCKS, RasterDesign
from ....plan.raster.sites import chips_and_rotor, site_byte
from ...parts.registers import delayed
from ...parts.truth_tables import lookup
from ...raster.store import access_to, group_of

#: From a place to its ``pattern``: two for the address, the store's, and one each for the site, its meaning, its
#: owner's choice and its new byte.
SITE_CLOCKS = 2 + READ_CLOCKS + FOLD_CLOCKS + 4


class SiteEditor(wiring.Component):
    """A pipeline with no handshake: hold its inputs for ``SITE_CLOCKS``, and all its outputs are right.

    Parameters
    ----------
    design : RasterDesign

    Members
    -------
    x, y : In(...)
        A place of the lattice, from its south-west corner.
    origin : In(range(design.words))
        The word at which the southmost row starts.
    access : Out(access_to(design))
        Asks for the place's group.
    folded : In(group_of(design))
        The store's answer.
    is_site, chips, rotor : Out(...)
    new_chips, new_rotor : In(...)
        They may follow the old ones by a clock.
    pattern : Out(group_of(design))
        The group, with the site changed to those.
    """

    def __init__(self, design: RasterDesign) -> None:
        self.design = design
        super().__init__(
            {
                "x": In(range(design.width)),
                "y": In(range(design.height)),
                "origin": In(range(design.words)),
                "access": Out(access_to(design)),
                "folded": In(group_of(design)),
                "is_site": Out(1),
                "chips": Out(range(design.most_chips + 1)),
                "rotor": Out(range(ARCS)),
                "new_chips": In(range(design.most_chips + 1)),
                "new_rotor": In(range(ARCS)),
                "pattern": Out(group_of(design)),
            }
        )

    def _locate(self, m: Module) -> Value:
        """Drive ``access``. Gives the site's place in its group."""
        design = self.design
        part = Const(0) if design.parts == 1 else self.x // design.lanes
        lane = Signal(range(design.stride))
        word = Signal(range(2 * design.words))
        m.d.sync += lane.eq(self.x - part * design.lanes)
        m.d.sync += word.eq(self.origin + self.y * design.parts + part)

        place_bits = exact_log2(design.group_sites)
        m.d.sync += self.access.address.eq(Mux(word >= design.words, word - design.words, word))
        m.d.sync += self.access.group.eq(lane[place_bits:])
        m.d.comb += self.access.one.eq(1)
        return lane[:place_bits]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design = self.design
        place = self._locate(m)
        site = delayed(m, Cat(plane.bit_select(place, 1) for plane in self.folded), 1, "site")
        unmasked = site[: design.site.fields["is_site"].offset]
        m.d.sync += self.is_site.eq(site[-1] if design.masked else 1)
        m.d.sync += self.chips.eq(lookup(lambda byte: chips_and_rotor(design, byte)[0], len(self.chips), unmasked))
        m.d.sync += self.rotor.eq(lookup(lambda byte: chips_and_rotor(design, byte)[1], len(self.rotor), unmasked))

        def byte_of(chips: int, rotor: int) -> int:
            return site_byte(design, min(chips, design.most_chips), rotor)

        new_site = delayed(m, lookup(byte_of, design.site.width, self.new_chips, self.new_rotor), 1, "new_site")
        m.d.comb += self.pattern.eq(self.folded)
        for plane, bit in zip(self.pattern, new_site):
            m.d.comb += plane.bit_select(place, 1).eq(bit)
        return m
