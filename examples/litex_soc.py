"""A LiteX SoC for the iCEBreaker, with the paper's Figure 2 on its Wishbone bus.

    python examples/litex_soc.py build/soc

That writes the SoC's Verilog, constraints and build script, and the core's registers for software. A host
reaches the bus through the serial port, with `litex_server --uart`. A LED shows the interrupt.
"""

import argparse
import json
from pathlib import Path

from litex.build.generic_platform import IOStandard, Pins, Subsignal
from litex.build.io import CRG
from litex.build.lattice import LatticeiCE40Platform
from litex.gen import LiteXModule
from litex.soc.integration.builder import Builder
from litex.soc.integration.soc import SoCRegion
from litex.soc.integration.soc_core import SoCMini
from litex.soc.interconnect import wishbone
from migen import ClockSignal, Instance, ResetSignal, Signal

import rotorhdl

CLOCK_HZ = 12_000_000
ORIGIN = 0x9000_0000
PINS = [
    ("clk12", 0, Pins("35"), IOStandard("LVCMOS33")),
    ("serial", 0, Subsignal("rx", Pins("6")), Subsignal("tx", Pins("9")), IOStandard("LVCMOS33")),
    ("user_led_n", 0, Pins("11"), IOStandard("LVCMOS33")),
]


class RotorCore(LiteXModule):
    """A network as a LiteX peripheral. Its Verilog and its register map are written to `folder`."""

    def __init__(self, platform, network, folder, name="rotor", **options):
        verilog = folder / f"{name}.v"
        register_map = folder / f"{name}.json"
        rotorhdl.export(network, verilog, part="wishbone", name=name, map=register_map, **options)
        platform.add_source(str(verilog))

        self.size = json.loads(register_map.read_text())["size"]
        self.bus = wishbone.Interface(data_width=32)
        self.irq = Signal()

        address_bits = (self.size // 4 - 1).bit_length()
        self.specials += Instance(
            name,
            i_clk=ClockSignal(),
            i_rst=ResetSignal(),
            i_wb_adr=self.bus.adr[:address_bits],
            i_wb_dat_w=self.bus.dat_w,
            o_wb_dat_r=self.bus.dat_r,
            i_wb_sel=self.bus.sel,
            i_wb_we=self.bus.we,
            i_wb_cyc=self.bus.cyc,
            i_wb_stb=self.bus.stb,
            o_wb_ack=self.bus.ack,
            o_irq=self.irq,
        )


class RotorSoC(SoCMini):
    def __init__(self, platform, folder):
        super().__init__(platform, CLOCK_HZ, with_uartbone=True)
        self.crg = CRG(platform.request("clk12"))

        self.rotor = RotorCore(platform, "grid:3", folder)
        # Registers must not be cached.
        region = SoCRegion(origin=ORIGIN, size=self.rotor.size, cached=False)
        self.bus.add_slave("rotor", self.rotor.bus, region)
        self.comb += platform.request("user_led_n").eq(~self.rotor.irq)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder.absolute()

    platform = LatticeiCE40Platform("ice40-up5k-sg48", PINS, toolchain="icestorm")
    builder = Builder(RotorSoC(platform, folder), output_dir=str(folder), compile_software=False)
    builder.build(build_name="soc", run=False)


if __name__ == "__main__":
    main()
