"""What a point breaks, taken exactly as written."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from safemip.model.numbers import ONE
from safemip.model.problem import Point, Problem

_HALF = fmpq(1, 2)


class Breach(NamedTuple):
    kind: str
    """`row`, `bound` or `integrality`."""
    name: str
    value: fmpq
    """The row's activity or the column's value."""
    limit: fmpq
    """The side or bound that it passes, or the nearest integer."""

    @property
    def absolute(self) -> fmpq:
        return abs(self.value - self.limit)

    @property
    def relative(self) -> fmpq:
        return self.absolute / max(ONE, abs(self.limit))


def nearest_integer(value: fmpq) -> fmpq:
    return value if value.q == 1 else fmpq((value + _HALF).floor())


def breaches(problem: Problem, point: Point) -> list[Breach]:
    """Every row, bound and integrality that `point` breaks, the relatively worst first."""
    found = [
        *_outside("row", problem.row_names, problem.activities(point), problem.lhs, problem.rhs),
        *_outside("bound", problem.col_names, point, problem.lower, problem.upper),
        *(
            Breach("integrality", name, value, nearest_integer(value))
            for name, value, integer in zip(problem.col_names, point, problem.integer, strict=True)
            if integer and value.q != 1
        ),
    ]
    return sorted(found, key=lambda breach: breach.relative, reverse=True)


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
