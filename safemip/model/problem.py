"""A mixed-integer linear program as plain exact data: what every layer reads."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from flint import fmpq

from safemip.model.numbers import ZERO

Point = list[fmpq]


@dataclass
class Problem:
    """Optimise `cost'x + offset` subject to `lhs <= Ax <= rhs` and `lower <= x <= upper`.

    `None` is an infinite bound or side. Bounds and sides may cross, and an integer column may have
    fractional bounds. Row `i` of `A` has the nonzero `row_coefs[i]` in the distinct columns
    `row_cols[i]`, in any order. Problems share their lists, so none is changed once it is built.
    Problems that the solver makes for itself may leave the names empty.
    """

    cost: list[fmpq]
    lower: list[fmpq | None]
    upper: list[fmpq | None]
    integer: list[bool]
    row_cols: list[list[int]]
    row_coefs: list[list[fmpq]]
    lhs: list[fmpq | None]
    rhs: list[fmpq | None]
    offset: fmpq = field(default_factory=fmpq)
    maximize: bool = False
    col_names: list[str] = field(default_factory=list)
    row_names: list[str] = field(default_factory=list)
    name: str = ""
    objective_name: str = "obj"

    @property
    def num_cols(self) -> int:
        return len(self.cost)

    @property
    def num_rows(self) -> int:
        return len(self.row_cols)

    @property
    def num_nonzeros(self) -> int:
        return sum(map(len, self.row_cols))

    def minimization(self) -> Problem:
        """The same problem as a minimisation: a maximised objective is negated."""
        if not self.maximize:
            return self
        return replace(self, cost=[-c for c in self.cost], offset=-self.offset, maximize=False)

    def copy(self) -> Problem:
        """The same problem in lists of its own, for code that may be wrong."""
        copy = replace(self)
        for name, value in vars(self).items():
            if isinstance(value, list):
                setattr(copy, name, list(value))
        copy.row_cols = list(map(list, self.row_cols))
        copy.row_coefs = list(map(list, self.row_coefs))
        return copy

    def relaxation(self) -> Problem:
        """The same problem with every column continuous."""
        return replace(self, integer=[False] * self.num_cols)

    def objective_value(self, point: Sequence[fmpq]) -> fmpq:
        """The objective at `point`, with its constant."""
        return sum((c * x for c, x in zip(self.cost, point, strict=True) if x and c), self.offset)

    def activities(self, point: Sequence[fmpq]) -> list[fmpq]:
        """`Ax` at `point`."""
        support = [bool(x) for x in point]
        return [
            sum([a * point[j] for j, a in zip(cols, coefs, strict=True) if support[j]], ZERO)
            for cols, coefs in zip(self.row_cols, self.row_coefs, strict=True)
        ]

    def is_feasible(self, point: Sequence[fmpq]) -> bool:
        """Whether `point` meets every bound, integrality and row exactly."""
        return (
            within(self.lower, point, self.upper)
            and all(x.q == 1 for x in _distinct(compress(point, self.integer)))
            and within(self.lhs, self.activities(point), self.rhs)
        )


def _distinct(values: Iterable[fmpq]) -> Iterable[fmpq]:
    return {id(value): value for value in values}.values()


def within(
    lower: Sequence[fmpq | None], values: Sequence[fmpq], upper: Sequence[fmpq | None]
) -> bool:
    """Whether each value lies between its bounds."""
    # Equal numbers are mostly one object, and comparing fmpqs is slow, so each case is tried once.
    objects = zip(map(id, lower), map(id, values), map(id, upper), strict=True)
    cases = dict(zip(objects, zip(lower, values, upper, strict=True), strict=True))
    return all(
        (low is None or low <= value) and (high is None or value <= high)
        for low, value, high in cases.values()
    )
