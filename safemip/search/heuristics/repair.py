"""From a guess to an exact point: round the integers, and solve for the rest exactly."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import FloatLp, Statuses
from safemip.lp.solve import solve_lp
from safemip.model.numbers import ZERO
from safemip.model.outcome import Status
from safemip.model.evaluation import within
from safemip.model.problem import Point, Problem
from safemip.oracle import simplex
from safemip.runtime.budget import Budget

Side = fmpq | None

# Its time grows with the square of the rows, where the exact LP's own oracle presolves first.
_MOST_ROWS_FOR_A_COLD_SIMPLEX = 10_000


class Repair:
    """Completes integer values to the best point of a minimisation that has them."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
        self.integers = [j for j, integer in enumerate(problem.integer) if integer]
        self._continuous = [j for j, integer in enumerate(problem.integer) if not integer]
        self._budget = budget

    def complete(self, values: Sequence[int], worst: float = math.inf) -> Point | None:
        """An exactly feasible point with these `values` on the integer columns, or `None`.

        The exact work is skipped where floats suggest that `cost'x` would be above `worst`.
        """
        point = [ZERO] * self.problem.num_cols
        exact = {value: fmpq(value) for value in set(values)}
        for j, value in zip(self.integers, values, strict=True):
            point[j] = exact[value]
        if not self._continuous:
            return point if self.problem.is_feasible(point) else None
        lower = [self.problem.lower[j] for j in self.integers]
        upper = [self.problem.upper[j] for j in self.integers]
        if not within(lower, [point[j] for j in self.integers], upper):
            return None
        rest = self._remainder(point)
        if rest is None:
            return None
        basis = None
        if rest.num_rows <= _MOST_ROWS_FOR_A_COLD_SIMPLEX or worst < math.inf:
            basis = self._guess_basis(rest, worst)
            if basis is None:
                return None
        solution = solve_lp(rest, self._budget, basis)
        if solution.status == Status.INFEASIBLE or solution.x is None:
            return None
        for j, x in zip(self._continuous, solution.x, strict=True):
            point[j] = x
        return point

    @cached_property
    def _continuous_parts(self) -> list[tuple[list[int], list[fmpq]]]:
        position = {j: k for k, j in enumerate(self._continuous)}
        return [
            (
                [position[j] for j in cols if j in position],
                [a for j, a in zip(cols, coefs, strict=True) if j in position],
            )
            for cols, coefs in zip(self.problem.row_cols, self.problem.row_coefs, strict=True)
        ]

    def _remainder(self, fixed: Point) -> Problem | None:
        """The LP in the continuous columns, or `None` if a row without any is violated."""
        problem, columns = self.problem, self._continuous
        rest = Problem(
            [problem.cost[j] for j in columns],
            [problem.lower[j] for j in columns],
            [problem.upper[j] for j in columns],
            [False] * len(columns),
            [], [], [], [],
            offset=problem.objective_value(fixed) - problem.offset,
        )  # fmt: skip
        for (cols, coefs), lhs, rhs, used in zip(
            self._continuous_parts, problem.lhs, problem.rhs, problem.activities(fixed), strict=True
        ):
            low = None if lhs is None else lhs - used
            high = None if rhs is None else rhs - used
            if len(cols) > 1:
                rest.row_cols.append(cols)
                rest.row_coefs.append(coefs)
                rest.lhs.append(low)
                rest.rhs.append(high)
            elif cols:
                _tighten(rest, cols[0], coefs[0], low, high)
            elif (low is not None and low > 0) or (high is not None and high < 0):
                return None
        return rest

    def _guess_basis(self, rest: Problem, worst: float) -> Statuses | None:
        lp = simplex.DualSimplex(FloatLp.from_problem(rest))
        for _ in range(100):
            self._budget.check()
            status = lp.solve(np.inf, 500)
            if status != simplex.LpStatus.ITERATION_LIMIT:
                break
        if worst < math.inf and (
            status == simplex.LpStatus.INFEASIBLE
            or (status == simplex.LpStatus.OPTIMAL and lp.objective > worst - float(rest.offset))
        ):
            return None
        return lp.get_basis()


def _tighten(problem: Problem, column: int, coef: fmpq, low: Side, high: Side) -> None:
    """Turn `low <= coef * x <= high` into bounds."""
    if coef < 0:
        low, high = high, low
    lower, upper = problem.lower[column], problem.upper[column]
    if low is not None:
        problem.lower[column] = low / coef if lower is None else max(lower, low / coef)
    if high is not None:
        problem.upper[column] = high / coef if upper is None else min(upper, high / coef)
