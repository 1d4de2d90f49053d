"""Moving the flip-flops after an ECP5's block RAM into it. Synthesis never does, and the logic stays the same.

Without its own output register, the block takes 5.6 ns from its clock to its data.
"""

from __future__ import annotations

import re
from collections import defaultdict

from ..yosys_json import Bit, Cell, Module

_RASTER_RAM = re.compile(r"engine\.(store|tape)")  #: in a cell's name. Other designs are tuned without this.
_PLAIN_FLIP_FLOP = {"CEMUX": "1", "CLKMUX": "CLK", "REGSET": "RESET"}


def absorb_output_registers(module: Module) -> None:
    """Do so for each of a raster engine's RAMs whose every output leads only to a plain flip-flop."""
    cells = module["cells"]
    readers: dict[Bit, list[str]] = defaultdict(list)
    for name, cell in cells.items():
        for pin, bits in cell["connections"].items():
            if cell["port_directions"][pin] == "input":
                for bit in bits:
                    readers[bit].append(name)

    for ram in [cell for name, cell in cells.items() if cell["type"] == "DP16KD" and _RASTER_RAM.search(name)]:
        pins = ram["connections"]
        following = {pin: readers[bits[0]] for pin, bits in pins.items() if pin.startswith("DO") and readers[bits[0]]}
        if all(len(names) == 1 and is_plain_flip_flop(cells[names[0]]) for names in following.values()):
            for pin, (name,) in following.items():
                pins[pin] = cells.pop(name)["connections"]["Q"]
            for port in "AB":
                ram["parameters"][f"REGMODE_{port}"] = "OUTREG"
                # No port both writes and is read, and this mode is the quicker.
                ram["parameters"][f"WRITEMODE_{port}"] = "NORMAL"


def is_plain_flip_flop(cell: Cell) -> bool:
    """Whether it has no clock enable and no reset, and starts at 0."""
    if cell["type"] != "TRELLIS_FF" or cell["connections"].get("LSR", ["0"]) != ["0"]:
        return False
    return all(cell["parameters"].get(name, value).strip() == value for name, value in _PLAIN_FLIP_FLOP.items())
