"""Solve an LP exactly: cheap guesses first, and last a method that needs none."""

from __future__ import annotations

import numpy as np

from safemip.bounds.float_lp import AT_LOWER, AT_UPPER, BASIC, Statuses
from safemip.lp.attempt import Attempt
from safemip.lp.checks import ExactLp
from safemip.lp.precision import with_boosting
from safemip.lp.rational_simplex import rational_simplex
from safemip.lp.solution import LpSolution
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.oracle.markov import recognise
from safemip.runtime.budget import Budget

__all__ = ["LpSolution", "conclude", "solve_lp"]

# The effort of an LP is its size times the rank that it may have, which pivots tend to follow.
_SMALL_EFFORT = 20_000  # Up to here, the multi-word simplex ends before one in doubles starts.
_MEDIUM_EFFORT = 10**8  # Up to here, it is quick enough not to persist with HiGHS.
_SPAN_BITS = 60  # Doubles are lost on a row whose entries differ by more.
_FEW_ROUNDS, _MANY_ROUNDS = 3, 16
# The multi-word simplex's work for each unit of size, before HiGHS gets its turn.
_WARM_WORK = 2000  # a few pivots
_POLICY_WORK = 30_000  # many policies, unless their factors fill in


def solve_lp(problem: Problem, budget: Budget, basis: Statuses | None = None) -> LpSolution:
    """Minimise, ignoring integrality. `basis` is a guess. Raises `LimitReached`.

    Crossed bounds or sides are their own proof of infeasibility, and `farkas` is then `None`.
    """
    budget.check()
    return conclude(Attempt(ExactLp(problem), budget), basis)


def conclude(attempt: Attempt, basis: Statuses | None, is_stale: bool = False) -> LpSolution:
    """A basis that `is_stale` is another LP's, and goes to the simplex in doubles first."""
    lp = attempt.lp
    if lp.has_crossed_bounds():
        return LpSolution(Status.INFEASIBLE)
    if not any(lp.problem.row_cols):
        return rational_simplex(lp, _slack_basis(lp), attempt.budget)
    solution = _climb(attempt, basis, is_stale)
    solution.budget = attempt.budget
    return solution


def _climb(attempt: Attempt, basis: Statuses | None, is_stale: bool) -> LpSolution:
    lp = attempt.lp
    size = lp.problem.num_nonzeros + lp.num_cols + lp.num_rows
    effort = size * min(lp.num_cols, lp.num_rows)
    if effort > _SMALL_EFFORT and is_stale and (found := _with_own_simplex(attempt, size, basis)):
        return found
    attempt.basis = basis
    if effort > _SMALL_EFFORT and (solution := _with_shortcuts(attempt, size, effort)):
        return solution
    return with_boosting(attempt, _start(attempt)) or rational_simplex(
        lp, _start(attempt), attempt.budget
    )


def _with_shortcuts(attempt: Attempt, size: int, effort: int) -> LpSolution | None:
    """What may spare a larger LP most of its pivots in multi-word floats."""
    is_cold = attempt.basis is None
    if attempt.basis is not None and (
        solution := attempt.with_basis(attempt.basis)
        or with_boosting(attempt, attempt.basis, _WARM_WORK * size)
    ):
        return solution
    is_sparse = 2 * size < attempt.lp.num_rows * attempt.lp.num_cols
    if is_sparse and (solution := _with_policies(attempt, size)):
        return solution
    if effort <= _MEDIUM_EFFORT and attempt.lp.matrix.span() > _SPAN_BITS:
        attempt.suits_doubles = False
        return None
    if is_cold and (solution := _with_own_simplex(attempt, size)):
        return solution
    return attempt.with_oracle(_MANY_ROUNDS if effort > _MEDIUM_EFFORT else _FEW_ROUNDS)


def _with_own_simplex(
    attempt: Attempt, size: int, start: Statuses | None = None
) -> LpSolution | None:
    solution = attempt.with_simplex(start)
    if solution or attempt.basis is None:
        return solution
    return with_boosting(attempt, attempt.basis, _WARM_WORK * size)


def _with_policies(attempt: Attempt, size: int) -> LpSolution | None:
    process = recognise(attempt.rounded)
    if process is None:
        return None
    policy = attempt.factor(process.policy).statuses
    solution = attempt.with_basis(policy) if process.is_chain else None
    solution = solution or with_boosting(attempt, policy, _POLICY_WORK * size, process)
    if solution is not None:
        attempt.suits_doubles = False
    return solution


def _start(attempt: Attempt) -> Statuses:
    return _slack_basis(attempt.lp) if attempt.basis is None else attempt.basis


def _slack_basis(lp: ExactLp) -> Statuses:
    """Every row basic, and every column on the side that its cost prefers."""
    sides = [AT_UPPER if c < 0 else AT_LOWER for c in lp.cost.numerators]
    return np.array(sides + [BASIC] * lp.num_rows, np.int8)
