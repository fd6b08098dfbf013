"""The nearest doubles to an exact problem, as arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, groupby

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from safemip.model.problem import Problem
from safemip.model.short_numbers import packed_doubles

Doubles = NDArray[np.float64]
Indices = NDArray[np.int32]
Statuses = NDArray[np.int8]

# A basis is one status for each column, then one for each row. A row that is AT_LOWER sits on its
# left side. The values are those of HiGHS.
AT_LOWER, BASIC, AT_UPPER, AT_ZERO = 0, 1, 2, 3


def nearest_doubles(values: Iterable[fmpq | None], infinite: float = math.inf) -> Doubles:
    """Each value correctly rounded, with `infinite` for `None`."""
    return np.frombuffer(packed_doubles(list(values), infinite))


@dataclass
class FloatLp:
    """Minimise `cost'x` subject to `lhs <= Ax <= rhs` and the bounds, with `A` stored by rows."""

    cost: Doubles
    lower: Doubles
    upper: Doubles
    lhs: Doubles
    rhs: Doubles
    start: Indices
    index: Indices
    value: Doubles

    @classmethod
    def from_problem(
        cls, problem: Problem, earlier: FloatLp | None = None, sources: Sequence[int] = ()
    ) -> FloatLp:
        """Round a minimisation. A number past the range of doubles becomes an infinity or zero.

        The arrays are read-only, since the oracles see the same ones as the error bounds.
        `sources` has, for each row, the same row of an `earlier` LP to copy it from, or -1.
        """
        start = np.zeros(problem.num_rows + 1, np.int32)
        start[1:] = np.cumsum(np.fromiter(map(len, problem.row_cols), np.int64, problem.num_rows))
        lp = cls(
            nearest_doubles(problem.cost),
            nearest_doubles(problem.lower, -math.inf),
            nearest_doubles(problem.upper),
            nearest_doubles(problem.lhs, -math.inf),
            nearest_doubles(problem.rhs),
            start,
            *(
                _entries(problem, slice(None))
                if earlier is None
                else _mixed(problem, earlier, sources)
            ),
        )
        for array in vars(lp).values():
            array.flags.writeable = False
        return lp


def _entries(problem: Problem, rows: slice) -> tuple[Indices, Doubles]:
    values = nearest_doubles(chain.from_iterable(problem.row_coefs[rows]))
    return np.fromiter(chain.from_iterable(problem.row_cols[rows]), np.int32, len(values)), values


def _mixed(problem: Problem, earlier: FloatLp, sources: Sequence[int]) -> tuple[Indices, Doubles]:
    """The entries, in runs of rows that are all new or have all moved equally far."""
    runs, first = [_entries(problem, slice(0))], 0
    for shift, run in groupby(None if k < 0 else k - i for i, k in enumerate(sources)):
        end = first + len(list(run))
        if shift is None:
            runs.append(_entries(problem, slice(first, end)))
        else:
            kept = slice(earlier.start[first + shift], earlier.start[end + shift])
            runs.append((earlier.index[kept], earlier.value[kept]))
        first = end
    index, value = map(np.concatenate, zip(*runs, strict=True))
    return index, value


def row_of_entries(lp: FloatLp) -> Indices:
    return np.repeat(np.arange(len(lp.lhs), dtype=np.int32), np.diff(lp.start))


def median(values: Doubles) -> float:
    """As `np.median`, whose first call imports all of `numpy.ma`."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] / 2 + ordered[(len(values) - 1) // 2] / 2)
