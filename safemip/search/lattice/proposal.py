"""Proposes new columns for the blocks on which a reduced basis promises a far smaller tree."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import compress

import flint

from safemip.lp.solve import solve_lp
from safemip.model.numbers import ZERO, from_double
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget
from safemip.search.lattice.blocks import WIDE, Hints, block_problem
from safemip.search.lattice.body import Body
from safemip.search.lattice.forms import Forms
from safemip.search.lattice.plan import NewColumns, Plan

_LEAST_GAIN = 5.0
_MOST_SURVEYED = 60


def propose(problem: Problem, blocks: list[list[int]], hints: Hints, budget: Budget) -> Plan:
    plan = Plan()
    for block in blocks:
        part, rows = block_problem(problem, block, hints.duals)
        optimum = solve_lp(part, budget)
        if optimum.status == Status.UNBOUNDED:  # as the prices of the other rows are inexact
            part = replace(part, cost=[ZERO] * part.num_cols)
            optimum = solve_lp(part, budget)
        if optimum.x is None or sum(part.integer) < 2:
            continue
        gap = from_double(hints.gap) if math.isfinite(hints.gap) else None
        body = Body(part, optimum, gap, _needs_lps(part), budget)
        reduced = body.reduce()
        if body.gain(reduced) < _LEAST_GAIN:
            continue
        forms = Forms(part, list(compress(range(len(block)), part.integer)), reduced)
        columns = [block[k] for k in forms.columns]
        plan.blocks.append(NewColumns(columns, forms.rows, forms.nearest(optimum.x)))
        plan.sums += [
            {rows[i]: weight for i, weight in weights.items()}
            for weights in _sums_that_fix(part, forms)
        ]
    return plan


def _needs_lps(part: Problem) -> bool:
    """Whether the bounds say too little of the shape."""
    ends = compress(zip(part.lower, part.upper, strict=True), part.integer)
    is_wide = any(low is None or high is None or high - low > WIDE for low, high in ends)
    return is_wide and part.num_cols <= _MOST_SURVEYED


def _sums_that_fix(part: Problem, forms: Forms) -> list[dict[int, flint.fmpq]]:
    """Weights on the equations that leave just one form, and whatever columns are fixed."""
    rows = [i for i, side in enumerate(part.lhs) if side is not None and side == part.rhs[i]]
    fixed = forms.reduced.fixed
    if not rows or not fixed:
        return []
    table = [[ZERO] * part.num_cols for _ in rows]
    for dense, i in zip(table, rows, strict=True):
        for j, a in zip(part.row_cols[i], part.row_coefs[i], strict=True):
            dense[j] = a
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
