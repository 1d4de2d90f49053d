"""Amaranth's statements, with every target spelled out as bits of signals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from amaranth import Signal, Value
from amaranth.hdl import _ast

from ...errors import Error

#: The values that take a case, as strings of 0, 1 and -, highest bit first. ``None`` takes all.
Patterns = tuple[str, ...] | None


class Unwritable(Error):
    """The design has something that the writer has no words for."""

    def __init__(self, what: str) -> None:
        super().__init__(f"cannot write {what} as Verilog; RTLIL, in a file that ends in .il, can hold it")


class Target(NamedTuple):
    """Bits of a signal, and the place in the assigned value from which it takes them."""

    signal: Signal
    start: int
    width: int
    place: int


class Assignment(NamedTuple):
    """Gives bits of ``value`` to the ``targets``, which are in the order of their places."""

    targets: Sequence[Target]
    value: Value


class Choice(NamedTuple):
    """Runs the first case that ``test`` matches."""

    test: Value
    cases: Sequence[tuple[Patterns, Sequence[Statement]]]


Statement = Assignment | Choice


def spelled_out(statements: Iterable[Any]) -> list[Statement]:
    """Amaranth's ``statements``, as ours."""
    ours: list[Statement] = []
    for statement in statements:
        if isinstance(statement, _ast.Assign):
            ours += _joined(_assigning(statement.lhs, 0, len(statement.lhs), statement.rhs, 0))
        elif isinstance(statement, _ast.Switch):
            ours.append(
                Choice(statement.test, [(patterns, spelled_out(body)) for patterns, body, _ in statement.cases])
            )
        else:
            raise Unwritable(f"a {type(statement).__name__} statement")
    return ours


def _assigning(target: Value, start: int, stop: int, value: Value, place: int) -> Iterator[Statement]:
    """What gives ``target[start:stop]`` the bits of ``value`` from ``place`` up."""
    stop = min(stop, len(target))
    if start >= stop:
        return
    match target:
        case _ast.Signal():
            yield Assignment([Target(target, start, stop - start, place)], value)
        case _ast.Slice():
            yield from _assigning(target.value, target.start + start, target.start + stop, value, place)
        case _ast.Operator():  # It changes only the sign.
            yield from _assigning(target.operands[0], start, stop, value, place)
        case _ast.Concat():
            for part in target.parts:
                yield from _assigning(part, max(start, 0), stop, value, place - min(start, 0))
                start -= len(part)
                stop -= len(part)
        case _ast.Part():
            bits = len(target.offset)
            cases = []
            for index, low in zip(range(1 << bits), range(0, len(target.value), target.stride)):
                body = list(_assigning(target.value, low + start, low + stop, value, place))
                cases.append(((f"{index:0{bits}b}",) if bits else None, body))
            yield Choice(target.offset, cases)
        case _ast.SwitchValue():
            arms = [(patterns, list(_assigning(arm, start, stop, value, place))) for patterns, arm in target.cases]
            yield Choice(target.test, arms)
        case _:
            raise Unwritable(f"an assignment to {target!r}")


def _joined(pieces: Iterable[Statement]) -> list[Statement]:
    """The pieces of one assignment, with neighbours as one."""
    joined: list[Statement] = []
    for piece in pieces:
        if joined and isinstance(last := joined[-1], Assignment) and isinstance(piece, Assignment):
            joined[-1] = Assignment([*last.targets, *piece.targets], piece.value)
        else:
            joined.append(piece)
    return joined


def parted(logic: list[Statement], clocked: list[Statement]) -> tuple[list[Statement], list[Statement]]:
    """The same design, but with no signal in both lists: Verilog has no vector that is part wire and part register.

    The clocked bits of such a signal become registers of their own, which logic copies to it.
    """
    in_logic = {id(target.signal) for target in targets_in(logic)}
    mixed = [(signal, own) for signal, own in by_signal(clocked) if id(signal) in in_logic]
    copies: list[Statement] = []
    for signal, own in mixed:
        bits = {bit for target in targets_in(own) for bit in range(target.start, target.start + target.width)}
        for start in sorted(bit for bit in bits if bit - 1 not in bits):
            width = next(width for width in count(1) if start + width not in bits)
            init = signal.init >> start & (1 << width) - 1
            register = Signal(width, name=f"{signal.name}_register", init=init, reset_less=signal.reset_less)
            run = Target(signal, start, width, 0)
            copies.append(Assignment([run], register))
            clocked = _moved(clocked, run, register)
    return [*logic, *copies], clocked


def _moved(statements: Sequence[Statement], run: Target, register: Signal) -> list[Statement]:
    """``statements``, with ``register`` in place of the targets that lie in ``run``."""

    def moved(target: Target) -> Target:
        start = target.start - run.start
        is_inside = target.signal is run.signal and 0 <= start < run.width
        return target._replace(signal=register, start=start) if is_inside else target

    return [
        Assignment([moved(target) for target in statement.targets], statement.value)
        if isinstance(statement, Assignment)
        else Choice(statement.test, [(patterns, _moved(body, run, register)) for patterns, body in statement.cases])
        for statement in statements
    ]


def by_signal(statements: Sequence[Statement]) -> list[tuple[Signal, list[Statement]]]:
    """Each signal that is assigned, with just the statements that bear on it."""
    signals: dict[int, Signal] = {}
    found: dict[int, list[Statement]] = defaultdict(list)
    for statement in statements:
        if isinstance(statement, Assignment):
            for target in statement.targets:
                signals[id(target.signal)] = target.signal
                found[id(target.signal)].append(Assignment([target], statement.value))
            continue

        bodies: dict[int, dict[int, list[Statement]]] = defaultdict(dict)
        for number, (_, body) in enumerate(statement.cases):
            for signal, own in by_signal(body):
                signals[id(signal)] = signal
                bodies[id(signal)][number] = own
        for key, own_bodies in bodies.items():
            cases = statement.cases[: max(own_bodies) + 1]
            own_cases = [(patterns, own_bodies.get(number, [])) for number, (patterns, _) in enumerate(cases)]
            found[key].append(Choice(statement.test, own_cases))
    return [(signals[key], own) for key, own in found.items()]


def all_of(statements: Sequence[Statement]) -> Iterator[Statement]:
    """``statements``, and all those inside them."""
    for statement in statements:
        yield statement
        if isinstance(statement, Choice):
            for _, body in statement.cases:
                yield from all_of(body)


def targets_in(statements: Sequence[Statement]) -> list[Target]:
    """All that ``statements`` assign to."""
    return [target for each in all_of(statements) if isinstance(each, Assignment) for target in each.targets]


def values_in(statements: Sequence[Statement]) -> list[Value]:
    """All that ``statements`` test or assign."""
    return [each.value if isinstance(each, Assignment) else each.test for each in all_of(statements)]


def signals_in(values: Iterable[Value]) -> Iterator[Value]:
    """The signals that ``values`` are made of, with any ``ClockSignal`` or ``ResetSignal``."""
    seen = set()
    waiting = list(values)[::-1]
    while waiting:
        value = waiting.pop()
        if id(value) in seen or len(value) == 0:
            continue
        seen.add(id(value))
        match value:
            case _ast.Const():
                pass
            case _ast.Slice():
                waiting.append(value.value)
            case _ast.Operator():
                waiting += value.operands[::-1]
            case _ast.Concat():
                waiting += value.parts[::-1]
            case _ast.Part():
                waiting += [value.offset, value.value]
            case _ast.SwitchValue():
                waiting += [*(arm for _, arm in value.cases[::-1]), value.test]
            case _:
                yield value
