"""Figure 1: the binary counter, and the adder."""

from collections.abc import Iterator

import rotorhdl

from ..report import EXAMPLES
from . import Claim, on_rtl, spelt


def claims() -> Iterator[Claim]:
    right = sum(spelt(on_rtl("counter:4", chips), 4) == chips % 16 for chips in range(40))
    yield Claim(
        "2.1",
        "After N chips the counter's rotors spell N",
        f"modulo 16, for {right} of the 40 values from N = 0",
        "RTL",
        right == 40,
    )

    adder, right = rotorhdl.load(EXAMPLES / "adder.toml"), 0
    for a in range(16):
        for b in range(16):
            holding = adder.with_state({f"b{bit}": a >> bit & 1 for bit in range(4)})
            result = on_rtl(holding, {f"b{bit}": b >> bit & 1 for bit in range(4)})
            right += spelt(result, 4) + 16 * result.outputs["overflow"] == a + b
    yield Claim(
        "2.1", "With more input lines it adds", f"{right} of the 256 sums of 4 bits are right", "RTL", right == 256
    )
