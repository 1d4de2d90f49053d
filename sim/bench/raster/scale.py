"""What is built and run: at full size, and at a size that only tries each row."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ..hardware import Design


class Staircase(NamedTuple):
    """A sandpile sweep over evenly spaced densities, with one seed."""

    network: str
    samples: int
    rounds: int  #: the most for a sample, on the CPU and on the board alike
    lowest: float = 2.1
    highest: float = 2.9
    seed: int = 1

    @property
    def densities(self) -> list[float]:
        """Both ends are among them."""
        lowest = Fraction(str(self.lowest))
        step = (Fraction(str(self.highest)) - lowest) / (self.samples - 1)
        return [float(lowest + index * step) for index in range(self.samples)]


class Scale(NamedTuple):
    """How large each job is."""

    designs: dict[str, Design]  #: by name. The staircase runs on ``sandpile``
    staircase: Staircase
    long_run: int  #: the rounds over which a rate is taken


def _design(network: str, board: str, rule: str, **options: int) -> Design:
    chips = 10**6 if network.startswith("disk") else 0
    return Design(network, board, chips, (("rule", rule), ("engine", "raster"), *options.items()))


FULL = Scale(
    designs={
        "square": _design("square:96", "icebreaker", "sandpile"),
        "disk": _design("disk:250", "ulx3s-85f", "rotor"),
        "rotor": _design("torus:512", "ulx3s-85f", "rotor"),
        "sandpile": _design("torus:1024", "ulx3s-85f", "sandpile"),
    },
    staircase=Staircase("torus:1024", samples=500, rounds=10**6),
    long_run=10**8,
)

# Even the least raster engine is slow to build, so each of these two stands for two.
_SMALL_REGION = _design("disk:3", "hx8k", "rotor", stages=1)
_SMALL_TORUS = _design("torus:8", "hx8k", "sandpile", stages=2)
SMALL = Scale(
    designs={"square": _SMALL_REGION, "disk": _SMALL_REGION, "rotor": _SMALL_TORUS, "sandpile": _SMALL_TORUS},
    staircase=Staircase("torus:8", samples=20, rounds=1000),
    long_run=10**6,
)
