"""From a printed point to an exactly feasible one with the same integer values.

Of the points nearby, one that is optimal for these integer values is preferred, so that a point
that misses an optimum only by rounding is never called suboptimal. Logical conditions are each
held to one case, which an exact search chooses where the integers do not.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import fmpq

from safemip.audit.choices import best_with_integers, deciding_integers
from safemip.audit.conflict import Conflict, evident_conflict, farkas_conflict
from safemip.audit.fixed_lp import Fixing, with_integers_rounded
from safemip.audit.projection import boxed, project, size
from safemip.diagnosis.cases import InCases
from safemip.formats import Claim
from safemip.lp.solve import LpSolution, solve_lp
from safemip.model.errors import ProofError
from safemip.model.numbers import ZERO
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget


@dataclass
class Repair:
    """A conflict, or a feasible point. That is not nearby only if no feasible one is.

    There is neither if no choice of cases completes a MIP start.
    """

    rounded: Point
    conflict: Conflict | None = None
    point: Point | None = None
    distance: fmpq = ZERO
    farthest: int | None = None
    """The column that sets the distance."""
    best: Point | None = None
    """With these integer values, an optimal point, or one better than `point` if there is none."""

    @property
    def rules_out_integers(self) -> bool:
        """Whether no feasible point has these integer values, however far off."""
        return self.point is None and not (self.conflict and self.conflict.is_local)


def repair(problem: Problem, claim: Claim, nearby: fmpq, budget: Budget, optimise: bool) -> Repair:
    if not problem.logic:
        return _linear(problem, claim, nearby, budget, optimise)
    result = _logical(problem, claim, nearby, budget, optimise)
    if result.point is not None and not problem.is_feasible(result.point):
        raise ProofError("the repaired point is not feasible")
    return result


def _logical(
    problem: Problem, claim: Claim, nearby: fmpq, budget: Budget, optimise: bool
) -> Repair:
    assert claim.point is not None
    rounded = with_integers_rounded(problem, claim.point)
    deciders = [deciding_integers(problem, condition) for condition in problem.logic]
    settled = [k for k, columns in enumerate(deciders) if columns is not None]

    def in_cases_of(guide: Point, chosen: list[int] | None = None) -> Repair:
        cases = InCases(problem, guide, rounded, chosen)
        result = _linear(cases.problem, claim, nearby, budget, optimise and chosen is None)
        if (conflict := result.conflict) is not None:
            conflict.conditions = sorted(
                {cases.origins[i] for i in conflict.rows if i in cases.origins}
            )
            conflict.rows = [i for i in conflict.rows if i not in cases.origins]
            for k in conflict.conditions:
                conflict.is_local |= deciders[k] is None
                conflict.fixed |= {j: rounded[j] for j in deciders[k] or ()}
        return result

    nearest = in_cases_of(rounded)
    if len(settled) == len(deciders) or (nearest.conflict and not nearest.conflict.is_local):
        return nearest
    region = problem if claim.integers_only else boxed(problem, rounded, nearby)
    if not optimise:
        region = replace(region, cost=[ZERO] * problem.num_cols)
    near = nearest.point if nearest.distance <= nearby else None
    if near is not None and not any(region.cost):
        return nearest
    if (guide := best_with_integers(region, near or rounded, budget)) is not None:
        is_as_good = near is not None and region.objective_value(near) == region.objective_value(
            guide
        )
        return nearest if is_as_good and not claim.integers_only else in_cases_of(guide)
    if nearest.conflict and (without_choices := in_cases_of(rounded, settled)).conflict:
        return without_choices
    return Repair(rounded) if claim.integers_only else nearest


def _linear(problem: Problem, claim: Claim, nearby: fmpq, budget: Budget, optimise: bool) -> Repair:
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
