"""From a guess to an exact point: round the integers, and solve for the rest exactly."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, compress
from operator import not_

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import FloatLp, Statuses
from safemip.lp.solve import solve_lp
from safemip.model.evaluation import within
from safemip.model.numbers import ONE, ZERO
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.model.short_numbers import rationals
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
        exact = rationals(values)
        for j, value in zip(self.integers, exact, strict=True):
            point[j] = value
        if not self._continuous:
            return point if self.problem.is_feasible(point) else None
        if not within(self._integer_bounds[0], exact, self._integer_bounds[1]):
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
    def _integer_bounds(self) -> tuple[list[Side], list[Side]]:
        problem = self.problem
        return [problem.lower[j] for j in self.integers], [problem.upper[j] for j in self.integers]

    @cached_property
    def _rows(self) -> tuple[Problem, Problem, Problem]:
        """The rows with no continuous column, and the others' integer and continuous parts."""
        problem, is_integer = self.problem, self.problem.integer.__getitem__
        position = list(accumulate(map(not_, problem.integer), initial=0))
        pure, whole, rest = (Problem([], [], [], [], [], [], [], []) for _ in range(3))
        for cols, coefs, lhs, rhs in zip(
            problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs, strict=True
        ):
            mask = list(map(is_integer, cols))
            if all(mask):
                _append(pure, cols, coefs, lhs, rhs)
                continue
            _append(whole, list(compress(cols, mask)), list(compress(coefs, mask)), None, None)
            mask = list(map(not_, mask))
            places = list(map(position.__getitem__, compress(cols, mask)))
            _append(rest, places, list(compress(coefs, mask)), lhs, rhs)
        return pure, whole, rest

    def _remainder(self, fixed: Point) -> Problem | None:
        """The LP in the continuous columns, or `None` if a row without any is violated."""
        problem, columns, (pure, whole, parts) = self.problem, self._continuous, self._rows
        if not within(pure.lhs, pure.activities(fixed), pure.rhs):
            return None
        rest = Problem(
            [problem.cost[j] for j in columns],
            [problem.lower[j] for j in columns],
            [problem.upper[j] for j in columns],
            [False] * len(columns),
            [], [], [], [],
            offset=problem.objective_value(fixed) - problem.offset,
        )  # fmt: skip
        for switch in problem.switches:
            if fixed[switch.binary] != switch.off and not problem.integer[switch.column]:
                sides = (None, ZERO) if switch.upper else (ZERO, None)
                _tighten(rest, bisect_left(columns, switch.column), ONE, *sides)
        for cols, coefs, low, high, used in zip(
            parts.row_cols,
            parts.row_coefs,
            parts.lhs,
            parts.rhs,
            whole.activities(fixed),
            strict=True,
        ):
            if used:
                low = None if low is None else low - used
                high = None if high is None else high - used
            if len(cols) > 1:
                _append(rest, cols, coefs, low, high)
            else:
                _tighten(rest, cols[0], coefs[0], low, high)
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


def _append(problem: Problem, cols: list[int], coefs: list[fmpq], low: Side, high: Side) -> None:
    problem.row_cols.append(cols)
    problem.row_coefs.append(coefs)
    problem.lhs.append(low)
    problem.rhs.append(high)


def _tighten(problem: Problem, column: int, coef: fmpq, low: Side, high: Side) -> None:
    """Turn `low <= coef * x <= high` into bounds."""
    if coef < 0:
        low, high = high, low
    lower, upper = problem.lower[column], problem.upper[column]
    if low is not None:
        problem.lower[column] = low / coef if lower is None else max(lower, low / coef)
    if high is not None:
        problem.upper[column] = high / coef if upper is None else min(upper, high / coef)
