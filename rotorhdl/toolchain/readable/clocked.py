"""The ``always`` blocks of a module: its registers, and its memories' ports."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from .expressions import CONSTANT, ELEMENT, Expression
from .hierarchy import Driver, Hierarchy, Net, Section
from .lowering import are_distinct_numbers
from .printing import INDENT, Printer, braced, indexed, wrapped
from .scope import Scope
from .statements import Assignment, Choice, Statement, Target
from .values import Values


class Store(NamedTuple):
    """A non-blocking assignment."""

    left: str
    value: Expression
    purpose: str  #: for the names of any wires that it needs
    address: Expression | None = None  #: which takes the place of ``{}`` in ``left``


class If(NamedTuple):
    """Runs the first arm whose condition holds. A last one may have none."""

    arms: Sequence[tuple[Expression | None, Sequence[Step]]]


class Case(NamedTuple):
    """Runs the arm that lists ``test``, or else the one that lists nothing."""

    test: Expression
    arms: Sequence[tuple[Sequence[Expression], Sequence[Step]]]


Step = Store | If | Case


class Clocked:
    """Makes the steps of a module's sections, for just the registers that matter."""

    def __init__(self, hierarchy: Hierarchy, scope: Scope, values: Values) -> None:
        self._hierarchy = hierarchy
        self._scope = scope
        self._values = values

    def steps(self, section: Section) -> list[Step]:
        """All that ``section`` does at a clock's edge. As in Amaranth, the last assignment wins."""
        if section.memory is not None:
            return self._memory(section) if any(net.live for net in section.nets) else []
        registers = [net for net in section.nets if net.live and net.driver is Driver.REGISTER]
        resets = [
            Store(self._scope.name_of[net], self._values.start_of(net), purpose="")
            for net in registers
            if not net.signal.reset_less
        ]
        steps = self._steps(section.clocked)
        if resets:
            steps.append(If([(self._values.of(self._hierarchy.reset), resets)]))
        return _reset_first(steps, {self._scope.name_of[net] for net in registers})

    def _steps(self, statements: Sequence[Statement]) -> list[Step]:
        steps: list[Step] = []
        for statement in statements:
            for step in self._stores(statement) if isinstance(statement, Assignment) else self._choice(statement):
                match steps[-1:], step:
                    case [If([(condition, earlier)])], If([(same, later)]) if same is condition:
                        steps[-1] = If([(condition, [*earlier, *later])])
                    case _:
                        steps.append(step)
        return steps

    def _stores(self, assignment: Assignment) -> Iterator[Store]:
        for is_live, run in groupby(assignment.targets, key=lambda target: self._net(target).live):
            if not is_live:
                continue
            first, *others = targets = list(run)
            width = sum(target.width for target in targets)
            value = self._values.lower.bits(assignment.value, first.place, first.place + width)
            if not others and width == len(first.signal):
                value = self._values.stored(self._net(first), value)
            yield Store(
                braced([self._left(target) for target in targets]), value, self._scope.name_of[self._net(first)]
            )

    def _net(self, target: Target) -> Net:
        return self._hierarchy.net(target.signal)

    def _left(self, target: Target) -> str:
        name = self._scope.name_of[self._net(target)]
        return name if target.width == len(target.signal) else indexed(name, target.start, target.width)

    def _choice(self, choice: Choice) -> list[Step]:
        lower = self._values.lower
        cases = [(patterns, self._steps(body)) for patterns, body in choice.cases]
        while cases and not cases[-1][1]:
            cases.pop()

        is_case = len(cases) > 1 and len(choice.test) > 1 and are_distinct_numbers([patterns for patterns, _ in cases])
        if is_case and (test := lower.whole(choice.test)).operator != CONSTANT:
            has_default = cases[-1][0] is None
            arms = [
                ([lower.label(choice.test, int(pattern, 2)) for pattern in patterns or ()], steps)
                for patterns, steps in cases
                if steps or has_default
            ]
            return [Case(test, arms if has_default else [*arms, ([], [])])]
        return self._if([(lower.matches(choice.test, patterns), steps) for patterns, steps in cases])

    def _if(self, arms: Sequence[tuple[Expression, Sequence[Step]]]) -> list[Step]:
        possible: list[tuple[Expression | None, Sequence[Step]]] = []
        for condition, steps in arms:
            if condition.equals(1):
                if not possible:
                    return list(steps)
                possible.append((None, steps))
                break
            if not condition.equals(0):
                possible.append((condition, steps))
        match possible:
            case [(Expression() as condition, []), (None, steps)]:
                return [If([(self._values.make.invert(condition), steps)])]
        return [If(possible)] if possible else []

    def _memory(self, section: Section) -> list[Step]:
        lower, make = self._values.lower, self._values.make
        name = self._scope.name_of[section]
        memory = section.memory
        steps = []
        for port in memory._write_ports:
            for enable, bits, data in self._lanes(port):
                store = Store(f"{name}[{{}}]{bits}", data, f"{name}_write", self._address(port))
                steps += self._if([(enable, [store])])

        for port, net in zip(memory._read_ports, section.nets):
            if port._domain == "comb" or not net.live:
                continue
            data_name = self._scope.name_of[net]
            reading: list[Step] = [Store(data_name, self.word(section, port), f"{name}_read")]
            for writer in (memory._write_ports[number] for number in port._transparent_for):
                is_same_word = make.compare("==", self._address(port), self._address(writer))
                for enable, bits, data in self._lanes(writer):
                    store = Store(data_name + bits, data, f"{name}_write")
                    reading += self._if([(make.bitwise("&", enable, is_same_word), [store])])
            steps += self._if([(lower.whole(port._en), reading)])
        return steps

    def word(self, section: Section, port: Any) -> Expression:
        """The word of a memory that a read port addresses."""
        name = self._scope.name_of[section]
        return self._values.make.make(ELEMENT, len(port._data), self._address(port), detail=name)

    def _address(self, port: Any) -> Expression:
        return self._values.lower.bits(port._addr, 0, max(1, len(port._addr)))

    def _lanes(self, port: Any) -> Iterator[tuple[Expression, str, Expression]]:
        """For each enable of a write port: that bit, the text that selects its part of a word, and its data."""
        lower = self._values.lower
        width = port._granularity
        for lane in range(len(port._en)):
            bits = indexed("", lane * width, width) if len(port._en) > 1 else ""
            yield lower.bits(port._en, lane, lane + 1), bits, lower.bits(port._data, lane * width, (lane + 1) * width)


def _reset_first(steps: list[Step], registers: set[str]) -> list[Step]:
    """If some step can override all ``registers``, put the steps before it in its ``else``, as people do."""
    for number, step in reversed(list(enumerate(steps))[1:]):
        if isinstance(step, If) and len(step.arms) == 1:
            _, overrides = reset = step.arms[0]
            if {each.left for each in overrides if isinstance(each, Store)} >= registers:
                return [If([reset, (None, steps[:number])]), *steps[number + 1 :]]
    return steps


def expressions_in(steps: Sequence[Step]) -> Iterator[Expression]:
    """All that ``steps`` read."""
    for step in steps:
        match step:
            case Store():
                yield from filter(None, [step.value, step.address])
            case If():
                for condition, inner in step.arms:
                    yield from filter(None, [condition, *expressions_in(inner)])
            case Case():
                yield step.test
                for _, inner in step.arms:
                    yield from expressions_in(inner)


def lines_of(steps: Sequence[Step], printer: Printer, depth: int) -> list[str]:
    """``steps`` as text."""
    margin = INDENT * depth
    lines = []
    for step in steps:
        match step:
            case Store():
                left = step.left.format(printer.text(step.address, step.purpose)) if step.address else step.left
                lines += printer.assignment(f"{left} <=", step.value, step.purpose, depth)
            case If():
                for number, (condition, inner) in enumerate(step.arms):
                    words = ["end else"] if number else []
                    if condition:
                        words.append(f"if ({printer.text(condition, _purpose_of(inner))})")
                    lines += wrapped(" ".join([*words, "begin"]), depth) + lines_of(inner, printer, depth + 1)
                lines.append(f"{margin}end")
            case Case():
                lines += wrapped(f"case ({printer.text(step.test, 'case')})", depth)
                for labels, inner in step.arms:
                    label = ", ".join(printer.text(each, "") for each in labels) or "default"
                    lines += wrapped(f"{label}: begin" if inner else f"{label}: ;", depth + 1)
                    if inner:
                        lines += [*lines_of(inner, printer, depth + 2), f"{margin}{INDENT}end"]
                lines.append(f"{margin}endcase")
    return lines


def _purpose_of(steps: Sequence[Step]) -> str:
    """What to call a wire that decides whether ``steps`` run."""
    stores = [step for step in steps if isinstance(step, Store) and step.purpose]
    return f"{stores[0].purpose}_enable" if stores else "condition"
