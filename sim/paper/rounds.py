"""Synchronous rounds (Cooper and Spencer)."""

import random
from collections.abc import Iterator

import rotorhdl

from . import Claim


def claims() -> Iterator[Claim]:
    for spec, space, constant in (("line:24", "line", 2.29), ("plane:6", "plane", 7.8)):
        worst = 0.0
        for seed in range(25):
            rng, network = random.Random(seed), rotorhdl.load(spec, state="random", seed=seed)
            even = [site for site in network.vertices if sum(map(int, site.split(","))) % 2 == 0]
            placed = network.with_standing({site: rng.randrange(40) for site in even})
            result = rotorhdl.run(placed, 0, on="rtl", rounds=rng.randint(1, 20), capacity=4095)
            assert not result.refusal
            worst = max(worst, result.measurements["largest_gap"])
        says = f"On the {space}, rounds stay within a constant ({constant}) of the expected count"
        yield Claim("5.2", says, f"at most {worst:.2f}, over 25 placements", "RTL", worst <= constant)
