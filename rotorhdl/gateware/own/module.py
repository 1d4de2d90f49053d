"""Connecting the ports of a user's Verilog module to those of a bare fabric."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from amaranth import ClockSignal, Const, Instance, Module, ResetSignal, Signal, Value
from amaranth.lib import stream

from ...errors import BadInput, listing, quote, suggestion
from ...plan.base import Watch
from ...plan.fabric import FabricPlan
from .bench import WIDEST_SIGNAL, Bare, input_names, output_names

MODULE = "own"  #: what the user's module is renamed to


class Pin(NamedTuple):
    """A port of the module, or an inner signal that has been made one."""

    alias: str  #: its name in the netlist, which holds no text of the user's
    is_input: bool
    width: int


class _Role(NamedTuple):
    """A port of the bare fabric."""

    meaning: str
    is_input: bool
    is_count: bool = False  #: and so of any width; the others are single bits
    is_required: bool = True


def _roles(plan: FabricPlan) -> dict[str, _Role]:
    roles = {"clk": _Role("the clock", is_input=True)}
    for name in _controls():
        roles[name] = _Role(name, is_input=True, is_required=False)
    for i, vertex in enumerate(map(quote, input_names(plan))):
        roles[f"input{i}__payload"] = _Role(f"the chips for the vertex {vertex}", is_input=True, is_count=True)
        roles[f"input{i}__valid"] = _Role(f"the offer of chips for the vertex {vertex}", is_input=True)
        roles[f"input{i}__ready"] = _Role(f"the taking of chips for the vertex {vertex}", is_input=False)
    for i, line in enumerate(map(quote, output_names(plan))):
        roles[f"output{i}"] = _Role(f"the chips that leave on the line {line}", is_input=False, is_count=True)
    return roles


def _controls() -> dict[str, Value]:
    """What drives each of the ports that a module may do without."""
    reset = ResetSignal()
    return {"rst": reset, "rst_n": ~reset, "run": ~reset, "scan__shift": Const(0), "scan__head": Const(0)}


def _require_suited(name: str, pin: Pin, role: _Role) -> None:
    port = f"the port {quote(name)}, for {role.meaning},"
    if pin.is_input != role.is_input:
        raise BadInput(f"{port} must be an {'input' if role.is_input else 'output'}")
    widest = WIDEST_SIGNAL if role.is_count else 1
    if pin.width > widest:
        raise BadInput(f"{port} has {pin.width} bits, and may have no more than {widest}")


def _assign(
    roles: Mapping[str, _Role], pins: Mapping[str, Pin], connect: Mapping[str, str | int]
) -> tuple[dict[str, str], dict[str, int]]:
    """The port that has each role, and the number that each other input is tied to."""
    for name, target in connect.items():
        if name not in pins:
            hint = suggestion(name, pins) or f"; it has {listing(pins)}"
            raise BadInput(f"--connect: the module has no port {quote(name)}{hint}")
        if isinstance(target, str) and target not in roles:
            raise BadInput(f"--connect: this fabric has no port {quote(target)}{suggestion(target, roles)}")

    ports: dict[str, str] = {}
    ties: dict[str, int] = {}
    for name, pin in pins.items():
        target = connect.get(name, name)
        if isinstance(target, int):
            if not pin.is_input or not 0 <= target < 1 << pin.width:
                raise BadInput(f"--connect: the port {quote(name)} is no input that can hold {quote(target)}")
            ties[name] = target
        elif target in ports:
            raise BadInput(f"--connect: both {quote(ports[target])} and {quote(name)} would be {target}")
        elif target in roles:
            _require_suited(name, pin, roles[target])
            ports[target] = name

    for target, role in roles.items():
        if role.is_required and target not in ports:
            raise BadInput(f"the module has no port {target}, for {role.meaning}; name it with --connect PORT={target}")
    connected = {*ports.values(), *ties}
    for name, pin in pins.items():
        if pin.is_input and name not in connected:
            raise BadInput(f"nothing drives the input {quote(name)}; --connect it to a number, or to rst, rst_n or run")
    return ports, ties


def with_own_module(
    plan: FabricPlan,
    pins: Mapping[str, Pin],
    connect: Mapping[str, str | int],
    inner: Mapping[Watch, Pin],
) -> Bare:
    """An instance of the module, whose ports are ``pins``, with the lines of the fabric of ``plan``.

    ``connect`` gives a port the name that it has on a bare fabric, or ties it to a number. Raises :class:`BadInput`
    unless every line has its ports, and every input is driven.
    """
    ports, ties = _assign(_roles(plan), pins, connect)

    def width(role: str) -> int:
        return pins[ports[role]].width

    values = {"clk": ClockSignal(), **_controls()}
    inputs = []
    for i in range(len(plan.feeds)):
        line = stream.Signature(width(f"input{i}__payload")).create(path=(f"input{i}",))
        inputs.append(line)
        for member in line.signature.members:
            values[f"input{i}__{member}"] = getattr(line, member)
    outputs = {f"output{i}": Signal(width(f"output{i}"), name=f"output{i}") for i in range(len(plan.lines))}
    values |= outputs
    watched = {watch: Signal(pin.width, name="inner") for watch, pin in inner.items()}

    wires = [(pins[name], values[role]) for role, name in ports.items()]
    wires += [(pins[name], Const(number, pins[name].width)) for name, number in ties.items()]
    wires += [(pin, watched[watch]) for watch, pin in inner.items()]
    m = Module()
    m.submodules.own = Instance(MODULE, *(("i" if pin.is_input else "o", pin.alias, value) for pin, value in wires))
    return Bare(plan, m, inputs, list(outputs.values()), watched)
