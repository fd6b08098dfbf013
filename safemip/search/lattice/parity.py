"""Solves a problem's integer equations modulo the primes that its coefficients single out."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import flint
from flint import fmpq

from safemip.model.numbers import ZERO
from safemip.model.problem import Problem
from safemip.search.lattice.plan import Congruence, Plan, Weights
from safemip.search.lattice.slacks import primitive_scale

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31)
_LEAST_EQUATIONS = 4
_MOST_PRIMES = 3


class Equation(NamedTuple):
    """A row times `scale`, without its fixed columns."""

    row: int
    scale: fmpq
    terms: dict[int, int]
    side: int


class IntegerEquations:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        rows = (i for i, side in enumerate(problem.lhs) if side is not None)
        found = (self._equation(i) for i in rows if problem.lhs[i] == problem.rhs[i])
        self.equations = [equation for equation in found if equation is not None]
        uses = Counter(j for equation in self.equations for j in equation.terms)
        # `x + y + z - 2 k = 1` states a parity, as `k` is in no other equation.
        moduli = Counter(
            math.gcd(*(a for j, a in equation.terms.items() if uses[j] == 1))
            for equation in self.equations
        )
        votes = {p: sum(n for m, n in moduli.items() if m and m % p == 0) for p in _PRIMES}
        ranked = sorted(votes, key=votes.__getitem__, reverse=True)[:_MOST_PRIMES]
        self.primes = [p for p in ranked if votes[p] >= _LEAST_EQUATIONS]
        rank = len(self.equations)
        self.work = len(self.primes) * rank * (rank + len(uses)) * (10 + rank / 20)
        """About how many nanoseconds `solve` takes."""

    def _equation(self, i: int) -> Equation | None:
        problem, terms, side = self._problem, {}, self._problem.lhs[i]
        assert side is not None
        for j, a in zip(problem.row_cols[i], problem.row_coefs[i], strict=True):
            if not problem.integer[j]:
                return None
            if (value := problem.lower[j]) is not None and value == problem.upper[j]:
                side -= a * value
            else:
                terms[j] = a
        scale = primitive_scale([*terms.values(), side])
        whole = {j: int((a * scale).p) for j, a in terms.items()}
        return Equation(i, scale, whole, int((side * scale).p)) if terms else None

    def solve(self, prime: int, most_terms: float) -> tuple[Plan, dict[int, fmpq]]:
        """A sum that has no solution, or the residues that move a bound. And values for the
        columns that solve all the congruences. The sums have about `most_terms` in all."""
        equations, problem, plan = self.equations, self._problem, Plan()
        columns = sorted({j for one in equations for j, a in one.terms.items() if a % prime})
        place, width = {j: k for k, j in enumerate(columns)}, len(columns)
        matrix = flint.nmod_mat(len(equations), width + 1 + len(equations), prime)
        for i, equation in enumerate(equations):
            for j in equation.terms.keys() & place.keys():
                matrix[i, place[j]] = equation.terms[j]
            matrix[i, width], matrix[i, width + 1 + i] = equation.side, 1
        matrix = matrix.rref()[0]

        def weights(i: int) -> Weights:
            factors = (int(matrix[i, width + 1 + k]) for k in range(len(equations)))
            pairs = zip(equations, factors, strict=True)
            return {one.row: one.scale * fmpq(factor, prime) for one, factor in pairs if factor}

        pivots: list[int] = []
        free: list[int] = []
        for k in range(width + 1):
            is_pivot = len(pivots) < len(equations) and int(matrix[len(pivots), k])
            (pivots if is_pivot else free).append(k)
        if free[-1:] != [width]:
            return Plan(sums=[weights(len(pivots) - 1)]), {}
        values = {j: self._nearest(j, 0, 1) for j in columns}
        moved = [k for k in free[:-1] if values[columns[k]]]
        for i, pivot in enumerate(pivots):
            j = columns[pivot]
            rest = sum(int(matrix[i, k]) * values[columns[k]] for k in moved)
            values[j] = self._nearest(j, int(matrix[i, width]) - rest, prime)
            ends = [end for end in (problem.lower[j], problem.upper[j]) if end is not None]
            if (
                most_terms > 0
                and any((end.p - values[j]) % prime for end in ends)
                and not any(int(matrix[i, k]) for k in free[:-1])
            ):
                plan.congruences.append(Congruence(weights(i), j))
                most_terms -= sum(len(problem.row_cols[r]) for r in plan.congruences[-1].weights)
        return plan, {j: fmpq(value) for j, value in values.items()}

    def _nearest(self, j: int, residue: int, prime: int) -> int:
        """The value with this residue that is nearest to a bound."""
        low, high = self._problem.lower[j], self._problem.upper[j]
        if low is None and high is not None:
            return int(high.floor()) - (int(high.floor()) - residue) % prime
        start = int((low or ZERO).ceil())
        return start + (residue - start) % prime
