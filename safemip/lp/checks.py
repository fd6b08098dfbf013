"""The exact tests that every answer passes, whichever way it was found.

Variable `j` is a column, and variable `n + i` is the activity of row `i`, whose bounds are the
row's sides and whose reduced cost is `y_i`. For any `y` and any feasible point, `cost'x` is the sum
of reduced cost times value over all variables. Bounding each term gives all three proofs.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import repeat
from operator import is_not

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from safemip.lp.integer_matrix import IntegerMatrix
from safemip.lp.loops import any_above
from safemip.lp.vector import Vector
from safemip.model.problem import Problem


class ExactLp:
    """A minimisation in the form that the exact routines work on."""

    def __init__(self, problem: Problem, cost: Sequence[fmpq] | None = None) -> None:
        self.problem = problem
        self.num_cols, self.num_rows = problem.num_cols, problem.num_rows
        self.matrix = IntegerMatrix(problem)
        self.cost = Vector.of(problem.cost if cost is None else cost)
        self.lower = problem.lower + problem.lhs
        self.upper = problem.upper + problem.rhs

    @property
    def are_finite(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Whether each variable has a lower bound, and whether it has an upper one."""
        lower, upper = (bytes(map(is_not, side, repeat(None))) for side in (self.lower, self.upper))
        return np.frombuffer(lower, np.bool_), np.frombuffer(upper, np.bool_)

    def has_crossed_bounds(self) -> bool:
        return any_above(self.lower, self.upper)

    def variables(self, x: Vector) -> Vector:
        """The columns, then the row activities."""
        return x.followed_by(self.matrix.times(x))

    def reduced_costs(self, y: Vector, cost: Vector) -> Vector:
        """`cost - A'y`, then `y`."""
        return (cost - self.matrix.transposed_times(y)).followed_by(y)

    def least_value(self, reduced: Vector) -> fmpq | None:
        """The least of `reduced'z` over the bounds of all variables, `None` if there is none."""
        support, bounds = [], []
        for k, r in enumerate(reduced.numerators):
            if r:
                bound = self.lower[k] if r > 0 else self.upper[k]
                if bound is None:
                    return None
                if bound:
                    support.append(k)
                    bounds.append(bound)
        return reduced.take(support).dot(Vector.of(bounds))

    def proves_infeasible(self, farkas: Vector) -> bool:
        bound = self.least_value(self.reduced_costs(farkas, Vector([0] * self.num_cols)))
        return bound is not None and bound > 0

    def is_improving_ray(self, ray: Vector) -> bool:
        return self.cost.dot(ray) < 0 and all(
            not step or (high if step > 0 else low) is None
            for step, low, high in zip(
                self.variables(ray).numerators, self.lower, self.upper, strict=True
            )
        )


class Primal:
    """A point, and on which side of each of its bounds every variable lies."""

    def __init__(self, lp: ExactLp, x: Vector) -> None:
        self.x = x
        self.variables = lp.variables(x)
        self.versus_lower = self.variables.compare(lp.lower, infinite=1)
        self.versus_upper = self.variables.compare(lp.upper, infinite=-1)
        self.feasible = -1 not in self.versus_lower and 1 not in self.versus_upper

    def violations(self) -> list[int]:
        """For each variable, -1 below its bounds, 1 above them and 0 within."""
        return [
            -1 if low < 0 else 1 if high > 0 else 0
            for low, high in zip(self.versus_lower, self.versus_upper, strict=True)
        ]

    def improving(self, reduced: Vector) -> list[int]:
        """The variables that break complementary slackness. With none, the point is optimal."""
        return [
            k
            for k, r in enumerate(reduced.numerators)
            if r and (self.versus_lower[k] if r > 0 else self.versus_upper[k]) != 0
        ]


def dual_bound(
    problem: Problem, y: Sequence[fmpq], cost: Sequence[fmpq] | None = None
) -> tuple[fmpq | None, list[fmpq]]:
    """The lower bound on `cost'x` that `y` proves (`None` if infinite), and `cost - A'y`."""
    lp = ExactLp(problem, cost)
    reduced = lp.reduced_costs(Vector.of(y), lp.cost)
    return lp.least_value(reduced), reduced.take(range(lp.num_cols)).values()
