"""The job of a sweep over densities: rounds from a random start, until the state repeats."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .. import cores, progress
from ..errors import BadInput, Error, place
from ..files import PathLike
from ..formats.loading import load
from ..formats.source import loaded
from ..formats.sweep_file import Measured
from ..network import Lattice, Network
from ..network.density import mean_height, with_density
from ..rules import rule_named
from .common import checked_options
from .run import run
from .sweep_jobs import Done, Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Portable = str | Lattice | Network  #: a family's name, or what a file holds


def portable(spec: PathLike) -> Portable:
    """What a worker can lay the network out from, which for a family or a lattice is a few bytes.

    Raises :class:`BadInput` if it cannot be loaded, or is infinite.
    """
    network = load(spec, density=0, for_rounds=True)  # Given a density, a graph gets no input lines.
    assert isinstance(network, Network)
    if not os.path.isfile(spec):
        return str(spec)
    if network.window is None:
        return network
    lattice = network.window.lattice
    # Random heights take the place of its own. But a lattice with no source must have some.
    return lattice if lattice.heights is None else replace(lattice, heights=np.zeros((1, 1), np.uint8))


def figures_of(period: int | None, periodic_by: int | None, activity: Fraction | None) -> dict[str, Measured]:
    """A job's columns."""
    decimal = None if activity is None else float(activity)
    return {"period": period, "periodic_by": periodic_by, "activity": activity, "activity_decimal": decimal}


@dataclass(frozen=True)
class DensityJob(Job):
    """A run until periodic on the model, whose seed chooses the heights."""

    network: Portable
    rounds: int | None  #: the most

    figures: ClassVar[tuple[str, ...]] = ("period", "periodic_by", "activity", "activity_decimal")

    def __post_init__(self) -> None:
        with place(f"the density {self.choice['density']}"):
            mean_height(self.choice["density"])
        rule = self.choice["rule"]
        checked_options({"rule": rule, "rounds": self.rounds}, self.choice["seed"])
        if not rule_named(rule).takes_rounds:
            raise BadInput(f"densities need rounds, and {rule} routing has none")

    def started(self) -> Network:
        """The network, with this job's random chips."""
        density = self.choice["density"]
        seed = self.choice["seed"]
        if isinstance(self.network, str):
            family = load(self.network, density=density, seed=seed)
            assert isinstance(family, Network)
            return family
        network = loaded(self.network, for_rounds=True)
        assert isinstance(network, Network)
        return with_density(network, density, seed)

    def do(self) -> dict[str, Measured]:
        with cores.one_thread():  # The other cores have jobs of their own.
            result = run(
                self.started(),
                self.chips,
                rule=self.choice["rule"],
                rounds=self.rounds,
                until_periodic=True,
                bounds=False,
            )
        if result.refusal:
            raise Error(f"the run failed its checks: {result.refusal}")
        found = result.measurements
        return figures_of(found["period"], found["periodic_by"], found["activity"])

    @staticmethod
    def draw(title: str, groups: Mapping[str, Sequence[Done]]) -> Figure:
        from ..plots import curves

        series = {}
        for name, jobs in groups.items():
            periodic = [job for job in jobs if job.figures["activity"] is not None]
            if left_out := len(jobs) - len(periodic):
                progress.note(f"{name}: {left_out:,} of {len(jobs):,} jobs found no period, and are not in the plot")
            densities = [job.choice["density"] for job in periodic]
            series[name] = densities, [float(job.figures["activity"] or 0) for job in periodic]
        return curves.activity(title, series)
