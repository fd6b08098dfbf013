"""From floating-point points to exact ones that are worth submitting."""

from __future__ import annotations

import math
from time import perf_counter

import numpy as np

from safemip.bounds.float_lp import Doubles
from safemip.search.heuristics.repair import Repair
from safemip.search.views.site import Site

_REMEMBERED = 10_000


class Guesses:
    """Repairs the guesses at a point of one stage, and submits the results."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._repair = Repair(site.problem, site.budget)
        self._integers = np.array(self._repair.integers, int)
        self._cost = site.sandbox.lp.cost
        self._tried: set[int] = set()
        self.seconds = 0.0

    def offer(self, x: Doubles | None, source: str) -> bool:
        """True if `x` leads to a better incumbent."""
        if x is None:
            return False
        worst = best = self._site.best
        if best < math.inf:
            worst = min(self._site.limit + 1e-9 * abs(best), best - 1e-11 * abs(best))
        values = np.rint(x[self._integers])
        if not (np.abs(x) < 1e100).all() or x @ self._cost > worst + 1e-9:
            return False
        key = hash((values + 0.0).tobytes())  # A collision only costs a guess.
        if key in self._tried:
            return False
        if len(self._tried) > _REMEMBERED:
            self._tried.clear()
        self._tried.add(key)
        started = perf_counter()
        point = self._repair.complete(list(map(int, values.tolist())), worst + 1e-9)
        improved = point is not None and self._site.submit(point, source)
        self.seconds += perf_counter() - started
        return improved
