"""Solve an LP exactly: cheap guesses first, and last a method that needs none."""

from __future__ import annotations

import numpy as np

from safemip.bounds.float_lp import AT_LOWER, AT_UPPER, BASIC, Statuses
from safemip.lp.attempt import Attempt
from safemip.lp.auxiliary import ElasticLp, ray_lp
from safemip.lp.checks import ExactLp, Primal
from safemip.lp.rational_simplex import rational_simplex
from safemip.lp.solution import LpSolution, if_infeasible, if_unbounded
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget

__all__ = ["LpSolution", "solve_lp"]


def solve_lp(problem: Problem, budget: Budget, basis: Statuses | None = None) -> LpSolution:
    """Minimise, ignoring integrality. `basis` is a guess. Raises `LimitReached`.

    Crossed bounds or sides are their own proof of infeasibility, and `farkas` is then `None`.
    """
    budget.check()
    lp = ExactLp(problem)
    if lp.has_crossed_bounds():
        return LpSolution(Status.INFEASIBLE)
    if not any(problem.row_cols):
        return rational_simplex(lp, _slack_basis(lp), budget)
    attempt = Attempt(lp, budget)
    solution = (
        (attempt.with_basis(basis) if basis is not None else None)
        or attempt.with_oracle()
        or _with_auxiliary_lps(attempt)
        or _with_simplex(attempt)
    )
    solution.budget = budget
    return solution


def _with_auxiliary_lps(attempt: Attempt) -> LpSolution | None:
    """Decide whether there is an optimum. If so, refine again, as the oracle may have denied it."""
    lp = attempt.lp
    elastic = ElasticLp(lp.problem)
    closest = _optimum(elastic.problem, attempt.budget)
    assert closest.basis is not None and closest.x_vector and closest.y_vector
    basis = elastic.original_basis(closest.basis)
    if closest.objective:
        return if_infeasible(lp, closest.y_vector, basis)
    steepest = _optimum(ray_lp(lp.problem), attempt.budget)
    if steepest.objective and steepest.x_vector:
        start = Primal(lp, closest.x_vector.take(range(lp.num_cols)))
        return if_unbounded(lp, start, steepest.x_vector, basis)
    return attempt.with_refinement(basis if attempt.basis is None else attempt.basis)


def _optimum(problem: Problem, budget: Budget) -> LpSolution:
    """Solve an LP that is known to have an optimum."""
    attempt = Attempt(ExactLp(problem), budget)
    return attempt.with_oracle() or _with_simplex(attempt)


def _with_simplex(attempt: Attempt) -> LpSolution:
    start = _slack_basis(attempt.lp) if attempt.basis is None else attempt.basis
    return rational_simplex(attempt.lp, start, attempt.budget)


def _slack_basis(lp: ExactLp) -> Statuses:
    """Every row basic, and every column on the side that its cost prefers."""
    sides = [AT_UPPER if c < 0 else AT_LOWER for c in lp.cost.numerators]
    return np.array(sides + [BASIC] * lp.num_rows, np.int8)
