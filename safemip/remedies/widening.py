"""A model with its sides, and the bounds of its continuous columns, moved outwards."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flint import fmpq

from safemip.model.problem import Problem

Limits = list[fmpq | None]


def widened(
    problem: Problem,
    tolerance: fmpq,
    rows: Iterable[int] | None = None,
    columns: Iterable[int] | None = None,
) -> Problem:
    """Each limit moves by `tolerance`, or only those of the given `rows` and `columns`."""
    rows = range(problem.num_rows) if rows is None else list(rows)
    columns = range(problem.num_cols) if columns is None else columns
    continuous = [j for j in columns if not problem.integer[j]]
    return replace(
        problem,
        lower=_moved(problem.lower, continuous, -tolerance),
        upper=_moved(problem.upper, continuous, tolerance),
        lhs=_moved(problem.lhs, rows, -tolerance),
        rhs=_moved(problem.rhs, rows, tolerance),
    )


def _moved(limits: Limits, places: Iterable[int], step: fmpq) -> Limits:
    moved = list(limits)
    sums: dict[int, fmpq] = {}  # Equal numbers stay one object.
    for k in places:
        if (limit := limits[k]) is not None:
            if id(limit) not in sums:
                sums[id(limit)] = limit + step
            moved[k] = sums[id(limit)]
    return moved
