"""A run that is to be filmed, and the ways to look at it before its end."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from ...network import Network, Result, State
from ...network.figures import nearest
from ...plan.base import Plan
from ...plan.choose import choose_plan
from ...plan.fabric import FabricPlan
from ...plan.raster.plan import RasterPlan
from ...plots.film.network import GLIDE, Scene
from ...plots.film.shapes import counted
from ...rules.base import Rule
from ...targets import moments
from ...targets.faults import schedule_of
from ...theory import measure
from ...theory.bounds import Bounds
from .. import estimates
from ..outcome import Routing

if TYPE_CHECKING:
    from ...targets.injection import Schedule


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


def is_fluid(rule: Rule) -> bool:
    """Whether it divides chips, since neither a state nor a die picks their arcs."""
    return not rule.has_state and not rule.takes_seed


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
    def is_fluid(self) -> bool:
        return is_fluid(self.routing.rule)

    @property
    def opening(self) -> int:
        """How many of a network's first clocks, moves or rounds are shown one by one. They take half of the frames."""
        return max(1, self.frames // (2 * len(GLIDE)))

    @property
    def glides(self) -> bool:
        """Whether there are frames enough for chips to glide in the opening."""
        return self.frames >= 2 * len(GLIDE)

    @property
    def later(self) -> int:
        """How many frames there are between the opening and the last."""
        return self.frames // 2 - 1

    @cached_property
    def bounds(self) -> Bounds:
        return self.routing.rule.bounds(self.network)

    @property
    def limit(self) -> float | None:
        """What the estimate tends to, if it is read from the tallies."""
        network = self.network
        if network.read_from_odometer or not estimates.has_unknown(network) or not any(self.feed.values()):
            return None
        values = self.bounds.values
        return nearest(network.scale * (values.least + values.span * Fraction(values.mean(self.feed))))

    def estimated(self, scene: Scene, state: State, astray: Fraction) -> Scene:
        """The ``scene``, with an estimate from the tallies of ``state``. So much value may be ``astray``."""
        network = self.network
        if network.read_from_odometer or not estimates.has_unknown(network):
            return scene
        reading = measure.estimate(self.bounds, self.feed, state, astray)
        if reading is None:
            return scene
        bound = reading.bound if self.routing.bounds else None
        return (
            scene._replace(estimate=reading.value, bound=bound) if estimates.says_something(network, bound) else scene
        )

    @property
    def outcome(self) -> str:
        """What the last frame's caption adds, if it shows the run's own result."""
        result = self.result
        if result.refusal:
            return ", spoilt by the faults and not certified"
        if period := result.measurements.get("period"):
            return f", repeating with period {period:,}"
        return ", certified" if result.certified else ""

    @property
    def title(self) -> str:
        source = "the simulated circuit" if self.plan else "the model"
        return f"{self.network.name}: {self.routing.rule.name} rule, on {source}"

    @cached_property
    def plan(self) -> Plan | None:
        """Of the circuit that is simulated, if one is."""
        if self.routing.on == "model":
            return None
        if self.routing.faults:
            return FabricPlan(self.network, self.routing.options)
        return choose_plan(self.network, self.routing.options, self.network.total_chips(self.feed), None)

    @cached_property
    def _schedule(self) -> Schedule | None:
        if self.routing.faults is None:
            return None
        assert isinstance(self.plan, FabricPlan)
        return schedule_of(self.plan, self.feed, self.routing.faults, self.routing.options.seed)

    def faults_before(self, clock: int) -> int:
        """How many have been injected when that ``clock`` begins."""
        return 0 if self._schedule is None else int((self._schedule.clocks < clock).sum())

    def clock_caption(self, clock: int) -> str:
        faults = f", {counted(self.faults_before(clock), 'fault')} so far" if self.routing.faults else ""
        return f"Clock {clock:,}{faults}"

    def moments(self, plan: FabricPlan, feed: dict[int, int], clocks: Iterable[int]) -> Iterator[moments.Moment]:
        """A fabric at each of ``clocks``, on the run's own target."""
        if self.plan is None:
            return moments.on_model(plan, feed, clocks)
        return moments.on_rtl(plan, feed, clocks, self.routing.simulator, self._schedule)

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
        if self.routing.sequence:
            feed = _first_chips(self.feed, self.network, length)
        else:
            feed = {v: chips * length // max(1, self.length) for v, chips in self.feed.items()}
        # No shorter run needs its own list of lines.
        return f"After {counted(sum(feed.values()), 'chip')}", feed, replace(self.in_rounds(None), sequence=False)


def _first_chips(feed: dict[int, int], network: Network, chips: int) -> dict[int, int]:
    """So many ``chips`` of ``feed``, taken from one input line after another."""
    first = {}
    for v in network.inputs:
        first[v] = min(chips, feed.get(v, 0))
        chips -= first[v]
    return first
