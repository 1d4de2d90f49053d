"""Faults: the grid degrades gently, and the counter does not."""

from collections.abc import Iterator

import rotorhdl

from . import ELECTRIC, IMAGES, Claim


def claims() -> Iterator[Claim]:
    def errors(network: object, kind: str, rate: float | None) -> list[float]:
        exact, faults = rotorhdl.analyze(network).limit, rotorhdl.Faults(kind, rate)
        return [
            abs(rotorhdl.run(network, 10_000, on="rtl", faults=faults, seed=seed).estimate - exact)
            for seed in range(10)
        ]

    for kind, rate, says, limit in (
        ("misroute", 0.01, "εN errors cost the escape probability at most c/N + εd/2", 1.7e-4 + 0.01 * 4 / 2),
        ("overwrite", None, "Overwriting all rotors once costs it at most 2c/N", 2 * 1.7e-4),
    ):
        worst = max(errors(ELECTRIC, kind, rate)) / 2
        yield Claim("4.3", says, f"{worst:.1e} at worst, against {limit:.1e}", "RTL", worst <= limit)
    grid, counter = max(errors(ELECTRIC, "upset", 0.01)) / 0.8, max(errors("counter:10", "upset", 0.01))
    yield Claim(
        "4.3",
        "The counter is not robust",
        f"at ε = 0.01 it errs by {counter:.0%}, and the grid by {grid:.2%}",
        "RTL",
        counter > 50 * grid,
    )
    rotorhdl.plot(ELECTRIC, IMAGES / "faults-grid.png", kind="faults")
    rotorhdl.plot("counter:10", IMAGES / "faults-counter.png", kind="faults")
