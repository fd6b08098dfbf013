"""Neighbourhoods that are solved as problems of their own, with presolve, cuts and restarts."""

from __future__ import annotations

import numpy as np

from safemip.search.heuristics.heuristic import Bench, Heuristic, Moment
from safemip.search.heuristics.neighbourhoods import Fixer, Neighbourhood, kinds, most_promising

_LEAST_WORK = 3e7
_FIRST_RUN = 3e8
_WAIT_PER_NONZERO = 5e3


class SubMip(Heuristic):
    name = "sub_mip"
    moments = (Moment.AFTER_CUTS, Moment.NODE)
    share = 0.03
    luck = 0.6
    fading = 0.6
    is_brief = False

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._fixer = Fixer(self.site, bench.record.random)
        self._neighbourhoods: list[Neighbourhood] = bench.record.memory.setdefault(
            self.name, kinds(0.35)
        )

    def run(self, moment: Moment) -> None:
        bench, site, sandbox = self.bench, self.site, self.sandbox
        now, started = bench.now(), sandbox.work
        wait = _FIRST_RUN + _WAIT_PER_NONZERO * len(sandbox.lp.value)
        if now < max(wait, self.account.due) or site.tree_bound() > site.limit:
            self.account.due = max(wait, self.account.due, 1.1 * now)
            return
        relaxed = bench.node_solution()
        neighbourhood = most_promising(self._neighbourhoods, site.has_incumbent)
        with sandbox.excursion(from_root=True):
            self._fixer.fix(neighbourhood, relaxed)
            lower, upper = sandbox.box.bounds()
        integer = bench.integer
        bounds = np.where(integer, lower, -np.inf), np.where(integer, upper, np.inf)
        part = site.search_part(*bounds, _LEAST_WORK + 0.2 * wait + 0.03 * now)
        success = part.point is not None and site.submit(part.point, self.name)
        neighbourhood.adapt(part.is_solved, success)
        bench.outside_work += part.work
        self.charge(success, sandbox.work - started + part.work)

    def urgency(self) -> float:
        return 1 if self.site.has_incumbent else 2
