"""Rotor-router aggregation."""

from collections.abc import Iterator

import rotorhdl

from . import IMAGES, Claim, on_rtl


def claims() -> Iterator[Claim]:
    for chips, target, result in ((4096, "RTL", on_rtl("blob", 4096)), (10**6, "model", rotorhdl.run("blob", 10**6))):
        found = result.measurements
        gap, (x, y) = found["outradius"] - found["inradius"], found["centre_of_mass"]
        measured = f"{chips:,} chips: radii {gap:.3f} apart, centre of mass ({x:.4f}, {y:.4f})"
        holds = result.certified and gap < 1 and abs(x - 0.5) + abs(y - 0.5) < 0.1
        yield Claim("5.3", "The blob is a near-perfect disk about (1/2, 1/2)", measured, target, holds)

    found = rotorhdl.run("blob", 16_384, rule="random").measurements
    gap = found["outradius"] - found["inradius"]
    yield Claim("5.3", "Internal DLA is far less round", f"16,384 chips: radii {gap:.1f} apart", "model", gap > 2)

    diamond = on_rtl("layered", 1861)
    reach = max(sum(abs(int(part)) for part in site.split(",")) for site in diamond.standing)
    yield Claim(
        "5.3",
        "Changing the rotors on the axes changes its shape",
        f"1,861 chips fill the diamond of radius {reach}",
        "RTL",
        reach == 30,
    )
    rotorhdl.plot("blob", IMAGES / "blob.png", chips=100_000)
    rotorhdl.plot("blob", IMAGES / "roundness.png", kind="roundness")
    rotorhdl.plot("layered", IMAGES / "diamond.png", result=diamond)
