"""What each address of a core's ``state`` port holds."""

from __future__ import annotations

from dataclasses import dataclass

from .base import bits_for

WORD_BITS = 32


@dataclass(frozen=True)
class VertexState:
    """A vertex's rotor, or in a sandpile its height: a number from 0 to ``states - 1``.

    One of more than 32 bits takes two addresses, lowest word first. Write both in that order: it changes with the
    second.
    """

    vertex: str
    address: int
    states: int

    @property
    def bits(self) -> int:
        """The width of the number."""
        return bits_for(self.states - 1)

    @property
    def words(self) -> int:
        """How many addresses it takes."""
        return 1 if self.bits <= WORD_BITS else 2


@dataclass(frozen=True)
class VertexMap:
    """The states of a fabric or a table walker, in the order of their addresses. A die has none."""

    vertices: tuple[VertexState, ...]

    @property
    def words(self) -> int:
        """How many addresses there are."""
        return sum(vertex.words for vertex in self.vertices)


@dataclass(frozen=True)
class SiteMap:
    """The states of a lattice walker or a raster engine.

    The site ``(x, y)`` has the address ``(y - origin[1]) * stride + (x - origin[0])``. Where chips stay among
    rotors, ``standing_address`` more than that is how many stand there, which can only be read.
    """

    width: int
    height: int
    stride: int
    origin: tuple[int, int]  #: the site at address 0
    states: int  #: a site holds a number below this
    has_standing: bool = False

    @property
    def standing_address(self) -> int:
        """A power of two that lies beyond all the sites."""
        return 1 << bits_for(self.stride * self.height - 1)

    @property
    def words(self) -> int:
        """How many addresses there are."""
        first = self.standing_address if self.has_standing else 0
        return first + self.stride * self.height


StateMap = VertexMap | SiteMap
