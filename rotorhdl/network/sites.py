"""Sites of the plane, steps between them, and boxes of them."""

from __future__ import annotations

import re
from collections.abc import Collection
from numbers import Real
from typing import NamedTuple

import numpy as np

from ..errors import BadInput, quote
from .arguments import wrong_argument
from .numbers import Ints, Mask

Site = tuple[int, int]  #: x, which grows eastwards, and y, which grows northwards
Steps = tuple[Site, ...]  #: where a rotor's arcs lead from its site, in rotor order
COMPASS: Steps = ((1, 0), (0, 1), (-1, 0), (0, -1))  #: east, north, west, south
FAR = 1 << 30  #: a side of a box that lies at infinity

_LONGEST_MISTYPED_SITE = 40  #: characters
_SITE_NAME = re.compile(r"\s*(?P<x>-?[0-9]{1,8})\s*(?:,\s*(?P<y>-?[0-9]{1,8})\s*)?")


class Box(NamedTuple):
    """The sites with ``x0 <= x <= x1`` and ``y0 <= y <= y1``; by default, the whole plane.

    A site's *cell* is its index in the box, row by row from the south-west corner. The digest of a window holds
    these four numbers in this order.
    """

    x0: int = -FAR
    x1: int = FAR
    y0: int = -FAR
    y1: int = FAR

    @classmethod
    def at(cls, corner: Site, shape: tuple[int, ...]) -> Box:
        """The box of an array of this ``shape``, from its south-west ``corner``."""
        x, y = corner
        height, width = shape
        return cls(x, x + width - 1, y, y + height - 1)

    @classmethod
    def around(cls, sites: Collection[Site]) -> Box:
        """The least box that holds ``sites``."""
        xs, ys = zip(*sites)
        return cls(min(xs), max(xs), min(ys), max(ys))

    def holds(self, x: Ints, y: Ints) -> Mask:
        """Whether each site is in the box."""
        return ((x >= self.x0) & (x <= self.x1)) & ((y >= self.y0) & (y <= self.y1))

    def meet(self, other: Box) -> Box:
        """The sites that are in both boxes."""
        return Box(
            x0=max(self.x0, other.x0),
            x1=min(self.x1, other.x1),
            y0=max(self.y0, other.y0),
            y1=min(self.y1, other.y1),
        )

    def grown(self, dx: int, dy: int) -> Box:
        """The box with ``dx`` more columns and ``dy`` more rows on each side."""
        return Box(self.x0 - dx, self.x1 + dx, self.y0 - dy, self.y1 + dy)

    def moved(self, step: Site) -> Box:
        """The box that lies one ``step`` from this."""
        dx, dy = step
        return Box(self.x0 + dx, self.x1 + dx, self.y0 + dy, self.y1 + dy)

    @property
    def width(self) -> int:
        """How many sites a row has."""
        return max(0, self.x1 - self.x0 + 1)

    @property
    def height(self) -> int:
        """How many rows there are."""
        return max(0, self.y1 - self.y0 + 1)

    @property
    def shape(self) -> tuple[int, int]:
        """Of an array over the box, which is indexed ``[y, x]`` from the south-west corner."""
        return self.height, self.width

    def place(self, site: Site) -> tuple[int, int]:
        """A site's index in such an array."""
        x, y = site
        return y - self.y0, x - self.x0

    def part(self, inner: Box) -> tuple[slice, slice]:
        """Where an ``inner`` box lies in such an array."""
        row, column = self.place((inner.x0, inner.y0))
        return slice(row, row + inner.height), slice(column, column + inner.width)

    def axes(self) -> tuple[Ints, Ints]:
        """x as a row and y as a column, which broadcast to such an array."""
        return np.arange(self.x0, self.x1 + 1)[None, :], np.arange(self.y0, self.y1 + 1)[:, None]

    def sites(self) -> tuple[Ints, Ints]:
        """x and y of every site, row by row."""
        return self.sites_at(np.arange(self.width * self.height))

    def sites_at(self, cells: Ints) -> tuple[Ints, Ints]:
        """x and y of each of ``cells``."""
        row, column = np.divmod(cells, self.width)
        return column + self.x0, row + self.y0

    def cell(self, x: Ints, y: Ints) -> Ints:
        """The cell of each site, which must be in the box."""
        return (y - self.y0) * self.width + x - self.x0

    def find(self, site: Site) -> int | None:
        """The cell of one site, or ``None`` if it is not in the box."""
        x, y = np.array(site)
        return int(self.cell(x, y)) if self.holds(x, y) else None


def parse_site(name: object) -> Site:
    """The site that has this name, such as ``3,-4`` or on a line ``3``. Raises :class:`BadInput` if none has."""
    found = _SITE_NAME.fullmatch(str(name))
    if not found:
        raise BadInput(f"{quote(name)} is not a site, such as '3,-4' or on a line '3'")
    return int(found["x"]), int(found["y"] or 0)


def respellings(name: object) -> list[str]:
    """Names of sites that may be meant by ``name``: its numbers properly written, and then with a character less.

    >>> respellings("(3; 40)")
    ['3,40', ',40', '340', '3,0', '3,4']
    """
    if not isinstance(name, str) or len(name) > _LONGEST_MISTYPED_SITE:
        return []
    proper = ",".join(str(int(number)) for number in re.findall("-?[0-9]+", name))
    return [proper, *(proper[:at] + proper[at + 1 :] for at in range(len(proper)))]


def _is_whole(value: object) -> bool:
    return isinstance(value, Real) and value % 1 == 0


def require_site(value: Site, what: str) -> Site:
    """A caller's site or step, in integers. Raises :class:`BadInput`, naming ``what``, if it is not one."""
    is_pair = isinstance(value, Collection) and len(value) == 2
    if not (is_pair and all(map(_is_whole, value))):
        raise wrong_argument(what, "a pair (x, y) of whole numbers", value)
    x, y = value
    return int(x), int(y)
