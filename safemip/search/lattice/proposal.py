"""Proposes new columns for the blocks on which a reduced basis promises a far smaller tree."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import compress

import flint
from flint import fmpq

from safemip.lp.solve import solve_lp
from safemip.model.numbers import ZERO, from_double
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.lattice.blocks import WIDE, Hints, block_problem
from safemip.search.lattice.body import Body
from safemip.search.lattice.ellipsoid import identity
from safemip.search.lattice.forms import Forms
from safemip.search.lattice.plan import NewColumns, Plan, Weights
from safemip.search.lattice.slacks import size

_LEAST_GAIN = 5.0
_MOST_SURVEYED = 60


class Proposer:
    """Keeps count of its work, and remembers the blocks that promised nothing."""

    def __init__(self) -> None:
        self.work = 0.0
        """About how many nanoseconds it has spent."""
        self._hopeless: dict[tuple[int, ...], float] = {}
        """With the gap at the time."""

    def forget(self) -> None:
        """The columns are new ones."""
        self._hopeless.clear()

    def propose(
        self, problem: Problem, blocks: list[list[int]], hints: Hints, work: float, budget: Budget
    ) -> Plan:
        """Blocks are tried in order, as far as that keeps the work in all within `work`."""
        plan, taken = Plan(), set[int]()
        for block in blocks:
            last_gap = self._hopeless.get(tuple(block))
            if not taken.isdisjoint(block) or (last_gap is not None and hints.gap >= last_gap / 4):
                continue
            if self.work + _work(len(block), False) > work:
                continue
            part, rows = block_problem(problem, block, hints.duals)
            by_lps = _needs_lps(part)
            if self.work + _work(len(block), by_lps) > work:
                continue
            self.work += _work(len(block), by_lps)
            found = _reduce(part, hints.gap, by_lps, budget)
            if found is None:
                self._hopeless[tuple(block)] = hints.gap
                continue
            forms, optimum = found
            taken.update(block)
            columns = [block[k] for k in forms.columns]
            likenesses, sums = (
                [{rows[i]: weight for i, weight in one.items()} for one in weights]
                for weights in (_likenesses(part, forms), _sums_that_fix(part, forms))
            )
            plan.blocks.append(NewColumns(columns, forms.rows, forms.nearest(optimum), likenesses))
            plan.sums += sums
        return plan


def _work(columns: int, by_lps: bool) -> float:
    return 3e6 + 200 * columns**3 + by_lps * columns * (1e6 + 2e3 * columns**2)


def _reduce(part: Problem, gap: float, by_lps: bool, budget: Budget) -> tuple[Forms, Point] | None:
    """A basis that is worth the change, and the optimum of the relaxation."""
    if sum(part.integer) < 2:
        return None
    optimum = solve_lp(part, budget)
    if optimum.status == Status.UNBOUNDED:  # as the prices of the other rows are inexact
        part = replace(part, cost=[ZERO] * part.num_cols)
        optimum = solve_lp(part, budget)
    if optimum.x is None:
        return None
    body = Body(part, optimum, from_double(gap) if gap < math.inf else None, by_lps, budget)
    reduced = body.reduce()
    if body.gain(reduced) < _LEAST_GAIN:
        return None
    return Forms(part, list(compress(range(part.num_cols), part.integer)), reduced), optimum.x


def _needs_lps(part: Problem) -> bool:
    """Whether too few constraints are narrow on both sides to tell the shape."""
    ends = zip(part.lower + part.lhs, part.upper + part.rhs, strict=True)
    narrow = sum(low is not None and high is not None and high - low <= WIDE for low, high in ends)
    return narrow < sum(part.integer) and part.num_cols <= _MOST_SURVEYED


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
    table = {i: row for i, row in _equations(part).items() if any(row) and not any(row[j] for j in continuous)}
    if not table:
        return []
    matrix = flint.fmpq_mat([list(compress(row, part.integer)) for row in table.values()])
    # A little ridge takes care of equations that depend on each other.
    ridge = flint.fmpq_mat(identity(len(table))) / flint.fmpz(2) ** 200
    products = matrix * flint.fmpz_mat(forms.rows).transpose()
    weights = (matrix * matrix.transpose() + ridge).solve(products).transpose().tolist()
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
