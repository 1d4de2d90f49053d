"""The lattice walker as a machine."""

from __future__ import annotations

from typing import Any

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import exact_log2

from ....plan.lattice import LatticePlan
from ....plan.runs import Run, runs_of
from ...parts.registers import delayed
from ...parts.truth_tables import lookup
from ...walker.lane import Lane
from ...walker.lattice_lanes import Exits, lanes_for, start_chip
from ...walker.moves import move_chip
from ...walker.words import struct
from .lane_words import LaneWords
from .machine import Bounds, Machine, require_few_entries
from .sites import place_at, site_map
from .walks import Walks

_DRAIN_CLOCKS = 15  #: in which a chip that is on its way through a lane is in a queue again, or has been counted out


class LatticeMachine(Machine):
    """Moves up to one chip per lane in every clock. In a pause, chips wait in the lanes' queues.

    Parameters
    ----------
    plan : LatticePlan
    state_port : bool

    Members
    -------
    Those of :class:`Machine`.
    """

    def __init__(self, plan: LatticePlan, *, state_port: bool) -> None:
        network = plan.network
        self.plan = plan
        self._vertices = [*network.inputs, *(vertex for vertex in plan.sources if vertex not in network.inputs)]
        self._start = _start_runs(plan)
        require_few_entries(network, len(self._start), "its start state")

        most_states = max(len(kind.steps) for kind in plan.kinds)
        self._sites = site_map(plan.window.frame, most_states, has_standing=network.keeps)
        super().__init__(
            standing=[network.standing.get(vertex, 0) for vertex in self._vertices],
            output_names=plan.tally_names,
            bounds=Bounds(batch=1, most_leaving=plan.lanes, most_unstoppable=plan.most_in_flight),
            state_map=self._sites if state_port else None,
        )

    def _start_walks(self, m: Module, lanes: list[Lane], walks: Walks) -> None:
        plan = self.plan
        m.d.comb += walks.admit.eq(self.go & self.room)
        walks.draw_on(m, self.sources)
        for vertex, starts in zip(self._vertices, delayed(m, walks.starting, 1, "starts")):
            start_chip(m, plan, lanes, plan.sources.index(vertex), when=starts)

    def _move_chips(self, m: Module, lanes: list[Lane], walks: Walks) -> None:
        plan = self.plan
        exits = Exits(plan)
        for number, lane in enumerate(lanes):
            m.d.comb += lane.run.eq(self.go)
            move_chip(m, plan, lanes, number, exits.of_lanes[number])

        adders = [*exits.to_tallies, exits.ended]
        for number, (total, adder) in enumerate(zip([*self.leaving, walks.ending], adders)):
            m.submodules[f"sum{number}"] = adder
            m.d.comb += total.eq(adder.sum)

    def _index_of(self, x: Value, y: Value) -> Value:
        """Where the lanes keep this place of the frame. It is :meth:`Tiling.place`, in gates."""
        tiling = self.plan.tiling
        frame = self.plan.window.frame
        column = x + Const(frame.x0 - tiling.box.x0, range(tiling.box.width + tiling.tile_width))
        row = y + Const(frame.y0 - tiling.box.y0, range(tiling.box.height + tiling.tile_height))
        column_bits = exact_log2(tiling.tile_width)
        row_bits = exact_log2(tiling.tile_height)
        address = row[row_bits:] * tiling.columns + column[column_bits:]
        return Cat(column[:column_bits], row[:row_bits], address)

    def _serve_state(self, m: Module, words: LaneWords) -> None:
        plan = self.plan
        state = self.state
        bus = words.bus
        place = place_at(self._sites, state.address)
        exists = delayed(m, place.exists, 1, "exists")
        m.d.sync += bus.address.eq(self._index_of(place.x, place.y))
        m.d.sync += bus.valid.eq(state.valid & ~state.ready)
        m.d.comb += state.ready.eq(bus.ready)

        site = struct(plan.site)(bus.r_data)
        states_of_kind = {index: len(kind.steps) for index, kind in enumerate(plan.kinds)}
        states = lookup(lambda kind: states_of_kind.get(kind, 0), len(site.state) + 1, site.kind)
        with m.If(exists & (states != 0)):
            m.d.comb += state.r_data.eq(Mux(place.of_standing, ~site.empty, site.state))

        new_site = struct(plan.site)(bus.w_data)
        m.d.comb += new_site.eq(site)
        m.d.comb += new_site.state.eq(state.w_data)
        m.d.comb += bus.write.eq(state.write & exists & ~place.of_standing & (state.w_data < states))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        plan = self.plan
        lanes = lanes_for(plan)
        for number, lane in enumerate(lanes):
            m.submodules[f"lane{number}"] = lane

        m.submodules.walks = walks = Walks(len(self._vertices), limit=plan.most_in_flight, most_ending=plan.lanes)
        self._start_walks(m, lanes, walks)
        self._move_chips(m, lanes, walks)

        draining = Signal(range(_DRAIN_CLOCKS + 1))
        with m.If(self.go):
            m.d.sync += draining.eq(_DRAIN_CLOCKS)
        with m.Elif(draining != 0):
            m.d.sync += draining.eq(draining - 1)
        m.d.comb += self.busy.eq(walks.under_way)
        m.d.comb += self.moving.eq(walks.under_way & (draining != 0))

        m.submodules.words = words = LaneWords(lanes, self._start)
        words.attach(m)
        m.d.comb += self.loaded.eq(words.loaded)
        if self.state_map is not None:
            self._serve_state(m, words)
        return m


def _start_runs(plan: LatticePlan) -> list[Run]:
    """The start state, a row of tiles at a time. A word is the sites of a tile, by lane."""
    tiling = plan.tiling
    places = tiling.place(np.arange(len(plan.kind_of)))
    sites = np.zeros((tiling.depth, plan.lanes), np.int64)
    sites[places.addresses, places.lanes] = plan.start_words()

    tiles, tile_at = np.unique(sites, axis=0, return_inverse=True)
    words = [sum(site << (lane * plan.site.width) for lane, site in enumerate(tile)) for tile in tiles.tolist()]
    rows = np.array(words, object)[tile_at].reshape(-1, tiling.columns)
    return runs_of(row.tolist() for row in rows)
