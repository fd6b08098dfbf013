"""The first LP of a stage, by the method that suits it. That only moves the simplex's basis."""

from __future__ import annotations

import math
from dataclasses import replace

from safemip.bounds.float_lp import FloatLp
from safemip.oracle.cold_start import FOR_ROOT, ColdStart
from safemip.oracle.simplex import LpStatus
from safemip.search.bounding.relaxation import Relaxation


class FirstLp:
    """For a relaxation that has no cuts yet."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._start = ColdStart(
            relaxation.simplex, len(relaxation.lp.value), self._current, FOR_ROOT, relaxation.budget
        )

    def advance(self, work: float = math.inf) -> bool:
        """Go on for about so much of the simplex's `work`. True once there is no more to do."""
        relaxation = self._relaxation
        if relaxation.domain.infeasible:
            return True
        relaxation.sync()
        return self._start.solve(relaxation.cutoff, work) != LpStatus.ITERATION_LIMIT

    def _current(self) -> FloatLp:
        lower, upper = self._relaxation.simplex.bounds()
        return replace(self._relaxation.lp, lower=lower, upper=upper)
