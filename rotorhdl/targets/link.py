"""The host's end of the link: requests that are repeated until they are answered."""

from __future__ import annotations

import secrets
import time
from abc import ABC, abstractmethod
from typing import NamedTuple

from .. import protocol
from ..errors import LinkError, printable
from ..protocol import FLAG, INFO_BYTES, Command, Info, Status

#: How long each try waits for its reply, in units of the wire's patience. On a serial port, 15 s in all.
_TRIES = (1, 1, 1, 1, 2, 2, 4, 4, 4, 8, 16, 16)
_LONGEST_FRAME = 2 * (protocol.PAGE_BYTES + 8)


class Wire(ABC):
    """Bytes to and from a board. Time is the wire's own, so that a simulated one need not keep up."""

    name: str
    patience: float  #: how long a healthy board takes to answer, at the most

    @abstractmethod
    def send(self, data: bytes) -> None: ...

    @abstractmethod
    def receive(self) -> bytes:
        """Whatever arrives in a short while, which may be nothing."""

    @abstractmethod
    def now(self) -> float: ...

    @abstractmethod
    def rest(self) -> None:
        """Let the board work for a while."""

    def close(self) -> None:  # noqa: B027
        pass


class SerialWire(Wire):
    """A serial port, or any URL that pyserial knows."""

    def __init__(self, port: str, baud: int) -> None:
        import serial

        self.name = printable(port)
        self.patience = max(0.25, 30 * _LONGEST_FRAME / baud)
        try:
            self._port = serial.serial_for_url(port, baud, timeout=0.02, write_timeout=5, exclusive=True)
            self._port.reset_input_buffer()
        except (OSError, ValueError) as error:
            raise LinkError(f"cannot open {self.name}: {printable(error)}") from None

    def send(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise LinkError(f"lost {self.name}: {printable(error)}") from None

    def receive(self) -> bytes:
        try:
            # On some URLs in_waiting is only ever 0 or 1, so this must not count on getting a whole frame.
            return bytes(self._port.read(max(1, self._port.in_waiting)))
        except OSError as error:
            raise LinkError(f"lost {self.name}: {printable(error)}") from None

    def now(self) -> float:
        return time.monotonic()

    def rest(self) -> None:
        time.sleep(0.02)

    def close(self) -> None:
        self._port.close()


class Reply(NamedTuple):
    status: Status
    data: bytes


class Connection:
    """One request at a time. Every command may be repeated, so a request that goes unanswered is sent again."""

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.retries = 0
        self._sequence = secrets.randbelow(256)  # so that a dead host's last reply is not taken for ours
        self._unread = b""
        self._usual = 0.0

    def _await(self, length: int, seconds: float) -> Reply | None:
        deadline = self.wire.now() + seconds
        while self.wire.now() < deadline:
            *frames, rest = (self._unread + self.wire.receive()).split(bytes([FLAG]))
            self._unread = rest[-_LONGEST_FRAME:]
            for body in map(protocol.unframe, frames):
                if body and len(body) >= 2 and body[0] == self._sequence:
                    status = Status(body[1] & 0x0F)
                    if len(body) == 2 + length or Status.REFUSED in status:
                        return Reply(status, body[2:])
        return None

    def ask(self, command: Command, page: int = 0, last: int = 0, data: bytes = b"") -> Reply:
        self._sequence = (self._sequence + 1) % 256
        request = protocol.request(self._sequence, command, page, last, data)
        length = last + 1 if command in (Command.INFO, Command.READ) else 0
        for attempt, wait in enumerate(_TRIES):
            began = self.wire.now()
            self.wire.send(request)
            if reply := self._await(length, max(wait * self.wire.patience, 2 * self._usual)):
                # A slow emulator is given longer from now on, so that it is not asked everything twice.
                self._usual = min(max(self._usual, self.wire.now() - began), 4 * self.wire.patience)
                self.retries += attempt
                return reply
        raise LinkError(
            f"{self.wire.name} gave no good answer in {len(_TRIES)} tries. "
            "Check the cable and the baud rate, and that the board holds a rotorhdl bitstream"
        )

    def answers(self) -> bool:
        """A quick look at whether anything is there."""
        self.wire.send(protocol.request(self._sequence, Command.INFO))
        return self._await(1, 2 * self.wire.patience) is not None

    def info(self) -> tuple[Status, Info]:
        status, data = self.ask(Command.INFO, last=INFO_BYTES - 1)
        version = data[0] if data else "unknown"
        if version != protocol.VERSION:
            raise LinkError(
                f"the board on {self.wire.name} speaks protocol version {version}, and this rotorhdl speaks "
                f"{protocol.VERSION}: build and program it again"
            )
        return status, Info.parse(data)
