"""Iterative refinement (Gleixner, Steffy and Wolter): many digits from an oracle that has few.

The exact errors of a primal-dual pair, magnified by powers of two, are the data of an LP with the
same matrix and the same optimal bases. Its float solution, shrunk again, corrects the pair. Each
row gets a slack column there, because the errors of the duals are costs on the slacks.
"""

from __future__ import annotations

import math

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import AT_LOWER, AT_UPPER, BASIC, Doubles, FloatLp, Statuses
from safemip.lp.basis_solve import nonbasic_values, placed_on_bounds
from safemip.lp.checks import ExactLp
from safemip.lp.vector import Vector
from safemip.model.outcome import Status
from safemip.oracle import highs
from safemip.oracle.highs_scaling import Scaling, shifted, shifted_lower
from safemip.runtime.budget import Budget

_GROWTH_BITS = 40
_ERROR_BITS = -4  # errors are magnified to about this size, far above the oracle's tolerance
_FAR = 1e15


class Refinement:
    """A pair `x`, `y` that each round moves closer to an optimum, with the basis behind it."""

    def __init__(self, lp: ExactLp, rounded: FloatLp, basis: Statuses, budget: Budget) -> None:
        self.lp, self.budget = lp, budget
        self.basis = placed_on_bounds(lp, basis)
        self.x, self.y = Vector([0] * lp.num_cols), Vector([0] * lp.num_rows)
        self.primal_bits = self.dual_bits = 0
        self.exact = False
        self._scaling = Scaling.equilibrating(rounded)
        self._units = np.concatenate([self._scaling.cols, -self._scaling.rows])
        self._matrix = _with_slack_columns(self._scaling.apply(rounded))
        self._lower, self._upper = _Bounds(lp.lower, -math.inf), _Bounds(lp.upper, math.inf)

    def restart(self, x: Vector, y: Vector, exact: bool = False) -> None:
        """Go on from this pair. The errors of an `exact` basic solution may be of any size."""
        self.x, self.y, self.exact = x, y, exact

    def correct(self) -> highs.Guess:
        """One round. Returns the oracle's status, basis and Farkas guess in terms of the LP."""
        lp, width = self.lp, self.lp.num_cols
        correction = self._correction_lp()
        identity = Scaling(np.zeros(lp.num_rows, np.int64), np.zeros(len(self.basis), np.int64))
        start = np.concatenate([self.basis, np.full(lp.num_rows, AT_LOWER, np.int8)])
        guess = highs.HighsLp(correction, self.budget, identity).solve(start)
        self.exact = False
        if guess.basis is None:
            return highs.Guess(None)
        basis = guess.basis[: len(self.basis)].copy()
        # The oracle's own slack of a row is parallel to ours, so it stands for it.
        basis[width:][guess.basis[len(self.basis) :] == BASIC] = BASIC
        self.basis = placed_on_bounds(lp, basis)
        if guess.status != Status.INFEASIBLE and guess.x is not None and guess.y is not None:
            self.x += Vector.of_doubles(guess.x[:width], self._scaling.cols - self.primal_bits)
            self.y += Vector.of_doubles(guess.y, self._scaling.rows - self.dual_bits)
        farkas = None if guess.farkas is None else shifted(guess.farkas, self._scaling.rows)
        return highs.Guess(guess.status, self.basis, farkas=farkas)

    def _correction_lp(self) -> FloatLp:
        lp, width = self.lp, self.lp.num_cols
        basic = (self.basis == BASIC).tolist()
        on_bounds = Vector.of(nonbasic_values(lp, self.basis))
        self.x = self.x.masked(basic[:width]) + on_bounds.take(range(width))
        self.y = self.y.masked([not b for b in basic[width:]])
        actual = lp.variables(self.x)
        variables = actual.masked(basic) + on_bounds

        residual = (variables - actual).take(range(width, len(basic))).doubles(self._scaling.rows)
        lower = self._lower.minus(variables, -self._units)
        upper = self._upper.minus(variables, -self._units)
        reduced = lp.reduced_costs(self.y, lp.cost).doubles(self._units)

        primal_error = np.concatenate([np.abs(residual), lower, -upper]).max(initial=0)
        wrong_sign = np.where(self.basis == AT_LOWER, -reduced, np.abs(reduced))
        wrong_sign = np.where(self.basis == AT_UPPER, reduced, wrong_sign)
        dual_error = wrong_sign[lower < upper].max(initial=0)
        self.primal_bits = self._magnification(primal_error, self.primal_bits)
        self.dual_bits = self._magnification(dual_error, self.dual_bits)

        side = shifted(residual, self.primal_bits)
        return FloatLp(
            shifted(reduced, self.dual_bits, _FAR),
            shifted_lower(lower, self.primal_bits, _FAR),
            -shifted_lower(-upper, self.primal_bits, _FAR),
            side,
            side,
            *self._matrix,
        )

    def _magnification(self, error: float, last_bits: int) -> int:
        if error <= 0:
            return 0 if self.exact else last_bits
        bits = _ERROR_BITS - math.frexp(error)[1]
        return bits if self.exact else min(bits, last_bits + _GROWTH_BITS)


class _Bounds:
    """The bounds on one side of all variables."""

    def __init__(self, bounds: list[fmpq | None], infinite: float) -> None:
        self._finite = [k for k, bound in enumerate(bounds) if bound is not None]
        self._values = Vector.of([bound for bound in bounds if bound is not None])
        self._infinite = infinite

    def minus(self, variables: Vector, exponents: np.ndarray) -> Doubles:
        gaps = np.full(len(variables), self._infinite)
        exact = self._values - variables.take(self._finite)
        gaps[self._finite] = exact.doubles(exponents[self._finite])
        return gaps


def _with_slack_columns(lp: FloatLp) -> tuple[np.ndarray, np.ndarray, Doubles]:
    """The starts, indices and values of `[A -I]`."""
    rows = np.arange(len(lp.lhs) + 1, dtype=np.int32)
    index = np.insert(lp.index, lp.start[1:], len(lp.cost) + rows[:-1])
    return lp.start + rows, index, np.insert(lp.value, lp.start[1:], -1.0)
