"""A result's tables as the grids that users get."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import BadInput, quote, suggestion
from .graph import require_size
from .grids import INT64_LIMIT, NO_SITE, Grid, copy_shared, window_of
from .lattice import Lattice
from .lattice_network import MAX_GRID_SITES
from .named_array import Table
from .numbers import Mask
from .sites import Box
from .window import Window

if TYPE_CHECKING:
    from .result import Result

_NAMES = ("standing", "rotors", "odometer")


def narrow_grid(result: Result, name: str) -> Grid:
    """What :meth:`Result.grid` gives, but in the smallest signed type that holds it."""
    if not isinstance(name, str) or name not in _NAMES:
        raise BadInput(f"a result's grids are {', '.join(_NAMES)}, not {quote(name)}{suggestion(name, _NAMES)}")
    window = window_of(result.network)
    table = getattr(result, name)
    if table is None:
        raise BadInput(f"this result has no {name}")
    if not isinstance(table, Table):
        raise BadInput(f"this result's {name} is not as a run gives it")

    values = _signed(table.array)
    box = window.frame if table.listed is None else _centred_around(window, table.listed)
    require_size(box.width * box.height, MAX_GRID_SITES)
    grid = np.zeros(box.shape, values.dtype)
    if name == "rotors" and box.meet(window.frame) != box:
        _fill_with_start_states(grid, box, window.lattice)
    copy_shared(window.grid(values), window.frame, grid, box)
    grid[~window.lattice.has_rotor(box)] = NO_SITE
    return grid[::-1]


def _signed(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind not in "iu" and set(map(type, values)) != {int}:  # Divisible routing has fractions.
        return values
    largest = max(int(values.max()), -int(values.min()))
    return values.astype(np.min_scalar_type(-largest - 1) if largest < INT64_LIMIT else object, copy=False)


def _centred_around(window: Window, visited: Mask) -> Box:
    """The least box about the origin that holds the ``visited`` vertices, and any grid that the run began with."""
    lattice = window.lattice
    boxes = [Box(0, 0, 0, 0)]
    if visited.any():
        boxes.append(window.box_around(visited))
    if lattice.heights is not None:
        boxes.append(lattice.heights_box)
    if len(lattice.patch):
        boxes.append(Box.at(lattice.patch_at, np.shape(lattice.patch)))
    dx = max(max(-box.x0, box.x1) for box in boxes)
    dy = max(max(-box.y0, box.y1) for box in boxes)
    return Box(-dx, dx, -dy, dy)


def _fill_with_start_states(grid: Grid, box: Box, lattice: Lattice) -> None:
    degrees = np.array([len(steps) for steps in lattice.rotors])
    x = np.arange(box.x0, box.x1 + 1)
    for row in range(box.height):
        y = np.full_like(x, box.y0 + row)
        grid[row] = lattice.start_states(x, y, degrees[lattice.region_of(x, y)])
