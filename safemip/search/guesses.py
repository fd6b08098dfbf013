"""The gate between floating-point points and the incumbent."""

from __future__ import annotations

from time import perf_counter

import numpy as np

from safemip.model.budget import Budget
from safemip.oracle.float_lp import Doubles, FloatLp
from safemip.search.incumbent import Incumbent
from safemip.search.repair import Repair
from safemip.search.stage import Stage

_REMEMBERED = 10_000


class Guesses:
    """Repairs the guesses at a point of one stage, and offers the results to the incumbent."""

    def __init__(self, stage: Stage, lp: FloatLp, incumbent: Incumbent, budget: Budget) -> None:
        self._stage = stage
        self._incumbent = incumbent
        self._repair = Repair(stage.problem, budget)
        self._integers = np.array(self._repair.integers, int)
        self._cost = lp.cost
        self._tried: set[int] = set()
        self.seconds = 0.0

    def offer(self, x: Doubles, source: str, worst: float) -> bool:
        """True if `x` leads to a better incumbent. One above `worst` is of no interest."""
        values = np.rint(x[self._integers])
        if not (np.abs(x) < 1e100).all() or x @ self._cost > worst + 1e-9:
            return False
        whole = tuple(map(int, values.tolist()))
        # Python hashes -1 and -2 alike. Any other collision only costs a guess.
        key = hash((whole, tuple(np.flatnonzero(values == -1).tolist())))
        if key in self._tried:
            return False
        if len(self._tried) > _REMEMBERED:
            self._tried.clear()
        self._tried.add(key)
        started = perf_counter()
        point = self._repair.complete(whole, worst + 1e-9)
        improved = point is not None and self._incumbent.offer(self._stage.restore(point), source)
        self.seconds += perf_counter() - started
        return improved
