"""The Lattice ECP5 family."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from ....plan.base import Plan
from ....plan.raster.plan import RasterPlan
from ... import tools, yosys_json
from ...tools import Arguments
from .. import read_back, tuning
from ..clocks import Clock, SpeedLimits
from ..placement.die import die_of
from ..placement.lanes import place_lanes
from ..ram_outputs import absorb_output_registers
from .base import NETLIST, ROUTED, Flow

_CONFIG = "top.config"  #: the text form of the bitstream
_LEAST_DETECTOR_MHZ = 10
_DENSEST_FOR_USUAL_PLACER = 0.75  #: It spreads cells no more densely, and with more it does not finish.

# By speed grade. The global clock's limit is the data sheet's fMAX_PRI. A block RAM's is from its least clock pulse,
# in Project Trellis's timing database.
_GLOBAL_CLOCK_MHZ = {"6": 257, "7": 303, "8": 370}
_BLOCK_RAM_MHZ = {"6": 211, "7": 254, "8": 271}
_READ_BEFORE_WRITE_MHZ = {"6": 154, "7": 193, "8": 214}  #: for a block RAM with a port in that mode


class Ecp5(Flow):
    """Through Project Trellis."""

    synthesis = "synth_ecp5 -nowidelut"
    nextpnr = "nextpnr-ecp5"
    packer = "ecppack"
    pin_file = "top.lpf"
    bitstream_file = "top.bit"
    logic_cell = "TRELLIS_COMB"
    ram_cell = "DP16KD"
    aim_mhz = 250
    retypings = (absorb_output_registers,)
    also_routed: Mapping[str, str] = {"--textcfg": _CONFIG}

    @staticmethod
    def _pll_settings(reference: float) -> Iterator[Clock]:
        """CLKOP is fed back and CLKOS is the clock, which gives fine steps with the detector at 10 MHz or more."""
        most_clki = int(reference // _LEAST_DETECTOR_MHZ)
        for clki, clkop, clkos in product(range(1, most_clki + 1), range(1, 129), range(2, 129)):
            vco = reference / clki * clkop
            output = vco / clkos
            if 400 <= vco <= 800 and 3.125 <= output <= 370:
                dividers = {
                    "CLKI_DIV": clki,
                    "CLKFB_DIV": 1,
                    "CLKOP_DIV": clkop,
                    "CLKOS_DIV": clkos,
                    "CLKOP_CPHASE": clkop - 1,
                    "CLKOS_CPHASE": clkos - 1,
                }
                yield Clock(output, dividers)

    def synthesise(self, plan: Plan, clock: Clock, folder: Path) -> None:
        """As for any family, and then fix the places of the lanes' block RAMs."""
        super().synthesise(plan, clock, folder)
        if plan.lanes and (die := die_of(self.platform.device)):
            netlist = yosys_json.read(folder / NETLIST)
            place_lanes(yosys_json.cells(netlist), die)
            yosys_json.write(folder / NETLIST, netlist)

    def prepare_placement(self, plan: Plan, folder: Path, seed: int) -> Arguments:
        """A large raster engine's datapath is placed here, or else by a slower placer that can fill the die."""
        if not isinstance(plan, RasterPlan):
            return []
        from ..placement.raster import place_engine  # It imports Numba.

        netlist = yosys_json.read(folder / NETLIST)
        die = die_of(self.platform.device)
        place_alone = partial(self._place_alone, netlist, folder, seed)
        if die is not None and place_engine(netlist["modules"]["top"], die, seed, place_alone):
            yosys_json.write(folder / NETLIST, netlist)
            return []
        counts = Counter(cell["type"] for cell in yosys_json.cells(netlist).values())
        slots = max(counts["TRELLIS_FF"], counts["LUT4"] + 2 * counts["CCU2C"])
        return ["--placer", "static"] if slots > _DENSEST_FOR_USUAL_PLACER * self.board.logic_cells else []

    def _place_alone(
        self, netlist: yosys_json.Design, folder: Path, seed: int, cells: Mapping[str, yosys_json.Cell]
    ) -> dict[str, str]:
        top = netlist["modules"]["top"].copy()
        top["cells"] = dict(cells)
        yosys_json.write(folder / "part.json", {"modules": {**netlist["modules"], "top": top}})
        files = ["--json", "part.json", "--write", "placed.json"]
        self._run_nextpnr([*self._pin_arguments(), *files, "--no-route", "--seed", seed], folder, log="part.log")
        placed = yosys_json.cells(yosys_json.read(folder / "placed.json"))
        return {name: cell["attributes"]["NEXTPNR_BEL"] for name, cell in placed.items()}

    def _device_arguments(self, platform: Any) -> Arguments:
        device_flag = platform._nextpnr_device_options[platform.device]
        package = platform._nextpnr_package_options[platform.package].upper()
        return [device_flag, "--package", package, "--speed", platform.speed]

    def _pin_arguments(self) -> Arguments:
        return ["--lpf", self.pin_file]

    def _speed_limits(self, folder: Path) -> SpeedLimits:
        grade = str(self.platform.speed)
        reads_before_writing = "READBEFOREWRITE" in (folder / _CONFIG).read_text()
        block_ram_mhz = _READ_BEFORE_WRITE_MHZ if reads_before_writing else _BLOCK_RAM_MHZ
        return SpeedLimits(_GLOBAL_CLOCK_MHZ[grade], block_ram_mhz[grade])

    def _tune(self, folder: Path, clock: Clock, increment: int) -> None:
        # nextpnr-ecp5 loses carry chains and constant inputs when it reloads a routed design, so it must not.
        tuning.in_trellis_config(folder / _CONFIG, folder / ROUTED, clock.dividers, increment)

    def _write_bitstream(self, folder: Path) -> None:
        self.tools[self.packer].run(["--compress", "--input", _CONFIG, "--bit", self.bitstream_file], folder)

    def _dividers_in_bitstream(self, folder: Path) -> dict[str, int]:
        tools.find("ecpunpack", native=self.native).run([self.bitstream_file, "unpacked.config"], folder)
        return read_back.ecp5_dividers((folder / "unpacked.config").read_text())
