"""The LP that is left when the integer columns are fixed at a point's rounded values."""

from __future__ import annotations

from flint import fmpq

from safemip.audit.violations import nearest_integer
from safemip.model.numbers import ZERO
from safemip.model.problem import Point, Problem


def within(value: fmpq, low: fmpq | None, high: fmpq | None) -> bool:
    return (low is None or low <= value) and (high is None or value <= high)


def with_integers_rounded(problem: Problem, point: Point) -> Point:
    return [nearest_integer(x) if i else x for x, i in zip(point, problem.integer, strict=True)]


class Fixing:
    """`lp` is a minimisation over the continuous `columns`, with the `rows` that still matter.

    A row of integer columns alone is left out if it holds, and is kept as an empty row if not.
    The bounds of the integer columns are no part of `lp`: `stray` is a column outside them.
    """

    def __init__(self, problem: Problem, point: Point) -> None:
        integer = problem.integer
        self.problem = problem
        self.rounded = with_integers_rounded(problem, point)
        self.columns = [j for j in range(problem.num_cols) if not integer[j]]
        self.stray = next(
            (
                j
                for j, x in enumerate(self.rounded)
                if integer[j] and not within(x, problem.lower[j], problem.upper[j])
            ),
            None,
        )
        self.rows: list[int] = []
        self.lp = Problem(
            cost=[-problem.cost[j] if problem.maximize else problem.cost[j] for j in self.columns],
            lower=[problem.lower[j] for j in self.columns],
            upper=[problem.upper[j] for j in self.columns],
            integer=[False] * len(self.columns),
            row_cols=[],
            row_coefs=[],
            lhs=[],
            rhs=[],
        )
        self._add_rows()

    def continuous_part(self) -> Point:
        return [self.rounded[j] for j in self.columns]

    def extend(self, continuous: Point) -> Point:
        """The point of the whole problem that has these values for the continuous columns."""
        point = list(self.rounded)
        for j, value in zip(self.columns, continuous, strict=True):
            point[j] = value
        return point

    def _add_rows(self) -> None:
        problem, lp = self.problem, self.lp
        position = {j: k for k, j in enumerate(self.columns)}
        shifts = problem.activities(self.extend([ZERO] * len(self.columns)))
        for i, shift in enumerate(shifts):
            low, high = problem.lhs[i], problem.rhs[i]
            entries = zip(problem.row_cols[i], problem.row_coefs[i], strict=True)
            kept = {position[j]: a for j, a in entries if j in position} if position else {}
            if kept or not within(shift, low, high):
                self.rows.append(i)
                lp.row_cols.append(list(kept))
                lp.row_coefs.append(list(kept.values()))
                lp.lhs.append(None if low is None else low - shift)
                lp.rhs.append(None if high is None else high - shift)
