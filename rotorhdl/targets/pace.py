"""How fast an engine moves chips, and so how long a run will take."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .. import progress
from ..errors import DoesNotFit
from ..network import Network
from ..network.numbers import Counts, counts
from ..plan.base import Plan
from ..plan.options import COUNTER_BITS
from ..plan.raster.plan import RasterPlan
from ..theory.laplacian import laplacian
from .outlook import ROOM_TO_SPARE, scouted

if TYPE_CHECKING:
    from ..model.cycle import CycleModel

# Work is clocks x signals.
MAX_SIMULATED_WORK = 2 * 10**14  #: about a week of Verilator's
_WORK_PER_SECOND = 4e8  #: about what Verilator does
_AMARANTH_SLOWNESS = 400  #: against Verilator
_GATES_SLOWNESS = 10  #: of a netlist or a bitstream, against RTL
_TRIAL_WORK = 200_000_000  #: that the cycle model is given to show how a run goes

_MOST_VISITS = 10**100  #: that a forecast reckons with: far too many to run, but their sum has a float
_ENDLESS_CHIPS = 1 << 46  #: more than a measurement can use up, and few enough for the counters

_MOST_WORK = 20_000_000_000  #: clocks x signals that a measurement may take; the largest fabrics fill slowly
_LEAST_SIGNALS = 200  #: a clock of the smallest model costs as much as if it had so many
_FIRST_STRETCH = 1 << 12  #: clocks
_SETTLED_TO = 2000  #: a rate is steady once it changes by one part in so many


def expected_clocks(plan: Plan, feed: Mapping[int, int]) -> float:
    """A rough forecast of the clocks that ``feed`` takes.

    Raises :class:`DoesNotFit` if they are more than the hardware counts or chips would reach the edge of a window,
    and :class:`Error` if a chip would never come back.
    """
    clocks = _forecast(plan, feed)
    # A few chips may miss the trap that holds the mean chip for ages, or stay on a sandpile.
    is_worth_a_trial = clocks * _signals(plan) > _MOST_WORK and not isinstance(plan, RasterPlan)
    if is_worth_a_trial and (trial := _trial(plan, feed)).finished:
        return trial.cycles
    if clocks > 1 << COUNTER_BITS:
        raise DoesNotFit(
            f"{plan.network.name}: this run would take more than the 2^{COUNTER_BITS} clocks that the hardware "
            f"counts. {_advice(plan)}"
        )
    return clocks


def clocks_to_simulate(plan: Plan, feed: Mapping[int, int], simulator: str | None, *, gates: bool = False) -> float:
    """The :func:`expected_clocks` of a run in the ``simulator`` so named. Says how long that should take, if long.

    ``gates`` is for a design that has been synthesised. Raises :class:`DoesNotFit` if the run is too long to simulate.
    """
    clocks = expected_clocks(plan, feed)
    work_per_clock = _signals(plan)
    if simulator == "amaranth":
        work_per_clock *= _AMARANTH_SLOWNESS
    if gates:
        work_per_clock *= _GATES_SLOWNESS
    most_clocks = MAX_SIMULATED_WORK / work_per_clock
    if clocks > most_clocks:
        raise DoesNotFit(
            f"{plan.network.name}: this run would take about {clocks:.2g} clocks, and the limit for simulating this "
            f"design is {most_clocks:.2g}. {_advice(plan)}"
        )
    progress.announce(f"about {clocks:.2g} clocks to simulate", clocks * work_per_clock / _WORK_PER_SECOND)
    return clocks


def _signals(plan: Plan) -> int:
    copies = plan.design.stages if isinstance(plan, RasterPlan) else 1  # Only what its last stage makes is watched.
    return max(copies * len(plan.watched), _LEAST_SIGNALS)


def _advice(plan: Plan) -> str:
    if plan.all_at_once or plan.network.infinite:
        return "Try run --on model, which need not make every move"
    return "Try run --on model; or, if the chips are many, fewer of them or --mode burst"


def _trial(plan: Plan, feed: Mapping[int, int]) -> CycleModel[Plan]:
    """The cycle model, after a moment's work on ``feed``."""
    from ..engines import model_for

    model = model_for(plan, feed)
    model.advance(_TRIAL_WORK // _signals(plan))
    return model


def _forecast(plan: Plan, feed: Mapping[int, int]) -> float:
    if plan.fixed_clocks is not None:
        return plan.fixed_clocks
    if isinstance(plan, RasterPlan):
        from .raster import pace  # It imports Numba.

        return pace.expected_clocks(plan)
    network = plan.network
    placed = network.placed(feed)
    visits = _visits_in_window(network, feed) if network.infinite else laplacian(network).visits(placed)
    visits = np.minimum(visits, _MOST_VISITS)
    if plan.all_at_once:
        # The chips move side by side, so the run lasts at least as long as the mean chip's walk.
        return float(visits.sum() / max(placed.sum(), 1))
    return plan.least_clocks(feed, visits)


def _visits_in_window(network: Network, feed: Mapping[int, int]) -> Counts:
    """About how often each vertex of a window sends. Raises :class:`Error` if chips would reach its edge."""
    window = network.window
    assert window is not None
    start_states = window.lattice.start_states(*window.positions(), network.degree)
    starts_as_its_lattice = not network.standing and np.array_equal(network.state, start_states)
    if not starts_as_its_lattice and not network.keeps:  # A blob takes much the same moves from any start.
        return laplacian(network).visits(network.placed(feed))

    chips = {network.vertices[v]: count for v, count in feed.items()}
    outlook = scouted(window.lattice.with_chips(chips))
    if starts_as_its_lattice and outlook.will_outgrow(window.radius):
        needed = min(math.ceil(ROOM_TO_SPARE * outlook.radius), outlook.largest)
        raise DoesNotFit(
            f"{network.name} does not fit: chips would reach the edge of the window, {window.radius:,} sites out. "
            f"Try --window {max(2 * window.radius + 4, needed)}"
        )
    visits: Counts = counts(outlook.scout.odometer(network)) * int(outlook.moves) // max(outlook.scout.moves, 1)
    return visits


def moves_per_clock(plan: Plan, feed: Mapping[int, int]) -> float:
    """From the cycle model, in the steady state with the input lines of ``feed`` never empty.

    Where there is no steady state (all chips at once, or an infinite lattice), over the run of ``feed``.
    """
    from ..engines import model_for
    from .raster import pace

    if isinstance(plan, RasterPlan):
        return pace.moves_per_clock(plan, feed)
    if not feed or plan.all_at_once or plan.network.infinite:
        return _mean_rate(model_for(plan, feed))
    endless_feed = dict.fromkeys(feed, _ENDLESS_CHIPS // len(feed))
    return _steady_rate(model_for(plan, endless_feed))


def _affordable_clocks(model: CycleModel[Plan]) -> int:
    signals = max(len(model.now), _LEAST_SIGNALS)
    return max(_FIRST_STRETCH, _MOST_WORK // signals)


def _mean_rate(model: CycleModel[Plan]) -> float:
    """Over the whole run, or the start of a long one."""
    model.advance(_affordable_clocks(model) // 32)
    return model.moves / max(model.cycles, 1)


def _steady_rate(model: CycleModel[Plan]) -> float:
    """Over stretches that double in length, until two agree or the next would take too long."""
    most_clocks = _affordable_clocks(model)
    clocks = _FIRST_STRETCH
    previous_rate = 0.0
    while True:
        moves_before = model.moves
        model.advance(clocks)
        rate = (model.moves - moves_before) / clocks
        settled = abs(rate - previous_rate) <= rate / _SETTLED_TO
        if settled or 2 * clocks > most_clocks:
            return round(rate, 2)
        previous_rate = rate
        clocks *= 2
