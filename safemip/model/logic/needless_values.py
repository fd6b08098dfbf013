"""Bounds that some optimum meets, for the columns of conditions that the rows leave unbounded.

Say that a column can fall at no cost, and that above some value no row can need it. Any point then
stays a point, and gets no worse, once the column is cut down to that value. This holds for each
column in turn. A value of at least zero keeps the sets, and the rows of all other conditions count
as if they always had to hold.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.model.logic.conditions import Indicator, Row, Semi, Sos
from safemip.model.logic.missing_bounds import Limits, with_missing_bounds
from safemip.model.numbers import ONE, ZERO

if TYPE_CHECKING:
    from safemip.model.problem import Problem

Needs = dict[tuple[int, int], fmpq]
"""By column and sign, the most that `sign * x` may have to be."""


def without_needless_values(problem: Problem) -> Problem:
    """A problem with the same status and optimum, whose points are among those of `problem`."""
    rows = list(map(Row, problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs))
    wanted, in_functions = set(), set()
    for condition in problem.logic:
        if isinstance(condition, Indicator):
            rows.append(condition.row)
        elif isinstance(condition, Semi):
            rows.append(Row([condition.column], [ONE], condition.lower, condition.upper))
        elif not isinstance(condition, Sos):
            in_functions.update(condition.columns())
        wanted.update(condition.columns())
    limits, direction = with_missing_bounds(problem, wanted), -1 if problem.maximize else 1
    needs: Needs = {
        (j, sign): max(ZERO, sign * (limits[sign][j] or ZERO))
        for j in wanted - in_functions
        for sign in (1, -1)
        if limits[-sign][j] is None and sign * direction * problem.cost[j] >= 0
    }
    for row in rows if needs else ():
        if row.lhs is not None:
            _note_needs(needs, limits, row.cols, row.coefs, row.lhs)
        if row.rhs is not None:
            _note_needs(needs, limits, row.cols, [-a for a in row.coefs], -row.rhs)
    bounds = {-1: list(problem.lower), 1: list(problem.upper)}
    for (j, sign), need in needs.items():
        bounds[sign][j] = sign * (fmpq(need.ceil()) if problem.integer[j] else need)
    return replace(problem, lower=bounds[-1], upper=bounds[1])


def _note_needs(
    needs: Needs, limits: Limits, cols: list[int], coefs: list[fmpq], side: fmpq
) -> None:
    """For `coefs'x >= side`, with all other columns at their worst."""
    keys = [(j, 1 if a > 0 else -1) for j, a in zip(cols, coefs, strict=True)]
    if needs.keys().isdisjoint(keys):
        return
    worst = [limits[sign][j] for j, sign in keys]
    endless = sum(bound is None for bound in worst)
    least = sum((a * b for a, b in zip(coefs, worst, strict=True) if b is not None), ZERO)
    for key, a, bound in zip(keys, coefs, worst, strict=True):
        if endless > (bound is None):
            needs.pop(key, None)
        elif key in needs:
            others = least if bound is None else least - a * bound
            needs[key] = max(needs[key], (side - others) / abs(a))
