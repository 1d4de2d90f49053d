"""Amaranth components. Nothing here imports the golden models.

:class:`Rotor` and :class:`Fabric` are made to be lifted into other designs.
"""

from .cell import Cell
from .fabric import Fabric
from .rotor import FlipFlop, Rotor
from .weighted import WeightedRotor

__all__ = ["Cell", "Fabric", "FlipFlop", "Rotor", "WeightedRotor"]
