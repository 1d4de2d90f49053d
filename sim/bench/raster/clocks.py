"""The clocks that a raster engine takes over a sample on a torus, worked out from the sample's orbit.

A test holds these to the cycle model and to the gateware. They assume that no digest comes back unless its state does.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from rotorhdl.plan.raster.design import DECISION_CLOCKS, RasterDesign
from rotorhdl.plan.raster.job import MOST_ROUNDS

from .orbits import Orbit


class Work(NamedTuple):
    """What the engine does for one sample."""

    clocks: int
    censuses: int
    rounds: int  #: that it makes
    closed_at: int | None = None  #: the round at which it saw a digest come back


def _pass_clocks(design: RasterDesign, rounds: int) -> int:
    """Of so many rounds: passes through all the stages, and then through the first alone."""
    deep, shallow = divmod(rounds, design.stages)
    deep_clocks = DECISION_CLOCKS + design.pass_clocks(design.stages)
    shallow_clocks = DECISION_CLOCKS + design.pass_clocks(1)
    return deep * deep_clocks + shallow * shallow_clocks


def _recording(design: RasterDesign, rounds: int, interval: int = MOST_ROUNDS) -> Work:
    """So many rounds, with a census before, at each ``interval`` and after."""
    stretches, rest = divmod(rounds, interval)
    censuses = 1 + math.ceil(rounds / interval)
    pass_clocks = stretches * _pass_clocks(design, interval) + _pass_clocks(design, rest)
    return Work(pass_clocks + censuses * (DECISION_CLOCKS + design.census_clocks), censuses, rounds)


def of_run(design: RasterDesign, rounds: int, *, seeded: bool) -> Work:
    """Just so many ``rounds``."""
    recording = _recording(design, rounds)
    opening = DECISION_CLOCKS + (design.seeding_clocks if seeded else 0)
    return recording._replace(clocks=opening + recording.clocks)


def _passes_round(design: RasterDesign, orbit: Orbit) -> int:
    """The fewest that make a whole number of periods."""
    return orbit.period // math.gcd(orbit.period, design.stages)


def _closing_round(design: RasterDesign, orbit: Orbit, most_rounds: int) -> int | None:
    """The rounds that have been made when a digest is seen to come back, if that is within the most."""
    stages = design.stages
    passes = _passes_round(design, orbit)
    made = stages
    while made <= most_rounds:
        remembered = made - stages  # A pass gives the digest of the state with which it began.
        span = 1 + (made >> design.span_shift)
        if remembered >= orbit.transient and passes <= span:
            closing = made + passes * stages
            return closing if closing <= most_rounds else None
        made += span * stages
    return None


def of_search(design: RasterDesign, orbit: Orbit | None, most_rounds: int) -> Work:
    """From a seed until its ``orbit`` is recorded, or for the most rounds."""
    closed_at = None if orbit is None else _closing_round(design, orbit, most_rounds)
    if closed_at is None:
        searched = most_rounds - most_rounds % design.stages
        recording = _recording(design, most_rounds - searched)
    else:
        searched = closed_at
        passes = _passes_round(design, orbit)
        recording = _recording(design, passes * design.stages, interval=passes)
    seeding = DECISION_CLOCKS + design.seeding_clocks
    searching = _pass_clocks(design, searched) + DECISION_CLOCKS
    return Work(seeding + searching + recording.clocks, recording.censuses, searched + recording.rounds, closed_at)
