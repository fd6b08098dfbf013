"""Strictly complementary pairs, which prove the optimal partition (Goldman and Tucker).

In such a pair each variable that is not fixed is either off its bounds with reduced cost zero, or
on one with a nonzero reduced cost. The point shows that the first kind can leave their bounds at an
optimum. The duals show that the second kind cannot.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from flint import fmpq

from safemip.analysis.interior.interior_point import FaceGuess
from safemip.bounds.float_lp import BASIC
from safemip.lp.algebra.linear_system import TooLong
from safemip.lp.basis_solve import Basis, nonbasic_values
from safemip.lp.checks import ExactLp, Primal
from safemip.lp.solve import LpSolution, solve_lp
from safemip.lp.vector import Vector
from safemip.model.errors import ProofError
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget

Pair = tuple[Primal, Vector]
"""A point and the row duals."""

_PROJECTION_DIGITS = 400


def off_bounds(primal: Primal) -> list[bool]:
    return [a > 0 > b for a, b in zip(primal.versus_lower, primal.versus_upper, strict=True)]


def is_strictly_complementary(lp: ExactLp, primal: Primal, y: Vector) -> bool:
    reduced = lp.reduced_costs(y, lp.cost)
    sides = zip(reduced.numerators, primal.versus_lower, primal.versus_upper, strict=True)
    return (
        primal.feasible
        and not primal.improving(reduced)
        and all(r or (low == 0) == (high == 0) for r, low, high in sides)
    )


def by_projection(lp: ExactLp, guess: FaceGuess, budget: Budget) -> Pair | None:
    """Project a float pair onto the faces that it suggests, exactly.

    Variables and equations that depend on the others keep their float values.
    """
    width = lp.num_cols
    basis = Basis(lp, guess.sides, budget)
    on_bounds = Vector.of(nonbasic_values(lp, basis.statuses))
    basis = basis.repaired()
    dependent = (guess.sides == BASIC) & (basis.statuses != BASIC)
    redundant = (guess.sides != BASIC) & (basis.statuses == BASIC)
    kept = on_bounds.masked((~redundant).tolist()) + Vector.of_doubles(guess.values * dependent)
    y = Vector.of_doubles(guess.y * redundant[width:])
    try:
        primal = Primal(lp, basis.complete(kept, _PROJECTION_DIGITS))
        if not primal.feasible:
            return None
        y += basis.duals(lp.cost - lp.matrix.transposed_times(y), _PROJECTION_DIGITS)
    except TooLong:
        return None
    return (primal, y) if is_strictly_complementary(lp, primal, y) else None


def by_exact_lp(lp: ExactLp, optimum: LpSolution, budget: Budget) -> Pair:
    """Step from an optimal pair along the primal and the dual solution of `_tangent_lp`."""
    assert optimum.x_vector is not None and optimum.y_vector is not None
    x, y = optimum.x_vector, optimum.y_vector
    vertex, reduced = Primal(lp, x), lp.reduced_costs(y, lp.cost)
    tangent, copied = _tangent_lp(lp, vertex, reduced)
    solution = solve_lp(tangent, budget)
    assert solution.x_vector is not None and solution.y_vector is not None
    steps = solution.x_vector.take(range(lp.num_cols, lp.num_cols + len(copied)))
    direction = solution.x_vector.take(range(lp.num_cols)) + steps.spread(copied, lp.num_cols)
    dual_direction = solution.y_vector
    was_inside = off_bounds(vertex)

    def stays_inside(x: Vector) -> bool:
        moved = Primal(lp, x)
        changes = (moved.variables - vertex.variables).numerators
        states = zip(off_bounds(moved), was_inside, changes, strict=True)
        return all(inside or not (before or change) for inside, before, change in states)

    def keeps_signs(y: Vector) -> bool:
        signs = zip(reduced.numerators, lp.reduced_costs(y, lp.cost).numerators, strict=True)
        return all(
            not old or (new > 0 if old > 0 else new < 0) or low == high
            for (old, new), low, high in zip(signs, lp.lower, lp.upper, strict=True)
        )

    primal = Primal(lp, _short_step(x, direction, stays_inside, budget))
    y = _short_step(y, dual_direction, keeps_signs, budget)
    if not is_strictly_complementary(lp, primal, y):
        raise ProofError("the pair that should prove the optimal face fails its check")
    return primal, y


def _short_step(
    start: Vector, direction: Vector, accept: Callable[[Vector], bool], budget: Budget
) -> Vector:
    """`accept` has to hold for every step that is short enough."""
    halvings = 1
    while True:
        budget.check()
        moved = start + Vector(direction.numerators, direction.denominator << halvings)
        if accept(moved):
            return moved
        halvings *= 2


def _tangent_lp(lp: ExactLp, vertex: Primal, reduced: Vector) -> tuple[Problem, list[int]]:
    """Over directions within the optimal face, move all variables off their bounds that can.

    Each undecided variable earns one for a step of up to one, through a column of its own. Such
    directions form a cone, so at the optimum every variable that can move does, and the duals are
    nonzero on all that cannot. Also returns the columns that were copied for this, in order.
    """
    width, problem = lp.num_cols, lp.problem
    lower: list[fmpq | None] = []
    upper: list[fmpq | None] = []
    undecided: dict[int, fmpq] = {}
    sides = zip(reduced.numerators, vertex.versus_lower, vertex.versus_upper, strict=True)
    for k, (r, low, high) in enumerate(sides):
        lower.append(ZERO if r or low == 0 else None)
        upper.append(ZERO if r or high == 0 else None)
        if not r and (low == 0) != (high == 0):
            undecided[k] = ONE if low == 0 else -ONE
    added = {k: width + position for position, k in enumerate(undecided)}
    row_cols, row_coefs = [], []
    for i, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        extra = {added[j]: a for j, a in zip(cols, coefs, strict=True) if j in added}
        if width + i in added:
            extra[added[width + i]] = -ONE
        row_cols.append(cols + list(extra))
        row_coefs.append(coefs + list(extra.values()))
    tangent = Problem(
        [ZERO] * width + [-sign for sign in undecided.values()],
        lower[:width] + [min(sign, ZERO) for sign in undecided.values()],
        upper[:width] + [max(sign, ZERO) for sign in undecided.values()],
        [False] * (width + len(added)),
        row_cols,
        row_coefs,
        lower[width:],
        upper[width:],
    )
    return tangent, [k for k in undecided if k < width]


def is_only_point(lp: ExactLp, inside: list[bool], budget: Budget) -> bool:
    """Whether the variables that are off their bounds are determined by the others."""
    basis = Basis(lp, np.where(inside, BASIC, 0).astype(np.int8), budget)
    if len(basis.cols) > len(basis.rows) or basis.kernel.rank == len(basis.cols):
        return len(basis.cols) <= len(basis.rows)
    # A dependence modulo a prime is confirmed by a direction that moves no other variable.
    square = basis.repaired()
    dependent = next(j for j in basis.cols if square.statuses[j] != BASIC)
    steps = lp.variables(square.complete(Vector([1]).spread([dependent], len(inside))))
    if all(free or not step for free, step in zip(inside, steps.numerators, strict=True)):
        return False
    return basis.kernel.exact_rank() == len(basis.cols)
