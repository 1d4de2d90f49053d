"""The steps from a plan to a bitstream that all families share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from ....collector import many_objects
from ....errors import BadInput, DoesNotFit, printable, quote
from ....plan.base import Plan
from ... import tools, verilog, yosys_json
from .. import arcs, tuning
from ..boards import Board
from ..clocks import HZ_PER_MHZ, Clock, SpeedLimits
from ..fit import does_not_fit
from ..report import Report, Usage, fmax_in, usage_in, violates_hold

# The files that the steps leave, whatever the family.
NETLIST = "netlist.json"
ROUTED = "routed.json"
SDF = "top.sdf"
YOSYS_LOG = "yosys.log"
NEXTPNR_LOG = "nextpnr.log"

_ROUTE_SECONDS = 3 * 3600
_CROWDED = 0.8  #: the fraction of a kind of cell in use from which a failure is put down to lack of room
_FEW_CELLS = 8  #: a kind of which there are no more, such as PLLs, may be all in use in any design


class Flow(ABC):
    """The steps from a plan to a bitstream, each leaving its files in a folder.

    A family's subclass sets the attributes below, and has the abstract methods.

    Parameters
    ----------
    board : Board
        A board of the family.
    native : bool
        Whether to take the tools from ``PATH`` rather than from PyPI.

    Raises
    ------
    MissingTool
        If Yosys, the family's nextpnr or its packer is missing.
    """

    synthesis: str  #: the command of Yosys, with its options
    nextpnr: str  #: the name of the tool that places and routes
    packer: str  #: the name of the tool that writes the bitstream
    pin_file: str
    bitstream_file: str
    logic_cell: str  #: what nextpnr calls a logic cell
    ram_cell: str  #: what it calls a block RAM
    #: Place and route always aims at this clock, so that its result does not depend on the one chosen.
    aim_mhz: int
    margin_percent: float = 5  #: how far the clock stays below Fmax, unless the user says otherwise
    #: The other files that packing needs from nextpnr, each under the flag that has it written.
    also_routed: Mapping[str, str] = {}
    #: What is done to the netlist after synthesis, in order, so that nextpnr times all of it or it is quicker.
    retypings: Sequence[Callable[[yosys_json.Module], None]] = ()

    def __init__(self, board: Board, *, native: bool = False) -> None:
        self.board = board
        self.native = native
        self.tools = {name: tools.find(name, native=native) for name in ("yosys", self.nextpnr, self.packer)}

    @staticmethod
    @abstractmethod
    def _pll_settings(reference: float) -> Iterator[Clock]:
        """Each setting that the data sheet allows from ``reference`` MHz, those with the fastest detector first."""

    @abstractmethod
    def _device_arguments(self, platform: Any) -> tools.Arguments:
        """What names the device to nextpnr. Raises AttributeError or KeyError for another family's platform."""

    @abstractmethod
    def _pin_arguments(self) -> tools.Arguments:
        """What names the pin file to nextpnr."""

    @abstractmethod
    def _speed_limits(self, folder: Path) -> SpeedLimits:
        """Those of the board's device, for the routed design in ``folder``."""

    @abstractmethod
    def _write_bitstream(self, folder: Path) -> None:
        """From the routed design to :attr:`bitstream_file`."""

    @classmethod
    def pll_clocks(cls, reference: float) -> list[Clock]:
        """Every clock that the family's PLL can make from ``reference`` MHz, slowest first."""
        clocks: dict[float, Clock] = {}
        for clock in cls._pll_settings(reference):
            clocks.setdefault(round(clock.mhz, 6), clock)  # The first has the fastest detector, so least jitter.
        return [clocks[mhz] for mhz in sorted(clocks)]

    @cached_property
    def platform(self) -> Any:
        """The board's platform, to look things up in. Raises :class:`BadInput` if it does not suit the design."""
        platform = self.board.new_platform()
        board = f"board {quote(self.board.name)}"
        named = [pin.partition(".")[0] for pin in (*self.board.hold_high, *self.board.pulled)]
        for resource in (platform.default_clk, "uart", *named):
            if (resource, 0) not in platform.resources:
                raise BadInput(f"{board}: its platform has no resource {quote(resource)}")
        try:
            self._device_arguments(platform)
        except (AttributeError, KeyError):
            raise BadInput(f"{board}: its platform is not of the {self.board.family} family") from None
        return platform

    @property
    def oscillator_mhz(self) -> float:
        """The frequency of the board's own clock."""
        return float(self.platform.default_clk_frequency / HZ_PER_MHZ)

    def synthesise(self, plan: Plan, clock: Clock, folder: Path) -> None:
        """Leave the netlist of the plan's design, with the dividers of ``clock``, and the pin file."""
        sources = self._elaborate(plan, clock)
        (folder / "top.il").write_text(sources["top.il"])
        # With the oscillator's frequency given, nextpnr would aim at the PLL's present one.
        pins = [line for line in sources[self.pin_file].splitlines() if "frequency" not in line.lower()]
        (folder / self.pin_file).write_text("\n".join(pins) + "\n")
        self.map_to_cells("top", folder, native=self.native)

    @classmethod
    def map_to_cells(cls, top: str, folder: Path, *, native: bool) -> None:
        """From the module ``top`` in ``top.il`` to a netlist of cells that nextpnr can time. It needs only Yosys."""
        script = [
            "read_rtlil top.il",
            verilog.NO_RAM_CONTENTS,
            *cls._synthesis_script(top, folder),
            f"write_json {NETLIST}",
            "stat",
        ]
        verilog.yosys(script, folder, native=native)
        if cls.retypings:
            netlist = yosys_json.read(folder / NETLIST)
            for retype in cls.retypings:
                retype(netlist["modules"][top])
            yosys_json.write(folder / NETLIST, netlist)

    @classmethod
    def _synthesis_script(cls, top: str, folder: Path) -> list[str]:
        """The commands of Yosys that synthesise the module ``top``. Any file that they read is left in ``folder``."""
        return [f"{cls.synthesis} -top {top}"]

    def prepare_placement(self, plan: Plan, folder: Path, seed: int) -> tools.Arguments:
        """Fix the places of any cells that nextpnr would place badly. Gives what else :meth:`route` must tell it."""
        return []

    def route(self, folder: Path, seed: int, name: str, placing: tools.Arguments = ()) -> Report:
        """Place and route the netlist. ``name`` is the network's, for the message if it does not fit.

        Raises :class:`DoesNotFit` if nextpnr fails on a crowded device or misses a hold time, and ``ToolFailed``
        if it fails otherwise or leaves a path untimed.
        """
        arguments = [*self._pin_arguments(), "--json", NETLIST, "--write", ROUTED, "--sdf", SDF, "--seed", seed]
        arguments += placing
        for flag, file in self.also_routed.items():
            arguments += [flag, file]
        try:
            log = self._run_nextpnr(arguments, folder, log=NEXTPNR_LOG)
        except tools.ToolFailed as failure:
            usage = usage_in(failure.output)
            kind = _crowded_kind(usage)
            if kind is None:
                raise
            raise does_not_fit(name, self.board, self._in_words(kind), usage[kind]) from None

        fmax_mhz = fmax_in(log)
        if fmax_mhz is None:
            raise tools.ToolFailed(f"{self.nextpnr} reported no clock frequency", log)
        if violates_hold(log):
            raise DoesNotFit(
                f"{name} misses a hold time on {self.board.name}, so it would fail at any clock. "
                "Another --seed may meet it"
            )
        self._require_all_timed(folder)
        usage = usage_in(log)
        limits = self._speed_limits(folder)
        has_ram = self.ram_cell in usage and usage[self.ram_cell].used > 0
        return Report(fmax_mhz, min(limits) if has_ram else limits.global_clock_mhz, usage)

    def pack(self, folder: Path, clock: Clock, increment: int) -> None:
        """Set the PLL to ``clock`` and the UART to ``increment`` in the routed design, and make the bitstream.

        Raises ``ToolFailed`` if its bits turn out to hold other dividers.
        """
        self._tune(folder, clock, increment)
        self._write_bitstream(folder)
        if clock.dividers:
            found = self._dividers_in_bitstream(folder)
            if found is not None and found != clock.dividers:
                raise tools.ToolFailed(f"the bitstream sets the PLL to {found}, and not to {clock.dividers}")

    def _dividers_in_bitstream(self, folder: Path) -> dict[str, int] | None:
        """The PLL's parameters as the bits have them, or ``None`` if it is left to ``verify`` to read them."""
        return None

    def _elaborate(self, plan: Plan, clock: Clock) -> dict[str, str]:
        """The files that Amaranth writes for the design on the board, by name."""
        from ....engines import engine_for
        from ....gateware.host.board import OnBoard
        from ....gateware.host.top import Top

        board = self.board
        with many_objects():
            top = Top(engine_for(plan))
            design = OnBoard(
                top,
                board.family,
                clock.dividers,
                pll_pad=board.pll_pad,
                hold_high=board.hold_high,
                pulled=board.pulled,
            )
            return dict(board.new_platform().prepare(design, "top", emit_src=False).files)

    def _run_nextpnr(self, arguments: tools.Arguments, folder: Path, *, log: str) -> str:
        common = [*self._device_arguments(self.platform), "--freq", self.aim_mhz, "--timing-allow-fail"]
        return self.tools[self.nextpnr].run([*common, *arguments], folder, log=log, timeout=_ROUTE_SECONDS)

    def _require_all_timed(self, folder: Path) -> None:
        with open(folder / SDF, encoding="utf-8", errors="replace") as sdf:
            graph = arcs.read_sdf(sdf)
        if not graph.clock_pins:
            raise tools.ToolFailed(f"{self.nextpnr} listed no setup times, so its Fmax cannot be trusted")
        if untimed := arcs.untimed_pins(graph, self.logic_cell):
            first = untimed[0]
            raise tools.ToolFailed(
                f"{self.nextpnr} has no delays for {len(untimed):,} of the pins on clocked paths, so its Fmax cannot "
                f"be trusted. The first is {first.name} of the {graph.types[first.cell]} {printable(first.cell)}"
            )

    def _tune(self, folder: Path, clock: Clock, increment: int) -> None:
        tuning.in_netlist(folder / ROUTED, clock.dividers, increment)

    def _in_words(self, kind: str) -> str:
        if kind == self.logic_cell:
            return "logic cells"
        if kind == self.ram_cell:
            return "block RAMs"
        return f"{kind} cells"


def _crowded_kind(usage: Mapping[str, Usage]) -> str | None:
    """The kind of cell that is fullest, if it is so full that this may be why nextpnr failed."""
    fullness = {kind: used / available for kind, (used, available) in usage.items() if available > _FEW_CELLS}
    crowded = [kind for kind in fullness if fullness[kind] >= _CROWDED]
    return max(crowded, key=lambda kind: fullness[kind], default=None)
