"""Networks, lattices, states and results: frozen values that every other part shares."""

from .graph import Chips, Network
from .lattice import Lattice
from .result import Result, State

__all__ = ["Chips", "Lattice", "Network", "Result", "State"]
