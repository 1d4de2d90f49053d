"""A network of rotors is itself a rotor."""

from collections.abc import Iterator

import rotorhdl

from . import ELECTRIC, Claim, on_rtl


def claims() -> Iterator[Claim]:
    for network, states in ((ELECTRIC, 20), ("counter:4", 16)):
        settled = rotorhdl.load(network).with_state(on_rtl(network, 100).rotors)
        start = dict(on_rtl(settled, 0).rotors)
        period = next(n for n in range(1, 1000) if dict(on_rtl(settled, n).rotors) == start)
        holds = period == states == rotorhdl.analyze(network).period
        figure = 2 if network == ELECTRIC else 1
        yield Claim(
            "5.1",
            f"Figure {figure} acts as a {states}-state rotor",
            f"its rotors recur after {period} chips",
            "RTL",
            holds,
        )
