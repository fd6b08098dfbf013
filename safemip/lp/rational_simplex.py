"""The last resort: a primal simplex in rational arithmetic, which needs no oracle and always ends.

While the point is infeasible the objective is the sum of its violations. A step of positive length
lowers the objective, so no earlier basis returns. Steps of length zero keep the point and with it
the objective, and after a few of them Bland's rule takes over, under which they cannot cycle.
"""

from __future__ import annotations

from flint import fmpq

from safemip.bounds.float_lp import AT_LOWER, AT_UPPER, BASIC, Statuses
from safemip.lp.checks import ExactLp, Primal
from safemip.lp.solution import LpSolution, if_infeasible, if_optimal, if_unbounded
from safemip.lp.updated_basis import UpdatedBasis
from safemip.lp.vector import Vector
from safemip.model.errors import ProofError
from safemip.runtime.budget import Budget

_STALLS_BEFORE_BLAND = 20


def rational_simplex(lp: ExactLp, start: Statuses, budget: Budget) -> LpSolution:
    """Solve an LP whose bounds do not cross, from any statuses at all."""
    basis = UpdatedBasis(lp, start, budget).repaired()
    primal = Primal(lp, basis.point())
    stalls = 0
    while True:
        budget.check()
        if primal.feasible:
            y, cost = basis.duals(lp.cost), lp.cost
        else:
            y, cost = basis.multipliers(primal.violations()), Vector([0] * lp.num_cols)
        reduced = lp.reduced_costs(y, cost)
        candidates = [k for k in primal.improving(reduced) if basis.statuses[k] != BASIC]
        if not candidates:
            if primal.feasible:
                return _proven(if_optimal(lp, primal, y, basis.statuses))
            return _proven(if_infeasible(lp, y, basis.statuses))

        entering = candidates[0]
        if stalls < _STALLS_BEFORE_BLAND:
            entering = max(candidates, key=lambda k: abs(reduced.numerators[k]))
        ray = basis.tableau_column(entering)
        if reduced.numerators[entering] > 0:
            ray = -ray
        block = _ratio_test(lp, primal, lp.variables(ray))
        if block is None:
            return _proven(if_unbounded(lp, primal, ray, basis.statuses))

        length, leaving, side = block
        basis = basis.pivoted(entering, leaving, side)
        stalls = 0 if length else stalls + 1
        if length:
            primal = Primal(lp, basis.point())


def _ratio_test(lp: ExactLp, primal: Primal, direction: Vector) -> tuple[fmpq, int, int] | None:
    """The first bound on the way: its distance up to a common factor, variable and side.

    Ties go to the lowest variable, as Bland's rule asks.
    """
    values = primal.variables
    best = None
    for k, (step, violation) in enumerate(
        zip(direction.numerators, primal.violations(), strict=True)
    ):
        if not step or step * violation > 0:
            continue
        to_upper = violation > 0 if violation else step > 0
        bound = lp.upper[k] if to_upper else lp.lower[k]
        if bound is not None:
            room = bound.p * values.denominator - bound.q * values.numerators[k]
            room, rate = abs(room), abs(bound.q * step)
            if best is None or room * best[1] < best[0] * rate:
                best = room, rate, k, AT_UPPER if to_upper else AT_LOWER
    return best and (fmpq(best[0], best[1]), best[2], best[3])


def _proven(solution: LpSolution | None) -> LpSolution:
    if solution is None:
        raise ProofError("the rational simplex ended with an answer that fails its check")
    return solution
