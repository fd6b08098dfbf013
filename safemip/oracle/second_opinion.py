"""What an ordinary floating-point solver makes of an LP. It is an opinion, and proves nothing."""

from __future__ import annotations

import numpy as np

from safemip.bounds.float_lp import FloatLp
from safemip.model.outcome import Status
from safemip.oracle import highs, simplex
from safemip.oracle.cold_start import FOR_LP, ColdStart
from safemip.oracle.markov import recognise
from safemip.oracle.presolved_start import solve_in_floats
from safemip.runtime.budget import Budget

# HiGHS's simplex can crash the process on a long Markov chain, so it gets only small, tame LPs.
_MOST_ROWS = 200
_WIDEST_RANGE = 1e30
_HIGHS_ZERO = 1e-9  # its default for the entries that it drops
_STATUSES = {
    simplex.LpStatus.OPTIMAL: Status.OPTIMAL,
    simplex.LpStatus.INFEASIBLE: Status.INFEASIBLE,
    simplex.LpStatus.UNBOUNDED: Status.UNBOUNDED,
}


@np.errstate(all="ignore")
def second_opinion(lp: FloatLp, budget: Budget) -> tuple[Status | None, float | None]:
    """A status, if any, and a finite objective if that is optimal. Raises `LimitReached`."""
    if not (np.isfinite(lp.value).all() and np.isfinite(lp.cost).all()):
        return None, None
    guess = _guess(lp, budget)
    if guess.status is not Status.OPTIMAL:
        return guess.status, None
    objective = np.nan if guess.x is None else float(lp.cost @ guess.x)
    return (Status.OPTIMAL, objective) if np.isfinite(objective) else (None, None)


def _guess(lp: FloatLp, budget: Budget) -> highs.Guess:
    sizes = np.abs(lp.value)
    is_wild = sizes.max(initial=1) > _WIDEST_RANGE * sizes.min(initial=1)
    if len(lp.lhs) <= _MOST_ROWS and not is_wild:
        return highs.HighsLp(lp, budget, small_matrix_value=_HIGHS_ZERO).first_answer()
    if is_wild or (len(sizes) and recognise(lp)):
        floats = simplex.DualSimplex(lp)
        status = ColdStart(floats, len(sizes), lambda: lp, FOR_LP, budget).solve(may_switch=False)
    else:
        status, floats = solve_in_floats(lp, budget)
    return highs.Guess(_STATUSES.get(simplex.LpStatus(status)), x=floats.primal().copy())
