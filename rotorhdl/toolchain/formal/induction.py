"""Deciding claims by k-induction, with an SMT solver."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...errors import Error, printable
from .. import tools
from . import smt
from .circuit import Bit, Problem

SECONDS = 1800  #: for each question that the solver is asked


class _Case(NamedTuple):
    """One half of an induction."""

    given: str  #: the circuit, and all that is taken as true of it
    assumed: Bit
    clocks: Sequence[int]  #: in which the claims are to be shown

    def question(self, claims: Sequence[Bit]) -> str:
        """A script that is satisfiable just if one of ``claims`` can fail."""
        # A claim may not lean on what is assumed of later clocks: its failing might make that false.
        goals = [
            f"(=> {_set_in([self.assumed], range(clock + 1))} {_set_in(claims, [clock])})" for clock in self.clocks
        ]
        return f"{self.given}(assert (not {smt.all_of(goals)}))\n(check-sat)\n"


def _cases(problem: Problem) -> Iterator[_Case]:
    """The claims hold in the first ``depth`` clocks; and once they have held for so many, they hold in the next."""
    depth = problem.depth
    if depth > 0:
        yield _Case(smt.unrolled(problem.gates, depth, from_power_up=True), problem.assumed, range(depth))
    held = f"(assert {_set_in(problem.holds, range(depth))})\n"
    yield _Case(_history(problem, from_power_up=False) + held, problem.assumed, [depth])


def _history(problem: Problem, *, from_power_up: bool) -> str:
    """The clocks of an induction's step, in all of which the assumptions hold."""
    clocks = problem.depth + 1
    assumed = f"(assert {_set_in([problem.assumed], range(clocks))})\n"
    return smt.unrolled(problem.gates, clocks, from_power_up=from_power_up) + assumed


def _set_in(bits: Sequence[Bit], clocks: Sequence[int]) -> str:
    return smt.all_of([smt.is_set(bit, clock) for bit in bits for clock in clocks])


@dataclass(frozen=True)
class Solver:
    """An SMT solver, and what users call it."""

    name: str
    tool: tools.Tool
    options: tuple[str, ...] = ()

    @classmethod
    def installed(cls) -> Solver:
        """Yices, or else Z3. Raises :class:`~.tools.MissingTool` if there is neither."""
        try:
            return cls("yices", tools.find("yices-smt2"))
        except tools.MissingTool:
            # Left to regroup sums, Z3 loses sight of a claim's adding just as the circuit does.
            return cls("z3", tools.find("z3"), options=("rewriter.flat=false",))

    def first_failure(self, problem: Problem, subject: str) -> int | None:
        """The number of the first claim that fails, or ``None`` if all are proved.

        Raises :class:`Error`, which names ``subject``, if there is no verdict.
        """
        try:
            if not self._satisfiable(_history(problem, from_power_up=True) + "(check-sat)\n"):
                raise Error(f"nothing can be proved of {subject}: what its claims assume is never true")
            for case in _cases(problem):
                if self._satisfiable(case.question(problem.holds)):
                    return self._first_that_fails(case, problem.holds)
        except tools.ToolFailed as failure:
            raise tools.ToolFailed(
                f"no verdict on {subject}: {failure}. Narrower wires (--capacity), smaller weights and fewer arcs "
                "at a vertex are easier to prove; verify without --formal simulates any fabric",
                failure.output,
            ) from None
        return None

    def _first_that_fails(self, case: _Case, claims: Sequence[Bit]) -> int:
        """Halve ``claims``, of which one is known to fail, until it is found."""
        middle = len(claims) // 2
        if middle == 0:
            return 0
        if self._satisfiable(case.question(claims[:middle])):
            return self._first_that_fails(case, claims[:middle])
        return middle + self._first_that_fails(case, claims[middle:])

    def _satisfiable(self, script: str) -> bool:
        with tempfile.TemporaryDirectory(prefix="rotorhdl-") as scratch:
            folder = Path(scratch)
            (folder / "question.smt2").write_text(script)
            answer = self.tool.run([*self.options, "question.smt2"], folder, timeout=SECONDS).strip()
        if answer not in ("sat", "unsat"):
            first_line = answer.partition("\n")[0]
            raise tools.ToolFailed(f"{self.tool.name} answered {printable(first_line) or 'nothing'}", answer)
        return answer == "sat"
