"""A simulated board on a pseudo-terminal."""

from __future__ import annotations

import os
import select
import threading
import time
from contextlib import suppress

from ..errors import Error
from .pins import PinWire


class Emulator:
    """Serves ``pins`` on the serial port named ``port``.

    Call :meth:`serve`, or use it in a ``with`` block to have it served from a thread.
    """

    def __init__(self, pins: PinWire) -> None:
        if not hasattr(os, "openpty"):
            raise Error("emulate needs pseudo-terminals, which this system does not have")
        import tty

        self._pins = pins
        # Holding the port's own end open keeps it alive while no host has it.
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.port = os.ttyname(self._theirs)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self.serve, daemon=True)

    def serve(self) -> None:
        pins, batch, awake_until = self._pins, 256, 0.0
        try:
            while not self._stop.is_set():
                # Once nothing can be going on inside, the clock stops until a byte comes.
                awake = pins.busy or pins.now() < awake_until
                if select.select([self._ours], [], [], 0 if awake else 0.1)[0]:
                    pins.send(os.read(self._ours, 1024))
                elif awake:
                    began = time.monotonic()
                    pins.idle(batch if pins.busy else min(batch, 1024))
                    batch = min(2 * batch, 1 << 18) if time.monotonic() - began < 0.01 else max(batch // 2, 64)
                    if not (pins.busy or pins.heard):
                        continue
                else:
                    continue
                awake_until = pins.now() + pins.thinking
                with suppress(BlockingIOError):  # As on a real port, what no one reads is lost.
                    os.write(self._ours, pins.take())
        finally:
            os.close(self._ours)
            os.close(self._theirs)

    def __enter__(self) -> Emulator:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
