"""Figure 6: rotors organise themselves in a disk."""

from collections.abc import Iterator

import rotorhdl

from . import IMAGES, Claim, on_rtl


def claims() -> Iterator[Claim]:
    result = on_rtl("disk:250", 1000, lanes=16)
    same = dict(result.rotors) == dict(rotorhdl.run("disk:250", 1000).rotors)
    measured = f"{result.moves:,} moves in {result.cycles:,} clocks; see the picture"
    yield Claim("4.5", "Figure 6: 1,000 chips organise a disk of radius 250", measured, "RTL", same)
    rotorhdl.plot("disk:250", IMAGES / "figure6.png", result=result)
