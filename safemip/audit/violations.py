"""What a point breaks, taken exactly as written."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from safemip.diagnosis.condition_names import kind_and_name
from safemip.model.logic.conditions import Condition, Extremum, Indicator, Piecewise, Semi, Sos
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Point, Problem

_HALF = fmpq(1, 2)


class Breach(NamedTuple):
    kind: str
    """`row`, `bound`, `integrality`, or the kind of a logical condition."""
    name: str
    value: fmpq
    """The row's activity or the column's value."""
    limit: fmpq
    """The side or bound that it passes, or the nearest value that is allowed."""
    columns: tuple[int, ...] = ()
    """In a set or a function, the column with that value; or the two that are so far off a path."""

    @property
    def absolute(self) -> fmpq:
        return abs(self.value - self.limit)

    @property
    def relative(self) -> fmpq:
        return self.absolute / max(ONE, abs(self.limit))


def nearest_integer(value: fmpq) -> fmpq:
    return value if value.q == 1 else fmpq((value + _HALF).floor())


def breaches(problem: Problem, point: Point) -> list[Breach]:
    """Every demand that `point` breaks, the relatively worst first."""
    found = [
        *_outside("row", problem.row_names, problem.activities(point), problem.lhs, problem.rhs),
        *_outside("bound", problem.col_names, point, problem.lower, problem.upper),
        *(
            Breach("integrality", name, value, nearest_integer(value))
            for name, value, integer in zip(problem.col_names, point, problem.integer, strict=True)
            if integer and value.q != 1
        ),
        *(one for condition in problem.logic for one in _of_condition(problem, condition, point)),
    ]
    return sorted(found, key=lambda breach: breach.relative, reverse=True)


def _of_condition(problem: Problem, condition: Condition, point: Point) -> Iterator[Breach]:
    """What is a breach of a bound or of integrality is not listed again."""
    if not (miss := condition.violation(point)):
        return
    kind, name = kind_and_name(problem, condition)
    if isinstance(condition, Indicator):
        if nearest_integer(point[condition.binary]) == condition.value:
            cols, coefs, low, high = condition.row
            activity = sum((a * point[j] for j, a in zip(cols, coefs, strict=True)), ZERO)
            yield from _outside(kind, [name], [activity], [low], [high])
    elif isinstance(condition, Semi):
        j = condition.column
        ends = _outside(kind, [name], [point[j]], [condition.lower], [condition.upper])
        breach = next(
            (end for end in ends if end.absolute == miss), Breach(kind, name, point[j], ZERO)
        )
        if breach.limit != (problem.lower if breach.value < breach.limit else problem.upper)[j]:
            yield breach
    elif isinstance(condition, Sos):
        j = next(j for j in reversed(condition.cols) if abs(point[j]) == miss)
        yield Breach(kind, name, point[j], ZERO, (j,))
    elif isinstance(condition, Extremum):
        value = point[condition.result]
        is_short = any(row.violation(point) for row in condition.margins())
        limit = value + miss if is_short != (condition.kind == "min") else value - miss
        yield Breach(kind, name, value, limit, (condition.result,))
    else:
        assert isinstance(condition, Piecewise)
        yield Breach(kind, name, miss, ZERO, (condition.argument, condition.result))


def _outside(
    kind: str,
    names: list[str],
    values: list[fmpq],
    lower: list[fmpq | None],
    upper: list[fmpq | None],
) -> Iterator[Breach]:
    for name, value, low, high in zip(names, values, lower, upper, strict=True):
        if low is not None and value < low:
            yield Breach(kind, name, value, low)
        if high is not None and value > high:
            yield Breach(kind, name, value, high)
