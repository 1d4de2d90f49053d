"""Sorting the parts of an engine into kinds, and proving one of each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace

from ... import progress
from ...collector import many_objects
from ...errors import BadInput
from ...gateware.cells.cell import Cell
from ...gateware.core import Core
from ...gateware.core.fabric import FabricCore
from ...gateware.core.proofs import hiding_part, port_parts, reset_parts, running_parts
from ...gateware.core.ram.shell import Shell
from ...gateware.core.ram.shell_claims import shell_parts
from ...gateware.fabric.claims import Claims, Part
from ...gateware.fabric.engine import FabricEngine
from ...gateware.fabric.fabric import Fabric
from ...gateware.fabric.proofs import parts_of
from ...gateware.raster.stage import Stage
from ...gateware.raster.stage_claims import stage_parts
from ...plan.fabric import FabricPlan
from ...plan.raster.design import RasterDesign
from .circuit import Circuit, Logic
from .induction import Solver

MOST_PARTS_PROVED = 80  #: A proof has every word of a row in each clock of four rows, and must fit in memory.


@dataclass(frozen=True)
class Proof:
    """The outcome of :func:`rotorhdl.prove`.

    Attributes
    ----------
    proved : bool
        Whether every claim holds.
    claims : int
        How many claims were decided, over all the parts of the circuit. Equal parts share a proof.
    solver : str
        ``yices`` or ``z3``.
    refuted : str or None
        The claim that fails, in words.
    """

    proved: bool
    claims: int
    solver: str
    refuted: str | None = None


def prove_fabric(plan: FabricPlan, cell: Callable[..., Cell] | None = None) -> Proof:
    """:func:`prove_engine` on the plan's engine. ``cell`` replaces the cells that its fabric would have."""
    with many_objects(), progress.task("Making the cells"):
        engine = FabricEngine(plan, Fabric(plan, preset=False, cell=cell or Cell))
    return prove_engine(engine)


def prove_engine(engine: FabricEngine) -> Proof:
    """Prove the claims about each part of ``engine``, up to the first that fails.

    Raises :class:`~.tools.MissingTool` if there is no solver, and :class:`~.tools.ToolFailed` if it reaches no verdict.
    """
    with many_objects(), progress.task("Elaborating"):
        circuit = Circuit(engine)
        kinds = equal_parts(engine, circuit)
    return _prove_kinds(circuit, kinds)


def prove_core(core: Core) -> Proof:
    """Prove the reset of a ``core``, and then the claims about each of its parts between resets.

    Of an engine with RAM, those are only the parts that lie between it and the ports.

    Raises :class:`BadInput` if it has a state port, and otherwise as :func:`prove_engine`.
    """
    body = core.body
    if core.state_map is not None:
        raise BadInput("--formal proves a core without a state port")
    with many_objects(), progress.task("Elaborating"):
        circuit = Circuit(core)
        running = circuit.with_clear(core.resetting)
        if isinstance(body, FabricCore):
            at_reset = _grouped(reset_parts(core, body), circuit)
            between_resets = _grouped(running_parts(core, body), running)
        else:
            assert isinstance(body, Shell)
            at_reset = _grouped([hiding_part(core)], circuit)
            between_resets = _grouped([*port_parts(core), *shell_parts(body)], running)

    proof = _prove_resets(circuit, core)
    for kinds in (at_reset, between_resets):
        if proof.proved:
            further = _prove_kinds(circuit, kinds)
            proof = replace(further, claims=proof.claims + further.claims)
    return proof


def _prove_resets(circuit: Circuit, core: Core) -> Proof:
    """Every register that the netlist has is reset. Modules with the same logic share a proof."""
    solver = Solver.installed()
    decided = 0
    proved = set()
    with progress.task("Proving the reset"):
        for module, problem in circuit.resets(core.resetting, has_rams=isinstance(core.body, Shell)):
            decided += len(problem.holds)
            if problem not in proved and solver.first_failure(problem, module) is not None:
                refuted = f"the reset reaches every register of {module}"
                return Proof(proved=False, claims=decided, solver=solver.name, refuted=refuted)
            proved.add(problem)
    return Proof(proved=True, claims=decided, solver=solver.name)


def prove_stage(design: RasterDesign, stage: Callable[[RasterDesign], Stage] = Stage) -> Proof:
    """Prove that a raster engine's ``stage`` makes one round of the definition.

    Raises :class:`BadInput` if it takes a row in too many parts, and otherwise as :func:`prove_engine`.
    """
    if design.parts > MOST_PARTS_PROVED:
        raise BadInput(
            f"--formal takes a row in at most {MOST_PARTS_PROVED} parts, and this design has {design.parts:,}; "
            "verify without --formal simulates any design"
        )
    with many_objects(), progress.task("Elaborating"):
        component = stage(design)
        circuit = Circuit(component)
        parts = list(stage_parts(component))
        logic = circuit.logic_of(parts[0])
    return _prove_kinds(circuit, {(part.kind, logic): [part] for part in parts})


def _prove_kinds(circuit: Circuit, kinds: dict[tuple[Hashable, Logic], list[Part]]) -> Proof:
    solver = Solver.installed()
    decided = 0
    with progress.task("Proving") as update:
        for done, ((_, logic), parts) in enumerate(kinds.items()):
            update(done / len(kinds))
            part = parts[0]
            claims = Claims()
            part.state_claims(claims)
            decided += len(claims.names) * len(parts)
            failing = solver.first_failure(circuit.with_claims(part, logic, claims), part.name)
            if failing is not None:
                return Proof(proved=False, claims=decided, solver=solver.name, refuted=claims.names[failing])
    return Proof(proved=True, claims=decided, solver=solver.name)


def equal_parts(engine: FabricEngine, circuit: Circuit) -> dict[tuple[Hashable, Logic], list[Part]]:
    """The parts of ``engine``, grouped by what is claimed of them and by the logic that they have in ``circuit``."""
    return _grouped(parts_of(engine), circuit)


def _grouped(parts: Iterable[Part], circuit: Circuit) -> dict[tuple[Hashable, Logic], list[Part]]:
    kinds: dict[tuple[Hashable, Logic], list[Part]] = defaultdict(list)
    for part in parts:
        kinds[part.kind, circuit.logic_of(part)].append(part)
    return kinds
