"""Enclose the solutions of all square systems `Ax = b` with `A` and `b` in given intervals.

Let `R` be any matrix and `x0` any vector, `z >= |R(b - A x0)|` and `C >= |I - RA|`. If some `v > 0`
has `z + Cv < v`, then every `A` is nonsingular and `|x - x0| <= z + Cv` (Krawczyk, Rump).

BLAS may multiply on threads whose floating-point state we cannot set. So the error terms of its
products hold in any rounding mode, and also where it takes a subnormal number for zero.
"""

from __future__ import annotations

import sys

import numpy as np

from safemip.analysis.intervals import ROUNDING, Interval, IntervalMatrix, Mask
from safemip.bounds.float_lp import Doubles
from safemip.runtime.budget import Budget

MAX_ORDER = 4000
_INFLATIONS = 40
_UNDERFLOW = 1e-200  # far more than all that products of doubles can lose by underflow
_LEAST_NORMAL = sys.float_info.min


class Unverified(Exception):
    """An enclosure was not found. The message says why."""


class IntervalSystem:
    def __init__(self, matrix: IntervalMatrix, budget: Budget) -> None:
        order = matrix.height
        if order > MAX_ORDER:
            raise Unverified(f"its basis has order {order}, past the limit of {MAX_ORDER}")
        self.matrix = matrix
        middle = np.zeros((order, matrix.width))
        middle[matrix.rows, matrix.cols] = matrix.values.middle()
        try:
            self.inverse = np.linalg.inv(middle)
        except np.linalg.LinAlgError:
            raise Unverified("the float solver's basis is singular") from None
        budget.check()
        self.inverse[np.abs(self.inverse) < _LEAST_NORMAL] = 0
        self._inverse_sizes = np.abs(self.inverse)
        self._defect = np.abs(np.eye(order) - self.inverse @ middle)
        self._rounding = (order + 4) * ROUNDING
        # The matrix's own radius, and the rounding error of the product just above.
        self._spread = matrix.values.radius() + self._rounding * matrix.values.magnitude()
        self._spread += _LEAST_NORMAL
        budget.check()

    def solve(self, rhs: Interval) -> Interval:
        zero = self._structural_zeros(rhs)
        x = self.inverse @ rhs.middle()
        x += self.inverse @ (rhs.middle() - self.matrix.roughly_times(x))
        x[zero] = 0
        residual = rhs - self.matrix.times(Interval.point(x))
        first_order = self._rounded_up(self._inverse_sizes @ (residual.magnitude() + _LEAST_NORMAL))
        error = first_order
        for _ in range(_INFLATIONS):
            trial = 1.05 * error
            error = self._rounded_up(first_order + self._contracted(trial))
            if np.all(error < trial):
                return (Interval.point(x) + Interval(-error, error)).where(~zero)
        raise Unverified("its basis is too ill-conditioned for data this uncertain")

    def _contracted(self, v: Doubles) -> Doubles:
        """At least `Cv`."""
        matrix = self.matrix
        spread = np.bincount(matrix.rows, self._spread * v[matrix.cols], matrix.height)
        lost = _UNDERFLOW * v.sum()
        product = self._inverse_sizes @ self._rounded_up(spread + lost) + self._defect @ v
        return self._rounded_up(product + lost)

    def _rounded_up(self, sums: Doubles) -> Doubles:
        """At least the true value of computed sums of nonnegative products."""
        return sums * (1 + 2 * self._rounding) + _UNDERFLOW

    def _structural_zeros(self, rhs: Interval) -> Mask:
        """Unknowns that stand alone in an equation with right side zero, found repeatedly."""
        matrix = self.matrix
        homogeneous = (rhs.magnitude() == 0)[matrix.rows] & ~_spans_zero(matrix.values)
        zero = np.zeros(matrix.width, bool)
        while True:
            live = ~zero[matrix.cols]
            alone = np.bincount(matrix.rows[live], minlength=matrix.height)[matrix.rows] == 1
            found = matrix.cols[live & alone & homogeneous]
            if not len(found):
                return zero
            zero[found] = True


def _spans_zero(values: Interval) -> Mask:
    return (values.lo <= 0) & (values.hi >= 0)
