"""Why some integer values admit no feasible point.

A Farkas proof combines a few rows into one that the bounds and the integer values contradict.
Those rows, bounds and values are the conflict.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace

from flint import fmpq

from safemip.audit.fixed_lp import Fixing, within
from safemip.lp.solve import solve_lp
from safemip.model.numbers import ZERO
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget, LimitReached

_MOST_ROWS_TO_SHRINK = 30


@dataclass
class Conflict:
    """Rows and columns by index. Together they cannot hold."""

    rows: list[int] = field(default_factory=list)
    lower: list[int] = field(default_factory=list)
    upper: list[int] = field(default_factory=list)
    fixed: dict[int, fmpq] = field(default_factory=dict)
    conditions: list[int] = field(default_factory=list)
    is_local: bool = False
    """Whether it holds a condition to its nearest case, where the integers allow others."""


def evident_conflict(fixing: Fixing) -> Conflict | None:
    """One that takes no LP: a bound or a row that fails by itself."""
    problem, lp = fixing.problem, fixing.lp
    if (j := fixing.stray) is not None:
        value = fixing.rounded[j]
        below = not within(value, problem.lower[j], None)
        return Conflict([], [j] * below, [j] * (not below), {j: value})
    for j, low, high in zip(fixing.columns, lp.lower, lp.upper, strict=True):
        if low is not None and not within(low, None, high):
            return Conflict([], [j], [j])
    for i, low, high in zip(fixing.rows, lp.lhs, lp.rhs, strict=True):
        if low is not None and not within(low, None, high):
            return Conflict([i])
    broken = [i for i, cols in zip(fixing.rows, lp.row_cols, strict=True) if not cols]
    if broken:
        shortest = min(broken, key=lambda i: len(problem.row_cols[i]))
        return _combine(fixing, {shortest: fmpq(1)})
    return None


def farkas_conflict(fixing: Fixing, farkas: list[fmpq], budget: Budget) -> Conflict:
    """The conflict behind a proof for `fixing.lp`. If it is small, no row of it is redundant."""
    proof = {k: y for k, y in enumerate(farkas) if y}
    with suppress(LimitReached):
        for k in list(proof) if 1 < len(proof) <= _MOST_ROWS_TO_SHRINK else []:
            rest = [row for row in proof if row != k]
            if k in proof and (smaller := solve_lp(_part(fixing.lp, rest), budget).farkas):
                proof = {row: y for row, y in zip(rest, smaller, strict=True) if y}
    return _combine(fixing, {fixing.rows[k]: y for k, y in proof.items()})


def _part(lp: Problem, rows: list[int]) -> Problem:
    """The feasibility problem of some rows, over the columns that they hold."""
    columns = sorted({j for i in rows for j in lp.row_cols[i]})
    position = {j: k for k, j in enumerate(columns)}
    return replace(
        lp,
        cost=[ZERO] * len(columns),
        lower=[lp.lower[j] for j in columns],
        upper=[lp.upper[j] for j in columns],
        integer=[False] * len(columns),
        row_cols=[[position[j] for j in lp.row_cols[i]] for i in rows],
        row_coefs=[lp.row_coefs[i] for i in rows],
        lhs=[lp.lhs[i] for i in rows],
        rhs=[lp.rhs[i] for i in rows],
    )


def _combine(fixing: Fixing, multipliers: dict[int, fmpq]) -> Conflict:
    """The combined row is a `>=`, so a positive coefficient is stopped by an upper bound."""
    problem = fixing.problem
    combined: dict[int, fmpq] = {}
    for i, y in multipliers.items():
        for j, a in zip(problem.row_cols[i], problem.row_coefs[i], strict=True):
            combined[j] = combined.get(j, ZERO) + y * a
    conflict = Conflict(sorted(multipliers))
    for j, a in sorted(combined.items()):
        if a and problem.integer[j]:
            conflict.fixed[j] = fixing.rounded[j]
        elif a:
            (conflict.upper if a > 0 else conflict.lower).append(j)
    return conflict
