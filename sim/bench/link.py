"""The link's speed, projected from the simulated design at its pins, behind a bridge with 16 ms of latency."""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence

import rotorhdl
from rotorhdl.plan.base import WORDS, Plan
from rotorhdl.plan.lattice import LatticePlan
from rotorhdl.plan.options import Options
from rotorhdl.protocol import INBOX_BYTES, OVERSAMPLING, PAGE_BYTES
from rotorhdl.targets import transfers
from rotorhdl.targets.board import BoardDevice
from rotorhdl.targets.link import Connection
from rotorhdl.targets.pins import PinWire, simulate_top
from rotorhdl.targets.requests import Request

from ..report import fill

ROUND_TRIP = 0.016  #: seconds
BITS_PER_BYTE = 10
FAST_BAUD = 3_000_000
_RATES = (1_000_000, FAST_BAUD)
_FRAMING = 12  #: bytes of a frame beside its data, with escapes
_CONTROL_REQUESTS = 6  #: in a run, beside those that carry memory
_BULK_BYTES = 512 * PAGE_BYTES


class LatentWire(PinWire):
    """Whatever the design says reaches the host a round trip later.

    The design's clock is the slowest that allows the baud rate, so its own work is not flattered.
    """

    def __init__(self, plan: Plan, baud: int) -> None:
        super().__init__(plan, simulate_top(plan))
        self.baud = baud
        self.bytes_carried = 0
        self._latency = ROUND_TRIP * baud * OVERSAMPLING
        self._delayed: deque[tuple[float, bytes]] = deque()
        self.patience += self._latency

    def _delay(self, heard: bytes) -> None:
        self.bytes_carried += len(heard)
        self._delayed.append((self.now() + self._latency, heard))

    def send(self, data: bytes) -> None:
        self.bytes_carried += len(data)
        super().send(data)
        self._delay(self.take())

    def receive(self) -> bytes:
        self._delay(super().receive())
        arrived = b""
        while self._delayed[0][0] <= self.now():
            arrived += self._delayed.popleft()[1]
        return arrived

    def seconds_for(self, action: Callable[[], object]) -> float:
        """The time that ``action`` takes on this wire."""
        began = self.now()
        action()
        return (self.now() - began) / (self.baud * OVERSAMPLING)


def projected_seconds(plan: Plan, feed: Mapping[int, int], baud: int) -> float:
    """The time to load a board and read it, from counted bytes and round trips, with no simulation."""
    batches = []
    for address, data in plan.image(feed).items():
        batches.append(transfers.writes(address, data, plan.site_bits_at(address)))
    for address, length in plan.readout.items():
        batches.append(transfers.reads(address, length, plan.site_bits_at(address)))
    return _CONTROL_REQUESTS * ROUND_TRIP + sum(batch_seconds(batch, baud) for batch in batches)


def batch_seconds(batch: Sequence[Request], baud: float) -> float:
    """The time until all of some requests that are sent together have their replies."""
    on_the_line = sum(_FRAMING + len(request.data) + request.reply_bytes for request in batch)
    waits_for_room = sum(request.room for request in batch if request.piles_up) // INBOX_BYTES
    return ROUND_TRIP + max(on_the_line * BITS_PER_BYTE / baud, waits_for_room * ROUND_TRIP)


def _bulk(plan: Plan, baud: int) -> Iterator[tuple[str, str]]:
    """Bytes that cannot be packed, as a share of the line's rate."""
    wire = LatentWire(plan, baud)
    connection = Connection(wire)
    connection.info()
    data = random.Random(0).randbytes(_BULK_BYTES)
    least_seconds = len(data) * BITS_PER_BYTE / baud
    writing = wire.seconds_for(lambda: connection.ask_all(transfers.writes(WORDS, data, None)))
    reading = wire.seconds_for(lambda: connection.ask_all(transfers.reads(WORDS, len(data), None)))
    title = f"Writing, and reading, {len(data) >> 10} KiB at {baud:,} baud"
    yield title, f"{least_seconds / writing:.0%} and {least_seconds / reading:.0%} of the line's rate"


def _figure_6(plan: Plan, baud: int) -> Iterator[tuple[str, str]]:
    """Every request of a run. It has no chips, so that the time is the link's alone."""
    wire = LatentWire(plan, baud)
    seconds = wire.seconds_for(lambda: BoardDevice(plan, Connection(wire)).run(plan.network.feed(0)))
    yield f"Figure 6 on 16 lanes, load and read-out at {baud:,} baud", f"{seconds:.2f} s"


def _small_disk() -> Iterator[tuple[str, str]]:
    plan = LatticePlan(rotorhdl.load("disk:60"))
    wire = LatentWire(plan, FAST_BAUD)
    BoardDevice(plan, Connection(wire)).run(plan.network.feed(1))
    yield "A run of one chip on `disk:60`", f"{wire.bytes_carried:,} bytes, both ways together"


def _measure() -> Iterator[tuple[str, str]]:
    yield from _small_disk()
    disk = rotorhdl.load("disk:250")
    for baud in _RATES:
        yield from _bulk(LatticePlan(disk), baud)
    for baud in _RATES:
        yield from _figure_6(LatticePlan(disk, Options(lanes=16)), baud)


def main() -> None:
    """Measure, and write the table of ``docs/performance.md``."""
    rows = ["| what | projected |", "| --- | --- |"]
    for title, figure in _measure():
        rows.append(f"| {title} | {figure} |")
        print(rows[-1], flush=True)
    fill("performance.md", "link", "\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
