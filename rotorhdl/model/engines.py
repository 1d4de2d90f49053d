"""From a plan to its cycle model."""

from __future__ import annotations

from collections.abc import Mapping

from ..plan.base import Plan
from ..plan.fabric import FabricPlan
from ..plan.lattice import LatticePlan
from ..plan.table import TablePlan
from .cycle import CycleModel
from .fabric import FabricModel
from .walkers import LatticeModel, TableModel


def model_for(plan: Plan, feed: Mapping[int, int]) -> CycleModel:
    if isinstance(plan, LatticePlan):
        return LatticeModel(plan, feed)
    if isinstance(plan, TablePlan):
        return TableModel(plan, feed)
    assert isinstance(plan, FabricPlan)
    return FabricModel(plan, feed)
