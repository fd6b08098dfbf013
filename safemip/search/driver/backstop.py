"""Runs the exact search beside the float one, where that might never end or the problem is tiny.

It gets a fixed share of the work and outlasts restarts. As it is finite, so is the whole solve.
"""

from __future__ import annotations

from dataclasses import replace

from safemip.model.numbers import ZERO
from safemip.search.bounding.exact_node import exact_lp_work
from safemip.search.driver.exact_search import MOST_REDUCED, ExactSearch
from safemip.search.lattice.recession import Recession
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.monitor import Monitor

_SHARE = 0.03
_SHARE_IF_BOUNDED = 0.003  # Only an oracle that keeps lying can then make the float search endless.


class Backstop:
    def __init__(self, cutoff: Cutoff, monitor: Monitor) -> None:
        problem = cutoff.stage.problem
        self._search: ExactSearch | None = None
        self._cutoff = cutoff
        self._monitor = monitor
        self.is_tiny = problem.num_cols <= MOST_REDUCED
        self._share = min(1.0, 8 / sum(problem.integer)) ** 2 if self.is_tiny else _SHARE
        self._lp_work = exact_lp_work(problem)
        self._work = 0.0 if self.is_tiny else 10 * self._lp_work
        """What it has done, and is about to."""
        self._cone: tuple[Recession, bool] | None = None

    def run(self, work: float) -> bool:
        """Catch up with this much work of the float search. True once its tree is closed."""
        while not self._is_closed() and self._work < self._share * work:
            self._step()
        return self._is_closed()

    def finish(self) -> None:
        """Take over from the float search, and leave the closed tree with the monitor."""
        while True:
            if self._search is not None:
                self._monitor.current = (self._search.tree, self._cutoff)
            if self._is_closed():
                return
            self._step()

    def _is_closed(self) -> bool:
        return self._search is not None and self._search.tree.conclusion is not None

    def _is_outdated(self) -> bool:
        """Whether it seeks any point, and there is one."""
        return bool(self._cone and self._cone[1] and self._monitor.incumbent.point is not None)

    def _step(self) -> None:
        if self._cone is None or self._is_outdated():
            self._search = None
            self._look_at_cone()
        elif self._search is None:
            self._search = ExactSearch(self._cutoff, self._monitor, *self._cone)
            if not self.is_tiny:
                self._share = _SHARE if self._search.has_endless_forms else _SHARE_IF_BOUNDED
        else:
            lps = self._search.lps
            self._search.step()
            self._work += self._lp_work * (self._search.lps - lps)

    def _look_at_cone(self) -> None:
        problem, budget = self._cutoff.stage.problem, self._monitor.budget
        recession = Recession(problem.copy(), budget)
        self._cone = (recession, False)
        if self._monitor.incumbent.point is None and any(problem.cost):
            level = Recession(replace(problem.copy(), cost=[ZERO] * problem.num_cols), budget)
            if level.loose != recession.loose or not problem.is_plain:  # as its regions' may
                self._cone = (level, True)
        free = len(self._cone[0].free)
        self._work += 2 * self._lp_work + 100 * free * free * (free + problem.num_rows)
