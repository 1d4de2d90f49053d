"""The docstrings of the public names are whole, and the examples in all docstrings run."""

import dataclasses
import doctest
import importlib
import inspect
import re
import shutil

import pytest

import rotorhdl
from rotorhdl import gateware
from rotorhdl.plan.options import OptionArguments
from tests.support import EXAMPLES, ROOT

EXPORTED = {name: getattr(module, name) for module in (rotorhdl, gateware) for name in module.__all__}


def methods_of(name, thing):
    """Those that we wrote, but for Amaranth's ``elaborate``."""
    members = inspect.getmembers(thing, inspect.isroutine) if inspect.isclass(thing) else []
    return {
        f"{name}.{method}": function
        for method, function in members
        if not method.startswith("_") and method != "elaborate" and is_ours(function)
    }


def is_ours(function):
    is_callable = inspect.isfunction(function) or inspect.ismethod(function)
    return is_callable and function.__module__.startswith("rotorhdl.")


PUBLIC = EXPORTED | {path: method for item in EXPORTED.items() for path, method in methods_of(*item).items()}

COMPONENTS = {
    "AxiCore": lambda: gateware.AxiCore("grid:2"),
    "Cell": lambda: gateware.Fabric("grid:2").cells[0],
    "Core": lambda: gateware.Core("grid:2", state_port=True),
    "Fabric": lambda: gateware.Fabric("grid:2"),
    "FlipFlop": gateware.FlipFlop,
    "Rotor": lambda: gateware.Rotor(3),
    "WeightedRotor": lambda: gateware.WeightedRotor([1, 2]),
    "WishboneCore": lambda: gateware.WishboneCore("grid:2"),
}

#: The examples that take seconds, as they compile, draw or start tools.
SLOW = {
    "animate",
    "build",
    "doctor",
    "emulate",
    "identity",
    "plot",
    "program",
    "prove",
    "snapshot",
    "sweep",
    "verify_module",
}


def described(thing, section):
    """The names of the entries of a section that have a description, as in ``on, port : str`` and a line below."""
    found = re.search(rf"^{section}\n-+\n(.*?)(?=^[\w ]+\n-+$|\Z)", inspect.getdoc(thing), re.MULTILINE | re.DOTALL)
    entries = re.findall(r"^(\S.*)\n +\S", found[1], re.MULTILINE) if found else []
    return {name.strip("* ") for entry in entries for name in entry.partition(" :")[0].split(",")}


def parameters_of(thing):
    function = thing.__init__ if inspect.isclass(thing) else thing  # A component's own signature is Amaranth's.
    return set(inspect.signature(function).parameters) - {"self"} if is_ours(function) else set()


@pytest.mark.parametrize("name", PUBLIC)
def test_just_the_parameters_are_described(name):
    thing = PUBLIC[name]
    section = "Attributes" if dataclasses.is_dataclass(thing) else "Parameters"
    assert described(thing, section) == parameters_of(thing)


def test_run_describes_every_option():
    assert described(rotorhdl.run, "Other Parameters") == set(OptionArguments.__annotations__)


def test_whatever_is_returned_is_described():
    functions = {name: thing for name, thing in PUBLIC.items() if not inspect.isclass(thing)}
    returning = {name for name, thing in functions.items() if inspect.signature(thing).return_annotation != "None"}
    assert {name for name, thing in functions.items() if described(thing, "Returns")} == returning


@pytest.mark.parametrize("name", [name for name, thing in EXPORTED.items() if hasattr(thing, "elaborate")])
def test_just_the_ports_are_described(name):
    ports = {re.sub(r"\d+$", "<i>", port) for port in COMPONENTS[name]().signature.members}
    assert described(EXPORTED[name], "Members") == ports


def test_every_function_and_component_has_an_example():
    wanted = [name for name, thing in EXPORTED.items() if inspect.isfunction(thing) or name in COMPONENTS]
    assert [name for name in wanted if ">>> " not in EXPORTED[name].__doc__] == []


def examples():
    """Each docstring that has any, with the name of what it describes."""
    for path in sorted((ROOT / "rotorhdl").rglob("*.py")):
        if ">>> " not in path.read_text(encoding="utf-8"):
            continue
        module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for test in doctest.DocTestFinder().find(module):
            name = test.name.removeprefix(f"{module.__name__}.")
            is_public = name in PUBLIC and PUBLIC[name].__module__ == module.__name__
            if is_public:
                test.globs = {"rotorhdl": rotorhdl}  # A user has no more.
            marks = [pytest.mark.slow] if is_public and name in SLOW else []
            if test.examples:
                yield pytest.param(test, marks=marks, id=test.name.removeprefix("rotorhdl."))


@pytest.mark.parametrize("test", list(examples()))
def test_example(test, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    report = []
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(test, out=report.append)
    assert not outcome.failed, "".join(report)
