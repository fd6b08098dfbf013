"""Power-of-two scaling that brings an LP into the range of numbers that HiGHS reads faithfully."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from safemip.bounds.float_lp import Doubles, FloatLp, Indices, median, row_of_entries

Exponents = NDArray[np.int64]

_PASSES = 4
_HOPELESS_BITS = 36
_LARGEST = 1e300
_LARGEST_ENTRY = 1e14
_LARGEST_DATUM = 1e18


@dataclass
class Scaling:
    """Row `i` is multiplied by `2^rows[i]`, column `j` by `2^cols[j]` and the costs by `2^cost`."""

    rows: Exponents
    cols: Exponents
    cost: int = 0

    @classmethod
    def equilibrating(cls, lp: FloatLp) -> Scaling:
        """Centre the magnitudes of each row and column on one, by geometric means."""
        logs, entry_rows = _logs(lp.value), row_of_entries(lp)
        rows, cols = np.zeros(len(lp.lhs)), np.zeros(len(lp.cost))
        for _ in range(_PASSES):
            rows = -_means(logs + cols[lp.index], entry_rows, len(rows))
            cols = -_means(logs + rows[entry_rows], lp.index, len(cols))
        if np.abs(logs + rows[entry_rows] + cols[lp.index]).max(initial=0) > _HOPELESS_BITS:
            # Some entries will be lost. Let them be the small ones, and keep the rest near one.
            rows = -_maxima(logs, entry_rows, len(rows))
            cols = -_maxima(logs + rows[entry_rows], lp.index, len(cols))
        return cls(np.rint(rows).astype(np.int64), np.rint(cols).astype(np.int64))

    @classmethod
    def where_needed(cls, lp: FloatLp) -> Scaling:
        """Leave data of ordinary size alone, as HiGHS's own scaling serves that best."""
        scaling = cls(np.zeros(len(lp.lhs), np.int64), np.zeros(len(lp.cost), np.int64))
        if np.abs(_logs(lp.value)).max(initial=0) > 26:
            scaling = cls.equilibrating(lp)
        bounds = np.concatenate([lp.lower, lp.upper, lp.lhs, lp.rhs])
        shifts = np.concatenate([-scaling.cols, -scaling.cols, scaling.rows, scaling.rows])
        sizes = (_logs(bounds) + shifts)[np.isfinite(bounds) & (bounds != 0)]
        shift = _excess(median(sizes)) if len(sizes) else 0
        scaling.rows -= shift
        scaling.cols += shift
        sizes = (_logs(lp.cost) + scaling.cols)[lp.cost != 0]
        scaling.cost = -_excess(sizes.max()) if len(sizes) else 0
        return scaling

    def apply(self, lp: FloatLp) -> FloatLp:
        """The scaled LP, with whatever is still out of range clipped."""
        exponents = self.rows[row_of_entries(lp)] + self.cols[lp.index]
        return FloatLp(
            shifted(lp.cost, self.cols + self.cost, _LARGEST_DATUM),
            shifted_lower(lp.lower, -self.cols, _LARGEST_DATUM),
            -shifted_lower(-lp.upper, -self.cols, _LARGEST_DATUM),
            shifted_lower(lp.lhs, self.rows, _LARGEST_DATUM),
            -shifted_lower(-lp.rhs, self.rows, _LARGEST_DATUM),
            lp.start,
            lp.index,
            shifted(lp.value, exponents, _LARGEST_ENTRY),
        )


def shifted(values: Doubles, exponents: Exponents | int, limit: float = _LARGEST) -> Doubles:
    """`values * 2^exponents`, clipped to `limit`."""
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(values.clip(-_LARGEST, _LARGEST), exponents).clip(-limit, limit)


def shifted_lower(bounds: Doubles, exponents: Exponents | int, limit: float) -> Doubles:
    """The same for lower bounds, of which those at minus infinity stay there."""
    return np.where(bounds == -np.inf, bounds, shifted(bounds, exponents, limit))


def _logs(values: Doubles) -> Doubles:
    return np.log2(np.abs(values).clip(1 / _LARGEST, _LARGEST))


def _means(values: Doubles, groups: Indices, count: int) -> Doubles:
    return np.bincount(groups, values, count) / np.bincount(groups, minlength=count).clip(1)


def _maxima(values: Doubles, groups: Indices, count: int) -> Doubles:
    maxima = np.full(count, -np.inf)
    np.maximum.at(maxima, groups, values)
    return np.where(maxima == -np.inf, 0.0, maxima)


def _excess(log: float) -> int:
    """The exponent of a size far from one, and zero for an ordinary size."""
    return 0 if -10 <= log <= 30 else round(log)
