"""Rounds every LP solution of the tree in directions that no row minds."""

from __future__ import annotations

from safemip.search.heuristics.diver import Diver
from safemip.search.heuristics.heuristic import Bench, Heuristic, Moment


class SimpleRounding(Heuristic):
    name = "rounding"
    moments = (Moment.LP,)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._diver = Diver(self.sandbox, self.site.pseudocosts)
        self._work = 2.0 * self.sandbox.box.columns

    def run(self, moment: Moment) -> None:
        """It is too cheap and too frequent to keep an account."""
        point = self._diver.round_freely()
        self.tally.note(
            point is not None and self.bench.guesses.offer(point, self.name), self._work
        )
