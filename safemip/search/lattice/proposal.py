"""Proposes new columns for the blocks on which a reduced basis promises a far smaller tree."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from flint import fmpq

from safemip.bounds.float_lp import Doubles
from safemip.lp.solve import solve_lp
from safemip.model.numbers import ZERO, from_double
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.lattice.body import Body
from safemip.search.lattice.equation_sums import likenesses, sums_that_fix
from safemip.search.lattice.forms import Forms
from safemip.search.lattice.hunt import Hunt
from safemip.search.lattice.plan import NewColumns, Plan
from safemip.search.lattice.thin_blocks import WIDE, block_problem, is_shaped_by_costs
from safemip.search.lattice.unimodular_bases import Reduced

_LEAST_GAIN = 5.0
_MOST_SURVEYED = 60
_PRICE_OF_FAILURE = 15


class _Verdict(NamedTuple):
    """What was found for a block while the gap was this wide."""

    gap: float
    basis: Reduced | None = None
    plan: Plan = Plan()
    hunt: Hunt | None = None


class Proposer:
    """For one problem. It looks at a block again when the gap has shrunk."""

    def __init__(self, problem: Problem, duals: Doubles) -> None:
        self.work = 0.0
        """About how many nanoseconds it has spent, with those in vain counted many times."""
        self._problem = problem
        self._duals = duals
        self._verdicts: dict[tuple[int, ...], _Verdict | None] = {}

    def propose(self, blocks: list[list[int]], gap: float, work: float, budget: Budget) -> Plan:
        """A plan for all blocks, if it has a new part. The work in all stays within `work`."""
        plan, taken, is_new = Plan(), set[int](), False
        for block, k in zip(blocks, map(tuple, blocks), strict=True):
            if not taken.isdisjoint(block):
                continue
            last = self._verdicts.get(k)
            if (last is None or gap < last.gap / 4) and self.work + _work(len(block), False) < work:
                before = self.work
                self._verdicts[k] = found = self._judge(block, gap, last, work, budget) or last
                if found is not None and not found.plan:
                    self.work += _PRICE_OF_FAILURE * (self.work - before)
            if (verdict := self._verdicts.get(k)) is not None and verdict.plan:
                is_new |= last is None or verdict.plan is not last.plan
                taken.update(block)
                plan.blocks += verdict.plan.blocks
                plan.sums += verdict.plan.sums
        return plan if is_new else Plan()

    def points(self, work: float, below: fmpq | None, budget: Budget) -> Iterator[Point]:
        """Look for this much more work for points with `cost'x <= below`, if one block is all."""
        for block, verdict in self._verdicts.items():
            if verdict is not None and (hunt := verdict.hunt) is not None:
                fixed = [ZERO if low is None else low for low in self._problem.lower]
                for j in block:
                    fixed[j] = ZERO
                used = self._problem.objective_value(fixed) - self._problem.offset
                for values in hunt.points(
                    hunt.work + work, below if below is None else below - used, budget
                ):
                    point = list(fixed)
                    for j, value in zip(block, values, strict=True):
                        point[j] = value
                    yield point

    def _judge(
        self, block: list[int], gap: float, last: _Verdict | None, work: float, budget: Budget
    ) -> _Verdict | None:
        part, rows = block_problem(self._problem, block, self._duals)
        by_lps = _needs_lps(part)
        if not is_shaped_by_costs(self._problem, block):
            part = replace(part, cost=[ZERO] * part.num_cols)
        if self.work + _work(len(block), by_lps) > work:
            return None
        self.work += _work(len(block), by_lps)
        unchanged = _Verdict(gap) if last is None else _Verdict(gap, *last[1:])
        optimum = solve_lp(part, budget)
        if optimum.status == Status.UNBOUNDED:  # as the prices of the other rows are inexact
            part = replace(part, cost=[ZERO] * part.num_cols)
            optimum = solve_lp(part, budget)
        if optimum.x is None or sum(part.integer) < 2:
            return unchanged
        body = Body(part, optimum, from_double(gap) if gap < math.inf else None, by_lps, budget)
        target = body.cost(unchanged.basis) - _LEAST_GAIN
        if body.least_cost() > target or body.cost(basis := body.reduce()) > target:
            return unchanged
        forms = Forms(part, list(compress(range(part.num_cols), part.integer)), basis)
        nearest, sums = (
            [{rows[i]: weight for i, weight in one.items()} for one in weights]
            for weights in (likenesses(part, forms), sums_that_fix(part, forms))
        )
        columns = [block[k] for k in forms.columns]
        change = NewColumns(columns, forms.rows, forms.nearest(optimum.x), nearest)
        hunt = Hunt(part, body, forms, optimum.x) if self._is_everything(block) else None
        return _Verdict(gap, basis, Plan([change], sums), hunt)

    def _is_everything(self, block: list[int]) -> bool:
        lower, upper = self._problem.lower, self._problem.upper
        others = set(range(len(lower))) - set(block)
        return all(lower[j] is not None and lower[j] == upper[j] for j in others)


def _work(columns: int, by_lps: bool) -> float:
    return 3e6 + 200 * columns**3 + by_lps * columns * (1e6 + 2e3 * columns**2)


def _needs_lps(part: Problem) -> bool:
    """Whether the constraints that are narrow on both sides do not tell the shape."""
    ends = zip(part.lower + part.lhs, part.upper + part.rhs, strict=True)
    narrow = sum(low is not None and high is not None and high - low <= WIDE for low, high in ends)
    is_eased = any(
        (low is None or high is None) and not all(part.integer[j] for j in cols)
        for cols, low, high in zip(part.row_cols, part.lhs, part.rhs, strict=True)
    )
    return (is_eased or narrow < sum(part.integer)) and part.num_cols <= _MOST_SURVEYED
