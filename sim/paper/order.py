"""The abelian property."""

from collections.abc import Iterator

from . import Claim, on_rtl


def claims() -> Iterator[Claim]:
    ways = [
        {"mode": "serial", "in_flight": 1},
        {"mode": "serial"},
        {"mode": "stream"},
        {"mode": "burst"},
        {"engine": "walker"},
    ]
    results = [on_rtl("grid:5", 1234, **way) for way in ways]
    ends = {(*result.outputs.values(), *result.rotors.values()) for result in results}
    clocks = ", ".join(f"{result.cycles:,}" for result in results)
    yield Claim(
        "4.1",
        "The order of moves does not matter",
        f"five schedules, of {clocks} clocks, end in {len(ends)} state",
        "RTL",
        len(ends) == 1,
    )
