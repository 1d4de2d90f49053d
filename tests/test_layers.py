"""The package's structure: who may import whom, what crosses between its parts, and what the public API is."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter

import pytest

import rotorhdl
import rotorhdl.gateware
from rotorhdl import rules
from rotorhdl.gateware.cells.cell import LOGIC
from rotorhdl.gateware.fabric import cell_claims
from rotorhdl.model import fabric as fabric_model
from rotorhdl.plan.cells import CELL_KINDS
from rotorhdl.plan.options import ENGINES, MODES
from tests.support import ROOT

LAYERS = [
    "errors",
    "digits",
    "files",
    "progress",
    "understood",
    "jit",
    "cores",
    "memory",
    "collector",
    "signals",
    "network",
    "formats",
    "theory",
    "protocol",
    "plan",
    "model",
    "rules",
    "gateware",
    "engines",
    "toolchain",
    "targets",
    "plots",
    "api",
    "cli",
]


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in sorted((ROOT / "rotorhdl").rglob("*.py"))}


#: A notebook asks these for their pictures, so they alone import from a later part, and only when it does.
UPWARD_IMPORTS = {
    "rotorhdl.network.graph": {"rotorhdl.api.notebook"},
    "rotorhdl.network.result": {"rotorhdl.api.notebook"},
}


@cache
def syntax(module):
    return ast.parse(MODULES[module].read_text())


def statements_that_run(node):
    """All of a module's nodes, but for those that only a type checker sees."""
    for child in ast.iter_child_nodes(node):
        if not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield child
            yield from statements_that_run(child)


def imports_of(module, nodes=ast.walk):
    """The modules that it imports anywhere, inside functions too."""
    package = MODULES[module].relative_to(ROOT).parts[:-1]
    imported = set()
    for node in nodes(syntax(module)):
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = list(package[: len(package) - node.level + 1]) if node.level else []
            source = ".".join([*base, node.module] if node.module else base)
            for alias in node.names:
                submodule = f"{source}.{alias.name}"
                imported.add(submodule if submodule in MODULES else source)
    return imported - UPWARD_IMPORTS.get(module, set())


def layer_of(module):
    package, _, rest = module.partition(".")
    return rest.partition(".")[0] if package == "rotorhdl" else ""


def imports_of_layer(layer):
    return {imported for module in MODULES if layer_of(module) == layer for imported in imports_of(module)}


def test_every_part_has_its_place():
    assert {layer_of(module) for module in MODULES} == {*LAYERS, "", "__main__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_each_part_imports_only_those_above_it(layer):
    used = {layer_of(imported) for imported in imports_of_layer(layer)} - {""}
    assert used <= set(LAYERS[: LAYERS.index(layer) + 1])


@pytest.mark.parametrize("module", UPWARD_IMPORTS)
def test_the_notebook_is_imported_only_when_it_asks(module):
    def importers(node):
        return [part for part in ast.walk(node) if isinstance(part, ast.ImportFrom) and part.module == "api.notebook"]

    tree = syntax(module)
    (method,) = [node for node in ast.walk(tree) if getattr(node, "name", "") == "_repr_html_"]
    assert importers(tree) == importers(method) != []


def test_no_part_reaches_a_later_one_through_the_package():
    for module in MODULES:
        if layer_of(module) not in ("", "__main__", "cli"):
            names = [node for node in ast.walk(syntax(module)) if isinstance(node, ast.ImportFrom)]
            depth = len(MODULES[module].relative_to(ROOT).parts) - 1
            from_package = [
                alias.name for node in names if node.level == depth and not node.module for alias in node.names
            ]
            assert set(from_package) <= {*LAYERS, "__version__"}, module


def test_the_gateware_and_the_golden_model_know_nothing_of_each_other():
    assert not {layer_of(imported) for imported in imports_of_layer("gateware")} & {"model", "theory", "rules"}
    for layer in LAYERS[: LAYERS.index("gateware")]:
        assert not [imported for imported in imports_of_layer(layer) if imported.startswith("amaranth")], layer


def runtime_imports():
    return {module: imports_of(module, statements_that_run) & set(MODULES) for module in MODULES}


def test_no_modules_import_each_other_in_a_ring():
    assert len(list(TopologicalSorter(runtime_imports()).static_order())) == len(MODULES)


@pytest.mark.parametrize("layer", ["formats", "gateware", "toolchain"])
def test_no_subfolders_import_each_other_in_a_ring(layer):
    def folder(module):
        return ".".join(module.split(".")[:3])

    graph = {}
    for module, imported in runtime_imports().items():
        if layer_of(module) == layer:
            other_folders = {folder(other) for other in imported} - {folder(module)}
            graph.setdefault(folder(module), set()).update(other_folders)
    assert len(list(TopologicalSorter(graph).static_order())) > 5


def test_names_of_rules_cells_modes_and_engines_are_compared_only_where_they_are_parsed():
    names = {*rules.NAMES, *CELL_KINDS, *MODES, *ENGINES}
    comparing = set()
    for module in MODULES:
        for node in ast.walk(syntax(module)):
            # A lattice's start state may be "random" too, and is no rule.
            if isinstance(node, ast.Compare) and not ast.unparse(node.left).endswith("state"):
                constants = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
                if constants & names:
                    comparing.add(module)
    assert comparing == {"rotorhdl.plan.options"}


def test_every_kind_of_cell_has_its_gateware_its_model_its_claims_and_its_rule():
    assert set(CELL_KINDS) == set(LOGIC) == set(fabric_model._CASES) == set(cell_claims._BY_KIND)
    assert {kind.rule for kind in CELL_KINDS.values()} <= set(rules.NAMES)


def test_every_public_name_resolves():
    assert sorted(rotorhdl._HOMES) == sorted(rotorhdl.__all__)
    for name in rotorhdl.__all__:
        assert getattr(rotorhdl, name).__name__ == name


def test_help_imports_nothing_heavy():
    script = (
        "import sys, rotorhdl.cli as c\ntry: c.main(['run', '--help'])\nfinally: print(*sys.modules, file=sys.stderr)"
    )
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr.split()
    assert "rotorhdl.cli.run" in modules
    assert not {"numpy", "scipy", "numba", "amaranth", "rich", "matplotlib"} & set(modules)
