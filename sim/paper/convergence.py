"""Errors of 1/N against 1/sqrt(N)."""

from collections.abc import Iterator

import numpy as np

import rotorhdl

from . import ELECTRIC, IMAGES, Claim, on_rtl


def claims() -> Iterator[Claim]:
    sizes = [100, 1000, 10_000, 100_000]

    def slope(errors: list[list[float]]) -> float:
        return float(np.polyfit(np.log(sizes), np.log(np.mean(np.square(errors), axis=1)) / 2, 1)[0])

    rotor = slope([[on_rtl(ELECTRIC, n + i).estimate - 0.8 for i in range(20)] for n in sizes])
    chance = slope(
        [[rotorhdl.run(ELECTRIC, n, rule="random", seed=n + i).estimate - 0.8 for i in range(200)] for n in sizes]
    )
    yield Claim("2.2", "Rotor-routing errs as 1/N", f"as N^{rotor:.2f}", "RTL", abs(rotor + 1) < 0.05)
    yield Claim("2.2", "Random routing errs as 1/√N", f"as N^{chance:.2f}", "model", abs(chance + 0.5) < 0.05)
    rotorhdl.plot(ELECTRIC, IMAGES / "convergence.png", kind="error")
