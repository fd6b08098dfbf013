"""Whether an optimum hangs on the last digits of the data, and on which rows and bounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from safemip.diagnosis.cases import InCases
from safemip.diagnosis.farkas import support
from safemip.diagnosis.members import Kind, Member, places, unmet
from safemip.model.numbers import ZERO
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.remedies.widening import takes_room
from safemip.runtime.budget import Budget
from safemip.search.solver import solve

HAIR = fmpq(1, 10**9)
"""An answer is fragile if this tolerance changes it."""


def decisive_members(problem: Problem, rival: Point, budget: Budget) -> set[Member]:
    """What keeps the exact model from the value of `rival`, a point within a `HAIR` of it.

    With the integers and the cases as the rival has them, that is a conflict, or else the members
    whose duals are so large that a hair's move of them makes up most of the difference.
    """
    integer, cases = problem.integer, InCases(problem, rival)
    linear = cases.problem

    def of_row(i: int) -> Member:
        return (
            Member(Kind.ROW, i)
            if i < problem.num_rows
            else Member(Kind.CONDITION, cases.origins[i])
        )

    whole_rows = (i for i, cols in enumerate(linear.row_cols) if all(integer[j] for j in cols))
    if broken := unmet(linear, [Member(Kind.ROW, i) for i in whole_rows], rival):
        return {of_row(i) for _, i in broken}
    lp = with_choices_at(linear, rival)
    outcome = solve(lp, None, budget)
    if not outcome.status.proven:
        budget.check()
    if outcome.status is Status.INFEASIBLE:
        if outcome.farkas is None:  # The ends of a case cross.
            return {
                of_row(i) for _, i in unmet(lp, [Member(Kind.ROW, i) for i in cases.origins], rival)
            }
        members = support(lp, outcome.farkas)
        bounds = {m for m in members if m.kind is not Kind.ROW and not integer[m.place]}
        return bounds.union(map(of_row, places(members, Kind.ROW)))
    assert outcome.duals is not None and outcome.reduced_costs is not None
    weights = {
        Member(Kind.LOWER if (r > 0) != problem.maximize else Kind.UPPER, j): abs(r)
        for j, r in enumerate(outcome.reduced_costs)
        if r and not integer[j]
    }
    for i, y in enumerate(outcome.duals):
        if y and (i < problem.num_rows or takes_room(problem, problem.logic[cases.origins[i]])):
            weights[of_row(i)] = weights.get(of_row(i), ZERO) + abs(y)
    difference = abs((outcome.objective or ZERO) - problem.objective_value(rival))
    return {m for m, weight in weights.items() if 2 * len(weights) * weight * HAIR >= difference}


def with_choices_at(problem: Problem, point: Sequence[fmpq]) -> Problem:
    """The LP with each integer at its value in `point`, and each condition in its nearest case."""

    def fixed(bounds: list[fmpq | None]) -> list[fmpq | None]:
        return [point[j] if problem.integer[j] else bound for j, bound in enumerate(bounds)]

    lp = InCases(problem, point).problem.relaxation()
    return replace(lp, lower=fixed(problem.lower), upper=fixed(problem.upper))
