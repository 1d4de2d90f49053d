"""Linear algebra on a network, in integers of any size, with errors that are proved rather than hoped.

The Laplacian has n(v) on its diagonal, less the weight of the arcs from v to w at (v, w). Values solve
``L h = b``; whole turns of the rotors solve the transposed system. SciPy's sparse LU does the work in
floating point, residuals are taken exactly, and the solution is refined until they are as small as
integers allow. The inverse of L has no negative entry, so one more solve turns a residual into a bound.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from ..errors import Error
from ..network import Network
from ..network.numbers import Counts, Mask, counts, zeros

#: Exact fractions are used while vertices x bits of the largest rotor's size is at most this.
#: That is 1,100 vertices of up to four arcs.
EXACT_SIZE = 2200
_RESCUE_VERTICES = 1500  #: up to here, exact algebra steps in where floating point cannot converge


class Laplacian:
    """The Laplacian of the vertices in ``mask``. Vectors have an entry for every vertex, 0 outside it."""

    def __init__(self, network: Network, mask: Mask) -> None:
        self.network = network
        self.vertices = np.flatnonzero(mask)
        self.size = len(self.vertices)
        number = np.full(len(network) + len(network.lines), -1)
        number[self.vertices] = np.arange(self.size)
        # Self-loops cancel. Leaving them out of both terms keeps the floats accurate.
        moving = mask[network.source] & (network.source != network.target)
        inner = moving & (number[network.target] >= 0)
        self._diagonal = np.add.reduceat(network.weight * moving, network.first[:-1])[self.vertices]
        self._rows, self._columns = number[network.source[inner]], number[network.target[inner]]
        self._weights = network.weight[inner]
        self._guard: dict[bool, int] = {}
        self._floats_fail = False

    @property
    def small(self) -> bool:
        """Whether exact fractions are affordable."""
        return self.size * max(2, (int(self._diagonal.max(initial=1)) - 1).bit_length()) <= EXACT_SIZE

    def _apply(self, x: Counts, transposed: bool) -> Counts:
        rows, columns = (self._columns, self._rows) if transposed else (self._rows, self._columns)
        off = zeros(self.size)
        np.add.at(off, rows, x[columns] * self._weights if self._weighted else x[columns])
        return x * self._diagonal - off

    @cached_property
    def _weighted(self) -> bool:
        return bool((self._weights != 1).any())

    def _expand(self, x: Any) -> Counts:
        full = zeros(len(self.network))
        full[self.vertices] = x
        return full

    def apply(self, x: Counts, *, transposed: bool = False) -> Counts:
        return self._expand(self._apply(x[self.vertices], transposed))

    @cached_property
    def _lu(self) -> Any:
        """Factors of the Laplacian with each row divided by its diagonal."""
        every = np.arange(self.size)
        entries = np.concatenate([np.ones(self.size), -self._weights / self._diagonal[self._rows]])
        places = (
            np.concatenate([every, self._rows]).astype(np.int32),
            np.concatenate([every, self._columns]).astype(np.int32),
        )
        matrix = csc_array((entries, places), shape=(self.size, self.size))
        # A diagonally dominant matrix needs no pivoting, which would spoil the ordering.
        return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})

    def _correction(self, residual: Counts, transposed: bool) -> Counts:
        shift = max(0, int(np.abs(residual).max()).bit_length() - 200)
        b = (residual >> shift).astype(float)
        x = self._lu.solve(b, "T") / self._diagonal if transposed else self._lu.solve(b / self._diagonal)
        mantissa, exponent = np.frexp(x)
        if not np.isfinite(x).all():
            raise FloatingPointError
        whole, exponent = counts(np.ldexp(mantissa, 53).astype(np.int64)), exponent + (shift - 53)
        up, down = counts(np.maximum(exponent, 0)), counts(np.maximum(-exponent, 0))
        return ((whole << up + 1 >> down) + 1) >> 1

    @cached_property
    def _noise(self) -> int:
        """A residual that rounding a solution to integers cannot exceed: the largest row or column sum."""
        into = np.bincount(self._columns, self._weights, self.size)
        return int(2.001 * max(into.max(), self._diagonal.max())) + 1

    def _refine(self, b: Counts, transposed: bool) -> Counts:
        """Integers x for which no entry of ``b - L x`` exceeds ``_noise``."""
        x, residual, stalls = zeros(self.size), b, 0
        size = best = int(np.abs(b).max())
        while size > self._noise and not self._floats_fail:
            try:
                x = x + self._correction(residual, transposed)
            except (RuntimeError, FloatingPointError):
                self._floats_fail = True
                break
            residual = b - self._apply(x, transposed)
            size = int(np.abs(residual).max())
            best, stalls = (size, 0) if 2 * size < best else (best, stalls + 1)
            self._floats_fail = stalls > 4
        if size <= self._noise:
            return x
        if self.size > _RESCUE_VERTICES:
            raise Error(
                f"{self.network.name} is too ill-conditioned to solve in floating point, and has more than "
                f"the {_RESCUE_VERTICES:,} vertices that can be solved exactly"
            )
        return counts(round(value) for value in self._exact(b, transposed))

    def solve(self, b: Counts, *, transposed: bool = False) -> Counts:
        """Integers that are each within 1 of the true solution, and equal to it if it is whole."""
        if not self.size:
            return zeros(len(self.network))
        if transposed not in self._guard:
            # L y >= _noise everywhere, so y bounds the error that any refined solution can have.
            y = self._refine(zeros(self.size) + 2 * self._noise, transposed)
            self._guard[transposed] = int(y.max()).bit_length() + 2
        guard = self._guard[transposed]
        x = self._refine(b[self.vertices] << guard, transposed)
        return self._expand((x + (1 << guard - 1)) >> guard)

    def visits(self, chips: Counts) -> Counts:
        """The odometer of divisible routing, to within 2: how often each vertex sends on average."""
        states = self.network.states
        bits = int(states.max()).bit_length()
        return self.solve(chips << bits, transposed=True) * states >> bits

    def sparse_rows(self) -> list[dict[int, int]]:
        rows: list[dict[int, int]] = [{i: n} for i, n in enumerate(self._diagonal.tolist())]
        for i, j, weight in zip(self._rows.tolist(), self._columns.tolist(), self._weights.tolist()):
            rows[i][j] = rows[i].get(j, 0) - weight
        return rows

    @cached_property
    def matrix(self) -> Any:
        from flint import fmpz_mat

        matrix = fmpz_mat(self.size, self.size)
        for i, row in enumerate(self.sparse_rows()):
            for j, entry in row.items():
                matrix[i, j] = entry
        return matrix

    def _exact(self, b: Counts, transposed: bool) -> list[Fraction]:
        from flint import fmpq, fmpq_mat

        if not self.size:
            return []
        matrix = fmpq_mat(self.matrix.transpose() if transposed else self.matrix)
        x = matrix.solve(fmpq_mat(self.size, 1, [fmpq(entry.numerator, entry.denominator) for entry in b]))
        return [Fraction(int(entry.p), int(entry.q)) for entry in x.entries()]

    def solve_exactly(self, b: Counts, *, transposed: bool = False) -> Counts:
        """The solution in fractions."""
        return self._expand(np.array(self._exact(b[self.vertices], transposed), dtype=object))


@lru_cache(maxsize=2)
def laplacian(network: Network) -> Laplacian:
    """The Laplacian of the vertices that have values. Its factors are kept for the next question."""
    return Laplacian(network, network.safe)
