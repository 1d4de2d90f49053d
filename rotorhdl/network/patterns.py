"""Patterns of start states, each of which depends on the site alone."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .numbers import Ints


def pinwheel(x: Ints, y: Ints) -> Ints:
    """floor(1/2 + (2/pi) arg(x - 1/2, y - 1/2)) mod 4, in integers: the diagonals are ties."""
    to_north_east = x + y - 1
    to_north_west = y - x
    east = (to_north_east >= 0) & (to_north_west < 0)
    north = (to_north_east > 0) & (to_north_west >= 0)
    west = (to_north_east <= 0) & (to_north_west > 0)
    return np.select([east, north, west], [0, 1, 2], default=3)


def scramble(x: Ints, y: Ints, seed: int) -> NDArray[np.uint64]:
    """A hash of each site and the seed: three rounds of multiply and xor-shift. Stored results depend on it."""
    golden_ratio = np.uint64(0x9E3779B97F4A7C15)  # its fractional part, in 64 bits
    mixed = np.full(len(x), seed % 2**64, np.uint64)
    for coordinate in (x, y, x):
        mixed = (mixed + coordinate.astype(np.uint64) + np.uint64(1)) * golden_ratio
        mixed ^= mixed >> np.uint64(29)
    return mixed >> np.uint64(16)
