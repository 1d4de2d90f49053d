"""The host's end of the link: requests that are repeated until they are answered."""

from __future__ import annotations

import secrets
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence

from .. import progress, protocol
from ..errors import LinkError, printable
from ..protocol import FLAG, INFO_BYTES, Command, Info, Status
from .requests import SEQUENCE_NUMBERS, WIDEST_WINDOW, Reply, Request, Window
from .serial_port import open_port

#: How long each try waits for its reply, in units of the wire's patience. On a serial port, 15 s in all.
_TRIES = (1, 1, 1, 1, 2, 2, 4, 4, 4, 8, 16, 16)
_LONGEST_FRAME = 2 * (protocol.PAGE_BYTES + 8)  #: bytes, if every one has to be escaped
_ADDRESSES_PER_PATIENCE = 4096  #: a request that writes more is waited for longer
_REPLY_HEADER_BYTES = 2  #: the sequence number and the status
_STATUS_MASK = 0x0F

GLANCE_SECONDS = 0.02  #: that a serial port is listened to, or left alone, at a time
_WRITE_TIMEOUT_SECONDS = 5
_LEAST_PATIENCE_SECONDS = 0.25
_PATIENCE_BITS = 30 * _LONGEST_FRAME  #: the time of three such frames, at ten bits a byte


class Wire(ABC):
    """Bytes to and from a board. Time is the wire's own, so that a simulated one need not keep up."""

    name: str  #: for messages
    patience: float  #: how long a healthy board takes to answer, at the most

    @abstractmethod
    def send(self, data: bytes) -> None:
        """Send ``data``, of which some may be lost."""

    @abstractmethod
    def receive(self) -> bytes:
        """Whatever arrives in a short while, which may be nothing."""

    @abstractmethod
    def now(self) -> float:
        """The time, in the same units as ``patience``."""

    @abstractmethod
    def rest(self) -> None:
        """Let the board work for a while."""

    def close(self) -> None:  # noqa: B027
        """Let go of the port, if there is one."""


class SerialWire(Wire):
    """A serial port, or any URL that pyserial knows. Its time is in seconds.

    Raises :class:`LinkError` if the port cannot be opened, or is lost later.
    """

    def __init__(self, port: str, baud: int) -> None:
        self.name = printable(port)
        self.patience = max(_LEAST_PATIENCE_SECONDS, _PATIENCE_BITS / baud)
        try:
            self._port = open_port(
                port,
                baud,
                timeout=GLANCE_SECONDS,
                write_timeout=_WRITE_TIMEOUT_SECONDS,
                exclusive=True,
            )
            self._port.reset_input_buffer()
        except (OSError, ValueError) as error:
            raise LinkError(f"cannot open {self.name}: {printable(error)}") from None

    def send(self, data: bytes) -> None:
        from serial import SerialTimeoutException

        try:
            self._port.write(data)
        except SerialTimeoutException:
            pass  # A slow emulator is behind with its reading. The frame is lost, and will be sent again.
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
        time.sleep(GLANCE_SECONDS)

    def close(self) -> None:
        self._port.close()


class Connection:
    """Every command may be repeated, so a request that goes unanswered is sent again.

    Attributes
    ----------
    wire : Wire
    version : int
        Of the protocol that the board speaks. Until :meth:`info` has been asked, it is taken to be the first.
    retries : int
        How often a request has been sent again before it was answered.
    """

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.version = protocol.FIRST_VERSION
        self.retries = 0
        # Random, so that a dead host's last reply is not taken for ours.
        self._next_sequence = secrets.randbelow(SEQUENCE_NUMBERS)
        self._partial_frame = b""
        self._slowest_reply = 0.0

    def _receive_frames(self) -> list[bytes]:
        """What lies between the flags that arrive in a short while."""
        received = self._partial_frame + self.wire.receive()
        *frames, partial_frame = received.split(bytes([FLAG]))
        self._partial_frame = partial_frame[-_LONGEST_FRAME:]
        return frames

    def _await_reply(self, window: Window, timeout: float) -> bool:
        """Listen until the ``window`` accepts a reply. Gives whether it did in time."""
        deadline = self.wire.now() + timeout
        answered = False
        while not answered and self.wire.now() < deadline:
            for frame in self._receive_frames():
                body = protocol.unframe(frame)
                if body is not None and len(body) >= _REPLY_HEADER_BYTES:
                    sequence, status = body[:_REPLY_HEADER_BYTES]
                    reply = Reply(Status(status & _STATUS_MASK), body[_REPLY_HEADER_BYTES:])
                    answered |= window.accept(sequence, reply)
        return answered

    def _window_for(self, requests: Sequence[Request]) -> Window:
        width = 1 if self.version == protocol.FIRST_VERSION else WIDEST_WINDOW
        window = Window(requests, self._next_sequence, width)
        self._next_sequence = (self._next_sequence + len(requests)) % SEQUENCE_NUMBERS
        return window

    def _send_what_fits(self, window: Window) -> None:
        """Stops early if the wire is slow to take frames, so that replies are listened for."""
        deadline = self.wire.now() + self.wire.patience
        for frame in window.frames_to_send():
            self.wire.send(frame)
            if self.wire.now() > deadline:
                return

    def _exchange(self, window: Window) -> None:
        """Send and listen until one more request is answered. Raises :class:`LinkError` if every try meets silence."""
        for wait in _TRIES:
            began = self.wire.now()
            self._send_what_fits(window)
            patience = self.wire.patience * (1 + window.awaited.addresses_written // _ADDRESSES_PER_PATIENCE)
            if self._await_reply(window, timeout=max(wait * patience, 2 * self._slowest_reply)):
                # A slow emulator is given longer from now on, so that it is not asked everything twice.
                elapsed = min(self.wire.now() - began, 4 * self.wire.patience)
                self._slowest_reply = max(self._slowest_reply, elapsed)
                return
            window.met_silence()
        raise LinkError(
            f"{self.wire.name} gave no good answer in {len(_TRIES)} tries. "
            "Check the cable and the baud rate, and that the board holds a rotorhdl bitstream"
        )

    def ask_all(self, requests: Sequence[Request], update: progress.Update | None = None) -> list[Reply]:
        """The reply to each of ``requests``, which the board may carry out in any order, and more than once.

        Raises :class:`LinkError` if the board stops answering. A refusal is an answer.
        """
        window = self._window_for(requests)
        while not window.finished:
            self._exchange(window)
            if update is not None:
                update(len(window.replies) / len(requests))
        self.retries += window.resent
        return [window.replies[index] for index in range(len(requests))]

    def ask(self, command: Command, page: int = 0, last: int = 0, data: bytes = b"") -> Reply:
        """As :meth:`ask_all`, for one request that is not a packed read."""
        reply_bytes = last + 1 if command in (Command.INFO, Command.READ) else 0
        (reply,) = self.ask_all([Request(command, page, last, data, reply_bytes)])
        return reply

    def answers(self) -> bool:
        """A quick look at whether anything is there."""
        window = self._window_for([Request(Command.INFO, reply_bytes=1)])
        self._send_what_fits(window)
        return self._await_reply(window, timeout=2 * self.wire.patience)

    def info(self) -> tuple[Status, Info]:
        """What the board is doing, and who it is. Raises :class:`LinkError` if it speaks an unknown version."""
        status, data = self.ask(Command.INFO, last=INFO_BYTES - 1)
        version = data[0] if data else "unknown"
        if version not in range(protocol.FIRST_VERSION, protocol.VERSION + 1):
            raise LinkError(
                f"the board on {self.wire.name} speaks protocol version {version}, and this rotorhdl speaks "
                f"up to {protocol.VERSION}: build and program it again"
            )
        info = Info.parse(data)
        self.version = info.version
        return status, info
