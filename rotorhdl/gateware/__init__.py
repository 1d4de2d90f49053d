"""Amaranth components. Nothing here imports the golden models.

:class:`Core`, and the bare :class:`Rotor` and :class:`Fabric`, are made to be lifted into other designs.
"""

from .buses.cores import AxiCore, WishboneCore
from .cells.cell import Cell
from .cells.rotor import FlipFlop, Rotor
from .cells.weighted import WeightedRotor
from .core import Core
from .fabric.fabric import Fabric
from .own.cells import CellSpec

__all__ = ["AxiCore", "Cell", "CellSpec", "Core", "Fabric", "FlipFlop", "Rotor", "WeightedRotor", "WishboneCore"]
