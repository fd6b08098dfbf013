"""HiGHS's own search, on a leash, for a first point."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from safemip.bounds.float_lp import FloatLp
from safemip.search.heuristics.heuristic import Heuristic, Moment

_FIRST_RUN = 3e9
_WAIT_PER_NONZERO = 2e4


class HighsSearch(Heuristic):
    name = "oracle"
    moments = (Moment.NODE,)
    share = 0.1
    luck = 0.3
    is_brief = False

    def run(self, moment: Moment) -> None:
        """HiGHS needs long to get going, so it must be unlikely that the tree finds one first."""
        wait = _FIRST_RUN + _WAIT_PER_NONZERO * len(self.sandbox.lp.value)
        if self.bench.has_fair_point or not self.site.problem.is_plain:
            self.account.due = math.inf
        elif self.bench.now() < wait:
            self.account.due = wait
        else:
            self._ask()

    def _ask(self) -> None:
        from safemip.oracle import highs_mip  # Most solves end before it is needed.

        bench, site, budget = self.bench, self.site, self.site.budget
        now, step = bench.now(), site.granularity
        leash = highs_mip.Leash(
            nodes=int(20 + now / 3e7),
            polls=40 + now / 1e7,
            seconds=2 + 0.15 * (budget.deadline - budget.started),
        )
        findings = highs_mip.search_points(
            self._within_root_bounds(),
            bench.integer,
            site.limit + 0.1 * step,
            leash,
            budget,
            objective_target=site.tree_bound() + 0.999 * step,
            random_seed=self.account.runs,
        )
        success = any(bench.guesses.offer(point, self.name) for point in findings.points)
        bench.record.believed_optimal = findings.finished and success
        bench.outside_work += findings.work
        self.charge(success, findings.work)

    def _within_root_bounds(self) -> FloatLp:
        lp, integer = self.sandbox.lp, self.bench.integer
        lower, upper = self.sandbox.root.bounds()
        return replace(
            lp, lower=np.where(integer, lower, lp.lower), upper=np.where(integer, upper, lp.upper)
        )
