"""The logical conditions that a point's integer values leave open, and the search among them."""

from __future__ import annotations

from dataclasses import replace

from safemip.model.errors import ProofError
from safemip.model.logic.conditions import Condition, Indicator
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget, LimitReached
from safemip.search.solver import solve
from safemip.search.state.settings import Settings


def deciding_integers(problem: Problem, condition: Condition) -> list[int] | None:
    """The integer columns whose values settle its case, or `None` if they leave a choice."""
    columns = [condition.binary] if isinstance(condition, Indicator) else condition.columns()
    return columns if all(problem.integer[j] for j in columns) else None


def pinned(problem: Problem, rounded: Point) -> Problem:
    """The problem with the bounds of its integer columns cut down to these values."""
    lower, upper = list(problem.lower), list(problem.upper)
    for j, (value, low, high) in enumerate(zip(rounded, lower, upper, strict=True)):
        if problem.integer[j]:
            lower[j] = value if low is None else max(low, value)
            upper[j] = value if high is None else min(high, value)
    return replace(problem, lower=lower, upper=upper)


def best_with_integers(region: Problem, rounded: Point, budget: Budget) -> Point | None:
    """An optimum with these integer values, or any such point if they have none."""
    outcome = solve(pinned(region, rounded), Settings(start=dict(enumerate(rounded))), budget)
    if not outcome.status.proven:
        raise LimitReached(outcome.status)
    if outcome.status is Status.INFEASIBLE:
        return None
    assert outcome.point is not None
    return list(outcome.point)


def in_translation(problem: Problem, point: Point) -> tuple[Problem, Point]:
    """The model that a certificate states, and a feasible `point` with the columns that it adds."""
    from safemip.model.logic.translation import translated

    whole, count = translated(problem), problem.num_cols
    fixed = replace(
        whole, lower=[*point, *whole.lower[count:]], upper=[*point, *whole.upper[count:]]
    )
    outcome = solve(fixed)
    if not outcome.status.proven:
        raise LimitReached(outcome.status)
    if outcome.point is None:
        raise ProofError("the translation has lost a point of the model")
    return whole, list(outcome.point)
