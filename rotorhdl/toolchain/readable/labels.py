"""What things are called in the terms of the network: instances and wires after vertices, modules after their kinds."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from amaranth import Value

from ...gateware.cells.cell import Cell
from ...gateware.cells.rotor import FlipFlop, Rotor
from ...gateware.cells.weighted import WeightedRotor
from ...gateware.parts.counter import Counter, InputLine
from ...plan.fabric import FabricPlan
from .hierarchy import Hierarchy, Instance, Section
from .names import Namespace, inert, snake_case, word_for

_MOST_LISTED = 8  #: A rotor with more arcs has only their number in its title.


class Trait(NamedTuple):
    """One thing that tells a module from others of its kind."""

    word: str  #: for its name
    phrase: str  #: for its comment
    always: bool = False  #: whether it is in the name even if no other module needs telling apart


class Title(NamedTuple):
    """What a module is."""

    kind: str
    traits: tuple[Trait, ...] = ()


def title_of(component: Any) -> Title:
    """What to call the module of ``component``."""
    kind = snake_case(type(component).__name__)
    match component:
        case Cell(plan=plan):
            traits = [
                _count(len(plan.weights), "arc", always=True),
                _weights(plan.weights) if plan.weighted else None,
                Trait(f"in{plan.inflow}", f"up to {plan.inflow:,} in, each clock"),
                Trait(f"queue{plan.queue}", f"a queue of up to {plan.queue:,}") if plan.queue else None,
            ]
            return Title(f"{plan.kind}_{kind}", tuple(filter(None, traits)))
        case FlipFlop():
            return Title(kind, (_rate(component.rate),))
        case Rotor():
            return Title(kind, (_count(component.states, "state", always=True), _rate(component.rate)))
        case WeightedRotor():
            return Title(kind, (_weights(component.weights), _rate(component.rate)))
        case Counter():
            addend = Trait(f"add{len(component.add)}", f"an addend of {_count(len(component.add), 'bit').phrase}")
            guard = [] if len(component.overflow) else [Trait("unguarded", "no record of running over")]
            return Title(kind, (_count(len(component.bits), "bit", always=True), addend, *guard))
        case InputLine():
            return Title(kind, (Trait(f"batch{component.batch}", f"batches of {component.batch:,}"),))
    return Title(kind)


def _count(number: int, noun: str, *, always: bool = False) -> Trait:
    plural = noun if number == 1 else f"{noun}s"
    return Trait(f"{number}_{plural}", f"{number:,} {plural}", always)


def _rate(rate: int) -> Trait:
    return Trait(f"rate{rate}", f"up to {_count(rate, 'chip').phrase} in a clock")


def _weights(weights: tuple[int, ...]) -> Trait:
    if len(weights) > _MOST_LISTED:
        return Trait("weighted", f"weights that add up to {sum(weights):,}")
    listed = " : ".join(map(str, weights))
    return Trait(word_for(f"weights {listed}"), f"weights {listed}", always=True)


def name_after_network(hierarchy: Hierarchy) -> None:
    """In each component that has a fabric's plan, rename the parts that are numbered by vertex or by line."""
    labels: dict[int, _Labels] = {}
    for instance in hierarchy.top.walk():
        plan = getattr(instance.component, "plan", None)
        if isinstance(plan, FabricPlan):
            if id(plan) not in labels:
                labels[id(plan)] = _Labels(plan, hierarchy)
            parts: list[Instance | Section] = [*instance.children, *instance.sections]
            for part in parts:
                labels[id(plan)].apply(part, instance.component)


class _Labels:
    """A word for each cell and then each line, as the plan's arcs number them."""

    def __init__(self, plan: FabricPlan, hierarchy: Hierarchy) -> None:
        self._plan = plan
        self._hierarchy = hierarchy
        network = plan.network
        self._names = [*(network.vertices[v] for v in plan.vertices), *(network.lines[line] for line in plan.lines)]

        # A name that needs no change keeps its word, whatever else would have come to the same.
        words = Namespace()
        plain_first = sorted(self._names, key=lambda name: word_for(name) != name)
        word_of = {name: words.claim(f"_{word_for(name)}").removeprefix("_") for name in plain_first}
        self._words = [word_of[name] for name in self._names]

    def apply(self, part: Instance | Section, holder: Any) -> None:
        plan = self._plan
        numbered = re.fullmatch(r"(cell|input|inlet|line|tally|outlet)(\d+)(_\w+)?", part.name)
        if not numbered:
            return
        kind = numbered[1]
        number = int(numbered[2])
        rest = numbered[3] or ""
        if kind == "cell":
            end = number
            remark = "The vertex"
        elif kind in ("input", "inlet"):
            end = holder.fabric.plan.feeds[number].cell  # A core's fabric may have more than the core's plan.
            remark = "The input line to the vertex"
        else:
            end = len(plan.cells) + number
            remark = "The tally of the line" if kind == "tally" else "The chips that reach the line"
        part.name = f"{kind}_{self._words[end]}{rest}"
        part.remark = f"{remark} {inert(self._names[end])}."
        if kind == "cell" and isinstance(part, Instance):
            self._name_arcs(part.component, number)

    def _name_arcs(self, cell: Any, number: int) -> None:
        fields = []
        for arc, end in enumerate(self._plan.targets[number]):
            if width := len(cell.arcs[f"arc{arc}"]):
                fields.append((f"arc_{self._words[number]}_to_{self._words[end]}", width))
        self._hierarchy.net(Value.cast(cell.arcs)).fields = fields
