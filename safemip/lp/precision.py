"""Turn the claims of the multi-word simplex into a proof, with twice the bits after each miss."""

from __future__ import annotations

from typing import TYPE_CHECKING

from safemip.bounds.float_lp import Statuses
from safemip.lp.attempt import CHEAP_DIGITS, Attempt
from safemip.lp.loops import pairs
from safemip.lp.solution import LpSolution
from safemip.model.outcome import Status
from safemip.oracle.markov import Process

if TYPE_CHECKING:
    from safemip.oracle.precise.boosting import Claim

_PRECISIONS = [128 << doublings for doublings in range(10)]
_UNLIMITED = 1 << 62


def with_boosting(
    attempt: Attempt, basis: Statuses, work: int = _UNLIMITED, process: Process | None = None
) -> LpSolution | None:
    """Gives up after the last precision, or if the first takes more than that much `work`."""
    from safemip.oracle.precise import boosting  # many solves never get here

    lp = attempt.lp
    rows = list(map(lp.matrix.row, range(lp.num_rows)))
    bounds = pairs(lp.lower), pairs(lp.upper)
    data = boosting.IntegerLp(lp.cost.numerators, lp.matrix.row_cols, rows, *bounds, process)
    last, refuted = None, set()
    for bits in _PRECISIONS:
        claim = boosting.solve_at(bits, data, basis, work, attempt.budget)
        key = claim.status, claim.basis.tobytes()
        if claim.status is None and claim.work > work:
            return None
        if claim.status is None:
            # Floats cannot tell a singular basis from one that needs more bits.
            basis = attempt.factor(claim.basis).statuses
        else:
            basis = attempt.basis = claim.basis
            # A long exact solve waits until more bits have found nothing to change.
            max_digits = None if key == last else CHEAP_DIGITS + bits // 16
            if key not in refuted and (solution := _proof(attempt, claim, max_digits)):
                return solution
            if key == last:
                refuted.add(key)
        work, last = _UNLIMITED, key
    return None


def _proof(attempt: Attempt, claim: Claim, max_digits: int | None) -> LpSolution | None:
    if claim.status == Status.OPTIMAL:
        return attempt.with_basis(claim.basis, max_digits)
    if claim.status == Status.INFEASIBLE:
        return attempt.with_row(claim.basis, claim.witness, max_digits)
    return attempt.with_column(claim.basis, claim.witness, max_digits)
