"""Describing the installed rotorhdl as plain data, in the same way for a release and for today's code.

Everything here runs in a folder that holds the release's input files.
"""

import argparse
import dataclasses
import importlib
import inspect
import io
import json
import re
import shlex
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import rotorhdl
import rotorhdl.gateware
from rotorhdl.cli import COMMANDS, main
from rotorhdl.plan.choose import choose_plan
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.plan.options import Options

CHIPS = 1000


def command(line):
    """The exit status of a command line, and the JSON that it printed."""
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(io.StringIO()):
        status = main([*shlex.split(line), "--json"])
    return status, json.loads(printed.getvalue() or "null")


def result_command(network, rest):
    verb, _, flags = rest.partition(" ")
    return f"{verb} {network} {flags}"


def key_paths(document, prefix=""):
    """Every key of nested JSON objects, as a path such as ``/tools/yosys/found``."""
    paths = []
    if isinstance(document, dict):
        for key, value in document.items():
            paths.append(f"{prefix}/{key}")
            paths += key_paths(value, f"{prefix}/{key}")
    return paths


def json_keys(line):
    """The keys that a command prints, but for those that tell of this machine."""
    _, document = command(line)
    of_this_machine = re.compile(r"/ports/.*|/tools/.*/(version|path|advice)")
    return [path for path in key_paths(document) if not of_this_machine.fullmatch(path)]


def _default(parameter):
    if parameter.default is parameter.empty:
        return None
    return getattr(parameter.default, "__name__", None) or repr(parameter.default)


def _parameters(function):
    """Each parameter's name, kind and default."""
    parameters = inspect.signature(function).parameters.values()
    return [[parameter.name, parameter.kind.name, _default(parameter)] for parameter in parameters]


def _members(cls):
    """The public methods that rotorhdl gave a class, with their parameters; and its fields and properties."""
    members = {}
    for base in reversed(cls.__mro__):
        if not base.__module__.startswith("rotorhdl"):
            continue
        for name in vars(base):
            if name == "__init__" or not name.startswith("_"):
                member = getattr(cls, name)
                members[name] = _parameters(member) if inspect.isroutine(member) and callable(member) else None
    if dataclasses.is_dataclass(cls):
        members |= dict.fromkeys(field.name for field in dataclasses.fields(cls))
    return members


def public_names():
    """Each public name, and each member of a public class: its parameters, or ``None`` if it is not called."""
    names = {}
    for module in (rotorhdl, rotorhdl.gateware):
        for name in module.__all__:
            thing = getattr(module, name)
            path = f"{module.__name__}.{name}"
            if inspect.isclass(thing):
                names[path] = None
                names |= {f"{path}.{member}": parameters for member, parameters in _members(thing).items()}
            else:
                names[path] = _parameters(thing)
    return names


def exceptions():
    """What each exception is caught as, and its exit status."""
    classes = [getattr(rotorhdl, name) for name in rotorhdl.__all__]
    return {
        cls.__name__: {"bases": [base.__name__ for base in cls.__mro__], "status": cls.status}
        for cls in classes
        if inspect.isclass(cls) and issubclass(cls, Exception)
    }


def components():
    """The ports of each public component, with their directions and widths."""
    gateware = rotorhdl.gateware
    plan = FabricPlan(rotorhdl.load("electric.toml"), Options(mode="serial"))
    examples = {
        "FlipFlop": gateware.FlipFlop(),
        "Rotor": gateware.Rotor(5, rate=3),
        "WeightedRotor": gateware.WeightedRotor([47, 100, 3], rate=4),
        "Cell": gateware.Cell(plan.cells[3]),
        "Fabric": gateware.Fabric(plan),
    }
    return {
        name: {
            ".".join(path): [member.flow.name, len(value.as_value() if hasattr(value, "as_value") else value)]
            for path, member, value in component.signature.flatten(component)
        }
        for name, component in examples.items()
    }


def flags():
    """Each command's flags and positional arguments."""
    commands = {}
    for name in COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"rotorhdl.cli.{name}").arguments(parser)
        commands[name] = {}
        for action in parser._actions:
            for flag in action.option_strings or [action.metavar]:
                commands[name][flag] = {
                    "values": action.nargs,
                    "required": action.required,
                    "reads 1e1 as": repr((action.type or str)("1e1")),
                    "default": action.default,
                    "choices": list(action.choices or []),
                }
    return commands


def design(spec, loading, options):
    """What a host and a board must agree on: the identity, the scan chain, and the bytes of a loaded run."""
    network = rotorhdl.load(spec, **loading)
    if isinstance(network, rotorhdl.Lattice):
        network = network.network(options["window"])
    plan = choose_plan(network, Options(**options), CHIPS)
    image = plan.image(network.feed(CHIPS))
    return {
        "engine": plan.engine,
        "identity": plan.identity.hex(),
        "chain": ", ".join(f"{kind} {number}: {width}" for kind, number, width in plan.chain if width),
        "written": {f"{address:06x}": content.hex() for address, content in image.items()},
        "read": {f"{address:06x}": length for address, length in plan.readout.items()},
    }


def ports(spec, loading, options, part, suffix=".il"):
    """The name of an exported module, and each port's direction and width."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, f"design{suffix}")
        rotorhdl.export(rotorhdl.load(spec, **loading), path, part=part, **options)
        text = path.read_text()
    if suffix == ".v":
        name, body = re.search(r"^module (\w+)(.*?)^endmodule", text, re.MULTILINE | re.DOTALL).groups()
        declared = re.findall(r"^  (input|output) +(?:wire +|reg +)?(?:\[(\d+):0\] )?(\w+)[;,]?$", body, re.MULTILINE)
        found = {port: f"{direction} {int(top or 0) + 1}" for direction, top, port in declared}
    else:
        name, body = re.search(r"^module \\(\w+)$(.*?)^end$", text, re.MULTILINE | re.DOTALL).groups()
        declared = re.findall(r"^  wire width (\d+) (input|output) \d+ +\\(\w+)$", body, re.MULTILINE)
        found = {port: f"{direction} {width}" for width, direction, port in declared}
    return {"module": name, "ports": dict(sorted(found.items()))}
