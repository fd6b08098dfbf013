"""Integrality that a row passes on from its other columns."""

from __future__ import annotations

from math import gcd

from safemip.search.presolve.arithmetic import is_whole, ratio
from safemip.search.presolve.workspace import Workspace


def is_whole_when_tight(model: Workspace, j: int, i: int) -> bool:
    """Whether the column is whole wherever the row meets a side and the other columns are valid."""
    row = model.rows[i]
    pivot = abs(row[j])
    model.work += len(row) // 16
    if model.continuous_columns(i, 2) not in ([], [j]):
        return False
    return (pivot == 1 or gcd(*row.values()) == pivot) and all(
        side is None or is_whole(ratio(side, pivot)) for side in (model.lhs[i], model.rhs[i])
    )


def follows_row(model: Workspace, j: int, i: int) -> bool:
    """Whether the column's type lets it take the value that makes the row tight."""
    return not model.integer[j] or is_whole_when_tight(model, j, i)


def mark_implied_integers(model: Workspace) -> None:
    """Mark continuous columns that an equation makes whole. A certificate cannot follow this."""
    pending = [i for i in model.live_rows() if model.is_equation(i)]
    while pending and model.may_go_on():
        i = pending.pop()
        continuous = model.continuous_columns(i, 2)
        if len(continuous) == 1 and is_whole_when_tight(model, continuous[0], i):
            model.make_integer(continuous[0])
            model.progress += 1
            pending += [k for k in model.cols[continuous[0]] if model.is_equation(k)]
