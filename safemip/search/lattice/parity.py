"""Solves a problem's integer equations modulo the primes that its coefficients single out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import flint
from flint import fmpq

from safemip.lp.solve import solve_lp
from safemip.model.numbers import ZERO
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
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


class _Echelon:
    """The reduced row echelon form modulo a prime, with the sum behind each of its rows."""

    def __init__(self, equations: list[Equation], prime: int) -> None:
        columns = sorted({j for one in equations for j, a in one.terms.items() if a % prime})
        self._equations, self._prime = equations, prime
        self._place, self._width = {j: k for k, j in enumerate(columns)}, len(columns)
        matrix = flint.nmod_mat(len(equations), self._width + 1 + len(equations), prime)
        for i, equation in enumerate(equations):
            for j in equation.terms.keys() & self._place.keys():
                matrix[i, self._place[j]] = equation.terms[j]
            matrix[i, self._width], matrix[i, self._width + 1 + i] = equation.side, 1
        self._matrix = matrix.rref()[0]
        self.pivots: list[int] = []
        self.free: list[int] = []
        for j in columns:
            is_pivot = len(self.pivots) < len(equations) and self.entry(len(self.pivots), j)
            (self.pivots if is_pivot else self.free).append(j)
        self.is_solvable = len(self.pivots) == len(equations) or not self.side(len(self.pivots))

    def entry(self, i: int, column: int) -> int:
        return int(self._matrix[i, self._place[column]])

    def side(self, i: int) -> int:
        return int(self._matrix[i, self._width])

    def weights(self, i: int) -> Weights:
        """Those that give row `i` over the prime, plus an integer form."""
        factors = (int(self._matrix[i, self._width + 1 + k]) for k in range(len(self._equations)))
        pairs = zip(self._equations, factors, strict=True)
        return {one.row: one.scale * fmpq(factor, self._prime) for one, factor in pairs if factor}


def singled_out(problem: Problem) -> list[int]:
    """`x + y + z - 2 k = 1` states a parity if the integer `k` is in no other equation."""
    rows = _equation_rows(problem)
    uses = Counter(chain.from_iterable(problem.row_cols[i] for i in rows))
    lone = {j for j, count in uses.items() if count == 1 and problem.integer[j]}
    votes: Counter[int] = Counter()
    for i in rows:
        if not lone.isdisjoint(problem.row_cols[i]):
            scale = primitive_scale(problem.row_coefs[i])
            terms = zip(problem.row_cols[i], problem.row_coefs[i], strict=True)
            multiples = [int((a * scale).p) for j, a in terms if j in lone]
            votes.update(
                p for p in _PRIMES if len(multiples) <= 3 and any(not m % p for m in multiples)
            )
    return [p for p, count in votes.most_common(_MOST_PRIMES) if count >= _LEAST_EQUATIONS]


def _equation_rows(problem: Problem) -> list[int]:
    sides = enumerate(zip(problem.lhs, problem.rhs, strict=True))
    return [i for i, (low, high) in sides if low is not None and high is not None and low == high]


class IntegerEquations:
    def __init__(self, problem: Problem, primes: list[int]) -> None:
        self._problem, self.primes = problem, primes
        found = map(self._equation, _equation_rows(problem) if primes else ())
        self.equations = [equation for equation in found if equation is not None]
        rank, width = len(self.equations), len({j for one in self.equations for j in one.terms})
        self.work = len(primes) * rank * (rank + width) * (10 + rank / 20)
        """About how many nanoseconds the eliminations take."""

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

    def deduce(self, most_terms: float) -> Plan:
        """A sum that has no solution, or the residues that move a bound, in about so many terms."""
        plans = (self._deduce(prime, most_terms) for prime in self.primes if self.equations)
        return next(filter(None, plans), Plan())

    def _deduce(self, prime: int, most_terms: float) -> Plan:
        problem, echelon, plan = self._problem, _Echelon(self.equations, prime), Plan()
        if not echelon.is_solvable:
            return Plan(sums=[echelon.weights(len(echelon.pivots))])
        for i, j in enumerate(echelon.pivots):
            ends = [end for end in (problem.lower[j], problem.upper[j]) if end is not None]
            if most_terms < 0:
                break
            if any((end.p - echelon.side(i)) % prime for end in ends) and not any(
                echelon.entry(i, k) for k in echelon.free
            ):
                plan.congruences.append(Congruence(echelon.weights(i), j))
                most_terms -= sum(len(problem.row_cols[r]) for r in plan.congruences[-1].weights)
        return plan

    def points(self, budget: Budget) -> Iterator[Point]:
        """For each prime, a solution of its congruences near the bounds, completed by an LP."""
        problem = self._problem
        for prime in self.primes if self.equations else ():
            echelon = _Echelon(self.equations, prime)
            if not echelon.is_solvable:
                return
            values = {j: self._nearest(j, 0, 1) for j in echelon.free}
            moved = [(j, value) for j, value in values.items() if value]
            for i, j in enumerate(echelon.pivots):
                rest = sum(echelon.entry(i, k) * value for k, value in moved)
                values[j] = self._nearest(j, echelon.side(i) - rest, prime)
            lower, upper = (
                [fmpq(values[j]) if j in values else bound for j, bound in enumerate(bounds)]
                for bounds in (problem.lower, problem.upper)
            )
            if (x := solve_lp(replace(problem, lower=lower, upper=upper), budget).x) is not None:
                yield x

    def _nearest(self, j: int, residue: int, prime: int) -> int:
        """The value with this residue that is nearest to a bound."""
        low, high = self._problem.lower[j], self._problem.upper[j]
        if low is None and high is not None:
            return int(high.floor()) - (int(high.floor()) - residue) % prime
        start = int((low or ZERO).ceil())
        return start + (residue - start) % prime
