"""Keeping the chips in flight below a limit, when their number is known only some clocks late."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Admission(NamedTuple):
    """How the input lines keep at most ``limit`` chips in flight.

    They see the number in flight ``latency`` clocks late, and feed while it is at most ``threshold``. If
    the limit is too tight for that, they also take turns, ``spacing`` clocks apart.
    """

    limit: int
    latency: int
    threshold: int
    spacing: int


def unseen(batches: Sequence[int], latency: int) -> int:
    """The most chips that can have entered without the input lines' knowing."""
    return (latency + 1) * sum(batches)


def admit(limit: int, batches: Sequence[int], latency: int) -> Admission:
    if limit >= 2 * unseen(batches, latency):
        return Admission(limit, latency, limit - unseen(batches, latency), spacing=0)
    return Admission(limit, latency, limit - max(batches), spacing=latency + 1)
