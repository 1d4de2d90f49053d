"""A run that is to be filmed, and the ways to look at it before its end."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ...network import Network, Result
from ...plan.base import Plan
from ...plan.choose import choose_plan
from ...plan.fabric import FabricPlan
from ...plan.raster.plan import RasterPlan
from ...targets import moments
from ..outcome import Routing


def evenly(last: int, most: int) -> list[int]:
    """At most ``most`` whole numbers from 0 to ``last``, with both of those."""
    return sorted({last * step // (most - 1) for step in range(most)})


def geometrically(first: int, last: int, most: int) -> list[int]:
    """At most ``most`` whole numbers above ``first`` and under ``last``, in a steady ratio."""
    if last <= first:
        return []
    start = max(first, 1)
    ratio = Fraction(min(last // start + 1, 10**300) ** (1 / (most + 1)))
    numbers = {int(start * ratio**step) for step in range(1, most + 1)}
    return sorted(number for number in numbers if first < number < last)


@dataclass(frozen=True)
class Take:
    """A run that has been made once, with its ``result``, and is now made again in parts."""

    result: Result
    routing: Routing
    frames: int  #: the most times at which to look

    @property
    def network(self) -> Network:
        return self.result.network

    @cached_property
    def feed(self) -> dict[int, int]:
        return self.network.feed(self.result.chips)

    @property
    def rounds(self) -> int | None:
        return self.routing.options.rounds

    @property
    def length(self) -> int:
        """The rounds of a run in rounds, and otherwise the chips that are fed."""
        return sum(self.feed.values()) if self.rounds is None else self.rounds

    @property
    def title(self) -> str:
        source = "the simulated circuit" if self.plan else "the model"
        return f"{self.network.name}: {self.routing.rule.name} rule, on {source}"

    @cached_property
    def plan(self) -> Plan | None:
        """Of the circuit that is simulated, if one is."""
        if self.routing.on == "model":
            return None
        return choose_plan(self.network, self.routing.options, self.network.total_chips(self.feed), None)

    def moments(self, plan: FabricPlan, feed: dict[int, int], clocks: Iterable[int]) -> Iterator[moments.Moment]:
        """A fabric at each of ``clocks``, on the run's own target."""
        if self.plan is None:
            return moments.on_model(plan, feed, clocks)
        return moments.on_rtl(plan, feed, clocks, self.routing.simulator)

    def in_rounds(self, rounds: int | None) -> Routing:
        """The routing, for so many ``rounds``, and with the engine that the whole run had."""
        options = replace(self.routing.options, rounds=rounds)
        if self.plan is not None:
            engines: dict[type[Plan], str] = {FabricPlan: "fabric", RasterPlan: "raster"}
            options = replace(options, engine=engines.get(type(self.plan), "walker"))
        return replace(self.routing, options=options)

    def cut_to(self, length: int) -> tuple[str, dict[int, int], Routing]:
        """The caption, feed and routing of the same run with a smaller :attr:`length`."""
        if self.rounds is not None:
            return f"Round {length:,}", self.feed, self.in_rounds(length)
        feed = {v: chips * length // max(1, self.length) for v, chips in self.feed.items()}
        return f"After {sum(feed.values()):,} chips", feed, self.in_rounds(None)
