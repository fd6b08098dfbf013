"""Interval arithmetic on arrays of doubles, rounding to nearest and then stepping outwards.

Zeros that are exact stay exact, since sparsity is often all that keeps a point on its bound. Zero
times infinity is zero. An overflow ends in an infinity or a NaN, which passes no comparison.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from safemip.bounds.float_lp import Doubles, Indices
from safemip.model.numbers import double_above, double_below

Mask = NDArray[np.bool_]

ROUNDING = 2.0**-52
"""Twice the unit roundoff: a sum of `n` terms is off by at most `n * ROUNDING` of their sizes."""


@dataclass
class Interval:
    """One closed interval for each entry."""

    lo: Doubles
    hi: Doubles

    @classmethod
    def point(cls, values: Doubles) -> Interval:
        return cls(values.copy(), values.copy())

    @classmethod
    def of(cls, values: Sequence[fmpq | None], infinite: float = math.inf) -> Interval:
        """The tightest enclosure of exact numbers, with `infinite` for `None`."""
        keys = np.fromiter(map(id, values), np.int64, len(values))
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        distinct = [values[k] for k in first.tolist()]
        lo = np.array([infinite if v is None else double_below(v) for v in distinct], np.float64)
        hi = np.array([infinite if v is None else double_above(v) for v in distinct], np.float64)
        return cls(lo[which], hi[which])

    @classmethod
    def joined(cls, *parts: Interval) -> Interval:
        return cls(np.concatenate([p.lo for p in parts]), np.concatenate([p.hi for p in parts]))

    def __len__(self) -> int:
        return len(self.lo)

    def __getitem__(self, index: Any) -> Interval:
        return Interval(self.lo[index], self.hi[index])

    def __setitem__(self, index: Any, value: Interval) -> None:
        self.lo[index], self.hi[index] = value.lo, value.hi

    def __neg__(self) -> Interval:
        return Interval(-self.hi, -self.lo)

    def __add__(self, other: Interval) -> Interval:
        return Interval(_add(self.lo, other.lo, -np.inf), _add(self.hi, other.hi, np.inf))

    def __sub__(self, other: Interval) -> Interval:
        return self + -other

    def __mul__(self, other: Interval) -> Interval:
        pairs = [(a, b) for a in (self.lo, self.hi) for b in (other.lo, other.hi)]
        lo = np.minimum.reduce([_multiply(a, b, -np.inf) for a, b in pairs])
        return Interval(lo, np.maximum.reduce([_multiply(a, b, np.inf) for a, b in pairs]))

    def where(self, mask: Mask) -> Interval:
        """These intervals where `mask` holds, and zero elsewhere."""
        return Interval(np.where(mask, self.lo, 0.0), np.where(mask, self.hi, 0.0))

    def middle(self) -> Doubles:
        return self.lo / 2 + self.hi / 2

    def radius(self) -> Doubles:
        """At least the distance from `middle` to either end."""
        return (self - Interval.point(self.middle())).magnitude()

    def magnitude(self) -> Doubles:
        return np.maximum(np.abs(self.lo), np.abs(self.hi))

    def sums(self, groups: Indices, count: int) -> Interval:
        """The sum of the intervals in each group."""
        slack = rough_sums(groups, np.ones(len(groups)), count) * ROUNDING

        def end(terms: Doubles, direction: float) -> Doubles:
            total, size = (rough_sums(groups, t, count) for t in (terms, np.abs(terms)))
            error = np.copysign(_multiply(slack, size, np.inf), direction)
            return _add(total, error, direction)

        return Interval(end(self.lo, -np.inf), end(self.hi, np.inf))

    def total(self) -> Interval:
        return self.sums(np.zeros(len(self), np.int32), 1)


def rough_sums(groups: NDArray[np.integer], terms: Doubles, count: int) -> Doubles:
    """The floating-point sum of the terms in each group."""
    return np.bincount(groups, terms, count).astype(np.float64)


def _add(a: Doubles, b: Doubles, direction: float) -> Doubles:
    total = a + b
    return np.where((a == 0) | (b == 0) | (total == 0), total, np.nextafter(total, direction))


def _multiply(a: Doubles, b: Doubles, direction: float) -> Doubles:
    return np.where((a == 0) | (b == 0), 0.0, np.nextafter(a * b, direction))


@dataclass
class IntervalMatrix:
    """A sparse matrix with one entry at most in each place, in any order."""

    height: int
    width: int
    rows: Indices
    cols: Indices
    values: Interval

    def transposed(self) -> IntervalMatrix:
        return IntervalMatrix(self.width, self.height, self.cols, self.rows, self.values)

    def times(self, x: Interval) -> Interval:
        return (self.values * x[self.cols]).sums(self.rows, self.height)

    def roughly_times(self, x: Doubles) -> Doubles:
        return rough_sums(self.rows, self.values.middle() * x[self.cols], self.height)

    def part(self, rows: Mask, cols: Mask) -> IntervalMatrix:
        kept = rows[self.rows] & cols[self.cols]
        return IntervalMatrix(
            int(rows.sum()),
            int(cols.sum()),
            (np.cumsum(rows, dtype=np.int32) - 1)[self.rows[kept]],
            (np.cumsum(cols, dtype=np.int32) - 1)[self.cols[kept]],
            self.values[kept],
        )
