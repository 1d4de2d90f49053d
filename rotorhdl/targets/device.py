"""An engine as its host sees it, whether simulated or on a board."""

from __future__ import annotations

import hashlib
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from .. import progress
from ..network import State
from ..plan.base import Plan


class Poll(NamedTuple):
    done: bool
    clocks: int  #: about how many the run has taken so far


class Device(ABC):
    """Load, start, pause, resume and read an engine that was built for ``plan``."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.job = 0

    @abstractmethod
    def write(self, address: int, data: bytes) -> None: ...

    @abstractmethod
    def read(self, address: int, length: int) -> bytes: ...

    @abstractmethod
    def start(self) -> None:
        """Start, or resume after a pause."""

    @abstractmethod
    def pause(self) -> None:
        """Bring all chips to rest, so that the state can be read."""

    @abstractmethod
    def poll(self) -> Poll:
        """Let some time pass."""

    def load(self, feed: Mapping[int, int]) -> None:
        """Set the start state, and the chips for each input line, by vertex index."""
        image = self.plan.image(feed)
        self.pause()
        for address, data in image.items():
            self.write(address, data)
        self.job = job_of(image)

    def memory(self) -> dict[int, bytes]:
        return {address: self.read(address, length) for address, length in self.plan.readout.items()}

    def state(self) -> State:
        return self.plan.decode(self.memory())

    def finish(self, expected_clocks: float | None = None) -> State:
        """Wait for the run to end, and read its state. Says how long that should take, if it is long."""
        began, first, told = time.monotonic(), None, not expected_clocks
        with progress.task("Routing chips") as update:
            while not (poll := self.poll()).done:
                first = poll.clocks if first is None else first
                if expected_clocks:
                    update(poll.clocks / expected_clocks)
                    if not told and (elapsed := time.monotonic() - began) > 0.5 and poll.clocks > first:
                        told, left = True, (expected_clocks - poll.clocks) * elapsed / (poll.clocks - first)
                        announce(expected_clocks, left)
        self.pause()
        return self.state()


def announce(clocks: float, seconds: float) -> None:
    if seconds > 3:
        progress.say(f"about {clocks:.2g} clocks, which should take about {progress.duration(seconds)}")


def job_of(image: Mapping[int, bytes]) -> int:
    """The 24 bits by which a host knows a run that another host started. Never 0."""
    digest = hashlib.sha256(b"".join(image.values())).digest()
    return int.from_bytes(digest[:8], "little") % 0xFFFFFF + 1
