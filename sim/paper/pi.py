"""A walk on the plane that computes pi/8."""

import math
from collections.abc import Iterator

import numpy as np

import rotorhdl
from rotorhdl import plots
from rotorhdl.model.definition import Walker
from rotorhdl.plots import curves

from . import IMAGES, Claim, on_rtl


def claims() -> Iterator[Claim]:
    count = on_rtl("z2", 500).outputs["1,1"]
    yield Claim(
        "3.4",
        "The count on (1,1) tends to Nπ/8",
        f"{count} of 500, for {500 * math.pi / 8:.2f}",
        "RTL",
        abs(count - 500 * math.pi / 8) < 2.1,
    )

    window = rotorhdl.load("z2").network(1450)
    walker, counts = Walker(window), []
    for _ in range(10_000):
        list(walker.route(*window.inputs, 1))
        counts.append(walker.resting[len(window) + 1])
    assert not walker.resting[-1], "a chip reached the edge of the window"
    gaps = np.array(counts) - np.arange(1, 10_001) * math.pi / 8
    worst, nearest = np.abs(gaps).max(), int((np.abs(gaps) < 0.5).sum())
    measured = f"at most {worst:.4f} away; {counts[-1]:,} at the end, after {walker.moves:,} moves"
    yield Claim("3.4", "Up to 10^4 it is within 2.1", measured, "model", worst <= 2.1)
    yield Claim(
        "3.4", "It is the nearest integer over half the time", f"{nearest:,} times in 10,000", "model", nearest > 5000
    )
    plots.save(curves.gap("z2: the gap from the limit", "pi/8", gaps), IMAGES / "pi.png")
