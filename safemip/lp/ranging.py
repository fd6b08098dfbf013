"""How far each cost and each side may move before an optimal basis stops being optimal.

One side moves all variables along a column of the tableau, and one cost moves all reduced costs
along a row. Each such line is solved exactly, checked, and followed to the first bound either way.
"""

from __future__ import annotations

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import AT_LOWER, AT_UPPER, BASIC
from safemip.lp.attempt import Attempt
from safemip.lp.basis_solve import Basis, nonbasic_values
from safemip.lp.checks import ExactLp, Primal
from safemip.lp.loops import pairs, tightest
from safemip.lp.precision import with_boosting
from safemip.lp.rational_simplex import rational_simplex
from safemip.lp.solution import LpSolution, if_optimal
from safemip.lp.vector import Vector
from safemip.model.errors import ProofError
from safemip.model.outcome import Range, Ranges
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget

Bounds = list[fmpq | None]


def ranged(problem: Problem, optimum: LpSolution, budget: Budget) -> tuple[LpSolution, Ranges]:
    """The solution of a basis that is proven optimal, and its ranges. Raises `LimitReached`."""
    attempt = Attempt(ExactLp(problem), budget)
    assert optimum.basis is not None
    basis = attempt.factor(optimum.basis)
    solution = _if_optimal_basis(basis)
    if solution is None:  # An optimum that was found by rounding has no basis of its own.
        found = with_boosting(attempt, basis.statuses)
        found = found or rational_simplex(attempt.lp, basis.statuses, budget)
        assert found.basis is not None
        basis = attempt.factor(found.basis)
        solution = _if_optimal_basis(basis)
    if solution is None:
        raise ProofError("a basis that was found optimal fails its check")
    assert solution.x_vector is not None and solution.y_vector is not None
    return solution, Ranges(_costs(basis, solution.y_vector), _sides(basis, solution.x_vector))


def _if_optimal_basis(basis: Basis) -> LpSolution | None:
    """Besides being optimal, the point and the duals must be the basis's own."""
    lp, is_basic = basis.lp, (basis.statuses == BASIC).tolist()
    primal, y = Primal(lp, basis.point()), basis.duals(lp.cost)
    away = primal.variables - Vector.of(nonbasic_values(lp, basis.statuses))
    reduced = lp.reduced_costs(y, lp.cost)
    if sum(is_basic) != lp.num_rows or any(
        r if basic else distance
        for basic, r, distance in zip(is_basic, reduced.numerators, away.numerators, strict=True)
    ):
        return None
    return if_optimal(lp, primal, y, basis.statuses)


class _Room:
    """The distances from a vector to bounds that it meets."""

    def __init__(self, values: Vector, lower: Bounds, upper: Bounds) -> None:
        self._denominator = scale = values.denominator
        self._below, self._above = (
            [
                bound and (abs(value * bound[1] - bound[0] * scale), bound[1])
                for value, bound in zip(values.numerators, pairs(bounds), strict=True)
            ]
            for bounds in (lower, upper)
        )

    def along(self, rates: Vector, origin: fmpq) -> Range:
        """The `origin + t` for which the vector plus `t * rates` still meets them."""

        def end(sign: int, limit: tuple[int, int] | None) -> fmpq | None:
            if limit is None:
                return None
            return origin + fmpq(sign * limit[0] * rates.denominator, limit[1] * self._denominator)

        return (
            end(-1, tightest(rates.numerators, self._above, self._below)),
            end(1, tightest(rates.numerators, self._below, self._above)),
        )


def _costs(basis: Basis, y: Vector) -> list[Range]:
    lp, statuses = basis.lp, basis.statuses.tolist()
    reduced = lp.reduced_costs(y, lp.cost)
    # The signs that the reduced costs must keep. A fixed variable's may have either.
    held = [
        s != BASIC and (low is None or low != high)
        for s, low, high in zip(statuses, lp.lower, lp.upper, strict=True)
    ]
    lower, upper = (
        [fmpq(0) if h and s != other else None for h, s in zip(held, statuses, strict=True)]
        for other in (AT_UPPER, AT_LOWER)
    )
    room, basic = _Room(reduced, lower, upper), np.flatnonzero(basis.statuses == BASIC).tolist()
    ranges: list[Range] = []
    for j, cost in enumerate(lp.problem.cost):
        basis.budget.check()
        if statuses[j] == BASIC:
            unit = Vector([1]).spread([j], lp.num_cols)
            rates = lp.reduced_costs(basis.duals(unit), unit)
            _require(not any(rates.take(basic).numerators))
            ranges.append(room.along(rates, cost))
        else:
            even = cost - reduced[j]
            ranges.append((None if lower[j] is None else even, None if upper[j] is None else even))
    return ranges


def _sides(basis: Basis, x: Vector) -> list[Range]:
    lp, statuses = basis.lp, basis.statuses.tolist()
    values = lp.variables(x)
    lower, upper = (
        [bound if s == BASIC else None for s, bound in zip(statuses, bounds, strict=True)]
        for bounds in (lp.lower, lp.upper)
    )
    room, nonbasic = _Room(values, lower, upper), np.flatnonzero(basis.statuses != BASIC).tolist()
    ranges: list[Range] = []
    for k in range(lp.num_cols, len(statuses)):
        basis.budget.check()
        low, high = lp.lower[k], lp.upper[k]
        if statuses[k] == BASIC or (low is None and high is None):
            ranges.append(_of_slack_row(low, values[k], high))
            continue
        rates = lp.variables(basis.tableau_column(k))
        moved = rates.take(nonbasic).numerators
        _require(rates.numerators[k] == rates.denominator and sum(map(bool, moved)) == 1)
        least, most = room.along(rates, values[k])
        if low != high and statuses[k] == AT_UPPER and low is not None:
            least = low if least is None else max(least, low)
        if low != high and statuses[k] == AT_LOWER and high is not None:
            most = high if most is None else min(most, high)
        ranges.append((least, most))
    return ranges


def _of_slack_row(low: fmpq | None, activity: fmpq, high: fmpq | None) -> Range:
    """The nearer side may come up to the activity."""
    if low == high:
        return low, high
    if low is None or (high is not None and high - activity <= activity - low):
        return activity, None
    return None, activity


def _require(holds: bool) -> None:
    if not holds:
        raise ProofError("a line of the tableau fails its check")
