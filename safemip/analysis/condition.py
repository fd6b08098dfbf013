"""Distances to primal and dual infeasibility, and Renegar's condition number.

The data are the matrix, sides and costs, measured by the largest of their norms: the 1-norm for the
vectors, and the norm from the infinity norm to the 1-norm for the matrix. Bounds are not data. Each
distance is the least of a series of LPs (Ordonez and Freund), and all of them are solved exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import fmpq

from safemip.analysis.figures import Range, range_json
from safemip.bounds.float_lp import FloatLp, row_of_entries
from safemip.lp.solve import solve_lp
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem
from safemip.model.scalars import public_or_none
from safemip.runtime.budget import Budget, LimitReached

Progress = Callable[[str, int, int], None]
"""Hears the name of a task, the steps done, and the steps in all."""

_Ends = tuple[fmpq | None, fmpq | None]
_ASCENTS = 20


@dataclass(frozen=True)
class Condition:
    """Enclosures, with `None` for infinity. A distance's two ends are equal unless time ran out."""

    primal_distance: Range
    dual_distance: Range
    data_norm: Range
    number: Range
    """The norm over the smaller distance. Both ends are infinite for an ill-posed model."""
    finished: bool

    def to_json(self) -> dict[str, Any]:
        names = ("primal_distance", "dual_distance", "data_norm", "number")
        return {name: range_json(getattr(self, name)) for name in names}


def measure_condition(
    problem: Problem, budget: Budget, progress: Progress | None = None
) -> Condition:
    problem = _with_one_side_a_row(problem.minimization())
    primal = _least(_primal_lp(problem), problem.num_rows, budget, "primal distance", progress)
    dual = _least(_dual_lp(problem), problem.num_cols, budget, "dual distance", progress)
    norm = _data_norm(problem)
    nearest = [_smaller(a, b) for a, b in zip(primal, dual, strict=True)]
    number = _ratio(norm[0], nearest[1]), _ratio(norm[1], nearest[0])
    finished = primal[0] == primal[1] and dual[0] == dual[1]
    return Condition(_range(primal), _range(dual), _range(norm), _range(number), finished)


def _range(ends: _Ends) -> Range:
    return public_or_none(ends[0]), public_or_none(ends[1])


def _smaller(a: fmpq | None, b: fmpq | None) -> fmpq | None:
    return b if a is None else a if b is None else min(a, b)


def _ratio(norm: fmpq, distance: fmpq | None) -> fmpq | None:
    return ZERO if distance is None else norm / distance if distance else None


def _least(lp: Problem, count: int, budget: Budget, task: str, progress: Progress | None) -> _Ends:
    """The least optimum over fixing one of the first `count` columns at 1 or at -1."""
    fixings = [(j, ONE) for j in range(count) if lp.upper[j] is None]
    fixings += [(j, -ONE) for j in range(count) if lp.lower[j] is None]
    best, basis = None, None
    for done, (j, value) in enumerate(fixings, 1):
        lower, upper = list(lp.lower), list(lp.upper)
        lower[j] = upper[j] = value
        try:
            solution = solve_lp(replace(lp, lower=lower, upper=upper), budget, basis)
        except LimitReached:
            return ZERO, best
        best, basis = _smaller(best, solution.objective), solution.basis
        if progress:
            progress(task, len(fixings) if best == 0 else done, len(fixings))
        if best == 0:
            break
    return best, best


def _with_one_side_a_row(problem: Problem) -> Problem:
    """A ranged row becomes two rows, and a free row none."""

    def rows() -> Iterator[tuple[int, fmpq | None, fmpq | None]]:
        for i, (lhs, rhs) in enumerate(zip(problem.lhs, problem.rhs, strict=True)):
            if lhs is not None:
                yield i, lhs, rhs if lhs == rhs else None
            if rhs is not None and lhs != rhs:
                yield i, None, rhs

    listed = list(rows())
    return replace(
        problem,
        row_cols=[problem.row_cols[i] for i, _, _ in listed],
        row_coefs=[problem.row_coefs[i] for i, _, _ in listed],
        lhs=[lhs for _, lhs, _ in listed],
        rhs=[rhs for _, _, rhs in listed],
        row_names=[],
    )


def _sides(problem: Problem) -> list[fmpq]:
    return [lhs or rhs or ZERO for lhs, rhs in zip(problem.lhs, problem.rhs, strict=True)]


class _MinimaxLp:
    """Minimise the larger of a total violation and one linear form."""

    def __init__(
        self, lower: list[fmpq | None], upper: list[fmpq | None], form: list[fmpq]
    ) -> None:
        self.lower, self.upper, self.form = lower, upper, dict(enumerate(form))
        self.violations: dict[int, fmpq] = {}
        self.rows: list[tuple[dict[int, fmpq], fmpq | None, fmpq | None]] = []

    def add_column(self) -> int:
        self.lower.append(ZERO)
        self.upper.append(None)
        return len(self.lower) - 1

    def add_soft_row(self, entries: dict[int, fmpq], at_least: bool, at_most: bool) -> None:
        """A row that should be at least zero, at most zero, or both."""
        for wanted, sign in ((at_least, ONE), (at_most, -ONE)):
            if wanted:
                column = self.add_column()
                entries[column], self.violations[column] = sign, ONE
        self.rows.append((entries, ZERO if at_least else None, ZERO if at_most else None))

    def problem(self) -> Problem:
        larger = self.add_column()
        terms = [{j: a for j, a in row.items() if a} for row in (self.violations, self.form)]
        rows = self.rows + [({**row, larger: -ONE}, None, ZERO) for row in terms]
        return Problem(
            [ZERO] * larger + [ONE],
            self.lower,
            self.upper,
            [False] * (larger + 1),
            [list(entries) for entries, _, _ in rows],
            [list(entries.values()) for entries, _, _ in rows],
            [lhs for _, lhs, _ in rows],
            [rhs for _, _, rhs in rows],
        )


def _primal_lp(problem: Problem) -> Problem:
    """How near `y` comes to a Farkas proof: `max(|A'y + p - q|_1, -(b'y + l'p - u'q))`."""
    lp = _MinimaxLp(
        [ZERO if rhs is None else None for rhs in problem.rhs],
        [ZERO if lhs is None else None for lhs in problem.lhs],
        [-side for side in _sides(problem)],
    )
    columns: list[dict[int, fmpq]] = [{} for _ in range(problem.num_cols)]
    for i, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        for j, a in zip(cols, coefs, strict=True):
            columns[j][i] = a
    for entries, low, high in zip(columns, problem.lower, problem.upper, strict=True):
        for bound, sign in ((low, ONE), (high, -ONE)):
            if bound is not None:
                multiplier = lp.add_column()
                entries[multiplier], lp.form[multiplier] = sign, -sign * bound
        lp.add_soft_row(entries, True, True)
    return lp.problem()


def _dual_lp(problem: Problem) -> Problem:
    """How near `x` comes to an improving ray: the larger of its violation and `c'x`."""
    lower = [None if bound is None else ZERO for bound in problem.lower]
    upper = [None if bound is None else ZERO for bound in problem.upper]
    lp = _MinimaxLp(lower, upper, problem.cost)
    for i, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        entries = dict(zip(cols, coefs, strict=True))
        lp.add_soft_row(entries, problem.lhs[i] is not None, problem.rhs[i] is not None)
    return lp.problem()


def _data_norm(problem: Problem) -> tuple[fmpq, fmpq]:
    """The matrix norm is NP-hard. It is at least `|Ax|_1` for any signs `x`, at most `sum |a|`."""
    vectors = max(sum(map(abs, vector), ZERO) for vector in (_sides(problem), problem.cost))
    attained = sum(map(abs, problem.activities(_good_signs(problem))), ZERO)
    total = sum((abs(a) for coefs in problem.row_coefs for a in coefs), ZERO)
    return max(vectors, attained), max(vectors, total)


def _good_signs(problem: Problem) -> list[fmpq]:
    """Choose the signs of the rows and of the columns in turn, each best for the other."""
    lp = FloatLp.from_problem(problem)
    rows, values, x = row_of_entries(lp), lp.value.clip(-1e200, 1e200), np.ones(problem.num_cols)
    for _ in range(_ASCENTS):
        y = np.copysign(1, np.bincount(rows, values * x[lp.index], problem.num_rows))
        x = np.copysign(1, np.bincount(lp.index, values * y[rows], problem.num_cols))
    return [ONE if sign > 0 else -ONE for sign in x]
