"""The sandpile rule."""

from collections.abc import Iterator
from fractions import Fraction

import rotorhdl

from ..report import EXAMPLES
from . import ELECTRIC, IMAGES, Claim, on_rtl


def claims() -> Iterator[Claim]:
    worst = max(abs(on_rtl(ELECTRIC, n, rule="sandpile").outputs["out2"] - 0.4 * n) for n in (*range(1, 61), 10**6))
    yield Claim(
        "5.1",
        "Chip-firing also errs by a constant, but a larger one",
        f"at most {worst:.1f} chips, where c is 1.7",
        "RTL",
        1.7 < worst < 15,
    )

    die = on_rtl(rotorhdl.load(EXAMPLES / "die.csv", start="toss"), abacus=True)
    chances = set(die.measurements["exact_chances"].values())
    yield Claim(
        "5.1",
        "Engel's abacus gives a chain's chances",
        f"{min(chances)} for each face of a die, from {sum(die.chips.values())} chips",
        "RTL",
        chances == {Fraction(1, 6)},
    )

    identity = rotorhdl.identity("square:32", on="rtl")
    grains = sum(identity.standing.values())
    yield Claim(
        "5.1",
        "Sandpiles form a group (its identity: OEIS A307652)",
        f"{grains:,} grains on `square:32`",
        "RTL",
        identity.certified and grains == 2288,
    )
    rotorhdl.plot("square:32", IMAGES / "identity.png", result=identity)
