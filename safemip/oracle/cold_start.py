"""The first solve of an LP: our dual simplex, and HiGHS's interior point method if that is slow.

No property of a matrix says which is faster, but the simplex's own pivots do. It wins if they stay
cheap and few rows need more than one. So it goes first, until it has shown otherwise, or has cost
as much as the other method is likely to.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from safemip.bounds.float_lp import BASIC, FloatLp
from safemip.oracle import highs
from safemip.oracle.simplex import DualSimplex, LpStatus
from safemip.runtime.budget import Budget

_ENTRIES_PER_VARIABLE = 5  # An LP's size is its nonzeros, and so much for each row and column.
_WORK_PER_STEP = 2e7
_FEWEST_PIVOTS, _MOST_PIVOTS = 25, 1000  # in a step
_PIVOTS_PER_VARIABLE = 10
_CHEAP_PIVOT = 0.2  # of the size. With cheaper pivots the simplex wins even if it undoes many.


class Allowance(NamedTuple):
    """What the simplex may spend before the switch. Work is for each unit of the LP's size."""

    least: float
    """Up to this work, whatever the size, it always goes on."""
    in_all: float
    before_judging_pivots: float
    per_pivot: float
    pivots_per_row: float
    lasting_share: float = 0
    """The share of the pivots that should have left one more column in the basis."""


FOR_LP = Allowance(8e7, 3000, 400, 1.1, 1.25, 0.55)
FOR_WIDE_LP = Allowance(1.7e8, 3500, 2000, 1.5, 4)
FOR_ROOT = Allowance(1e9, 8000, 2000, 1.5, 4)
"""Larger, as the simplex's vertex tends to be less fractional, and it leaves pricing weights."""


class ColdStart:
    """Leads `simplex` to the end of its first LP. `current` gives that LP, if HiGHS needs it."""

    def __init__(
        self,
        simplex: DualSimplex,
        nonzeros: int,
        current: Callable[[], FloatLp],
        allowance: Allowance,
        budget: Budget,
    ) -> None:
        self._simplex, self._current, self._budget = simplex, current, budget
        variables = simplex.rows + simplex.columns
        self._size = nonzeros + _ENTRIES_PER_VARIABLE * variables
        self._allowance = allowance
        self._pivots, self._most_pivots = 0, 1000 + _PIVOTS_PER_VARIABLE * variables
        self._spent = 0.0
        self._pivot_work = 0.5 * self._size + 1
        self.has_switched = False

    def solve(
        self, cutoff: float = math.inf, work: float = math.inf, may_switch: bool = True
    ) -> int:
        """An `LpStatus`. After about so much `work` it is ITERATION_LIMIT, and a call goes on.

        Unless it `may_switch`, it gives up with that status at the earliest point for a switch.
        Raises `LimitReached`.
        """
        pause = self._spent + work
        while True:
            self._budget.check()
            if not may_switch and self._spent > self._patience():
                return LpStatus.ITERATION_LIMIT
            if may_switch and not self.has_switched and self._is_slow():
                self._take_interior_basis()
            status = self._step(cutoff)
            if status == LpStatus.ITERATION_LIMIT and self._pivots >= self._most_pivots:
                return LpStatus.FAILED
            if status != LpStatus.ITERATION_LIMIT or self._spent >= pause:
                return status

    def _step(self, cutoff: float) -> int:
        simplex = self._simplex
        pivots = int(min(max(_WORK_PER_STEP / self._pivot_work, _FEWEST_PIVOTS), _MOST_PIVOTS))
        started = simplex.work
        status = simplex.solve(cutoff, pivots)
        self._pivots += pivots
        self._spent += simplex.work - started
        self._pivot_work += 0.7 * ((simplex.work - started) / pivots - self._pivot_work)
        return status

    def _patience(self) -> float:
        return max(self._allowance.least, self._allowance.before_judging_pivots * self._size)

    def _is_slow(self) -> bool:
        allowance, spent = self._allowance, self._spent / max(self._size, 1)
        are_dear = self._pivot_work > allowance.per_pivot * self._size
        are_many = self._pivots > allowance.pivots_per_row * self._simplex.rows
        if self._simplex.rows > 2 * self._simplex.columns:
            spent /= 2  # Most rows are then slack, which spares only the simplex.
        if self._spent <= allowance.least or spent <= allowance.before_judging_pivots:
            return False
        return are_dear or are_many or spent > allowance.in_all or self._wanders()

    def _wanders(self) -> bool:
        if self._pivot_work < _CHEAP_PIVOT * self._size:
            return False
        basic = (self._simplex.get_basis()[: self._simplex.columns] == BASIC).sum()
        return bool(basic < self._allowance.lasting_share * self._pivots)

    def _take_interior_basis(self) -> None:
        """The simplex goes on from its own basis if crossover gives none."""
        self.has_switched = True
        guess = highs.HighsLp(self._current(), self._budget).solve_by_interior_point()
        if guess.basis is not None:
            self._simplex.set_basis(guess.basis)
