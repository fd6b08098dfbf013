"""A family of minimisations: every LP whose data lie in given intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from flint import fmpq

from safemip.analysis.interval_file import DataIntervals
from safemip.analysis.intervals import Interval, IntervalMatrix, Mask
from safemip.bounds.float_lp import Doubles, FloatLp
from safemip.model.problem import Problem


@dataclass
class Constraints:
    """Bounds on the columns `x` and then on the rows of `matrix @ x`."""

    matrix: IntervalMatrix
    lower: Interval
    upper: Interval
    fixed: Mask
    """Where the two bounds are one datum, and so equal in every member."""


@dataclass
class Family:
    constraints: Constraints
    cost: Interval
    offset: Interval
    names: list[str]
    """A mention of each column and row, for messages."""

    @classmethod
    def around(cls, problem: Problem, radius: fmpq, intervals: DataIntervals) -> Family:
        """Each datum within `radius` times its size, or in its own interval. Sense: minimise."""
        factor = _between(1 - radius, 1 + radius)

        def varied(values: list, infinite: float = math.inf) -> Interval:
            enclosure = Interval.of(values, infinite)
            if radius:
                finite = np.array([value is not None for value in values], bool)
                enclosure[finite] = enclosure[finite] * factor
            return enclosure

        lower, upper = problem.lower + problem.lhs, problem.upper + problem.rhs
        lengths = np.array([len(cols) for cols in problem.row_cols], np.int64)
        matrix = IntervalMatrix(
            problem.num_rows,
            problem.num_cols,
            np.repeat(np.arange(problem.num_rows, dtype=np.int32), lengths),
            np.fromiter(chain.from_iterable(problem.row_cols), np.int32),
            varied(list(chain.from_iterable(problem.row_coefs))),
        )
        fixed = np.array(
            [a is not None and a == b for a, b in zip(lower, upper, strict=True)], bool
        )
        family = cls(
            Constraints(matrix, varied(lower, -math.inf), varied(upper), fixed),
            varied(problem.cost),
            varied([problem.offset]),
            [f"column {name}" for name in problem.col_names or range(problem.num_cols)]
            + [f"row {name}" for name in problem.row_names or range(problem.num_rows)],
        )
        family._assign(intervals)
        if problem.maximize:
            family.cost, family.offset = -family.cost, -family.offset
        return family

    def _assign(self, intervals: DataIntervals) -> None:
        constraints, matrix = self.constraints, self.constraints.matrix
        places, entries = [], []
        for datum, ends in intervals.items():
            interval = _between(*ends)
            if datum.kind == "coefficient":
                places.append(datum.row * matrix.width + datum.column)
                entries.append(interval)
            if datum.kind == "cost":
                self.cost[[datum.column]] = interval
            if datum.kind in ("lhs", "sides"):
                constraints.lower[[matrix.width + datum.row]] = interval
            if datum.kind in ("rhs", "sides"):
                constraints.upper[[matrix.width + datum.row]] = interval
        if places:
            old = matrix.rows.astype(np.int64) * matrix.width + matrix.cols
            kept = ~np.isin(old, places)
            rows, cols = np.divmod(np.concatenate([old[kept], places]), matrix.width)
            matrix.rows, matrix.cols = rows.astype(np.int32), cols.astype(np.int32)
            matrix.values = Interval.joined(matrix.values[kept], *entries)

    def within_doubles(self) -> bool:
        """Whether no datum overflowed, which leaves one end infinite and the other finite."""
        bounds = self.constraints
        data = Interval.joined(
            bounds.matrix.values, bounds.lower, bounds.upper, self.cost, self.offset
        )
        return bool(np.all(np.isfinite(data.lo) == np.isfinite(data.hi)))

    def float_lp(self, cost: Doubles, lower: Doubles, upper: Doubles) -> FloatLp:
        """The middle matrix with these costs, and these bounds on the columns and rows."""
        matrix, width = self.constraints.matrix, len(cost)
        order = np.argsort(matrix.rows, kind="stable")
        start = np.searchsorted(matrix.rows[order], np.arange(matrix.height + 1)).astype(np.int32)
        cost, lower, upper = cost.copy(), lower.copy(), upper.copy()  # for code that may be wrong
        bounds = lower[:width], upper[:width], lower[width:], upper[width:]
        return FloatLp(cost, *bounds, start, matrix.cols[order], matrix.values.middle()[order])

    def without_costs(self) -> Family:
        return replace(self, cost=Interval.point(np.zeros(len(self.cost))))

    def elastic(self) -> Family:
        """The least total violation of the rows: positive in just the infeasible members."""
        bounds, matrix = self.constraints, self.constraints.matrix
        width, added = matrix.width, 2 * matrix.height

        def widened(old: Interval, value: float) -> Interval:
            return Interval.joined(old[:width], Interval.point(np.full(added, value)), old[width:])

        extra = np.arange(added, dtype=np.int32)
        wider = IntervalMatrix(
            matrix.height,
            width + added,
            np.concatenate([matrix.rows, extra // 2]),
            np.concatenate([matrix.cols, width + extra]),
            Interval.joined(matrix.values, Interval.point(np.where(extra % 2, -1.0, 1.0))),
        )
        fixed = np.insert(bounds.fixed, width, np.zeros(added, bool))
        return Family(
            Constraints(wider, widened(bounds.lower, 0), widened(bounds.upper, np.inf), fixed),
            widened(Interval.point(np.zeros(width)), 1),
            Interval.point(np.zeros(1)),
            self.names[:width] + ["a violation"] * added + self.names[width:],
        )

    def rays(self) -> Family:
        """The least cost of a direction in the unit box: negative where there is a ray."""
        bounds = self.constraints
        reach = np.where(np.arange(len(bounds.fixed)) < len(self.cost), 1.0, np.inf)
        lower = np.where(np.isfinite(bounds.lower.lo), 0.0, -reach)
        upper = np.where(np.isfinite(bounds.upper.hi), 0.0, reach)
        cone = Constraints(
            bounds.matrix, Interval.point(lower), Interval.point(upper), lower == upper
        )
        return replace(self, constraints=cone, offset=Interval.point(np.zeros(1)))


def _between(low: fmpq, high: fmpq) -> Interval:
    return Interval(Interval.of([low]).lo, Interval.of([high]).hi)
