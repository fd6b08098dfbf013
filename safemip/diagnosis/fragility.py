"""Whether an optimum hangs on the last digits of the data, and on which rows and bounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from safemip.diagnosis.farkas import support
from safemip.diagnosis.members import Kind, Member, unmet
from safemip.model.numbers import ZERO
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.solver import solve

HAIR = fmpq(1, 10**9)
"""An answer is fragile if this tolerance changes it."""


def decisive_members(problem: Problem, rival: Point, budget: Budget) -> set[Member]:
    """What keeps the exact model from the value of `rival`, a point within a `HAIR` of it.

    With the integers at the rival's values, that is a conflict, or else the members whose duals
    are so large that a hair's move of them makes up most of the difference.
    """
    integer = problem.integer
    whole_rows = (i for i, cols in enumerate(problem.row_cols) if all(integer[j] for j in cols))
    if broken := unmet(problem, [Member(Kind.ROW, i) for i in whole_rows], rival):
        return set(broken)
    lp = with_integers_at(problem, rival)
    outcome = solve(lp, None, budget)
    if not outcome.status.proven:
        budget.check()
    if outcome.status is Status.INFEASIBLE:
        assert outcome.farkas is not None
        members = support(lp, outcome.farkas)
        return {m for m in members if m.kind is Kind.ROW or not integer[m.place]}
    assert outcome.duals is not None and outcome.reduced_costs is not None
    weights = {Member(Kind.ROW, i): abs(y) for i, y in enumerate(outcome.duals) if y} | {
        Member(Kind.LOWER if (r > 0) != problem.maximize else Kind.UPPER, j): abs(r)
        for j, r in enumerate(outcome.reduced_costs)
        if r and not integer[j]
    }
    difference = abs((outcome.objective or ZERO) - problem.objective_value(rival))
    return {m for m, weight in weights.items() if 2 * len(weights) * weight * HAIR >= difference}


def with_integers_at(problem: Problem, point: Sequence[fmpq]) -> Problem:
    """The LP in which each integer column is fixed at its value in `point`."""

    def fixed(bounds: list[fmpq | None]) -> list[fmpq | None]:
        return [point[j] if problem.integer[j] else bound for j, bound in enumerate(bounds)]

    return replace(problem.relaxation(), lower=fixed(problem.lower), upper=fixed(problem.upper))
