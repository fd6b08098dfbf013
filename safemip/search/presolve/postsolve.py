"""Gives values back to the columns that presolve removed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from safemip.model.numbers import ZERO
from safemip.model.problem import Point
from safemip.search.presolve.arithmetic import Number, widen_all

Row = tuple[dict[int, int], Number | None, Number | None]


class Recovery(NamedTuple):
    """A column with its bounds and rows as they stood when it was projected out.

    It had no cost by then, so any value that they admit will do. The reduction that removed it
    ensures that there is one.
    """

    column: int
    integer: bool
    lower: Number | None
    upper: Number | None
    rows: list[Row]

    def value(self, point: Point) -> fmpq:
        floors, ceilings = [self.lower], [self.upper]
        for entries, lhs, rhs in self.rows:
            pivot = entries[self.column]
            rest = sum(
                (a * point[j] for j, a in entries.items() if j != self.column and point[j]), ZERO
            )
            low, high = (lhs, rhs) if pivot > 0 else (rhs, lhs)
            floors.append(None if low is None else (low - rest) / pivot)
            ceilings.append(None if high is None else (high - rest) / pivot)
        floor = max((fmpq(value) for value in floors if value is not None), default=None)
        if floor is not None:
            return fmpq(floor.ceil()) if self.integer else floor
        ceiling = min((fmpq(value) for value in ceilings if value is not None), default=ZERO)
        return fmpq(ceiling.floor()) if self.integer else ceiling


@dataclass
class Postsolve:
    """All that it takes to extend a point of the reduced problem to the input's columns."""

    num_cols: int
    constants: dict[int, Number] = field(default_factory=dict)
    recoveries: list[Recovery] = field(default_factory=list)

    def restore(self, columns: list[int], reduced: Point) -> Point:
        point = [ZERO] * self.num_cols
        for j, value in zip(columns, reduced, strict=True):
            point[j] = value
        values = widen_all(self.constants.values(), {})
        for j, value in zip(self.constants, values, strict=True):
            point[j] = value
        for recovery in reversed(self.recoveries):
            point[recovery.column] = recovery.value(point)
        return point
