"""The list of heuristics, and when each runs, so that looking takes a bounded share of the run."""

from __future__ import annotations

import math

from safemip.search.heuristics.diving import Diving
from safemip.search.heuristics.first_points import FeasibilityJump, Propagation, Pump
from safemip.search.heuristics.heuristic import Bench, Heuristic, Moment
from safemip.search.heuristics.highs_search import HighsSearch
from safemip.search.heuristics.neighbourhood_search import NeighbourhoodSearch
from safemip.search.heuristics.record import Record
from safemip.search.heuristics.simple_rounding import SimpleRounding
from safemip.search.heuristics.sub_mip import SubMip
from safemip.search.views.site import Site

HEURISTICS: list[type[Heuristic]] = [
    SimpleRounding,
    Diving,
    FeasibilityJump,
    Propagation,
    NeighbourhoodSearch,
    Pump,
    SubMip,
    HighsSearch,
]
"""They run in this order. At a node, only the first that is due does."""

_WIDE = 100
_MANY_COLUMNS = 1000


class Schedule:
    def __init__(self, site: Site, record: Record) -> None:
        self.bench = Bench(site, record)
        kinds = [kind for kind in HEURISTICS if kind.is_brief or not record.is_part]
        self.heuristics = [kind(self.bench) for kind in kinds]
        self.brief_only = False
        """Set while others would have to wait for a long run."""
        self._at = {at: [one for one in self.heuristics if at in one.moments] for at in Moment}
        self._at_lp = self._at[Moment.LP]
        self._sandbox = site.sandbox
        self._next_turn = 0.0

    def at_lp(self) -> None:
        for heuristic in self._at_lp:
            heuristic.run(Moment.LP)

    def at_slow_lp(self) -> None:
        for heuristic in self._at[Moment.SLOW_LP]:
            heuristic.run(Moment.SLOW_LP)

    def before_cuts(self) -> None:
        for heuristic in self._at[Moment.BEFORE_CUTS]:
            heuristic.run(Moment.BEFORE_CUTS)
        # With a good point, reduced costs may remove most columns before any cut has to hold them.
        if self._sandbox.box.columns > _WIDE * self._sandbox.model_rows + _MANY_COLUMNS:
            self.after_cuts()

    def after_cuts(self) -> None:
        bench = self.bench
        if bench.record.believed_optimal:
            return
        bench.root_solution = self._sandbox.simplex.primal().copy()
        bench.root_effort = 1e7 + 0.15 * self._sandbox.work
        for heuristic in self._at[Moment.AFTER_CUTS]:
            heuristic.run(Moment.AFTER_CUTS)
        bench.now()

    def at_node(self) -> None:
        bench = self.bench
        if self._sandbox.lp_work() < self._next_turn or bench.record.believed_optimal:
            return
        now = bench.now()
        allowed = [one for one in self._at[Moment.NODE] if one.is_brief or not self.brief_only]
        for heuristic in allowed:
            if now >= heuristic.account.due:
                heuristic.run(Moment.NODE)
                break
        due = min((one.account.due for one in allowed), default=math.inf)
        self._next_turn = self._sandbox.lp_work() + 0.3 * (due - bench.now())
