"""Lattices, with one pixel per site."""

from __future__ import annotations

import matplotlib
import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from ..network import Network
from ..network.numbers import Ints, Mask
from . import COLOURS

_LEAST_PIXELS = 400  #: a smaller lattice gets a square block of pixels for each site


def draw(network: Network, values: Ints, shown: Mask) -> Figure:
    """North is up. Values 0 to 3 are blue, orange, green and pink; sites that are not ``shown`` are white."""
    assert network.window is not None
    shown = shown if shown.any() else ~shown
    x, y = (axis[shown] - axis[shown].min() for axis in network.window.positions())
    values = values[shown]
    if values.max() < len(COLOURS):
        colours = to_rgba_array(COLOURS)[values]
    else:
        colours = matplotlib.colormaps["viridis"](values / values.max())
    image = np.full((y.max() + 1, x.max() + 1, 4), 255, np.uint8)
    image[y.max() - y, x] = np.rint(255 * colours)
    zoom = max(1, _LEAST_PIXELS // max(image.shape[:2]))
    image = image.repeat(zoom if len(image) > 1 else max(zoom, 24), 0).repeat(zoom, 1)
    figure = Figure(figsize=(image.shape[1] / 64, image.shape[0] / 64), dpi=64)
    figure.figimage(image)
    return figure
