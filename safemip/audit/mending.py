"""From a printed point to an exactly feasible one with the same integer values.

Of the points nearby, one that is optimal for these integer values is preferred, so that a point
that misses an optimum only by rounding is never called suboptimal.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import fmpq

from safemip.audit.conflict import Conflict, evident_conflict, farkas_conflict
from safemip.audit.fixed_lp import Fixing
from safemip.audit.projection import boxed, project, size
from safemip.formats import Claim
from safemip.lp.solve import LpSolution, solve_lp
from safemip.model.errors import ProofError
from safemip.model.numbers import ZERO
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget


@dataclass
class Repair:
    """Either a conflict, or a feasible point. That is not nearby only if no feasible one is."""

    rounded: Point
    conflict: Conflict | None = None
    point: Point | None = None
    distance: fmpq = ZERO
    farthest: int | None = None
    """The column that sets the distance."""
    best: Point | None = None
    """With these integer values, an optimal point, or one better than `point` if there is none."""


def repair(problem: Problem, claim: Claim, nearby: fmpq, budget: Budget, optimise: bool) -> Repair:
    assert claim.point is not None
    fixing = Fixing(problem, claim.point)
    result = Repair(fixing.rounded, evident_conflict(fixing))
    if result.conflict:
        return result
    lp, target = fixing.lp, fixing.continuous_part()
    if not optimise:
        lp = replace(lp, cost=[ZERO] * lp.num_cols)
    feasible = lp.is_feasible(target)
    best = None if feasible and not any(lp.cost) else solve_lp(lp, budget)
    if best is not None and best.farkas is not None:
        result.conflict = farkas_conflict(fixing, best.farkas, budget)
        return result
    if best is None:
        values = target
    else:
        assert best.x is not None
        values = best.x if claim.integers_only else _choose(lp, target, best, nearby, budget)
        better = best.x if best.ray is None else list(map(fmpq.__add__, values, best.ray))
        result.best = fixing.extend(better)
    result.point = fixing.extend(values)
    if result.point != claim.point and not problem.is_feasible(result.point):
        raise ProofError("the repaired point is not feasible")
    stated = problem.integer if claim.integers_only else None
    result.distance, result.farthest = _distance(claim.point, result.point, stated)
    return result


def _choose(lp: Problem, target: Point, best: LpSolution, nearby: fmpq, budget: Budget) -> Point:
    """An optimum nearby, or else a feasible point nearby, or else the nearest feasible point."""
    assert best.x is not None and best.objective is not None
    feasible, box = lp.is_feasible(target), boxed(lp, target, nearby)
    if best.ray is None:
        if feasible and lp.objective_value(target) == best.objective:
            return target
        if _distance(target, best.x)[0] <= nearby:
            return best.x
        if any(lp.cost):
            optimum = project(_no_worse_than(box, best.objective), target, budget)
            if optimum is not None:
                return optimum
    if feasible:
        return target
    return project(box, target, budget) or project(lp, target, budget) or best.x


def _no_worse_than(lp: Problem, value: fmpq) -> Problem:
    terms = {j: c for j, c in enumerate(lp.cost) if c}
    return replace(
        lp,
        row_cols=[*lp.row_cols, list(terms)],
        row_coefs=[*lp.row_coefs, list(terms.values())],
        lhs=[*lp.lhs, None],
        rhs=[*lp.rhs, value],
    )


def _distance(old: Point, new: Point, counted: list[bool] | None = None) -> tuple[fmpq, int | None]:
    moves = [
        (abs(after - before) / size(before), j)
        for j, (before, after) in enumerate(zip(old, new, strict=True))
        if before != after and (counted is None or counted[j])
    ]
    return max(moves) if moves else (ZERO, None)
