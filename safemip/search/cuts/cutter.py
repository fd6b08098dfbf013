"""One round of cuts: separate, select and add. The root's loop and the tree's both use it."""

from __future__ import annotations

from collections import Counter

from safemip.bounds.rows import Rows
from safemip.search.bounding.relaxation import Relaxation
from safemip.search.cuts.judge.cut_prover import CutProver
from safemip.search.cuts.separators.effort import Effort
from safemip.search.cuts.separators.separation import Separation
from safemip.search.state.cut_pool import CutPool
from safemip.search.views.node_view import NodeView

# Work is a deterministic clock in about nanoseconds.
MOST_WORK_BETWEEN_POLLS = 1e8


class Cutter:
    """Finds cuts that hold for every point within the root's bounds, at any node.

    `statistics` counts the rounds, and by separator the cuts that entered the LP.
    """

    def __init__(self, relaxation: Relaxation, pool: CutPool) -> None:
        self.relaxation = relaxation
        self.pool = pool
        domain = relaxation.domain
        self.separation = Separation(NodeView(relaxation), CutProver(domain, relaxation.rows, pool))
        self.statistics: Counter[str] = Counter()
        self.size = len(relaxation.lp.value) + relaxation.model_rows + domain.columns

    @property
    def work(self) -> float:
        return self.relaxation.work + self.separation.work

    def new_efforts(self) -> dict[str, Effort]:
        return {name: Effort() for name in self.separation.appetites}

    def find(self, efforts: dict[str, Effort], most_cuts: int, share: float = 1) -> Rows:
        """The best cuts for the point that `separation` last looked at."""
        work_per_cut = share * (5e4 + 20 * self.size)
        due = {name: effort for name, effort in efforts.items() if effort.is_due()}
        for name, effort in due.items():
            self.relaxation.budget.check()
            work = effort.credit * self.separation.appetites[name] * work_per_cut
            self.separation.separate(name, min(work, MOST_WORK_BETWEEN_POLLS))
        chosen: Counter[str] = Counter()
        most_entries = int(share * (2000 + self.size // 2))
        ids = self.separation.select(self.pool.view(), most_cuts, most_entries)
        cuts = self.pool.release(ids, self.relaxation.domain.log, chosen)
        for name, effort in due.items():
            effort.reward(chosen[name])
        self.statistics.update(chosen, rounds=1)
        return cuts
