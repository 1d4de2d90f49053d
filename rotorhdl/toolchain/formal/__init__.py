"""Proofs by induction, part by part.

    engine ──► netlist ──► each part's logic ──► the distinct ones, with their claims ──► SMT solver

Two parts share a proof only if their logic is the same, gate for gate, in the netlist of the whole engine.
"""

from .prover import Proof, prove_core, prove_engine, prove_fabric, prove_stage

__all__ = ["Proof", "prove_core", "prove_engine", "prove_fabric", "prove_stage"]
