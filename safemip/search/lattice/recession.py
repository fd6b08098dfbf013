"""The directions in which a relaxation never ends, and which splits therefore need not try.

A side is *loose* if some ray that costs nothing moves away from it. Without the loose sides the
relaxation is a bounded body plus a subspace, so only finitely many splits on the integer forms that
vanish on that subspace keep a node below any given value. A point at which those forms are whole
can be rounded within the subspace, and pushed along the ray until the loose sides hold too
(Bromberger, "A Reduction from Unbounded Linear Mixed Arithmetic Problems into Bounded Problems").
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import compress

import flint
from flint import fmpq

from safemip.lp.solve import solve_lp
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.lattice.slacks import primitive_scale
from safemip.search.lattice.unimodular_bases import (
    Reduced,
    eliminate,
    identity,
    kernel_first,
    rows_of,
)


class Recession:
    """Constraints are numbered with the columns first. A loose one has just one side."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem = problem
        self._lower, self._upper = problem.lower + problem.lhs, problem.upper + problem.rhs
        self._ray = _inner_ray(problem, budget)
        self._slopes = self._ray + problem.activities(self._ray)
        self.loose = {
            k
            for k, slope in enumerate(self._slopes)
            if slope and (self._lower[k] is not None or self._upper[k] is not None)
        }
        self.free = [
            j
            for j in range(problem.num_cols)
            if j in self.loose or (self._lower[j] is None and self._upper[j] is None)
        ]
        """The columns that have no bound but a loose one."""

    def endless_directions(self) -> tuple[list[int], Reduced]:
        """The free integer columns, and a basis for them whose first part spans the subspace."""
        problem, place = self._problem, {j: k for k, j in enumerate(self.free)}
        integer = [problem.integer[j] for j in self.free]
        columns = list(compress(self.free, integer))
        equations = []
        for i, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
            terms = {place[j]: a for j, a in zip(cols, coefs, strict=True) if j in place}
            is_idle = problem.lhs[i] is None and problem.rhs[i] is None
            if columns and terms and not is_idle and problem.num_cols + i not in self.loose:
                scale = primitive_scale(list(terms.values()))
                equations.append([int((terms.get(k, ZERO) * scale).p) for k in range(len(place))])
        whole = eliminate(equations, integer)[0] if equations else []
        if not whole:
            return columns, Reduced(identity(len(columns)), len(columns), 0)
        start = flint.fmpz_mat(identity(len(columns)))
        transform, kernel = kernel_first(start, flint.fmpz_mat(whole).transpose())
        return columns, Reduced(rows_of(transform), kernel, 0)

    def pushed(self, point: Point) -> Point:
        """The first point along the ray, in whole steps, that meets the loose sides."""
        if not self.loose:
            return point
        values, steps = point + self._problem.activities(point), 0
        for k in self.loose:
            side = self._lower[k] if self._slopes[k] > 0 else self._upper[k]
            assert side is not None
            steps = max(steps, int(((side - values[k]) / self._slopes[k]).ceil()))
        return [x + steps * step for x, step in zip(point, self._ray, strict=True)]


def _inner_ray(problem: Problem, budget: Budget) -> Point:
    """A whole ray that costs nothing and leaves every side that any such ray leaves.

    Each constraint with one side gets a column for how far the ray leaves it, up to one.
    """
    count = problem.num_cols
    boxed = [None not in ends for ends in zip(problem.lower, problem.upper, strict=True)]
    if all(boxed):
        return [ZERO] * count
    cone = Problem(
        [ZERO] * count,
        [ZERO if is_boxed else None for is_boxed in boxed],
        [ZERO if is_boxed else None for is_boxed in boxed],
        [], [], [], [], [],
    )  # fmt: skip
    priced = [j for j, c in enumerate(problem.cost) if c]
    for cols, coefs, low, high in (
        *(([j], [ONE], problem.lower[j], problem.upper[j]) for j in range(count)),
        *zip(problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs, strict=True),
        (priced, [problem.cost[j] for j in priced], ZERO, ZERO),
    ):
        if (low is None and high is None) or all(boxed[j] for j in cols):
            continue
        if low is None or high is None:
            cols, coefs = [*cols, cone.num_cols], [*coefs, ONE if low is None else -ONE]
            cone.cost.append(-ONE)
            cone.lower.append(ZERO)
            cone.upper.append(ONE)
        cone.row_cols.append(cols)
        cone.row_coefs.append(coefs)
        cone.lhs.append(None if low is None else ZERO)
        cone.rhs.append(None if high is None else ZERO)
    ray = solve_lp(replace(cone, integer=[False] * cone.num_cols), budget).x
    assert ray is not None
    factor = fmpq(math.lcm(*(int(step.q) for step in compress(ray, problem.integer))))
    return [step * factor for step in ray[:count]]
