"""From a plan to its engine."""

from __future__ import annotations

from ..plan.base import Plan
from ..plan.fabric import FabricPlan
from .engine import Engine
from .fabric_engine import FabricEngine


def engine_for(plan: Plan) -> Engine:
    assert isinstance(plan, FabricPlan)
    return FabricEngine(plan)
