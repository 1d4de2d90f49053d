"""A lattice, or a window of one, as a network whose names and arcs are made only when they are asked for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import BadInput, DoesNotFit, did_you_mean, quote, suggestion
from . import arcs, digests
from .graph import MAX_SITES, Network, require_size
from .grids import copy_shared
from .heights import Heights
from .numbers import Counts, Ints, Mask, counts
from .sites import respellings
from .window import SiteNames, Window

if TYPE_CHECKING:
    from .lattice import Lattice

MAX_GRID_SITES = 1 << 28  #: of the square lattice, on which runs need no arcs
_VERTICES_AT_ONCE = 1 << 16
_MOST_NAMES_TO_SUGGEST_FROM = 100_000


def most_sites(lattice: Lattice) -> int:
    """How large a window of this lattice may be."""
    return MAX_GRID_SITES if lattice.square else MAX_SITES


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


class LatticeNetwork(Network):
    """Its arcs are certain to be those of its window's lattice, so a run may use grids in their place."""

    vertices: SiteNames
    window: Window

    def __new__(cls, **given: Any) -> Any:
        # `dataclasses.replace` gives every field, and may have changed the arcs.
        return Network(**given) if given else super().__new__(cls)

    def __init__(self) -> None:
        """Use :meth:`of`."""

    @classmethod
    def of(cls, lattice: Lattice, radius: int) -> LatticeNetwork:
        """The network of the sites in ``lattice.frame(radius)``. :meth:`Lattice.network` says more."""
        window = Window(lattice, radius)
        require_size(window.frame.width * window.frame.height, most_sites(lattice))
        network = cls()
        vars(network).update(
            vertices=SiteNames(window),
            lines=tuple(window.exits.lines),
            inputs={window.vertex_at(site): chips for site, chips in lattice.sources.items()},
            values=tuple(window.exits.lines.values()),
            standing=_standing(window),
            keeps=lattice.aggregate,
            window=window,
            name=lattice.name,
            for_rounds=lattice.for_rounds,
        )
        network.require_exits()
        return network

    def _changed(self, **changes: Any) -> LatticeNetwork:
        network = LatticeNetwork()
        unchanged = (field.name for field in fields(self) if field.name in vars(self))
        vars(network).update({name: getattr(self, name) for name in unchanged}, rotor_grid=self.rotor_grid, **changes)
        if "state" in changes:
            vars(network)["rotor_grid"] = _frozen(self.window.grid(_frozen(changes["state"]).astype(np.uint8)))
        return network

    # Grids

    @cached_property
    def rotor_grid(self) -> NDArray[np.uint8]:
        """The start states. Where there is no vertex, it holds some state too."""
        lattice = self.window.lattice
        frame = self.window.frame
        if isinstance(lattice.state, int) and not len(lattice.patch):
            return _frozen(np.full(frame.shape, lattice.state, np.uint8))
        grid = np.empty(frame.width * frame.height, np.uint8)
        degrees = np.array([len(steps) for steps in lattice.rotors])
        for start in range(0, len(grid), _VERTICES_AT_ONCE):
            x, y = frame.sites_at(np.arange(start, min(start + _VERTICES_AT_ONCE, len(grid))))
            grid[start : start + len(x)] = lattice.start_states(x, y, degrees[lattice.region_of(x, y)])
        return _frozen(grid.reshape(frame.shape))

    def placed_grid(self, feed: Mapping[int, int]) -> Ints:
        """What :meth:`placed` gives, as a new grid of machine integers. The chips must be fewer than 2^63."""
        if isinstance(self.standing, Heights):
            placed = self.standing.array.astype(np.int64)
        else:
            placed = np.zeros(len(self), np.int64)
            placed[list(self.standing)] = list(self.standing.values())
        for v, chips in feed.items():
            placed[v] += chips
        return self.window.grid(placed)

    def placed(self, feed: Mapping[int, int]) -> Counts:
        if not isinstance(self.standing, Heights):
            return super().placed(feed)
        placed = counts(self.standing.array)
        for v, chips in feed.items():
            placed[v] += chips
        return placed

    @cached_property
    def standing_chips(self) -> int:
        return self.standing.total if isinstance(self.standing, Heights) else super().standing_chips

    # Arcs

    def _require_room_for_arcs(self) -> None:
        if len(self) > MAX_SITES:
            raise DoesNotFit(
                f"{self.name} has {len(self):,} sites, and this needs their arcs one by one, "
                f"which are made for at most {MAX_SITES:,}"
            )

    @cached_property
    def first(self) -> Ints:
        self._require_room_for_arcs()
        return _frozen(np.concatenate([[0], np.cumsum(arcs.degrees(self.window))]))

    @cached_property
    def target(self) -> Ints:
        self._require_room_for_arcs()
        return _frozen(arcs.targets(self.window))

    @cached_property
    def weight(self) -> Ints:
        return _frozen(np.ones(self.first[-1], np.int64))

    @cached_property
    def state(self) -> Ints:
        return _frozen(self.window.by_vertex(self.rotor_grid).astype(np.int64))

    @property
    def arc_count(self) -> int:
        lattice = self.window.lattice
        return super().arc_count if lattice.regions else len(self) * len(lattice.steps)

    # What needs no arcs

    def vertex(self, name: str) -> int:
        v = self.vertices.find(name)
        if v is None:
            known = [site for site in respellings(name) if site in self.vertices]
            hint = did_you_mean(known[:1])
            if not hint and len(self) <= _MOST_NAMES_TO_SUGGEST_FROM:
                hint = suggestion(name, self.vertices)
            raise BadInput(f"{self.name} has no vertex {quote(name)}{hint}")
        return v

    def require_exits(self) -> None:
        if not self.window.lattice.plain:
            super().require_exits()

    @cached_property
    def trapped(self) -> Mask:
        return np.full(len(self), self.closed) if self.window.lattice.plain else super().trapped

    @cached_property
    def safe(self) -> Mask:
        return ~self.trapped if self.window.lattice.plain else super().safe

    @cached_property
    def live(self) -> Mask:
        lattice = self.window.lattice
        if not lattice.plain or not lattice.sinks.keys().isdisjoint(lattice.sources) or lattice.wrap:
            return super().live
        if not lattice.sinks:  # A box, or its part within a radius, is all of one piece.
            return np.full(len(self), bool(self.inputs or self.standing))
        from scipy import ndimage

        piece = self.window.by_vertex(ndimage.label(self.window.is_vertex)[0])
        return np.isin(piece, np.unique(piece[[*self.inputs, *self.standing]]))

    @cached_property
    def digest(self) -> str:
        return digests.of_lattice(self)


def start_rotors(network: Network) -> NDArray[Any]:
    """``network.state``; but for a lattice, in a byte for each site."""
    return network.window.by_vertex(network.rotor_grid) if isinstance(network, LatticeNetwork) else network.state


def _standing(window: Window) -> Mapping[int, int]:
    """The lattice's own heights, by vertex."""
    lattice = window.lattice
    if lattice.heights is None:
        return {}
    grid = np.zeros(window.frame.shape, lattice.heights.dtype)
    copy_shared(lattice.heights, lattice.heights_box, grid, window.frame)
    return Heights(_frozen(window.by_vertex(grid)))
