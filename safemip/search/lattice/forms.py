"""A basis of the integer forms on some columns: which to split, and the nearest whole point."""

from __future__ import annotations

from dataclasses import replace

import flint
from flint import fmpq

from safemip.lp.solve import solve_lp
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.lattice.unimodular_bases import Reduced

Form = tuple[tuple[int, int], ...]
"""Columns with their coefficients."""

_HALF = fmpq(1, 2)


class Forms:
    """Every integer column that is not among `columns` is a form by itself."""

    def __init__(self, problem: Problem, columns: list[int], reduced: Reduced) -> None:
        self.columns = columns
        self.reduced = reduced
        self.rows = reduced.forms() if columns else []
        self._others = sorted({j for j, whole in enumerate(problem.integer) if whole} - {*columns})

    def values(self, point: Point) -> list[fmpq]:
        if not self.columns:
            return []
        vector = flint.fmpq_mat(len(self.columns), 1, [point[j] for j in self.columns])
        values: list[fmpq] = (flint.fmpz_mat(self.rows) * vector).entries()
        return values

    def split(self, point: Point) -> Form | None:
        """The thinnest form that is fractional at `point` and not endless."""
        values = self.values(point)
        for k in reversed(range(self.reduced.endless, len(values))):
            if values[k].q != 1:
                return tuple((j, a) for j, a in zip(self.columns, self.rows[k], strict=True) if a)
        distances = {j: abs(point[j] - point[j].floor() - _HALF) for j in self._others}
        column = min(distances, key=distances.__getitem__, default=None)
        return None if column is None or point[column].q == 1 else ((column, 1),)

    def nearest(self, point: Point) -> list[int]:
        """The values of `columns` at which each form is that of `point`, rounded."""
        if not self.columns:
            return []
        steps = flint.fmpz_mat([[(value + _HALF).floor() for value in self.values(point)]])
        return list(map(int, (steps * flint.fmpz_mat(self.reduced.directions)).entries()))

    def rounded(self, problem: Problem, point: Point, budget: Budget) -> Point | None:
        """The best point of `problem` with the integers nearest to `point`, if there is any."""
        whole = {j: fmpq((point[j] + _HALF).floor()) for j in self._others}
        whole.update(zip(self.columns, map(fmpq, self.nearest(point)), strict=True))
        moved = [whole.get(j, x) for j, x in enumerate(point)]
        if len(whole) == problem.num_cols:
            return moved if problem.is_feasible(moved) else None
        lower, upper = (
            [whole.get(j, bound) for j, bound in enumerate(bounds)]
            for bounds in (problem.lower, problem.upper)
        )
        best = solve_lp(replace(problem, lower=lower, upper=upper), budget).x
        return best if best is not None and problem.is_feasible(best) else None
