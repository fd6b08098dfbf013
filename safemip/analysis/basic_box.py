"""A box that holds one basic solution of every member of a family, and what it violates."""

from __future__ import annotations

import numpy as np

from safemip.analysis.family import Constraints
from safemip.analysis.interval_system import IntervalSystem, Unverified
from safemip.analysis.intervals import Interval, Mask
from safemip.bounds.float_lp import Doubles
from safemip.runtime.budget import Budget


class BasicBox:
    """`values` holds the columns and rows, given `anchors` that hold the nonbasic ones."""

    def __init__(
        self, constraints: Constraints, nonbasic: Mask, anchors: Interval, budget: Budget
    ) -> None:
        self.constraints, self.nonbasic = constraints, nonbasic
        matrix, width = constraints.matrix, constraints.matrix.width
        self._cols, self._rows = ~nonbasic[:width], nonbasic[width:]
        if self._cols.sum() != self._rows.sum():
            raise Unverified("the float solver gave no basis")
        self._kernel = IntervalSystem(matrix.part(self._rows, self._cols), budget)
        x, sides = anchors[:width].where(nonbasic[:width]), anchors[width:]
        x[self._cols] = self._kernel.solve((sides - matrix.times(x))[self._rows])
        activities = matrix.times(x)
        activities[self._rows] = sides[self._rows]
        self.values = Interval.joined(x, activities)

    def violations(self, on_lower: Mask, on_upper: Mask) -> tuple[Mask, Mask]:
        """What may pass its lower and its upper bound, less what was built not to."""
        bounds, values = self.constraints, self.values
        settled = bounds.fixed & self.nonbasic
        return (
            ~(on_lower | settled | (values.lo >= bounds.lower.hi)),
            ~(on_upper | settled | (values.hi <= bounds.upper.lo)),
        )

    def sensitivities(self, variable: int) -> Doubles:
        """Roughly how far a basic variable moves with each nonbasic one."""
        transposed, width = self.constraints.matrix.transposed(), len(self._cols)
        unit = np.zeros(len(self.nonbasic))
        unit[variable] = 1
        gradient = unit[:width] + transposed.roughly_times(unit[width:])
        y = np.zeros(len(self._rows))
        y[self._rows] = gradient[self._cols] @ self._kernel.inverse
        return np.concatenate([gradient - transposed.roughly_times(y), y]) * self.nonbasic
