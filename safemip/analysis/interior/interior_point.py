"""A float predictor-corrector method that guesses the optimal face. It proves nothing.

The variables `z` are the columns and row activities that are not fixed. Each finite bound has a gap
and a dual. The path tends to the interior of the optimal face, so a bound is inactive there if its
gap changes less, relatively, than its dual (Mehrotra's indicator).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from safemip.analysis.interior.newton_systems import NewtonSystem
from safemip.analysis.intervals import rough_sums
from safemip.bounds.float_lp import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    Doubles,
    FloatLp,
    Statuses,
    row_of_entries,
)
from safemip.oracle.highs_scaling import Scaling, shifted
from safemip.runtime.budget import Budget

_ITERATIONS = 100
_TO_BOUNDARY = 0.9995


@dataclass
class FaceGuess:
    sides: Statuses
    """For each column and row, the bound that it stays on, or `BASIC` if it leaves its bounds."""
    values: Doubles
    y: Doubles


def guess_faces(lp: FloatLp, system: type[NewtonSystem], budget: Budget) -> Iterator[FaceGuess]:
    """A guess at each iterate at which convergence has turned fast, or the gap is small."""
    scaling = Scaling.equilibrating(lp)
    units = np.concatenate([scaling.cols, -scaling.rows])
    with np.errstate(all="ignore"):
        path = _Path(scaling.apply(lp), system)
    for _ in range(_ITERATIONS):
        budget.check()
        gaps, duals = path.gaps, path.duals
        with np.errstate(all="ignore"):
            length = path.step()
            if not length > 1e-8:
                return
            total = path.gaps @ path.duals
            relative = total / (1 + abs(path.cost @ path.z))
            fast = length >= 0.95 and total <= 0.01 * (gaps @ duals)
            active = np.abs(path.gaps / gaps - 1) > np.abs(path.duals / duals - 1)
        if relative <= (1e-7 if fast else 1e-11):
            sides, values = path.partition(active & (path.duals > 1e-14))
            yield FaceGuess(sides, shifted(values, units), shifted(path.y, scaling.rows))


class _Path:
    """Minimise `cost'z` with `matrix z = rhs` and each bound's `gap >= 0`."""

    z: Doubles
    y: Doubles
    gaps: Doubles
    duals: Doubles

    def __init__(self, lp: FloatLp, system: type[NewtonSystem]) -> None:
        height, width = len(lp.lhs), len(lp.cost)
        lower, upper = np.concatenate([lp.lower, lp.lhs]), np.concatenate([lp.upper, lp.rhs])
        self._moving = np.flatnonzero(lower < upper)
        self._fixed_values = np.where(lower < upper, 0.0, lower)
        self._system = system(lp, self._moving)
        self.matrix = self._system.matrix
        terms = lp.value * self._fixed_values[lp.index]
        self.rhs = self._fixed_values[width:] - rough_sums(row_of_entries(lp), terms, height)
        self.cost = np.concatenate([lp.cost, np.zeros(height)])[self._moving]

        both = np.concatenate([lower[self._moving], -upper[self._moving]])
        finite, size = np.flatnonzero(np.isfinite(both)), len(self._moving)
        self._owner, self._sign = finite % max(1, size), np.where(finite < size, 1.0, -1.0)
        self.bounds = both[finite]
        self._start()

    def partition(self, active: np.ndarray) -> tuple[Statuses, Doubles]:
        sides = np.full(len(self._fixed_values), AT_LOWER, np.int8)
        sides[self._moving] = BASIC
        chosen = np.flatnonzero(active)[np.argsort(-self.gaps[active])]  # the nearer bound wins
        sides[self._moving[self._owner[chosen]]] = np.where(
            self._sign[chosen] > 0, AT_LOWER, AT_UPPER
        )
        values = self._fixed_values.copy()
        values[self._moving] = self.z
        return sides, values

    def step(self) -> float:
        """Take one step, and return the shorter of its two lengths. Zero means a breakdown."""
        if not len(self.gaps) or not self._factor(self._gathered(self.duals / self.gaps)):
            return 0.0
        products = self.gaps * self.duals
        _, _, gaps, duals = self._direction(-products)
        predicted = (self.gaps + _reach(self.gaps, gaps) * gaps) @ (
            self.duals + _reach(self.duals, duals) * duals
        )
        target = (predicted / products.sum()) ** 3 * products.mean()
        z, y, gaps, duals = self._direction(target - products - gaps * duals)
        if not all(np.isfinite(part).all() for part in (z, y, gaps, duals)):
            return 0.0
        primal, dual = (_TO_BOUNDARY * _reach(*p) for p in ((self.gaps, gaps), (self.duals, duals)))
        self.z, self.gaps = self.z + primal * z, self.gaps + primal * gaps
        self.y, self.duals = self.y + dual * y, self.duals + dual * duals
        return min(primal, dual)

    def _start(self) -> None:
        """Mehrotra's start: least-squares solutions, moved well inside the bounds."""
        self.z, self.y = np.zeros(len(self.cost)), np.zeros(len(self.rhs))
        if self._factor(np.ones(len(self.cost))):
            self.z, self.y = self._solve(self.z, self.rhs)[0], self._solve(self.cost, self.y)[1]
        gaps = self._sign * self.z[self._owner] - self.bounds
        duals = self._sign * (self.cost - self.matrix.T @ self.y)[self._owner]
        gaps, duals = (v + max(1e-2, -1.5 * v.min(initial=0)) for v in (gaps, duals))
        self.gaps = gaps + 0.5 * (gaps @ duals) / duals.sum()
        self.duals = duals + 0.5 * (gaps @ duals) / gaps.sum()

    def _direction(self, change: Doubles) -> tuple[Doubles, Doubles, Doubles, Doubles]:
        """Newton's step that changes the products of gaps and duals by `change`."""
        gap_error = self._sign * self.z[self._owner] - self.gaps - self.bounds
        duals = self.duals + (change - self.duals * gap_error) / self.gaps
        dual_error = self.cost - self.matrix.T @ self.y - self._gathered(self._sign * duals)
        z, y = self._solve(dual_error, self.rhs - self.matrix @ self.z)
        gaps = self._sign * z[self._owner] + gap_error
        return z, y, gaps, (change - self.duals * gaps) / self.gaps

    def _gathered(self, per_bound: Doubles) -> Doubles:
        return rough_sums(self._owner, per_bound, len(self.cost))

    def _factor(self, weights: Doubles) -> bool:
        self._weights = weights
        return self._system.factor(weights)

    def _solve(self, top: Doubles, bottom: Doubles) -> tuple[Doubles, Doubles]:
        """Refinement removes the effect of the regularisation."""
        z, y = np.zeros(len(top)), np.zeros(len(bottom))
        for _ in range(3):
            errors = top + self._weights * z - self.matrix.T @ y, bottom - self.matrix @ z
            z_step, y_step = self._system.solve(*errors)
            z, y = z + z_step, y + y_step
        return z, y


def _reach(values: Doubles, direction: Doubles) -> float:
    """The longest step, up to one, that keeps `values` nonnegative."""
    return 1 / max(1.0, (-direction / values).max())
