"""The built-in networks."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..errors import BadInput, quote
from .graph import MAX_SITES, Network, require_size
from .lattice import COMPASS, FAR, Box, Lattice, Limit, Region

_LINE = ((1, 0), (-1, 0))


def counter(bits: int) -> Network:
    """Figure 1. After N chips the rotors spell N mod 2^bits."""
    if bits > 990:
        raise BadInput("a counter has at most 990 bits")
    names = [*(f"b{i}" for i in range(bits)), "overflow"]
    return Network.from_rotors(
        {names[i]: [names[i + 1], "done"] for i in range(bits)},
        inputs={"b0": 1000},
        outputs={"done": 0, "overflow": 2**bits},
        name=f"counter:{bits}",
    )


def grid(side: int) -> Network:
    """Figure 2 at any size: unit resistors, measured between the top corners. Row 0 is the top."""
    require_size(side * side)
    x, y = Box(0, side - 1, 0, side - 1).sites()
    is_vertex = (x != side - 1) | (y != 0)
    reached = np.cumsum(is_vertex) - 1
    reached[[0, side - 1]] = side * side - 1, side * side
    x, y = x[is_vertex], y[is_vertex]
    to_x, to_y = x[:, None] + [dx for dx, _ in COMPASS], y[:, None] - [dy for _, dy in COMPASS]
    inside = (to_x >= 0) & (to_x < side) & (to_y >= 0) & (to_y < side)
    return Network(
        tuple(map("{},{}".format, x.tolist(), y.tolist())),
        ("out1", "out2"),
        np.concatenate([[0], np.cumsum(inside.sum(axis=1))]),
        reached[(to_y * side + to_x)[inside]],
        np.ones(inside.sum(), np.int64),
        np.zeros(len(x), np.int64),
        inputs={0: 1000},
        values=(Fraction(0), Fraction(1)),
        scale=Fraction(2),
        quantity="conductance",
        unit="S",
        name=f"grid:{side}",
    )


def _bounded(name: str, box: Box, source: int = 0, steps: tuple[tuple[int, int], ...] = COMPASS) -> Lattice:
    require_size(box.width * box.height, MAX_SITES)
    return Lattice({(source, source): 1000}, steps, box=box, outside="edge", outside_value=Fraction(1), name=name)


def square(side: int) -> Lattice:
    return _bounded(f"square:{side}", Box(0, side - 1, 0, side - 1), source=side // 2)


def line(radius: int) -> Lattice:
    return _bounded(f"line:{radius}", Box(-radius, radius, 0, 0), steps=_LINE)


def plane(radius: int) -> Lattice:
    return _bounded(f"plane:{radius}", Box(-radius, radius, -radius, radius))


def disk(radius: int) -> Lattice:
    """Figure 6."""
    require_size((2 * radius + 1) ** 2, MAX_SITES)
    return Lattice({(0, 0): 1000}, radius=radius, outside_value=Fraction(1), state=3, name=f"disk:{radius}")


def goldbug() -> Lattice:
    """Section 3.3."""
    return Lattice(
        {(1, 0): 1000},
        steps=((1, 0), (-2, 0)),
        box=Box(x0=1),
        sinks={(-1, 0): Fraction(1), (0, 0): Fraction(0)},
        limit=Limit("(sqrt(5) - 1)/2", (math.sqrt(5) - 1) / 2),
        name="goldbug",
    )


def z2() -> Lattice:
    """Section 3.4."""
    return Lattice(
        {(0, 0): 100},
        sinks={(0, 0): Fraction(0), (1, 1): Fraction(1)},
        state="pinwheel",
        limit=Limit("pi/8", math.pi / 8),
        name="z2",
    )


def blob() -> Lattice:
    """Section 5.3."""
    return Lattice({(0, 0): 1024}, state=3, aggregate=True, name="blob")


def layered() -> Lattice:
    """Section 5.3, after Kager and Levine: on an axis, the arc towards the origin is reflected outwards.

    Each quadrant's rotors start a quarter turn on from the last's. Then 2n(n + 1) + 1 chips fill exactly
    the diamond that reaches n along each axis.
    """
    axes = (Box(1, FAR, 0, 0), Box(0, 0, 1, FAR), Box(-FAR, -1, 0, 0), Box(0, 0, -FAR, -1))
    quadrants = (Box(1, FAR, 1, FAR), Box(-FAR, -1, 1, FAR), Box(-FAR, -1, -FAR, -1), Box(1, FAR, -FAR, -1))
    regions = []
    for i, (out, axis, quadrant) in enumerate(zip(COMPASS, axes, quadrants)):
        steps = COMPASS[i + 1 :] + COMPASS[: i + 1]
        regions.append(Region(axis, tuple(out if step == (-out[0], -out[1]) else step for step in steps)))
        regions.append(Region(quadrant, steps))
    return Lattice({(0, 0): 1861}, regions=regions, state=3, aggregate=True, name="layered")


#: name: what makes it, what its size is called, and the least size
SIZED: dict[str, tuple[Callable[[int], Network | Lattice], str, int]] = {
    "counter": (counter, "M", 1),
    "grid": (grid, "K", 2),
    "square": (square, "K", 1),
    "disk": (disk, "R", 0),
    "line": (line, "R", 0),
    "plane": (plane, "R", 0),
}
INFINITE = {make.__name__: make for make in (goldbug, z2, blob, layered)}
NAMES = [*(f"{name}:{size}" for name, (_, size, _) in SIZED.items()), *INFINITE]


def family(spec: str) -> Network | Lattice | None:
    """The built-in network that ``spec`` names, or ``None`` if it names no family."""
    name, colon, size = spec.partition(":")
    if name in INFINITE:
        if colon:
            raise BadInput(f"{quote(spec)}: {name} has no size")
        return INFINITE[name]()
    if name not in SIZED:
        return None
    make, letter, least = SIZED[name]
    if not (size.isascii() and size.isdigit() and len(size) < 30 and int(size) >= least):
        raise BadInput(f"{quote(spec)}: write {name}:{letter}, with a whole number {letter} of {least} or more")
    return make(int(size))
