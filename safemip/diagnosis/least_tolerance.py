"""The least tolerance at which an infeasible model has a point, as the optimum of another model.

That model has the tolerance `t` as a last column, and a row for each side. A continuous column is
shifted by `t`, so that one of its bounds stays a bound and only a second one needs a row. A column
in a logical condition is not shifted, and a semi-continuous one gets a binary to say if it is zero.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from flint import fmpq, fmpz

from safemip.diagnosis.members import Kind, Member
from safemip.diagnosis.rivals import any_point
from safemip.lp.checks import ExactLp, Primal
from safemip.lp.vector import Vector
from safemip.model.errors import ProofError
from safemip.model.logic.conditions import Condition, Indicator, Row, Semi
from safemip.model.numbers import ONE, ZERO
from safemip.model.outcome import Outcome, Status
from safemip.model.problem import Problem
from safemip.remedies.widening import takes_room, widened
from safemip.runtime.budget import Budget
from safemip.search.solver import solve
from safemip.search.state.settings import Settings

_FINEST_GRID = 10**6


class LeastTolerance:
    """It lies between `lower` and `upper`, which is `None` until some tolerance is seen to do."""

    def __init__(self, problem: Problem) -> None:
        self.lower = ZERO
        self.upper: fmpq | None = None
        self.is_infinite = False
        """Whether none does, as what stays exact cannot hold by itself."""
        self._problem = problem
        self._start: dict[int, fmpq] | None = None

    @property
    def is_known(self) -> bool:
        return self.is_infinite or self.lower == self.upper

    def relax(self, budget: Budget) -> set[Member]:
        """Bound it without integrality and logic, and suggest the conflict that needs that much."""
        elastic = _Elastic(self._problem)
        outcome = solve(elastic.problem.relaxation(), None, budget)
        is_relaxed = any(self._problem.integer) or bool(self._problem.logic)
        self._learn(outcome, elastic, ONE, is_relaxed)
        budget.check()
        return elastic.active(outcome) if outcome.objective else set()

    def bound_by(self, part: Problem, nodes: int, budget: Budget) -> None:
        """The whole needs as much as an infeasible `part`, and often no more."""
        own = LeastTolerance(part)
        own.search(nodes, budget)
        self.lower = max(self.lower, own.lower)
        self.is_infinite |= own.is_infinite
        if self.is_known or not own.is_known:
            return
        if any_point(widened(self._problem, self.lower), budget, nodes).point is not None:
            self.upper = self.lower

    def search(self, nodes: int | None, budget: Budget) -> None:
        elastic, step = _Elastic(self._problem), _grid(self._problem)
        problem = elastic.problem
        if step is None:
            problem.lower[-1] = self.lower
            if problem.logic:  # This gives the columns bounds, which make the logic linear.
                problem.upper[-1] = self.upper
        else:
            # Zero is known to fail, and the search can round where `t` counts whole steps.
            self.lower = max(step, (self.lower / step).ceil() * step)
            problem = _in_steps(problem, step, self.lower / step)
        outcome = solve(problem, Settings(node_limit=nodes, start=self._start), budget)
        self._learn(outcome, elastic, step or ONE, is_relaxed=False)
        if not outcome.status.proven:
            budget.check()

    def _learn(self, outcome: Outcome, elastic: _Elastic, step: fmpq, is_relaxed: bool) -> None:
        self.is_infinite = outcome.status is Status.INFEASIBLE
        if outcome.dual_bound is not None:
            self.lower = max(self.lower, step * outcome.dual_bound)
        if outcome.point is None or is_relaxed:
            return
        t = step * outcome.point[-1]
        point = [x + shift * t for x, shift in zip(outcome.point, elastic.shifts, strict=False)]
        wide = widened(self._problem, t)
        # Over one denominator, as each sum of two long fractions would cost a gcd.
        meets_rows = Primal(ExactLp(wide), Vector.of(point)).feasible
        if not (meets_rows and all(condition.holds(point) for condition in wide.logic)):
            raise ProofError("the point of the least tolerance is not feasible")
        if self.upper is None or t < self.upper:
            self.upper, self._start = t, dict(enumerate(outcome.point))


class _Elastic:
    """Column `j` of the model is that of `problem` plus `shifts[j] * t`."""

    def __init__(self, model: Problem) -> None:
        self.shifts = [
            ZERO if integer else -ONE if low is not None else ONE if high is not None else ZERO
            for integer, low, high in zip(model.integer, model.lower, model.upper, strict=True)
        ]
        in_logic = {j for condition in model.logic for j in condition.columns()}
        unshifted = sorted(j for j in in_logic if not model.integer[j])
        for j in unshifted:
            self.shifts[j] = ZERO
        binaries = sum(isinstance(one, Semi) and takes_room(model, one) for one in model.logic)
        self._t = model.num_cols + binaries
        self.problem = Problem(
            [ZERO] * self._t + [ONE],
            [*model.lower, *[ZERO] * binaries, ZERO],
            [*model.upper, *[ONE] * binaries, None],
            [*model.integer, *[True] * binaries, False],
            [], [], [], [],
            logic=tuple(self._logic(model)),
        )  # fmt: skip
        self._origins: list[Member] = []
        for i, shift in enumerate(model.activities(self.shifts)):
            member, cols, coefs = Member(Kind.ROW, i), model.row_cols[i], model.row_coefs[i]
            if model.lhs[i] is not None:
                self._add(member, cols, coefs, shift + 1, model.lhs[i], None)
            if model.rhs[i] is not None:
                self._add(member, cols, coefs, shift - 1, None, model.rhs[i])
        for j, (shift, high) in enumerate(zip(self.shifts, model.upper, strict=True)):
            if shift < 0 and high is not None:
                self.problem.upper[j] = None
                self._add(Member(Kind.UPPER, j), [j], [ONE], fmpq(-2), None, high)
        for j in unshifted:
            self.problem.lower[j] = self.problem.upper[j] = None
            if model.lower[j] is not None:
                self._add(Member(Kind.LOWER, j), [j], [ONE], ONE, model.lower[j], None)
            if model.upper[j] is not None:
                self._add(Member(Kind.UPPER, j), [j], [ONE], -ONE, None, model.upper[j])

    def _logic(self, model: Problem) -> Iterator[Condition]:
        binary = model.num_cols
        for one in model.logic:
            if isinstance(one, Indicator):
                yield from self._implied(one.binary, one.value, one.row)
            elif isinstance(one, Semi) and takes_room(model, one):
                (zero,), (nonzero,) = one.cases()
                yield Indicator("", binary, 0, zero)
                yield from self._implied(binary, 1, nonzero)
                binary += 1
            else:
                yield one

    def _implied(self, binary: int, value: int, row: Row) -> Iterator[Indicator]:
        for of_t, low, high in ((ONE, row.lhs, None), (-ONE, None, row.rhs)):
            if low is not None or high is not None:
                side = Row([*row.cols, self._t], [*row.coefs, of_t], low, high)
                yield Indicator("", binary, value, side)

    def active(self, outcome: Outcome) -> set[Member]:
        """The members with a multiplier in the optimum of the relaxation."""
        assert outcome.duals is not None and outcome.reduced_costs is not None
        return {member for member, y in zip(self._origins, outcome.duals, strict=True) if y} | {
            Member(Kind.LOWER if r > 0 else Kind.UPPER, j)
            for j, r in enumerate(outcome.reduced_costs[:-1])
            if r
        }

    def _add(
        self,
        origin: Member,
        cols: list[int],
        coefs: list[fmpq],
        of_t: fmpq,
        low: fmpq | None,
        high: fmpq | None,
    ) -> None:
        self._origins.append(origin)
        self.problem.row_cols.append([*cols, self._t] if of_t else cols)
        self.problem.row_coefs.append([*coefs, of_t] if of_t else coefs)
        self.problem.lhs.append(low)
        self.problem.rhs.append(high)


def _grid(problem: Problem) -> fmpq | None:
    """A coarse number of which every violation is a multiple, if all columns are integer."""
    if problem.logic or not all(problem.integer):
        return None
    denominator = fmpz(1)
    for value in chain(problem.lhs, problem.rhs, *problem.row_coefs):
        if value is not None and (denominator := denominator.lcm(value.q)) > _FINEST_GRID:
            return None
    return fmpq(1, denominator)


def _in_steps(elastic: Problem, step: fmpq, least: fmpq) -> Problem:
    """No column is shifted here, so `t` is the last entry of every row."""
    return replace(
        elastic,
        lower=[*elastic.lower[:-1], least],
        integer=[True] * elastic.num_cols,
        row_coefs=[[*coefs[:-1], step * coefs[-1]] for coefs in elastic.row_coefs],
    )
