"""Figure 2 feeding two binary counters."""

from collections.abc import Iterator

from ..report import EXAMPLES
from . import Claim, on_rtl, spelt


def claims() -> Iterator[Claim]:
    result = on_rtl(EXAMPLES / "compound.toml", 1000)
    counts = spelt(result, 10, "back."), spelt(result, 10, "through.")
    yield Claim(
        "3.2",
        "Two counters can be Figure 2's output registers",
        "they spell {} and {}".format(*counts),
        "RTL",
        counts == (600, 400),
    )
