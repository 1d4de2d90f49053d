"""The records that a lattice's fields hold."""

from __future__ import annotations

from typing import NamedTuple

from .sites import Box, Steps


class Region(NamedTuple):
    """Sites whose rotors have steps of their own."""

    box: Box
    steps: Steps


class Limit(NamedTuple):
    """What an infinite lattice's estimate is claimed to tend to."""

    text: str  #: its closed form, such as ``pi/8``
    value: float
