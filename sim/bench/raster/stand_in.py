"""A board that makes no rounds, but takes the time that they and the link would. The real host driver drives it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

from rotorhdl import progress, protocol
from rotorhdl.plan import chain
from rotorhdl.plan.base import CHAIN
from rotorhdl.plan.raster.job import Census
from rotorhdl.plan.raster.plan import TAPE, RasterPlan
from rotorhdl.protocol import INFO_BYTES, Command, Info, Status
from rotorhdl.targets.board import BoardDevice
from rotorhdl.targets.link import GLANCE_SECONDS, Connection, Wire
from rotorhdl.targets.requests import Reply, Request

from ..link import batch_seconds
from .clocks import Work


class Timeline(Wire):
    """A wire that carries nothing, and only keeps the time.

    Attributes
    ----------
    seconds : float
        So far. The host's own work is added to it.
    """

    name = "a stand-in"

    def __init__(self) -> None:
        self.seconds = 0.0

    def send(self, data: bytes) -> None:
        raise NotImplementedError

    def receive(self) -> bytes:
        raise NotImplementedError

    def now(self) -> float:
        return self.seconds

    def rest(self) -> None:
        self.seconds += GLANCE_SECONDS


class _TimedConnection(Connection):
    """Answers every request with zeros, in the time that the link would take."""

    def __init__(self, timeline: Timeline, identity: bytes, baud: float) -> None:
        super().__init__(timeline)
        self.version = protocol.VERSION
        self.job = 0
        self.done_at = 0.0
        self._identity = identity
        self._baud = baud

    def ask_all(self, requests: Sequence[Request], update: progress.Update | None = None) -> list[Reply]:
        self.wire.seconds += batch_seconds(requests, self._baud)
        return [Reply(Status.IDLE, bytes(request.reply_bytes)) for request in requests]

    def info(self) -> tuple[Status, Info]:
        status = Status.DONE if self.wire.now() >= self.done_at else Status.RUNNING
        self.ask(Command.INFO, last=INFO_BYTES - 1)
        return status, Info(self.version, self._identity, self.job, progress=0)


class StandIn(BoardDevice):
    """Its samples take these ``works`` in turn. Its censuses are blank, but as many as the engine's."""

    def __init__(self, plan: RasterPlan, works: Iterable[Work], *, clock_hz: float, baud: float) -> None:
        self.timeline = Timeline()
        super().__init__(plan, _TimedConnection(self.timeline, plan.identity, baud))
        self._works = iter(works)
        self._clock_hz = clock_hz
        self._memory: dict[int, bytes] = {}

    def start(self) -> None:
        super().start()
        job = self.plan.job
        works = list(islice(self._works, job.samples))
        clocks = sum(work.clocks for work in works)
        self.connection.job = self.job
        self.connection.done_at = self.timeline.now() + clocks / self._clock_hz
        tape = bytes(job.first_census) + b"".join(map(self._censuses, works))
        registers = chain.pack(self.plan.design.chain, {"clocks": [clocks], "tape position": [len(tape)]})
        self._memory = {CHAIN: registers, TAPE: tape}

    def _censuses(self, work: Work) -> bytes:
        design = self.plan.design
        blank = dict.fromkeys(Census._fields, 0)
        last = design.census.pack(**blank | {"last": 1}).to_bytes(design.census_bytes, "little")
        return bytes((work.censuses - 1) * design.census_bytes) + last

    def read(self, address: int, length: int) -> bytes:
        zeros = super().read(address, length)
        return self._memory.get(address, zeros)[:length]
