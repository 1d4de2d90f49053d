"""Giving a raster engine one job after another."""

from __future__ import annotations

from functools import cached_property

from ...errors import Refused
from ...plan.base import CHAIN, WORDS
from ...plan.raster.job import Census, Job
from ...plan.raster.plan import TAPE, RasterPlan
from ...plan.raster.sites import Grids
from ..device import Device, job_of
from .journal import Journal, Memory


class RasterHost:
    """The host of a ``device`` that holds the design of ``plan``.

    ``attach`` and ``restart`` are for its first job, and are those of :meth:`Device.begin`. With a ``journal``, the
    first may be any job of the run: those before it are then answered from there, and leave the engine alone.

    Attributes
    ----------
    plan : RasterPlan
        With the job that was begun last.
    clocks : int
        Of all finished jobs.
    origin : int
    supply : tuple of int
        As the last finished job left them, for one that is to go on from there.
    """

    def __init__(
        self,
        plan: RasterPlan,
        device: Device,
        *,
        attach: bool = False,
        restart: bool = False,
        journal: Journal | None = None,
    ) -> None:
        self.plan = plan
        self.clocks = 0
        self.origin = 0
        self.supply: tuple[int, ...] = ()
        self._device = device
        self._attach = attach
        self._restart = restart
        self._journal = journal
        self._recalled = journal.before(device.held_job()) if journal and not restart else []
        self._number = -1  #: of the job that was begun last
        self._memory: Memory = {}  #: of that job, once it is finished

    def holds(self, job: Job) -> bool:
        """Whether the engine has this ``job`` from an earlier host, and could be attached to."""
        return self._held_at_first == job_of(self.plan.with_job(job).image({}))

    @cached_property
    def _held_at_first(self) -> int:
        return 0 if self._restart else self._device.held_job()

    def begin(self, job: Job) -> None:
        """Set the engine to work, and return at once."""
        self.plan = self._device.plan = self.plan.with_job(job)
        self._number += 1
        if self._number < len(self._recalled):
            self._memory = self._recalled[self._number]
            return

        is_first = self._number == len(self._recalled)
        if self._journal:
            self._device.lineage = self._journal.lineage(self._number)
        if self._journal and not is_first:
            self._journal.keep(self._number - 1, self._memory, job_of(self.plan.image({}), self._device.lineage))
        self._memory = {}
        if is_first:
            self._device.begin({}, attach=self._attach or bool(self._recalled), restart=self._restart)
        else:  # The engine is this host's now, and this job may look just like the last.
            self._device.begin({}, restart=True)
        if self._journal and self._number == 0:
            self._journal.clear()

    def finish(self) -> list[Census]:
        """Wait for the job's end, and give its censuses. Raises :class:`Refused` if they are not a whole job's."""
        plan = self.plan
        job = plan.job
        if not self._memory:
            rounds = 0 if job.searches else job.rounds
            self._device.await_end(rounds * len(plan.network) / plan.updates_per_clock)
            self._memory = self._read(CHAIN)
            used = min(plan.progress(self._memory).tape_position, plan.readout[TAPE])
            self._memory[TAPE] = self._device.read(TAPE, used)
        progress = plan.progress(self._memory)
        self.clocks += progress.clocks
        self.origin = progress.origin
        self.supply = progress.supply
        censuses = plan.censuses(self._memory)
        if sum(census.last for census in censuses) != job.samples or not censuses[-1].last:
            raise Refused("census", "the engine's tape does not have a last census for just each sample")
        return censuses

    def run(self, job: Job) -> list[Census]:
        """:meth:`begin` and :meth:`finish`."""
        self.begin(job)
        return self.finish()

    def snapshot(self) -> Grids:
        """The lattice as it is now. A job that is under way is paused for this, and then goes on."""
        if self._memory:
            if WORDS not in self._memory:
                self._device.pause()
                self._memory |= self._read(WORDS)
            return self.plan.grids(self._memory)
        self._device.pause()
        grids = self.plan.grids(self._read(CHAIN, WORDS))
        self._device.start()
        return grids

    def _read(self, *addresses: int) -> Memory:
        return {address: self._device.read(address, self.plan.readout[address]) for address in addresses}
