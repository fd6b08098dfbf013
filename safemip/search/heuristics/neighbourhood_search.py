"""RINS, RENS and their kin, searched in place; and after a stall, the face of the tree's bound."""

from __future__ import annotations

import math

from safemip.bounds.float_lp import Doubles
from safemip.model.numbers import from_double, nearest_double
from safemip.search.heuristics.heuristic import Bench, Heuristic, Moment
from safemip.search.heuristics.neighbourhoods import Fixer, Neighbourhood, kinds, most_promising
from safemip.search.heuristics.subsearch import Subsearch

_ROOT_ATTEMPTS = 3


class NeighbourhoodSearch(Heuristic):
    name = "neighbourhood"
    moments = (Moment.AFTER_CUTS, Moment.NODE)
    share = 0.04

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._subsearch = Subsearch(self.sandbox, self.site.pseudocosts)
        self._fixer = Fixer(self.site, bench.record.random)
        self._neighbourhoods: list[Neighbourhood] = bench.record.memory.setdefault(
            self.name, kinds(0.3)
        )

    def run(self, moment: Moment) -> None:
        bench, site = self.bench, self.site
        if moment is Moment.AFTER_CUTS:
            for _ in range(_ROOT_ATTEMPTS):
                is_closed = site.tree_bound() > site.limit
                if is_closed or not self._search(bench.root_solution, 2 * bench.root_effort):
                    break
            return
        now = bench.now()
        is_stuck = bench.record.stalls or bench.record.is_bound_stuck
        if is_stuck and self.account.runs % 2 and math.isfinite(site.tree_bound()):
            self._search_optimal_face(site.tree_bound(), 1e8 + 0.05 * now)
        else:
            self._search(bench.node_solution(), 1.5e7 + 0.01 * now)

    def _search(self, relaxed: Doubles, work: float) -> bool:
        started = self.sandbox.work
        neighbourhood = most_promising(self._neighbourhoods, self.site.has_incumbent)
        with self.sandbox.excursion(from_root=True):
            centre = self._fixer.fix(neighbourhood, relaxed)
            point = self._subsearch.search(centre, 0.5 * self.site.granularity, work)
        success = self.offer(point, started, 5e5 + 300 * len(relaxed))
        neighbourhood.adapt(self._subsearch.exhausted, success)
        return success

    def _search_optimal_face(self, bound: float, work: float) -> None:
        """Search below the current node for a point that meets the tree's bound."""
        started, guide = self.sandbox.work, self.bench.node_solution()
        target = nearest_double(self.site.round_up(from_double(bound)))
        with self.sandbox.excursion():
            self.sandbox.set_cutoff(target + 1e-6 * (1 + abs(target)))
            point = self._subsearch.search(guide + 0.5, 0, work)
        self.offer(point, started, 5e5, "optimal_face")
