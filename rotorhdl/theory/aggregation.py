"""Rotor-router aggregation (section 5.3): a guess at the odometer, and the blob's shape."""

from __future__ import annotations

import math

import numpy as np

from ..network import Network
from ..network.numbers import Counts, Ints, counts

_KAPPA = (2 * np.euler_gamma + math.log(8)) / math.pi
_NEAR = 48


def potential_kernel(x: Ints, y: Ints) -> np.ndarray:
    """The function on the plane that is 0 at the origin, 1 beside it, and harmonic everywhere else."""
    x, y = np.abs(x), np.abs(y)
    square = np.maximum(x * x + y * y, 1).astype(float)
    kernel = np.log(square) / math.pi + _KAPPA + (8 * (x * y / square) ** 2 - 1) / (6 * math.pi * square)
    # Near the origin the series is not good enough, and the Fourier integral serves.
    nodes, weights = np.polynomial.legendre.leggauss(400)
    angle = (nodes + 1) * math.pi / 2
    decay = np.arccosh(2 - np.cos(angle))
    steps = np.arange(_NEAR)
    wave = np.exp(-steps[:, None, None] * decay) * np.cos(steps[None, :, None] * angle)
    table = ((1 - wave) / np.sinh(decay)) @ weights
    near = (x < _NEAR) & (y < _NEAR)
    kernel[near] = table[x[near], y[near]]
    return kernel


def guess(network: Network, placed: Counts) -> Counts:
    """The odometer of a disk of fluid about each source, or zeros unless the lattice is the plain one."""
    assert network.window is not None
    total = np.zeros(len(network))
    if network.window.lattice.plain:
        xs, ys = network.window.positions()
        for v in np.flatnonzero(placed):
            x, y, chips = xs - xs[v], ys - ys[v], placed[v]
            disk = np.flatnonzero(x * x + y * y < chips / math.pi)
            x, y = x[disk], y[disk]
            rim = math.log(chips / math.pi) / math.pi + _KAPPA
            total[disk] += x * x + y * y - chips / math.pi + chips * (rim - potential_kernel(x, y))
    return counts(np.rint(total).astype(np.int64))


def shape(network: Network, standing: Counts) -> dict[str, object]:
    """The distances from (1/2, 1/2) to the nearest empty site and to the farthest full one, and the centre of mass."""
    assert network.window is not None
    x, y = network.window.positions()
    full = standing > 0
    if not full.any():
        return {}
    box = network.window.box
    empty = np.ones(box.width * box.height, bool)
    empty[network.window.cells[full]] = False
    around_x, around_y = box.sites()
    return {
        "inradius": float(np.hypot(around_x[empty] - 0.5, around_y[empty] - 0.5).min()),
        "outradius": float(np.hypot(x[full] - 0.5, y[full] - 0.5).max()),
        "centre_of_mass": [float(x[full].mean()), float(y[full].mean())],
    }
