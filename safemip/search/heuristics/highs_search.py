"""HiGHS's own search, on a leash, on the whole problem."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from safemip.bounds.float_lp import FloatLp
from safemip.search.heuristics.heuristic import Heuristic, Moment

_FIRST_RUN = 3e9
_WAIT_PER_NONZERO = 2e4


class HighsSearch(Heuristic):
    name = "oracle"
    moments = (Moment.NODE,)
    share = 0.06
    luck = 0.3
    is_brief = False

    def run(self, moment: Moment) -> None:
        now = self.bench.now()
        if (self.site.has_incumbent and not self.bench.record.is_hunting) or self._is_too_soon(now):
            self.account.due = 1.2 * now
        else:
            self._ask()

    def _is_too_soon(self, now: float) -> bool:
        """HiGHS needs long to get going, so it must be unlikely that the tree ends first."""
        wait = _FIRST_RUN + _WAIT_PER_NONZERO * len(self.sandbox.lp.value)
        return now < wait or (self.site.has_incumbent and self.site.closed_share() > 0.5)

    def _ask(self) -> None:
        from safemip.oracle import highs_mip  # Most solves end before it is needed.

        bench, site, budget = self.bench, self.site, self.site.budget
        now, had_incumbent, step = bench.now(), site.has_incumbent, site.granularity
        leash = highs_mip.Leash(
            nodes=int(20 + now / 3e7),
            polls=40 + now / (4e7 if had_incumbent else 1e7),
            seconds=2 + 0.15 * (budget.deadline - budget.started),
        )
        findings = highs_mip.search_points(
            self._within_root_bounds(),
            bench.integer,
            site.limit + 0.1 * step if step else site.limit,
            leash,
            budget,
            objective_target=site.tree_bound() + 0.999 * step,
            random_seed=self.account.runs,
        )
        success = any(bench.guesses.offer(point, self.name) for point in findings.points)
        bench.record.believed_optimal = findings.finished and (
            success or (had_incumbent and not findings.points)
        )
        bench.outside_work += findings.work
        self.account.charge(now, findings.work, success, 1 if had_incumbent else 3)
        self.tally.note(success, findings.work)

    def _within_root_bounds(self) -> FloatLp:
        lp, integer = self.sandbox.lp, self.bench.integer
        lower, upper = self.sandbox.root.bounds()
        return replace(
            lp, lower=np.where(integer, lower, lp.lower), upper=np.where(integer, upper, lp.upper)
        )
