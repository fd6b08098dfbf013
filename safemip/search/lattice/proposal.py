"""Proposes new columns for the blocks on which a reduced basis promises a far smaller tree."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import flint
from flint import fmpq

from safemip.bounds.float_lp import Doubles
from safemip.lp.solve import solve_lp
from safemip.model.numbers import ZERO, from_double
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.lattice.blocks import WIDE, block_problem, is_shaped_by_costs
from safemip.search.lattice.body import Body
from safemip.search.lattice.ellipsoid import Reduced
from safemip.search.lattice.forms import Forms
from safemip.search.lattice.hunt import Hunt
from safemip.search.lattice.plan import NewColumns, Plan, Weights
from safemip.search.lattice.slacks import size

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
        unchanged = _Verdict(gap) if last is None else last._replace(gap=gap)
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
        likenesses, sums = (
            [{rows[i]: weight for i, weight in one.items()} for one in weights]
            for weights in (_likenesses(part, forms), _sums_that_fix(part, forms))
        )
        columns = [block[k] for k in forms.columns]
        change = NewColumns(columns, forms.rows, forms.nearest(optimum.x), likenesses)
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


def _equations(part: Problem) -> dict[int, list[fmpq]]:
    """By their numbers, and dense."""
    table = {}
    for i, side in enumerate(part.lhs):
        if side is not None and side == part.rhs[i]:
            table[i] = [ZERO] * part.num_cols
            for j, a in zip(part.row_cols[i], part.row_coefs[i], strict=True):
                table[i][j] = a
    return table


def _likenesses(part: Problem, forms: Forms) -> list[Weights]:
    """For each form the nearest sum of the equations on integer columns, in short numbers."""
    continuous = [j for j, integer in enumerate(part.integer) if not integer]
    table = {
        i: row
        for i, row in _equations(part).items()
        if any(row) and not any(row[j] for j in continuous)
    }
    if not table or any(None in (part.lower[j], part.upper[j]) for j in forms.columns):
        return []
    echelon, rank = flint.fmpq_mat(list(table.values())).transpose().rref()
    numbers = [next(compress(table, row)) for row in echelon.tolist()[:rank]]
    table = {i: table[i] for i in numbers}
    matrix = flint.fmpq_mat([list(compress(row, part.integer)) for row in table.values()])
    products = matrix * flint.fmpz_mat(forms.rows).transpose()
    weights = (matrix * matrix.transpose()).solve(products).transpose().tolist()
    units = [fmpq(2) ** math.ceil(size(max(map(abs, row))) + 8) for row in table.values()]
    return [
        {i: (w * unit).floor() / unit for i, w, unit in zip(table, row, units, strict=True) if w}
        for row in weights
    ]


def _sums_that_fix(part: Problem, forms: Forms) -> list[Weights]:
    """Weights on the equations that leave just one form."""
    equations, fixed = _equations(part), forms.reduced.fixed
    if not equations or not fixed:
        return []
    rows, table = list(equations), list(equations.values())
    whole = flint.fmpq_mat([list(compress(dense, part.integer)) for dense in table])
    changed = (whole * flint.fmpz_mat(forms.reduced.directions).transpose()).tolist()
    continuous = [j for j, integer in enumerate(part.integer) if not integer]
    augmented = [
        [*(dense[j] for j in continuous), *changed[k], *(int(i == k) for i in range(len(rows)))]
        for k, dense in enumerate(table)
    ]
    width = part.num_cols
    return [
        {i: weight for i, weight in zip(rows, row[width:], strict=True) if weight}
        for row in flint.fmpq_mat(augmented).rref()[0].tolist()
        if sum(map(bool, row[:width])) == 1 and not any(row[: width - fixed])
    ]
