"""The host link's frames and commands, defined once for the gateware and the host.

    request   FLAG  sequence  command  page (2)  last  [data]  CRC-32  FLAG
    reply     FLAG  sequence  status                   [data]  CRC-32  FLAG

Numbers are little-endian. Between the flags, ``FLAG`` and ``ESCAPE`` are sent as ``ESCAPE`` and then the
byte xor ``FLIP``. Nothing takes effect before its CRC is checked, and any command can be repeated without
harm, so the cure for every fault is to send the request again.
"""

from __future__ import annotations

import enum
import zlib
from typing import NamedTuple

VERSION = 1
FLAG, ESCAPE, FLIP = 0x7E, 0x7D, 0x20
PAGE_BYTES = 256
HEADER_BYTES = 5
IDENTITY_BYTES = 8
INFO_BYTES = 16
ADDRESS_BITS = 24
DEFAULT_BAUD = 1_000_000

OVERSAMPLING = 8  #: the UART's ticks per bit
PHASE_BITS = 14  #: of the accumulator that makes the ticks
PROGRESS_SHIFT = 16  #: ``Info.progress`` is the clock count without so many low bits


class Command(enum.IntEnum):
    INFO = 0  #: answer with bytes 0 to ``last`` of :class:`Info`
    READ = 1  #: answer with bytes 0 to ``last`` of ``page``
    WRITE = 2  #: store the data in bytes 0 to ``last`` of ``page``, and forget the job
    RUN = 3  #: start or resume; ``page`` and ``last`` together name the job
    PAUSE = 4


class Status(enum.IntFlag):
    RUNNING = 1
    IDLE = 2  #: at rest: memory may be read and written
    DONE = 4  #: the job has finished
    REFUSED = 8  #: this request was unknown, or needed the engine to be idle


class Info(NamedTuple):
    """Who the board is, and what it is doing. The version comes first in every version."""

    version: int
    identity: bytes
    job: int  #: 0 if there is none
    progress: int

    @classmethod
    def parse(cls, data: bytes) -> Info:
        rest = data[1 + IDENTITY_BYTES :]
        job, progress = int.from_bytes(rest[:3], "little"), int.from_bytes(rest[3:], "little")
        return cls(data[0], data[1 : 1 + IDENTITY_BYTES], job, progress)


def uart_increment(baud: float, clock_hz: float) -> int:
    """What the UART adds to its phase in each clock."""
    return round(baud * OVERSAMPLING / clock_hz * (1 << PHASE_BITS))


def frame(body: bytes) -> bytes:
    body += zlib.crc32(body).to_bytes(4, "little")
    for special in (ESCAPE, FLAG):
        body = body.replace(bytes([special]), bytes([ESCAPE, special ^ FLIP]))
    return bytes([FLAG, *body, FLAG])


def request(sequence: int, command: int, page: int = 0, last: int = 0, data: bytes = b"") -> bytes:
    return frame(bytes([sequence, command, *page.to_bytes(2, "little"), last, *data]))


def unframe(between_flags: bytes) -> bytes | None:
    """A frame's body, or ``None`` if it is damaged."""
    first, *escaped = between_flags.split(bytes([ESCAPE]))
    if not all(escaped):
        return None
    body = first + b"".join(bytes([part[0] ^ FLIP]) + part[1:] for part in escaped)
    good = len(body) > 4 and zlib.crc32(body[:-4]).to_bytes(4, "little") == body[-4:]
    return body[:-4] if good else None
