"""The part of a small problem's relaxation in which its optimum is likely to lie.

It reaches from the LP's optimum up to the level at which it should hold a few integer points.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import BASIC, Doubles
from safemip.lp.solve import LpSolution
from safemip.model.numbers import nearest_double
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.lattice.ellipsoid import Ellipsoid
from safemip.search.lattice.slacks import (
    Constraints,
    Sizes,
    Survey,
    of_size,
    size,
    size_of_sum,
    slacks_in_box,
)
from safemip.search.lattice.unimodular_bases import Reduced, Rows

_POINTS = 2.0  # the size of the number of points to make room for


class Body:
    """`gap` is how far above `optimum` a point can be and still be of use, if that is known."""

    def __init__(
        self, problem: Problem, optimum: LpSolution, gap: fmpq | None, by_lps: bool, budget: Budget
    ) -> None:
        self.lps = 0
        constraints = Constraints(problem)
        self._rates = constraints.rates(optimum)
        self._budget = budget
        far = _far(constraints)
        top = max(self._rates.values(), default=0.0) + far
        self._bottom = min(self._rates.values(), default=0.0) - far
        if gap is not None:
            top = min(top, max(size(gap), self._bottom + 16))
        if not by_lps:
            self._fit(constraints, slacks_in_box(constraints), {}, top)
            return
        constraints, slacks, top = self._survey(problem, optimum, top)
        if not self._rates or len(self._rates) + len(constraints.equations) >= problem.num_cols:
            self._fit(constraints, slacks, {}, top)
            return
        # The optimum may be a face. Its duals then tell neither its size nor all its sides.
        face = self._survey(problem, optimum, self._bottom)[1]
        share, steepest = math.log2(len(self._rates) + 1), max(self._rates.values())
        for side, slack in face.items():
            if slack < min(slacks[side] - 8, -far / 2):
                rate = self._bottom - share - slack if math.isfinite(slack) else steepest
                self._rates.setdefault(side, rate)
        level = self._fit(constraints, slacks, face, top)
        if self._bottom + 8 < level < top - 8:
            constraints, slacks, top = self._survey(problem, optimum, level + 2)
            self._fit(constraints, slacks, face, top)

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

    def middle(self, directions: Rows, start: Point) -> tuple[Doubles, Doubles, float]:
        """The norm of `directions` as a triangle, the steps from `start` to the middle of the body,
        and the squared distance from there at which to expect a point."""
        constraints, slacks = self._constraints, self._slacks
        activities, moves, square = constraints.activities(start), [], 0.0
        for k, weight in self._ellipsoid.weights(slacks).items():
            ends = [side for side in ((k, 0), (k, 1)) if slacks.get(side, math.inf) < math.inf]
            near, scale = min(ends, key=slacks.__getitem__), of_size(weight)
            slack = nearest_double(of_size(slacks[near]) * scale)
            move = nearest_double((constraints.limits[near] - activities[k]) * scale)
            moves.append(move - slack if near[1] else move + slack)
            # Between two sides it is spread evenly, and above one it thins out exponentially.
            if len(ends) == 2 and abs(slacks[k, 0] - slacks[k, 1]) < 1:
                square += slack * (slack + constraints.is_whole[k] * nearest_double(scale)) / 3
            else:
                square += slack * slack
        return *self._ellipsoid.fit(slacks, directions, np.array(moves)), square

    def _survey(
        self, problem: Problem, optimum: LpSolution, level: float
    ) -> tuple[Constraints, Sizes, float]:
        """The slacks below a level, and about the level that the body really reaches."""
        assert optimum.objective is not None and optimum.basis is not None
        least = optimum.objective
        if self._rates:
            columns = [j for j, c in enumerate(problem.cost) if c]
            problem = replace(
                problem,
                row_cols=[*problem.row_cols, columns],
                row_coefs=[*problem.row_coefs, [problem.cost[j] for j in columns]],
                lhs=[*problem.lhs, None],
                rhs=[*problem.rhs, least - problem.offset + of_size(level)],
            )
            optimum = replace(optimum, basis=np.append(optimum.basis, np.int8(BASIC)))
        constraints = Constraints(problem)
        survey = Survey(constraints, optimum, self._budget)
        self.lps += survey.lps
        reached = size(problem.objective_value(survey.centre()) - least) + 2
        return constraints, survey.slacks(), max(self._bottom, min(level, reached))

    def _fit(self, constraints: Constraints, slacks: Sizes, face: Sizes, top: float) -> float:
        """Lower the level from `top` for as long as enough points stay below it, and return it."""
        share = math.log2(len(self._rates) + 1)

        def below(level: float) -> Sizes:
            most = {side: size_of_sum(face[side], slacks[side] + level - top) for side in face}
            most |= {side: level - share - rate for side, rate in self._rates.items()}
            return slacks | {side: min(slack, slacks[side]) for side, slack in most.items()}

        self._ellipsoid = Ellipsoid(constraints, below(top))
        low, high = self._bottom, top
        while self._rates and high - low > 1.5:
            self._budget.check()
            middle = (low + high) / 2
            if self._ellipsoid.volume(below(middle)) > _POINTS:
                high = middle
            else:
                low = middle
        self._constraints, self._slacks = constraints, below(high)
        return high


def _far(constraints: Constraints) -> float:
    """The size of a number that no subdeterminant is likely to reach."""
    rows = constraints.rows[constraints.problem.num_cols :]
    bits = sorted(max(map(abs, row)).bit_length() for row in rows)
    return 16.0 + sum(bits[-constraints.problem.num_cols :])
