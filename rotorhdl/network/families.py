"""The built-in networks. Figures and sections are those of the paper."""

from __future__ import annotations

import math
import string
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..errors import BadInput, nearest, quote
from .graph import MAX_SITES, Network, require_size
from .lattice import Lattice, Limit, Region
from .lattice_network import MAX_GRID_SITES
from .sites import COMPASS, FAR, Box, Site, Steps

_LINE = ((1, 0), (-1, 0))
_CHIPS = 1000  #: the default, where a family has no reason for another
_SOUTH = 3  #: the state of a rotor whose next chip goes east
_MAX_COUNTER_BITS = 990  #: so that the overflow line's value has a float
_MAX_SIZE_DIGITS = 29


def counter(bits: int) -> Network:
    """Figure 1. After N chips the rotors spell N mod 2^bits."""
    if bits > _MAX_COUNTER_BITS:
        raise BadInput(f"a counter has at most {_MAX_COUNTER_BITS} bits")
    names = [*(f"b{i}" for i in range(bits)), "overflow"]
    return Network.from_rotors(
        {names[i]: [names[i + 1], "done"] for i in range(bits)},
        inputs={"b0": _CHIPS},
        outputs={"done": 0, "overflow": 2**bits},
        name=f"counter:{bits}",
    )


def grid(side: int) -> Network:
    """Figure 2 at any size: unit resistors, measured between the top corners. Row 0 is the top."""
    require_size(side * side)
    column, row = Box(0, side - 1, 0, side - 1).sites()
    top_left = 0
    top_right = side - 1

    # Chips start at the top left corner. One that lands there has left by out1, and at the top right by out2.
    is_vertex = np.arange(side * side) != top_right
    vertices = side * side - 1
    reached = np.cumsum(is_vertex) - 1
    reached[top_left] = vertices
    reached[top_right] = vertices + 1

    column = column[is_vertex]
    row = row[is_vertex]
    to_column = column[:, None] + [dx for dx, _ in COMPASS]
    to_row = row[:, None] - [dy for _, dy in COMPASS]
    is_arc = (to_column >= 0) & (to_column < side) & (to_row >= 0) & (to_row < side)
    landing = (to_row * side + to_column)[is_arc]
    return Network(
        vertices=tuple(map("{},{}".format, column.tolist(), row.tolist())),
        lines=("out1", "out2"),
        first=np.concatenate([[0], np.cumsum(is_arc.sum(axis=1))]),
        target=reached[landing],
        weight=np.ones(len(landing), np.int64),
        state=np.zeros(vertices, np.int64),
        inputs={top_left: _CHIPS},
        values=(Fraction(0), Fraction(1)),
        scale=Fraction(2),
        quantity="conductance",
        unit="S",
        name=f"grid:{side}",
    )


def _bounded(name: str, box: Box, source: Site = (0, 0), steps: Steps = COMPASS) -> Lattice:
    """A box of sites, which chips leave by one line."""
    require_size(box.width * box.height, MAX_GRID_SITES if steps == COMPASS else MAX_SITES)
    return Lattice({source: _CHIPS}, steps, box=box, outside="edge", outside_value=Fraction(1), name=name)


def square(side: int) -> Lattice:
    """A square with a corner at the origin, fed at its middle."""
    middle = side // 2
    return _bounded(f"square:{side}", Box(0, side - 1, 0, side - 1), source=(middle, middle))


def line(radius: int) -> Lattice:
    """The line out to ``radius`` on each side of the origin."""
    return _bounded(f"line:{radius}", Box(-radius, radius, 0, 0), steps=_LINE)


def plane(radius: int) -> Lattice:
    """The plane out to ``radius`` from the origin along each axis."""
    return _bounded(f"plane:{radius}", Box(-radius, radius, -radius, radius))


def disk(radius: int) -> Lattice:
    """Figure 6. Each site just outside the disk is an output line."""
    require_size((2 * radius + 1) ** 2, MAX_GRID_SITES)
    return Lattice({(0, 0): _CHIPS}, radius=radius, outside_value=Fraction(1), state=_SOUTH, name=f"disk:{radius}")


def torus(side: int) -> Lattice:
    """A square with a corner at the origin, whose opposite sides are joined. It has no lines."""
    require_size(side * side, MAX_GRID_SITES)
    return Lattice({}, box=Box(0, side - 1, 0, side - 1), wrap=True, name=f"torus:{side}")


def whole_plane() -> Lattice:
    """The plane, fed at the origin. No chip leaves it."""
    return Lattice({(0, 0): _CHIPS}, name="plane")


def goldbug() -> Lattice:
    """Section 3.3: a walk on a half line, by one step out or two steps back."""
    return Lattice(
        {(1, 0): _CHIPS},
        steps=((1, 0), (-2, 0)),
        box=Box(x0=1),
        sinks={(-1, 0): Fraction(1), (0, 0): Fraction(0)},
        limit=Limit("(sqrt(5) - 1)/2", (math.sqrt(5) - 1) / 2),
        name="goldbug",
    )


def z2() -> Lattice:
    """Section 3.4: the chance that a walk on the plane reaches (1, 1) before it returns to the origin."""
    return Lattice(
        {(0, 0): 100},
        sinks={(0, 0): Fraction(0), (1, 1): Fraction(1)},
        state="pinwheel",
        limit=Limit("pi/8", math.pi / 8),
        name="z2",
    )


def blob() -> Lattice:
    """Section 5.3: aggregation on the plane."""
    return Lattice({(0, 0): 1024}, state=_SOUTH, aggregate=True, name="blob")


def layered() -> Lattice:
    """Section 5.3, after Kager and Levine: on an axis, the arc towards the origin is reflected outwards.

    Each quadrant's rotors start a quarter turn on from the last's. Then 2n(n + 1) + 1 chips fill exactly
    the diamond that reaches n along each axis.
    """
    axes = (Box(1, FAR, 0, 0), Box(0, 0, 1, FAR), Box(-FAR, -1, 0, 0), Box(0, 0, -FAR, -1))
    quadrants = (Box(1, FAR, 1, FAR), Box(-FAR, -1, 1, FAR), Box(-FAR, -1, -FAR, -1), Box(1, FAR, -FAR, -1))
    regions = []
    for turns, (outwards, axis, quadrant) in enumerate(zip(COMPASS, axes, quadrants), 1):
        steps = COMPASS[turns:] + COMPASS[:turns]
        dx, dy = outwards
        inwards = (-dx, -dy)
        regions.append(Region(axis, tuple(outwards if step == inwards else step for step in steps)))
        regions.append(Region(quadrant, steps))
    diamond_of_30 = 2 * 30 * (30 + 1) + 1
    return Lattice({(0, 0): diamond_of_30}, regions=regions, state=3, aggregate=True, name="layered")


class SizedFamily(NamedTuple):
    """A family that is named with a size, as in ``grid:16``."""

    make: Callable[[int], Network | Lattice]
    letter: str  #: what messages call the size
    least: int


SIZED = {
    "counter": SizedFamily(counter, "M", least=1),
    "grid": SizedFamily(grid, "K", least=2),
    "square": SizedFamily(square, "K", least=1),
    "disk": SizedFamily(disk, "R", least=0),
    "line": SizedFamily(line, "R", least=0),
    "plane": SizedFamily(plane, "R", least=0),
    "torus": SizedFamily(torus, "K", least=1),
}
INFINITE = {"plane": whole_plane, "goldbug": goldbug, "z2": z2, "blob": blob, "layered": layered}
NAMES = [*(f"{name}:{sized.letter}" for name, sized in SIZED.items()), *INFINITE]


def like(spec: str) -> list[str]:
    """The families that a mistyped ``spec`` may stand for, each with the size that it gave."""
    name, colon, size = spec.partition(":")
    if not colon and name.lower() not in INFINITE:  # As in grid3.
        name = spec.rstrip(string.digits)
        size = spec.removeprefix(name)
    meant = []
    for close in nearest(name, {**SIZED, **INFINITE}):
        if close in SIZED and (size or close not in INFINITE):
            meant.append(f"{close}:{size or SIZED[close].letter}")
        else:
            meant.append(close)
    return meant


def family(spec: str) -> Network | Lattice | None:
    """The built-in network that ``spec`` names, or ``None`` if it names no family.

    Raises :class:`BadInput` if the size is wrong or missing, and :class:`DoesNotFit` if it gives too many vertices.
    """
    name, colon, size = spec.partition(":")
    if name in INFINITE and not colon:
        return INFINITE[name]()
    if name in INFINITE and name not in SIZED:
        raise BadInput(f"{quote(spec)}: {name} has no size")
    if name not in SIZED:
        return None
    make, letter, least = SIZED[name]
    is_number = size.isascii() and size.isdigit() and len(size) <= _MAX_SIZE_DIGITS
    if not is_number or int(size) < least:
        raise BadInput(f"{quote(spec)}: write {name}:{letter}, with a whole number {letter} of {least} or more")
    return make(int(size))
