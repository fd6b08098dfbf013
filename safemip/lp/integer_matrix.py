"""The constraint matrix with each row scaled to integers, and its exact products."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from operator import mul

from safemip.lp.loops import column_products, row_products, split
from safemip.lp.vector import Vector
from safemip.model.problem import Problem


class IntegerMatrix:
    """Row `i` of `A` is `coefs / scale` for `coefs, scale = row(i)`, converted on first use."""

    def __init__(self, problem: Problem) -> None:
        self.num_rows, self.num_cols = problem.num_rows, problem.num_cols
        self.row_cols = problem.row_cols
        self._row_coefs = problem.row_coefs
        self._rows: list[tuple[list[int], int] | None] = [None] * self.num_rows

    def row(self, i: int) -> tuple[list[int], int]:
        row = self._rows[i]
        if row is None:
            row = self._rows[i] = split(self._row_coefs[i])
        return row

    def span(self) -> int:
        """The most bits by which two entries of a row differ in length."""
        lengths = (list(map(int.bit_length, self.row(i)[0])) for i in range(self.num_rows))
        return max((max(row) - min(row) for row in lengths if row), default=0)

    def times(self, x: Vector, rows: Sequence[int] | None = None) -> Vector:
        """`Ax`, or those rows of it."""
        rows = range(self.num_rows) if rows is None else rows
        if not any(x.numerators):
            return Vector([0] * len(rows))
        coefs, factors, common = self._over_one_denominator(rows)
        totals = row_products([self.row_cols[i] for i in rows], coefs, x.numerators)
        if common == 1:
            return Vector(totals, x.denominator)
        return Vector(list(map(mul, totals, factors)), x.denominator * common)

    def transposed_times(self, y: Vector) -> Vector:
        """`A'y`."""
        support = [i for i, p in enumerate(y.numerators) if p]
        coefs, factors, common = self._over_one_denominator(support)
        weights = list(map(mul, filter(None, y.numerators), factors))
        cols = [self.row_cols[i] for i in support]
        return Vector(column_products(cols, coefs, weights, self.num_cols), y.denominator * common)

    def _over_one_denominator(self, rows: Iterable[int]) -> tuple[list[list[int]], list[int], int]:
        """These rows are `coefs * factor / common`."""
        converted = [self._rows[i] or self.row(i) for i in rows]
        common = math.lcm(*{scale for _, scale in converted})
        return [c for c, _ in converted], [common // scale for _, scale in converted], common
