"""Figures 4 and 5: the values of chips and rotors."""

from collections.abc import Iterator

import rotorhdl

from . import ELECTRIC, IMAGES, Claim


def claims() -> Iterator[Claim]:
    values = [int(value) for value in rotorhdl.analyze("counter:4").values.values()]
    yield Claim(
        "3.2",
        "Figure 4: a chip at bit i is worth 2^i",
        ", ".join(map(str, values)),
        "exact algebra",
        values == [1, 2, 4, 8],
    )

    found = rotorhdl.analyze(ELECTRIC)
    tenths = [10 * value for value in found.values.values()]
    measured = f"{', '.join(str(float(value)) for value in found.values.values())}; c = {found.c}"
    holds = tenths == [4, 5, 3, 5, 7, 4, 5, 6] and 10 * found.c == 17
    yield Claim("3.2", "Figure 5's values, and rotors worth from 0 to 1.7", measured, "exact algebra", holds)

    outcome = rotorhdl.verify(ELECTRIC, 100_000)
    yield Claim(
        "3.2", "Chips plus rotors keep their value", f"no drift in {outcome.cycles:,} clocks", "RTL", outcome.match
    )
    rotorhdl.plot(ELECTRIC, IMAGES / "figure5.png")
