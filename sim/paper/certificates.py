"""The odometer as a certificate."""

from collections.abc import Iterator
from dataclasses import replace

import rotorhdl

from . import Claim, on_rtl


def claims() -> Iterator[Claim]:
    result = on_rtl("grid:5", 100_000, odometers=True)
    rotorhdl.check("grid:5", result)
    refused = 0
    for vertex in result.odometer:
        try:
            rotorhdl.check(
                "grid:5", replace(result, odometer={**result.odometer, vertex: result.odometer[vertex] + 12})
            )
        except rotorhdl.Refused:
            refused += 1
    measured = f"the fabric's own counters certify {result.moves:,} moves; {refused} of 24 forgeries are refused"
    yield Claim("4.4", "The odometer is a certificate, checked without routing", measured, "RTL", refused == 24)
