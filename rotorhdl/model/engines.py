"""From a plan to its cycle model."""

from __future__ import annotations

from collections.abc import Mapping

from ..plan.base import Plan
from ..plan.fabric import FabricPlan
from .cycle import CycleModel
from .fabric import FabricModel


def model_for(plan: Plan, feed: Mapping[int, int]) -> CycleModel:
    assert isinstance(plan, FabricPlan)
    return FabricModel(plan, feed)
