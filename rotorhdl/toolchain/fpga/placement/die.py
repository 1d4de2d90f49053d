"""Where an ECP5's logic and block RAMs are, as Project Trellis's database of tiles has them."""

from __future__ import annotations

from typing import NamedTuple

Tile = tuple[int, int]  #: x and y

RAMS_PER_GROUP = 4
TILES_PER_RAM = 2
SLOTS_PER_TILE = 8  #: each is a LUT and a flip-flop
_SLOTS_PER_SLICE = 2


class RamSite(NamedTuple):
    """The place of one block RAM."""

    x: int
    y: int
    number: int  #: within its group

    @property
    def bel(self) -> str:
        """Its name in nextpnr."""
        return f"X{self.x}/Y{self.y}/EBR{self.number}"


class Die(NamedTuple):
    """One size of device, in tiles."""

    columns: range
    rows: range
    ram_rows: tuple[int, ...]
    multiplier_rows: tuple[int, ...]
    ram_groups: tuple[int, ...]  #: the x at which each group of RAMs in a row starts

    @property
    def centre(self) -> Tile:
        """The middle tile."""
        return self.columns[len(self.columns) // 2], self.rows[len(self.rows) // 2]

    @property
    def logic_rows(self) -> list[int]:
        """The y of each."""
        return [y for y in self.rows if y not in (*self.ram_rows, *self.multiplier_rows)]

    @property
    def logic_tiles(self) -> list[Tile]:
        """Row by row."""
        return [(x, y) for y in self.logic_rows for x in self.columns]

    def rams_in(self, y: int) -> list[RamSite]:
        """Those of one row, from the west."""
        numbers = range(RAMS_PER_GROUP)
        return [RamSite(start + TILES_PER_RAM * number, y, number) for start in self.ram_groups for number in numbers]


LARGEST = Die(
    columns=range(2, 125),
    rows=range(2, 94),
    ram_rows=(22, 46, 70, 82),
    multiplier_rows=(10, 34, 58),
    ram_groups=(4, 13, 22, 31, 40, 49, 58, 69, 78, 87, 96, 105, 114),
)


def die_of(device: str) -> Die | None:
    """That of a device such as ``LFE5U-85F``, if it is known."""
    return LARGEST if device.endswith("-85F") else None


def tile_of(bel: str) -> Tile:
    """The x and y in a name such as ``X4/Y22/EBR0``."""
    x, y, _ = bel.split("/")
    return int(x[1:]), int(y[1:])


def moved_to(bel: str, x: int, y: int) -> str:
    """The name of the same bel in another tile."""
    return f"X{x}/Y{y}/{bel.rpartition('/')[2]}"


def slot_bels(x: int, y: int, slot: int) -> tuple[str, str]:
    """The names in nextpnr of a slot's LUT and of its flip-flop."""
    slice_number, half = divmod(slot, _SLOTS_PER_SLICE)
    name = f"X{x}/Y{y}/SLICE{'ABCD'[slice_number]}"
    return f"{name}.K{half}", f"{name}.FF{half}"
