"""Cost margins that keep the safe bound finite on columns with one bound (Jansson's perturbation).

The simplex is given a slightly lower cost for a column with no upper bound. Its true reduced cost
is then positive by that margin, rather than zero give or take rounding, so only its lower bound is
needed. The margins stay in the LP, and so cost no second solve. The safe bound uses the true costs.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import Doubles, median
from safemip.model.numbers import from_double
from safemip.oracle.simplex import DualSimplex

_FIRST_MARGIN = 2e-9
_WIDEST_MARGIN = 1e-5
_WIDE_RANGE = 1e9


class Margins:
    def __init__(self, simplex: DualSimplex, cost: Doubles) -> None:
        self._simplex = simplex
        self._cost = cost
        sizes = np.abs(self._cost[self._cost != 0])
        self._scale = np.abs(self._cost) + (median(sizes) if len(sizes) else 1.0)
        self._margin = _FIRST_MARGIN * self._scale
        self._direction = np.zeros(len(self._cost))
        self._columns = np.flatnonzero(self._direction)
        self._usable = True

    def fit(self, lower: Doubles, upper: Doubles) -> None:
        """Put margins on just the columns that these root bounds leave open on one side."""
        direction = (upper > _WIDE_RANGE).astype(float) - (lower < -_WIDE_RANGE)
        if self._usable and (direction != self._direction).any():
            self._direction = direction
            self.apply()

    def widen(self, shortfalls: Mapping[int, float]) -> bool:
        """Widen the margins that fell short by these amounts. False if that cannot help."""
        columns = np.fromiter(shortfalls, int)
        wanted = 4 * (self._margin[columns] + np.fromiter(shortfalls.values(), float))
        if not (
            self._direction[columns].all()
            and (wanted <= _WIDEST_MARGIN * self._scale[columns]).all()
        ):
            return False
        self._margin[columns] = wanted
        self.apply()
        return True

    def give_up(self) -> bool:
        """Drop all margins, as they make an LP with a level ray unbounded. False if it had none."""
        had_margins = bool(self._direction.any())
        self._usable = False
        self._direction[:] = 0
        self.apply()
        return had_margins

    def loss(self) -> float:
        """A guess at how far the margins have lowered the value of the LP just solved."""
        if not len(self._columns):
            return 0.0
        values = np.abs(self._simplex.primal()[self._columns])
        return 2 * float(values @ self._margin[self._columns])

    def exact_costs(self, cost: Sequence[fmpq]) -> list[fmpq]:
        """The exact `cost` with the margins."""
        shifted = list(cost)
        for j in self._columns.tolist():
            shifted[j] -= from_double(float(self._direction[j] * self._margin[j]))
        return shifted

    def apply(self) -> None:
        """Give the simplex the costs with their margins."""
        self._columns = np.flatnonzero(self._direction)
        self._simplex.set_costs(self._cost - self._direction * self._margin)
