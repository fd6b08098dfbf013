"""A model with its sides, and the bounds of its continuous columns, moved outwards.

An indicator's sides move too, and the nonzero range of a semi-continuous column. The other logical
conditions stay exact, as integrality does.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from flint import fmpq

from safemip.model.logic.conditions import Condition, Indicator, Semi
from safemip.model.problem import Problem

Limits = list[fmpq | None]


def widened(
    problem: Problem,
    tolerance: fmpq,
    rows: Iterable[int] | None = None,
    columns: Iterable[int] | None = None,
) -> Problem:
    """Each limit moves by `tolerance`, or only those of the logic, `rows` and `columns`."""
    rows = range(problem.num_rows) if rows is None else list(rows)
    columns = range(problem.num_cols) if columns is None else columns
    continuous = [j for j in columns if not problem.integer[j]]
    wide = replace(
        problem,
        lower=_moved(problem.lower, continuous, -tolerance),
        upper=_moved(problem.upper, continuous, tolerance),
        lhs=_moved(problem.lhs, rows, -tolerance),
        rhs=_moved(problem.rhs, rows, tolerance),
    )
    return with_room_in_logic(problem, wide, lambda _: (tolerance, tolerance))


def takes_room(problem: Problem, condition: Condition) -> bool:
    """Whether a tolerance changes it."""
    if isinstance(condition, Semi):
        return not problem.integer[condition.column]
    return isinstance(condition, Indicator)


def with_room_in_logic(
    problem: Problem, wide: Problem, room: Callable[[Indicator | Semi], tuple[fmpq, fmpq]]
) -> Problem:
    """`wide`, whose rows and bounds have moved, with `room` below and above in each condition."""
    if not problem.logic:
        return wide
    logic, lower, upper = list(problem.logic), list(wide.lower), list(wide.upper)
    for k, old in enumerate(logic):
        if isinstance(old, Indicator):
            lhs, rhs = _apart(old.row.lhs, old.row.rhs, *room(old))
            logic[k] = replace(old, row=old.row._replace(lhs=lhs, rhs=rhs))
        elif isinstance(old, Semi) and takes_room(problem, old):
            j = old.column
            logic[k] = new = Semi(j, *_apart(old.lower, old.upper, *room(old)))
            if (problem.lower[j], problem.upper[j]) == old.hull():
                lower[j], upper[j] = new.hull()
    return replace(wide, lower=lower, upper=upper, logic=tuple(logic))


def _apart(
    low: fmpq | None, high: fmpq | None, below: fmpq, above: fmpq
) -> tuple[fmpq | None, fmpq | None]:
    return None if low is None else low - below, None if high is None else high + above


def _moved(limits: Limits, places: Iterable[int], step: fmpq) -> Limits:
    moved = list(limits)
    sums: dict[int, fmpq] = {}  # Equal numbers stay one object.
    for k in places:
        if (limit := limits[k]) is not None:
            if id(limit) not in sums:
                sums[id(limit)] = limit + step
            moved[k] = sums[id(limit)]
    return moved
