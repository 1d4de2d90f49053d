"""The body of a core, for each engine whose state is in RAM."""

from __future__ import annotations

from ....plan.lattice import LatticePlan
from ....plan.raster.plan import RasterPlan
from ....plan.table import TablePlan
from .lattice import LatticeMachine
from .raster import RasterMachine
from .shell import Shell
from .table import TableMachine


def lattice_core(plan: LatticePlan, *, state_port: bool = False) -> Shell:
    """That of a lattice walker."""
    return Shell(plan, LatticeMachine(plan, state_port=state_port))


def table_core(plan: TablePlan, *, state_port: bool = False) -> Shell:
    """That of a table walker."""
    return Shell(plan, TableMachine(plan, state_port=state_port))


def raster_core(plan: RasterPlan, *, state_port: bool = False) -> Shell:
    """That of a raster engine."""
    return Shell(plan, RasterMachine(plan, state_port=state_port))
