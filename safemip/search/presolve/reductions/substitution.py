"""Eliminates a column through an equation.

The equation cancels the column from the objective and from every other row, and then stands in for
the column's bounds. It disappears if those are implied, and becomes a bound on the other column if
it is a doubleton. A substitution is refused if it adds much fill or makes the numbers worse.
"""

from __future__ import annotations

from math import gcd

from safemip.search.presolve.arithmetic import SIGNS, height, ratio, sign_of
from safemip.search.presolve.reductions.integrality import follows_row
from safemip.search.presolve.workspace import Workspace

_MOST_FILL = 10
_MOST_FILL_IF_FREE = 400  # a free column defeats the safe bound, so its removal is worth more
_MOST_BITS = 44
_MOST_COST_BITS = 100
_MOST_RANGE = 10**5
_MOST_TRIALS = 8


def substitute_columns(model: Workspace) -> None:
    """Try each equation once, shortest first."""
    equations = [i for i in model.live_rows() if model.is_equation(i)]
    for i in sorted(equations, key=lambda i: len(model.rows[i])):
        if not model.may_go_on():
            return
        model.remove_fixed_columns()
        if len(model.rows[i]) > 1 and model.is_equation(i):
            substitute_through(model, i)


def substitute_through(model: Workspace, i: int) -> None:
    """Eliminate the most suitable column of an equation, if any is."""
    row = model.rows[i]
    pivots = model.scout.pivots(i, 4 + _MOST_FILL_IF_FREE // len(row))
    pivots.sort(key=lambda j: (not _is_free(model, j), len(model.cols[j]), -abs(row[j])))
    for j in pivots[:_MOST_TRIALS]:
        is_slack = len(model.cols[j]) == 1 and not model.integer[j]
        if (
            follows_row(model, j, i)
            and is_harmless(model, j, i)
            and (is_slack or len(row) == 2 or is_implied_free(model, j))
        ):
            substitute(model, j, i)
            return


def is_implied_free(model: Workspace, j: int) -> bool:
    return model.is_implied(j, 1) and model.is_implied(j, -1)


def _is_free(model: Workspace, j: int) -> bool:
    return model.lower[j] is None and model.upper[j] is None


def is_harmless(model: Workspace, j: int, i: int) -> bool:
    """Whether substitution through this row keeps the fill and the numbers within limits."""
    equation = model.rows[i]
    others = [k for k in model.cols[j] if k != i]
    if len(equation) > 2:
        fill = sum(len(equation.keys() - model.rows[k].keys()) - 1 for k in others) - len(equation)
        model.work += len(equation) * len(others) // 4
        if fill > (_MOST_FILL_IF_FREE if _is_free(model, j) else _MOST_FILL):
            return False
    pivot, largest = abs(equation[j]), max(map(abs, equation.values()))
    if pivot == largest == min(map(abs, equation.values())):
        return True
    if model.cost[j] and (
        height(ratio(model.cost[j], pivot)) > _MOST_COST_BITS
        or (largest > _MOST_RANGE * pivot and not _is_free(model, j))
    ):
        return False
    return all(stays_tame(model, k, i, j) for k in others)


def stays_tame(model: Workspace, target: int, source: int, j: int) -> bool:
    """Whether `cancel` leaves the target's coefficients short and of comparable size."""
    row, equation = model.rows[target], model.rows[source]
    scale, factor = _multipliers(row[j], equation[j])
    model.work += len(row)
    combined = {k: scale * a for k, a in row.items()} if scale > 1 else dict(row)
    for k, a in equation.items():
        combined[k] = combined.get(k, 0) + factor * a
    sizes = [abs(a) for a in combined.values() if a]
    if not sizes:
        return True
    largest, old_largest = max(sizes), max(map(abs, row.values()))
    old_range = old_largest // min(map(abs, row.values()))
    return largest // min(sizes) <= max(old_range, _MOST_RANGE) and (
        largest // gcd(*sizes)
    ).bit_length() <= max(_MOST_BITS, old_largest.bit_length())


def _multipliers(entry: int, pivot: int) -> tuple[int, int]:
    """The least `scale > 0` and `factor` with `scale * entry + factor * pivot == 0`."""
    divisor = gcd(entry, pivot)
    return abs(pivot) // divisor, -sign_of(pivot) * entry // divisor


def cancel(model: Workspace, target: int, source: int, j: int) -> None:
    """Take a column out of the target row with a multiple of the source equation."""
    scale, factor = _multipliers(model.rows[target][j], model.rows[source][j])
    if scale > 1:
        model.scale_row(target, scale)
    model.add_multiple(target, source, factor)


def substitute(model: Workspace, j: int, i: int) -> None:
    """Eliminate a column that `follows_row` through that row, which is an equation."""
    pivot = model.rows[i][j]
    # A doubleton keeps even its implied sides: as bounds they cost nothing.
    implied = [sign for sign in SIGNS if len(model.rows[i]) > 2 and model.is_implied(j, sign)]
    for target in [k for k in model.cols[j] if k != i]:
        cancel(model, target, i, j)
    model.cancel_cost(j, i)
    model.project_out(j)
    for sign in implied:
        model.set_side(i, -sign * sign_of(pivot), None)
