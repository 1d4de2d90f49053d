"""Figure 2: the conductance of a 3 x 3 grid of resistors."""

from collections.abc import Iterator

import rotorhdl

from . import ELECTRIC, Claim, on_rtl


def claims() -> Iterator[Claim]:
    result = on_rtl(ELECTRIC, 1000)
    measured = f"{result.outputs['out2']} of 1,000 chips, so {result.estimate} S"
    yield Claim(
        "2.1",
        "Twice the share of chips on the second line is the conductance, 4/5",
        measured,
        "RTL",
        result.estimate == 0.8,
    )

    found, truth = result.measurements, rotorhdl.analyze(ELECTRIC).voltages
    worst = max(
        abs(volts - truth[node]) for node, volts in on_rtl(ELECTRIC, 10**6 + 7).measurements["voltages"].items()
    )
    amps = found["currents"]["a -> n"] + found["currents"]["a -> w"]
    measured = f"10^6 + 7 chips give every voltage to {worst:.1e} V; {amps:.3f} A leave a"
    yield Claim(
        "6", "The same network measures voltages and currents", measured, "RTL", worst < 1e-5 and abs(amps - 0.8) < 0.01
    )
