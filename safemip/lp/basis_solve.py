"""The exact point, duals and tableau of a basis.

Rows whose activity is basic drop out at once. What is left to solve is the kernel: the basic
columns in the rows that sit on a side.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul
from typing import Self

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import AT_LOWER, AT_UPPER, AT_ZERO, BASIC, Statuses
from safemip.lp.algebra.bareiss import SmallSystem
from safemip.lp.algebra.linear_system import LinearSystem
from safemip.lp.checks import ExactLp
from safemip.lp.loops import restricted
from safemip.lp.vector import Vector
from safemip.model.numbers import ZERO
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget

_SMALL_ORDER = 12


def placed_on_bounds(lp: ExactLp, statuses: Statuses) -> Statuses:
    """The statuses with each nonbasic variable on a bound that it has, or at zero if it is free."""
    has_lower, has_upper = lp.are_finite
    takes_upper = has_upper & ((statuses == AT_UPPER) | ~has_lower)
    placed = np.where(takes_upper, AT_UPPER, np.where(has_lower, AT_LOWER, AT_ZERO))
    return np.where(statuses == BASIC, BASIC, placed).astype(np.int8)


def nonbasic_values(lp: ExactLp, statuses: Statuses) -> list[fmpq]:
    """The value of each nonbasic variable, and zero for the basic ones."""
    sides = zip(statuses.tolist(), lp.lower, lp.upper, strict=True)
    bounds = [low if s == AT_LOWER else high if s == AT_UPPER else None for s, low, high in sides]
    return [ZERO if bound is None else bound for bound in bounds]


class Basis:
    """A factorised basis. `statuses` may be anything, but only a nonsingular one can be solved."""

    def __init__(self, lp: ExactLp, statuses: Statuses, budget: Budget) -> None:
        self.lp, self.budget = lp, budget
        self.statuses = placed_on_bounds(lp, statuses)
        self.cols: list[int] = np.flatnonzero(statuses[: lp.num_cols] == BASIC).tolist()
        self.rows: list[int] = np.flatnonzero(statuses[lp.num_cols :] != BASIC).tolist()
        position: list[int | None] = [None] * lp.num_cols
        for k, j in enumerate(self.cols):
            position[j] = k
        kernel_cols, kernel_coefs, self.scales = [], [], []
        for i in self.rows:
            coefs, scale = lp.matrix.row(i)
            cols, coefs = restricted(lp.matrix.row_cols[i], coefs, position)
            kernel_cols.append(cols)
            kernel_coefs.append(coefs)
            self.scales.append(scale)
        system = (
            SmallSystem if max(len(self.cols), len(self.rows)) <= _SMALL_ORDER else LinearSystem
        )
        self.kernel: SmallSystem | LinearSystem = system(
            kernel_cols, kernel_coefs, len(self.cols), budget
        )

    @property
    def nonsingular(self) -> bool:
        return self.kernel.nonsingular

    def expect(self, bits: int) -> None:
        """A guess at the length of the solutions' denominators, which spares tries at less."""
        if isinstance(self.kernel, LinearSystem):
            self.kernel.expected_bits = bits

    def guess_vertex(self, max_digits: int | None) -> tuple[Vector, Vector]:
        """Almost surely its point and its duals, for a caller that checks them."""
        kernel = self.kernel if isinstance(self.kernel, LinearSystem) else None
        try:
            if kernel is not None:
                kernel.is_checked_later = True
            return self.point(max_digits), self.duals(self.lp.cost, max_digits)
        finally:
            if kernel is not None:
                kernel.is_checked_later = False

    def repaired(self) -> Self:
        """A nonsingular basis: dependent columns leave, and the rows they leave uncovered enter."""
        if self.nonsingular:
            return self
        first_row = self.lp.num_cols
        statuses = self.statuses.copy()
        statuses[self.cols] = AT_LOWER
        statuses[first_row:] = BASIC
        for row, col in self.kernel.pivots:
            statuses[self.cols[col]] = BASIC
            statuses[first_row + self.rows[row]] = self.statuses[first_row + self.rows[row]]
        return type(self)(self.lp, statuses, self.budget)

    def point(self, max_digits: int | None = None) -> Vector:
        """The columns at the basic solution."""
        return self.complete(Vector.of(nonbasic_values(self.lp, self.statuses)), max_digits)

    def complete(self, nonbasic: Vector, max_digits: int | None = None) -> Vector:
        """The columns, given values of all variables that are zero on the basic ones."""
        width = self.lp.num_cols
        fixed = Vector(nonbasic.numerators[:width], nonbasic.denominator)
        sides = nonbasic.take([width + i for i in self.rows])
        rhs = self._scaled(sides - self.lp.matrix.times(fixed, self.rows))
        return fixed + self._on_columns(self.kernel.solve(rhs, False, max_digits))

    def duals(self, cost: Vector, max_digits: int | None = None) -> Vector:
        """The `y` that is zero on basic rows and has `A'y = cost` on basic columns."""
        solution = self.kernel.solve(self._on_unknowns(cost), True, max_digits)
        return self._scaled(solution).spread(self.rows, self.lp.num_rows)

    def multipliers(self, weights: Sequence[int], max_digits: int | None = None) -> Vector:
        """The `y` for which `y'(Ax - activities)` has these weights on the basic variables."""
        on_cols = Vector(list(weights[: self.lp.num_cols]))
        on_rows = Vector(list(weights[self.lp.num_cols :]))
        return self.duals(on_cols + self.lp.matrix.transposed_times(on_rows), max_digits) - on_rows

    def tableau_row(self, variable: int, max_digits: int | None = None) -> Vector:
        """The row of the basis inverse that belongs to a basic variable."""
        weights = [0] * len(self.statuses)
        weights[variable] = 1
        return self.multipliers(weights, max_digits)

    def tableau_column(self, variable: int, max_digits: int | None = None) -> Vector:
        """How the columns move as a nonbasic variable goes up by one."""
        return self.complete(Vector([1]).spread([variable], len(self.statuses)), max_digits)

    def _on_columns(self, unknowns: Vector) -> Vector:
        return unknowns.spread(self.cols, self.lp.num_cols)

    def _on_unknowns(self, cost: Vector) -> Vector:
        return cost.take(self.cols)

    def _scaled(self, vector: Vector) -> Vector:
        if len(vector) != len(self.scales):
            raise ValueError("a vector does not fit the kernel")
        scaled = list(map(mul, vector.numerators, self.scales))
        return Vector(scaled, vector.denominator).without_content()


def basis_duals(
    problem: Problem, basis: Statuses, budget: Budget, cost: Sequence[fmpq] | None = None
) -> list[fmpq] | None:
    """The `y` with zero reduced cost on every basic variable. `None` if the basis is singular."""
    factored = Basis(ExactLp(problem, cost), basis, budget)
    return factored.duals(factored.lp.cost).values(budget) if factored.nonsingular else None
