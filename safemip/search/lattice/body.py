"""The part of a small problem's relaxation in which its optimum is likely to lie.

That part reaches from the LP's optimum up to the level at which it should hold a few integer points.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import BASIC
from safemip.lp.solve import LpSolution
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.lattice.ellipsoid import Ellipsoid, Reduced
from safemip.search.lattice.slacks import Constraints, Sizes, Survey, of_size, size, slacks_in_box

_POINTS = 2.0  # the size of the number of points to make room for
_RESURVEY = 6.0


class Body:
    """`gap` is how far above `optimum` a point can be and still be of use, if that is known."""

    def __init__(
        self, problem: Problem, optimum: LpSolution, gap: fmpq | None, by_lps: bool, budget: Budget
    ) -> None:
        self.lps = 0
        self.centre: Point | None = None
        """A point well inside, if LPs were solved."""
        constraints = Constraints(problem)
        self._rates = constraints.rates(optimum)
        self._budget = budget
        far = _far(constraints)
        top = max(self._rates.values(), default=0.0) + far
        self._bottom = min(self._rates.values(), default=0.0) - far
        if gap is not None:
            top = min(top, max(size(gap), self._bottom))
        if not by_lps:
            self._fit(constraints, slacks_in_box(constraints), top)
            return
        level = self._fit(*self._survey(problem, optimum, top), top)
        # Unless the optimum is a sharp corner, the sides that hold it do not tell the whole shape.
        is_sharp = len(self._rates) + len(constraints.equations) >= problem.num_cols
        if level < top - _RESURVEY and not is_sharp:
            self._fit(*self._survey(problem, optimum, level + 3), level + 3)

    def reduce(self) -> Reduced:
        return self._ellipsoid.reduce(self._slacks)

    def cost(self, basis: Reduced | None) -> float:
        """The size of the tree to expect from a basis, or else from single columns."""
        if basis is None:
            return self._ellipsoid.cost_of_columns(self._slacks)
        if basis.endless != self._ellipsoid.start.endless:
            return math.inf
        return self._ellipsoid.cost(self._slacks, basis)

    def least_cost(self) -> float:
        """No basis does better than the number of points."""
        return max(0.0, self._ellipsoid.volume(self._slacks))

    def _survey(
        self, problem: Problem, optimum: LpSolution, level: float
    ) -> tuple[Constraints, Sizes]:
        if self._rates:
            assert optimum.objective is not None and optimum.basis is not None
            columns = [j for j, c in enumerate(problem.cost) if c]
            limit = optimum.objective - problem.offset + of_size(level)
            problem = replace(
                problem,
                row_cols=[*problem.row_cols, columns],
                row_coefs=[*problem.row_coefs, [problem.cost[j] for j in columns]],
                lhs=[*problem.lhs, None],
                rhs=[*problem.rhs, limit],
            )
            optimum = replace(optimum, basis=np.append(optimum.basis, np.int8(BASIC)))
        constraints = Constraints(problem)
        survey = Survey(constraints, optimum, self._budget)
        self.lps += survey.lps
        self.centre = survey.centre()
        return constraints, survey.slacks()

    def _fit(self, constraints: Constraints, slacks: Sizes, top: float) -> float:
        """Lower the level from `top` for as long as enough points stay below it."""
        share = math.log2(len(self._rates) + 1)

        def below(level: float) -> Sizes:
            held = {side: level - share - rate for side, rate in self._rates.items()}
            return slacks | {side: min(slack, slacks[side]) for side, slack in held.items()}

        self._ellipsoid = Ellipsoid(constraints, below(top))
        low, high = min(self._bottom, top), top
        while self._rates and high - low > 1.5:
            self._budget.check()
            middle = (low + high) / 2
            if self._ellipsoid.volume(below(middle)) > _POINTS:
                high = middle
            else:
                low = middle
        self._slacks = below(high)
        return high


def _far(constraints: Constraints) -> float:
    """The size of a number that no subdeterminant is likely to reach."""
    rows = constraints.rows[constraints.problem.num_cols :]
    bits = sorted(max(map(abs, row)).bit_length() for row in rows)
    return 16.0 + sum(bits[-constraints.problem.num_cols :])
