"""Dives from an LP solution, by each of the diver's rules in turn."""

from __future__ import annotations

from safemip.search.heuristics.diver import Diver, Rule
from safemip.search.heuristics.heuristic import Bench, Heuristic, Moment

_RULES = list(Rule)


class Diving(Heuristic):
    name = "diving"
    moments = (Moment.BEFORE_CUTS, Moment.AFTER_CUTS, Moment.NODE)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._diver = Diver(self.sandbox, self.site.pseudocosts)

    def run(self, moment: Moment) -> None:
        bench = self.bench
        if moment is Moment.NODE:
            self._dive(2e7 + 0.03 * bench.now())
        elif moment is Moment.AFTER_CUTS:
            self._dive(bench.root_effort, 1 if bench.earlier_work else 3)
        elif not (self.site.has_incumbent and bench.has_fair_point):
            rounded = self._diver.round_freely()
            if not self._dive(2e7 + self.sandbox.work):
                bench.guesses.offer(rounded, "rounding")

    def urgency(self) -> float:
        return 1 if self.bench.has_fair_point else 3

    def _dive(self, work: float, count: int = 1) -> bool:
        """Dive `count` times, and repair only the best point."""
        sandbox = self.sandbox
        started, best = sandbox.work, None
        for turn in range(count):
            rule = _RULES[(self.account.runs + turn) % len(_RULES)]
            guide = self.site.incumbent() if rule == Rule.GUIDED else None
            with sandbox.excursion():
                if best is not None:
                    sandbox.set_cutoff(float(best @ sandbox.lp.cost) - 1e-6)
                point = self._diver.dive(rule, guide, work)
            best = best if point is None else point
        self.account.runs += count - 1
        return self.offer(best, started, 2e5)
