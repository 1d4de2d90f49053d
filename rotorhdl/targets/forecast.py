"""Telling the user how far a run has come, and how long the rest will take."""

from __future__ import annotations

import time

from .. import progress

_SECONDS_TO_MEASURE = 0.5  #: before a run's speed is trusted


class Forecast:
    """Follows a run of about ``expected_clocks`` clocks from now on, and says once how long it will take, if long.

    ``update`` is given the fraction that is done. If ``expected_clocks`` is 0, there is nothing to tell.
    """

    def __init__(self, expected_clocks: float, update: progress.Update) -> None:
        self._expected_clocks = expected_clocks
        self._update = update
        self._began = time.monotonic()
        self._first_clocks: int | None = None  # A run that a host attaches to is already under way.
        self._measured = False

    def reached(self, clocks: int) -> None:
        """Note that the run has now taken ``clocks`` in all."""
        if not self._expected_clocks:
            return
        self._update(clocks / self._expected_clocks)
        if self._first_clocks is None:
            self._first_clocks = clocks
            self._began = time.monotonic()  # The time before may have gone on compiling.
        elapsed = time.monotonic() - self._began
        clocks_made = clocks - self._first_clocks
        if self._measured or elapsed <= _SECONDS_TO_MEASURE or clocks_made <= 0:
            return
        self._measured = True
        seconds_left = (self._expected_clocks - clocks) * elapsed / clocks_made
        progress.announce(f"at this pace, about {self._expected_clocks:.2g} clocks", seconds_left)
