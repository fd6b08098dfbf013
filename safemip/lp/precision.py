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
_SLOW_BITS = 2048  # From here on HiGHS is no help, and an exact solve may be the cheaper.
_UNLIMITED = 1 << 62


def with_boosting(
    attempt: Attempt, basis: Statuses, work: int = _UNLIMITED, process: Process | None = None
) -> LpSolution | None:
    """Gives up after the last precision, or if an early one takes over `work` for 128 bits."""
    from safemip.oracle.precise import boosting  # many solves never get here

    lp = attempt.lp
    rows = list(map(lp.matrix.row, range(lp.num_rows)))
    bounds = pairs(lp.lower), pairs(lp.upper)
    data = boosting.IntegerLp(lp.cost.numerators, lp.matrix.row_cols, rows, *bounds, process)
    last, refuted = None, set()
    for bits in _PRECISIONS:
        limit = min(work * bits // 128, _UNLIMITED) if bits < _SLOW_BITS else _UNLIMITED
        claim = boosting.solve_at(bits, data, basis, limit, attempt.budget)
        key = claim.status, claim.basis.tobytes()
        if claim.status is None and claim.work > limit:
            return None
        # Floats cannot tell a singular basis from one that needs more bits.
        basis = claim.basis if claim.status else attempt.factor(claim.basis).statuses
        attempt.basis = basis
        # A long exact solve waits until more bits have found nothing to change.
        confirmed = claim.status is not None and key == last
        if key not in refuted and (claim.status or bits >= _SLOW_BITS):
            if solution := _proof(attempt, claim, None if confirmed else CHEAP_DIGITS + bits // 8):
                return solution
            if confirmed:
                refuted.add(key)
        last = key
    return None


def _proof(attempt: Attempt, claim: Claim, max_digits: int | None) -> LpSolution | None:
    if claim.status == Status.INFEASIBLE:
        return attempt.with_row(claim.basis, claim.witness, max_digits)
    if claim.status == Status.UNBOUNDED:
        return attempt.with_column(claim.basis, claim.witness, max_digits)
    return attempt.with_basis(claim.basis, max_digits)
