"""The places where the gateware overrules synthesis, and each FPGA family's cells for doing so.

On a platform of no known family, and in simulation, these are plain logic.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from amaranth import Cat, ClockSignal, Const, Instance, Module, Signal, Value
from amaranth.vendor import GowinPlatform, LatticePlatform, SiliconBluePlatform

LUT_INPUTS = 4  #: in every family


@dataclass(frozen=True)
class LutCell:
    """A family's LUT: the names of the cell, of the parameter that holds its table, and of its pins."""

    cell: str
    table: str
    inputs: tuple[str, str, str, str]
    output: str

    def instance(self, table: int, inputs: Value, output: Value) -> Instance:
        """A LUT that synthesis must keep, which drives ``output`` with bit number ``inputs`` of ``table``."""
        padded = Cat(inputs, Const(0, LUT_INPUTS - len(inputs)))
        return Instance(
            self.cell,
            ("p", self.table, Const(table, 1 << LUT_INPUTS)),
            ("o", self.output, output),
            *(("i", pin, wire) for pin, wire in zip(self.inputs, padded)),
            a_keep=1,
        )


@dataclass(frozen=True)
class FlipFlopCell:
    """A family's plain flip-flop: the names of the cell and of its pins, and what turns its other features off."""

    cell: str
    clock: str
    input: str
    output: str
    settings: Mapping[str, int | str] = field(default_factory=dict)

    def instance(self, value: Value, output: Value) -> Instance:
        """A flip-flop that synthesis must keep, which drives ``output`` with ``value`` a clock late."""
        return Instance(
            self.cell,
            ("i", self.clock, ClockSignal()),
            ("i", self.input, value),
            ("o", self.output, output),
            a_keep=1,
            **self.settings,
        )


@dataclass(frozen=True)
class Family:
    """What the gateware knows of a family of FPGAs.

    Attributes
    ----------
    includes : callable
        Whether an Amaranth platform is of this family.
    lut : LutCell
    flip_flop : FlipFlopCell
    slow_block_ram : bool
        A block RAM takes so long to read that it would set the clock, so a small memory is better made of LUTs.
    """

    includes: Callable[[object], bool]
    lut: LutCell
    flip_flop: FlipFlopCell
    slow_block_ram: bool = False


#: By the name that a board's profile gives.
FAMILIES = {
    "ice40": Family(
        includes=lambda platform: isinstance(platform, SiliconBluePlatform),
        lut=LutCell("SB_LUT4", table="LUT_INIT", inputs=("I0", "I1", "I2", "I3"), output="O"),
        flip_flop=FlipFlopCell("SB_DFF", clock="C", input="D", output="Q"),
    ),
    "ecp5": Family(
        includes=lambda platform: isinstance(platform, LatticePlatform) and platform.family == "ecp5",
        lut=LutCell("LUT4", table="INIT", inputs=("A", "B", "C", "D"), output="Z"),
        flip_flop=FlipFlopCell(
            "TRELLIS_FF",
            clock="CLK",
            input="DI",
            output="Q",
            settings={"p_GSR": "DISABLED", "p_CEMUX": "1", "i_LSR": 0},
        ),
        slow_block_ram=True,
    ),
    "gowin": Family(
        includes=lambda platform: isinstance(platform, GowinPlatform),
        lut=LutCell("LUT4", table="INIT", inputs=("I0", "I1", "I2", "I3"), output="F"),
        flip_flop=FlipFlopCell("DFF", clock="CLK", input="D", output="Q"),
    ),
}


def family_of(platform: Any) -> Family | None:
    """The family of an Amaranth platform, or ``None`` if it is of no known one."""
    for family in FAMILIES.values():
        if family.includes(platform):
            return family
    return None


def repeater(m: Module, platform: Any, value: Value) -> Value:
    """The bit ``value``, a clock late.

    Synthesis does not merge this flip-flop with its twins, so each can sit beside its loads.
    """
    repeated = Signal(reset_less=True)
    family = family_of(platform)
    if family is None:
        m.d.sync += repeated.eq(value)
    else:
        m.submodules += family.flip_flop.instance(value, repeated)
    return repeated


def keep_wire(m: Module, value: Value, name: str) -> Signal:
    """``value`` on a wire called ``name`` that synthesis must keep, so that it ends a LUT there."""
    wire = Signal(len(value), name=name, attrs={"keep": 1})
    m.d.comb += wire.eq(value)
    return wire
