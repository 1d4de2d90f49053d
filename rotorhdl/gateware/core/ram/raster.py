"""The raster engine as a machine.

The stages do not count the chips that they lose over the edge. So a few passes make a *batch*, which ends with a
census; and the chips that are missing from that have left.
"""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ....plan.base import ALL_LINES
from ....plan.raster.design import ARCS
from ....plan.raster.plan import RasterPlan
from ....plan.state_map import SiteMap
from ...parts.registers import delayed
from ...parts.truth_tables import is_at_least
from .machine import Bounds, Machine
from .raster_datapath import RasterDatapath
from .raster_site import SITE_CLOCKS, SiteEditor
from .raster_start import raster_start
from .sites import place_at, site_map

_PASSES_PER_GROUP = 8  #: in a batch. A census takes about as long as a pass for each group of a word.
_SETTLING_CLOCKS = 2  #: after a pass, as the engine's own controller gives it


class RasterMachine(Machine):
    """Makes passes until no chip moves, or until it has made the plan's rounds. A pause waits for the pass under way.

    In rounds, a chip is put on its source's site before the next pass. One that finds it full is not taken,
    and makes ``overfull``.

    Parameters
    ----------
    plan : RasterPlan
    state_port : bool

    Members
    -------
    Those of :class:`Machine`.

    Raises
    ------
    BadInput
        If the lattice wraps, and the plan has no rounds.
    DoesNotFit
        If a standing pile is too tall for its site, or the start state too intricate.
    """

    def __init__(self, plan: RasterPlan, *, state_port: bool) -> None:
        network = plan.network
        self.design = design = plan.design
        self.rounds = plan.rounds
        in_rounds = self.rounds is not None
        if not in_rounds:
            network.require_end()
        self._start = raster_start(plan, in_rounds=in_rounds)
        self._topples = design.steps is None
        self._batch_passes = _PASSES_PER_GROUP * design.groups

        most_taken_in_batch = self._batch_passes * design.stages * ARCS * len(design.sources)
        most_inside = design.most_chips * len(network) + most_taken_in_batch
        bounds = Bounds(batch=ARCS, most_leaving=most_inside, most_unstoppable=most_inside)
        if in_rounds:
            bounds = bounds._replace(batch=1, payload_bits=design.most_chips.bit_length(), places_chips=True)
        states = design.most_chips + 1 if self._topples else ARCS
        self._sites = site_map(network.window.frame, states, has_standing=in_rounds and not self._topples)
        super().__init__(
            standing=self._start.at_sources,
            output_names=[ALL_LINES] if len(network.lines) > 1 else network.lines,
            bounds=bounds,
            state_map=self._sites if state_port else None,
        )

        self._datapath = RasterDatapath(design, self._start.runs)
        #: The chips on all sites, with those that have left since the last census.
        self._inside = Signal(range(most_inside + 1), init=self._start.chips)
        self._unstable = Signal(init=self._start.unstable)  #: some chip on a site may have a move to make
        self._rounds_left = Signal(range((self.rounds or 0) + 1), init=self.rounds or 0)
        self._passes = Signal(range(self._batch_passes + 1))  #: of this batch
        self._placing = Signal(len(design.sources))  #: the bit of the source whose site is being edited, if any
        self._edited = Signal()  #: the last clock of an edit

    def _feed(self, m: Module) -> Value:
        """Let the stages take the sources' chips as they have room. Gives whether any wait for that."""
        datapath = self._datapath
        ample = ARCS * self.design.stages
        supplies = []
        for number, (source, taken) in enumerate(zip(self.sources, datapath.taken)):
            supply = Signal(range(ample + ARCS), name=f"supply{number}")
            m.d.comb += source.ready.eq(self.loaded & (supply < ample))
            m.d.sync += supply.eq(supply + Mux(source.ready, source.payload, 0) - taken)
            with m.If(datapath.start_pass):
                m.d.sync += datapath.flood[number].eq(supply >= ample)
                m.d.sync += datapath.drip[number].eq(supply.any())
            supplies.append(supply)
        m.d.sync += self._inside.eq(self._inside + delayed(m, sum(datapath.taken, Const(0)), 1, "taken"))
        return Cat(supplies).any()

    def _place(self, m: Module, editor: SiteEditor) -> None:
        """While ``_placing``, an edit adds a source's chip to its site."""
        for source, placing, (x, y) in zip(self.sources, self._placing, self.design.sources):
            m.d.comb += source.ready.eq(~source.payload)
            with m.If(placing):
                m.d.comb += [editor.x.eq(x), editor.y.eq(y)]
                m.d.sync += editor.new_chips.eq(editor.chips + 1)
                m.d.sync += editor.new_rotor.eq(editor.rotor)
                with m.If(self._edited & (editor.chips == self.design.most_chips)):
                    m.d.sync += self.overfull.eq(1)
                with m.Elif(self._edited):
                    m.d.comb += self._datapath.write.eq(1)
                    m.d.comb += source.ready.eq(1)

    def _serve_state(self, m: Module, editor: SiteEditor, sites: SiteMap) -> None:
        """Any other edit is the state port's. A rotor's site keeps its chips."""
        state = self.state
        place = place_at(sites, state.address)
        is_site = editor.is_site & place.exists
        word = editor.chips if self._topples else Mux(place.of_standing, editor.chips, editor.rotor)
        m.d.comb += state.r_data.eq(Mux(is_site, word, 0))
        changes = state.write & is_site & ~place.of_standing & (state.w_data < sites.states)
        with m.If(~self._placing.any()):
            m.d.comb += [editor.x.eq(place.x), editor.y.eq(place.y)]
            m.d.sync += editor.new_chips.eq(state.w_data if self._topples else editor.chips)
            m.d.sync += editor.new_rotor.eq(state.w_data)
            m.d.comb += state.ready.eq(self._edited)
            m.d.comb += self._datapath.write.eq(self._edited & changes)

    def _edit(self, m: Module) -> None:
        datapath = self._datapath
        m.submodules.editor = editor = SiteEditor(self.design)
        m.d.comb += [
            editor.origin.eq(datapath.origin),
            editor.folded.eq(datapath.folded),
            datapath.access.eq(editor.access),
            datapath.pattern.eq(editor.pattern),
        ]
        if self.rounds is not None:
            self._place(m, editor)
        if self.state_map is not None:
            self._serve_state(m, editor, self._sites)
        with m.If(datapath.write):
            m.d.sync += self._inside.eq(self._inside + editor.new_chips - editor.chips)
            if self._topples:
                m.d.sync += self._unstable.eq(self._unstable | (editor.new_chips >= ARCS))

    def _start_pass(self, m: Module, clocks: Signal) -> None:
        design = self.design
        is_deep = Const(1) if self.rounds is None else is_at_least(self._rounds_left, design.stages)
        m.d.sync += self._datapath.start_pass.eq(1)
        m.d.sync += self._datapath.is_deep.eq(is_deep)
        m.d.sync += self._passes.eq(self._passes + 1)
        m.d.sync += self._rounds_left.eq(self._rounds_left - Mux(is_deep, design.stages, 1))
        m.d.sync += clocks.eq(Mux(is_deep, design.pass_clocks(design.stages), design.pass_clocks(1)) + _SETTLING_CLOCKS)

    def _end_batch(self, m: Module) -> None:
        datapath = self._datapath
        m.d.sync += self._passes.eq(0)
        m.d.sync += self._unstable.eq(datapath.unstable)
        m.d.sync += self._inside.eq(datapath.chips)
        m.d.comb += self.leaving.eq(self._inside - datapath.chips)

    def _control(self, m: Module, wants_pass: Value, to_place: Value) -> None:
        """Start one operation after another. ``to_place`` has a bit for each source that has a chip for its site."""
        design = self.design
        datapath = self._datapath
        longest = max(design.pass_clocks(design.stages) + _SETTLING_CLOCKS, design.counting_clocks, SITE_CLOCKS)
        clocks = Signal(range(longest + 1))
        m.d.sync += clocks.eq(clocks - 1)
        over = clocks == 0

        in_batch = self._passes.any()
        may_pass = self.go & Mux(in_batch, self._passes != self._batch_passes, self.room)
        requested = Const(0) if self.state_map is None else self.state.valid
        m.d.sync += [datapath.start_pass.eq(0), datapath.start_census.eq(0)]
        with m.FSM():
            with m.State("Decide"):
                with m.If(wants_pass & may_pass):
                    self._start_pass(m, clocks)
                    m.next = "Pass"
                with m.Elif(in_batch):
                    m.d.sync += datapath.start_census.eq(1)
                    m.d.sync += clocks.eq(0 if design.wrap else design.counting_clocks)
                    m.next = "Census"
                with m.Elif(requested | to_place.any()):
                    first_to_place = to_place & -to_place
                    m.d.sync += self._placing.eq(Mux(requested, 0, first_to_place))
                    m.d.sync += clocks.eq(SITE_CLOCKS)
                    m.next = "Edit"

            with m.State("Pass"), m.If(over):
                m.next = "Decide"

            with m.State("Census"), m.If(over):
                self._end_batch(m)
                m.next = "Decide"

            with m.State("Edit"):
                m.d.comb += datapath.editing.eq(1)
                with m.If(over):
                    m.d.comb += self._edited.eq(1)
                    m.next = "Decide"
        m.d.comb += self.moving.eq(in_batch)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.datapath = self._datapath
        m.d.comb += self.loaded.eq(self._datapath.loaded)

        if self.rounds is None:
            work_left = self._feed(m) | self._unstable | self.moving
            self._control(m, wants_pass=work_left, to_place=Const(0))
        else:
            work_left = self._rounds_left.any()
            to_place = Mux(self.overfull, 0, Cat(source.payload for source in self.sources))
            self._control(m, wants_pass=work_left & ~self.expecting, to_place=to_place)
        m.d.comb += self.busy.eq(work_left | self.moving)

        if self.state_map is not None or (self.rounds is not None and self.sources):
            self._edit(m)
        return m
