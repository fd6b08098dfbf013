"""What an ordinary floating-point solver makes of an LP. It is an opinion, and proves nothing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from safemip.bounds.float_lp import Doubles, FloatLp, row_of_entries
from safemip.model.outcome import Status
from safemip.oracle import highs, simplex
from safemip.oracle.cold_start import FOR_LP, ColdStart
from safemip.oracle.markov import recognise
from safemip.oracle.presolved_start import solve_in_floats
from safemip.runtime.budget import Budget

# HiGHS's simplex can crash the process on a long Markov chain, so it gets only small, tame LPs.
_MOST_ROWS = 200
_WIDEST_RANGE = 1e30
_MOST_VIOLATION = 1e-5


class Opinion(NamedTuple):
    objective: float
    """Minus infinity if the LP seems unbounded."""
    violation: float
    """The most by which its point passes a side or a bound."""


@np.errstate(all="ignore")
def second_opinion(lp: FloatLp, budget: Budget) -> Opinion | None:
    """`None` if it finds no feasible point. Raises `LimitReached`."""
    if not (np.isfinite(lp.value).all() and np.isfinite(lp.cost).all()):
        return None
    guess = _guess(lp, budget)
    if guess.status is Status.UNBOUNDED:
        return Opinion(-np.inf, 0.0)
    if guess.status is not Status.OPTIMAL or guess.x is None:
        return None
    violation = _violation(lp, guess.x)
    return Opinion(float(lp.cost @ guess.x), violation) if violation <= _MOST_VIOLATION else None


def _guess(lp: FloatLp, budget: Budget) -> highs.Guess:
    sizes = np.abs(lp.value)
    is_wild = sizes.max(initial=1) > _WIDEST_RANGE * sizes.min(initial=1)
    if is_wild or (len(sizes) and recognise(lp)):
        floats = simplex.DualSimplex(lp)
        start = ColdStart(floats, len(sizes), lambda: lp, FOR_LP, budget)
        status = start.solve(may_switch=False)
    elif len(lp.lhs) > _MOST_ROWS:
        status, floats = solve_in_floats(lp, budget)
    else:
        return highs.HighsLp(lp, budget).solve()
    if status == simplex.LpStatus.OPTIMAL:
        return highs.Guess(Status.OPTIMAL, x=floats.primal().copy())
    return highs.Guess(Status.UNBOUNDED if status == simplex.LpStatus.UNBOUNDED else None)


def _violation(lp: FloatLp, x: Doubles) -> float:
    activities = np.bincount(row_of_entries(lp), lp.value * x[lp.index], len(lp.lhs))
    excesses = lp.lower - x, x - lp.upper, lp.lhs - activities, activities - lp.rhs
    return float(np.concatenate(excesses).max(initial=0))
