"""An engine as its host sees it, whether simulated or on a board."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from .. import progress
from ..network import State
from ..plan.base import Plan
from .forecast import Forecast

_LARGEST_JOB = (1 << 24) - 1


class Poll(NamedTuple):
    """How a run is getting on."""

    done: bool
    clocks: int  #: about how many the run has taken so far


class Device(ABC):
    """Load, start, pause, resume and read an engine that was built for ``plan``.

    Attributes
    ----------
    plan : Plan
    job : int
        The number of the run that was loaded last, from :func:`job_of`; 0 before any.
    lineage : bytes
        It goes into the next such number, for a job that goes on from what others left in the engine.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.job = 0
        self.lineage = b""

    @abstractmethod
    def write(self, address: int, data: bytes) -> None:
        """Store ``data`` in the engine's memory, from ``address`` up. The engine must be paused."""

    @abstractmethod
    def read(self, address: int, length: int) -> bytes:
        """``length`` bytes of the engine's memory, from ``address`` up. The engine must be paused."""

    @abstractmethod
    def start(self) -> None:
        """Start, or resume after a pause."""

    @abstractmethod
    def pause(self) -> None:
        """Bring all chips to rest, so that the state can be read."""

    @abstractmethod
    def poll(self) -> Poll:
        """Let some time pass, and say how the run is getting on."""

    def load(self, feed: Mapping[int, int]) -> None:
        """Pause, then set the start state, and the chips for each input line, by vertex index."""
        image = self.plan.image(feed)
        self.pause()
        for address, data in image.items():
            self.write(address, data)
        self.job = job_of(image, self.lineage)

    def held_job(self) -> int:
        """The number of the run that the engine has, whichever host loaded it; 0 if it has none."""
        return self.job

    def memory(self) -> dict[int, bytes]:
        """All that the plan reads out of a paused engine, by address."""
        return {address: self.read(address, length) for address, length in self.plan.readout.items()}

    def state(self) -> State:
        """The network's state in a paused engine."""
        return self.plan.decode(self.memory())

    def begin(self, feed: Mapping[int, int], *, attach: bool = False, restart: bool = False) -> None:
        """Load and start. The switches are for a board, which may have a run already."""
        self.load(feed)
        self.start()

    def await_end(self, expected_clocks: float | None = None) -> None:
        """Wait for the run to end, and pause. Says how long that should take, if it is long."""
        with progress.task("Routing chips") as update:
            forecast = Forecast(expected_clocks or 0, update)
            while not (poll := self.poll()).done:
                forecast.reached(poll.clocks)
        self.pause()

    def finish(self, expected_clocks: float | None = None) -> State:
        """Wait for the run to end, and read its state."""
        self.await_end(expected_clocks)
        return self.state()


def job_of(image: Mapping[int, bytes], lineage: bytes = b"") -> int:
    """The 24 bits by which a host knows a run that another host started from the same ``image``. Never 0."""
    digest = hashlib.sha256(b"".join(image.values()) + lineage).digest()
    return 1 + int.from_bytes(digest[:8], "little") % _LARGEST_JOB
