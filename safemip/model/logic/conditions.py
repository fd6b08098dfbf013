"""The logical conditions of a problem, as plain exact data. Each is a choice among cases.

A problem's rows and bounds hold besides, so to leave a condition out is always a relaxation.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from flint import fmpq

from safemip.model.numbers import ONE, ZERO


class Row(NamedTuple):
    """`lhs <= coefs'x <= rhs`, as in a `Problem`."""

    cols: list[int]
    coefs: list[fmpq]
    lhs: fmpq | None
    rhs: fmpq | None

    def violation(self, point: Sequence[fmpq]) -> fmpq:
        activity = sum((a * point[j] for j, a in zip(self.cols, self.coefs, strict=True)), ZERO)
        below = ZERO if self.lhs is None else self.lhs - activity
        return max(below, ZERO if self.rhs is None else activity - self.rhs, ZERO)


def row_of(terms: Sequence[tuple[int, fmpq]], lhs: fmpq | None, rhs: fmpq | None) -> Row:
    """The row of terms that may be zero or repeat a column."""
    sums: dict[int, fmpq] = {}
    for j, a in terms:
        sums[j] = sums[j] + a if j in sums else a
    return Row([j for j, a in sums.items() if a], [a for a in sums.values() if a], lhs, rhs)


def _at(column: int, value: fmpq) -> Row:
    return Row([column], [ONE], value, value)


class Condition:
    """It holds where all the rows of one of its cases do. It is never changed once it is made.

    The first two methods stand here, as to generate them for each kind would slow every start.
    """

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, vars(self).values()))})"

    def columns(self) -> list[int]:
        raise NotImplementedError

    def cases(self) -> Iterator[list[Row]]:
        raise NotImplementedError

    def violation(self, point: Sequence[fmpq]) -> fmpq:
        """By how much the point misses the case that it is nearest to."""
        return min(
            max((row.violation(point) for row in rows), default=ZERO) for rows in self.cases()
        )

    def holds(self, point: Sequence[fmpq]) -> bool:
        return not self.violation(point)


@dataclass(eq=False, repr=False)
class Indicator(Condition):
    """Where `binary` has the `value` 0 or 1, `row` holds. That column is integer, within [0, 1]."""

    name: str
    binary: int
    value: int
    row: Row

    def columns(self) -> list[int]:
        return list(dict.fromkeys([self.binary, *self.row.cols]))

    def cases(self) -> Iterator[list[Row]]:
        yield [_at(self.binary, fmpq(1 - self.value))]
        yield [_at(self.binary, fmpq(self.value)), self.row]


@dataclass(eq=False, repr=False)
class Sos(Condition):
    """All of the distinct `cols` are zero but for one, or for two neighbours if `type` is 2.

    They stand in the order of their `weights`, which mean nothing else.
    """

    name: str
    type: int
    cols: list[int]
    weights: list[fmpq]

    def columns(self) -> list[int]:
        return self.cols

    def cases(self) -> Iterator[list[Row]]:
        for first in range(max(len(self.cols) - self.type, 0) + 1):
            yield [_at(j, ZERO) for j in self.cols[:first] + self.cols[first + self.type :]]

    def violation(self, point: Sequence[fmpq]) -> fmpq:
        """The third largest value at the latest is outside any case, so only the largest count."""
        sizes = sorted(((abs(point[j]), k) for k, j in enumerate(self.cols)), reverse=True)
        if len(sizes) <= self.type:
            return ZERO
        are_neighbours = self.type == 2 and abs(sizes[0][1] - sizes[1][1]) == 1
        return sizes[2 if are_neighbours else 1][0]


@dataclass(eq=False, repr=False)
class Semi(Condition):
    """`column` is zero, or lies from `lower` to `upper`. Its bounds in the problem are `hull()`."""

    column: int
    lower: fmpq | None
    upper: fmpq | None

    def hull(self) -> tuple[fmpq | None, fmpq | None]:
        lower = None if self.lower is None else min(self.lower, ZERO)
        return lower, None if self.upper is None else max(self.upper, ZERO)

    def columns(self) -> list[int]:
        return [self.column]

    def cases(self) -> Iterator[list[Row]]:
        yield [_at(self.column, ZERO)]
        yield [Row([self.column], [ONE], self.lower, self.upper)]


@dataclass(eq=False, repr=False)
class Extremum(Condition):
    """`result` is the greatest or least of the `arguments` and the `constant`, if there is one.

    There is at least one of either. For `abs` there is one argument, which its negative joins.
    """

    name: str
    kind: Literal["max", "min", "abs"]
    result: int
    arguments: list[int]
    constant: fmpq | None = None

    def columns(self) -> list[int]:
        return list(dict.fromkeys([self.result, *self.arguments]))

    def margins(self) -> list[Row]:
        """A row for each candidate. All hold, and one at least is at its left side."""
        sign = -ONE if self.kind == "min" else ONE
        factors = (-ONE, ONE) if self.kind == "abs" else (-sign,)
        own = (self.result, sign)
        rows = [row_of([own, (j, a)], ZERO, None) for j in self.arguments for a in factors]
        return rows if self.constant is None else [*rows, row_of([own], sign * self.constant, None)]

    def cases(self) -> Iterator[list[Row]]:
        margins = self.margins()
        for row in margins:
            yield [*margins, row._replace(rhs=row.lhs)]

    def violation(self, point: Sequence[fmpq]) -> fmpq:
        margins = self.margins()
        nearest = min(row._replace(rhs=row.lhs).violation(point) for row in margins)
        return max(nearest, *(row.violation(point) for row in margins))


@dataclass(eq=False, repr=False)
class Piecewise(Condition):
    """`(argument, result)` lies on the path through `points`, whose end pieces go on for ever.

    There are two points at least, no two neighbours are equal, and their first coordinates never
    fall. So a jump is an upright piece. All of it belongs to the path if it `fills_jumps`, and
    else only its two points.
    """

    name: str
    argument: int
    result: int
    points: list[tuple[fmpq, fmpq]]
    fills_jumps: bool = True

    def columns(self) -> list[int]:
        return list(dict.fromkeys([self.argument, self.result]))

    def cases(self) -> Iterator[list[Row]]:
        x, y, last = self.argument, self.result, len(self.points) - 2
        for k, ((x0, y0), (x1, y1)) in enumerate(pairwise(self.points)):
            if x0 == x1 and not self.fills_jumps:
                yield from ([_at(x, x0), _at(y, end)] for end in (y0, y1))
                continue
            if x0 == x1:
                sign = ONE if y1 > y0 else -ONE
                line, along, start, end = _at(x, x0), (y, sign), sign * y0, sign * y1
            else:
                slope = (y1 - y0) / (x1 - x0)
                line = row_of([(y, ONE), (x, -slope)], y0 - slope * x0, y0 - slope * x0)
                along, start, end = (x, ONE), x0, x1
            yield [line, row_of([along], start if k else None, end if k < last else None)]
