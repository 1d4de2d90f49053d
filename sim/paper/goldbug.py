"""Kleber's goldbugs."""

from collections.abc import Iterator

import numpy as np

import rotorhdl
from rotorhdl.model.definition import tallies_after_each

from . import IMAGES, Claim, on_rtl


def claims() -> Iterator[Claim]:
    tau, bug = rotorhdl.analyze("goldbug").exact, rotorhdl.load("goldbug")
    worst = np.abs(tallies_after_each(bug.network(48), 0, 10**6)[:, 0] - tau * np.arange(1, 10**6 + 1)).max()
    yield Claim(
        "3.3",
        "The count on -1 is within τ of Nτ",
        f"at most {worst:.6f} away, for every N to 10^6",
        "model",
        worst <= tau,
    )
    count = on_rtl(bug, 10**6).outputs["-1"]
    yield Claim("3.3", "So 10^6 chips give τ to six places", f"{count:,} chips", "RTL", count == 618_034)
    rotorhdl.plot(bug, IMAGES / "goldbug.png", kind="gap", chips=1000)
