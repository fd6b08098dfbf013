"""The root cut loop: separate, select, add, re-solve and retire, until the bound stalls."""

from __future__ import annotations

from collections import Counter

from safemip.bounds.rows import Rows
from safemip.oracle.simplex import LpStatus
from safemip.search.bounding.relaxation import Relaxation
from safemip.search.cuts.judge.cut_prover import CutProver
from safemip.search.cuts.separators.effort import Effort
from safemip.search.cuts.separators.separation import Separation
from safemip.search.cuts.separators.stalling import Progress
from safemip.search.state.cut_pool import CutPool
from safemip.search.views.node_view import NodeView

_MOST_ROUNDS = 60
_MOST_CUTS_A_ROUND = 500
_MOST_IDLE_ROUNDS = 4
_LONGEST_UNPRICED_CUT = 40
# Work is a deterministic clock in about nanoseconds.
_MOST_WORK = 1e9
_MOST_WORK_BETWEEN_POLLS = 1e8


class CutLoop:
    """Strengthens a solved root LP with cuts that hold for every point within the root's bounds.

    `statistics` counts the rounds, and by separator the cuts that entered the LP.
    """

    def __init__(self, relaxation: Relaxation, pool: CutPool) -> None:
        self.relaxation = relaxation
        self.domain = domain = relaxation.domain
        self.pool = pool
        self.separation = Separation(NodeView(relaxation), CutProver(domain, relaxation.rows, pool))
        self.statistics: Counter[str] = Counter()
        row_starts = relaxation.rows.arrays()[2]
        self._size = int(row_starts[relaxation.model_rows]) + relaxation.model_rows + domain.columns
        self._idle_rounds: dict[int, int] = {}

    def run(self, max_rounds: int | None = None, persistence: int = 1) -> None:
        """Cut while it pays. Ends early if the LP is no longer optimal or the domain is empty.

        A greater `persistence` waits that many times as long for the bound to move.
        Probing may fix columns of the domain on the way. Raises `LimitReached`.
        """
        relaxation, separation = self.relaxation, self.separation
        work_limit = self._work() + _MOST_WORK * persistence**0.5
        separation.allow_probing(min(1e7 + 200 * self._size, _MOST_WORK_BETWEEN_POLLS))
        efforts = {name: Effort() for name in separation.appetites}
        progress = Progress([relaxation.simplex.objective], persistence)
        self._idle_rounds = {}
        for _ in range(_MOST_ROUNDS if max_rounds is None else max_rounds):
            if not separation.look():
                break
            cuts = self._find_cuts(efforts)
            if self.domain.infeasible:
                return
            self._retire_idle_cuts()
            relaxation.add_cuts(cuts)
            if relaxation.solve() != LpStatus.OPTIMAL:
                return
            progress.note(relaxation.simplex.objective, cuts.count, cuts.nonzeros)
            if (
                not cuts.count
                or self._work() > work_limit
                or progress.has_stalled(relaxation.cutoff)
            ):
                break
        self._keep_useful_cuts()

    def _find_cuts(self, efforts: dict[str, Effort]) -> Rows:
        work_per_cut = 5e4 + 20 * self._size
        due = {name: effort for name, effort in efforts.items() if effort.is_due()}
        for name, effort in due.items():
            self.relaxation.budget.check()
            work = effort.credit * self.separation.appetites[name] * work_per_cut
            self.separation.separate(name, min(work, _MOST_WORK_BETWEEN_POLLS))
        chosen: Counter[str] = Counter()
        ids = self.separation.select(self.pool.view(), _MOST_CUTS_A_ROUND, 2000 + self._size // 2)
        cuts = self.pool.release(ids, self.domain.log, chosen)
        for name, effort in due.items():
            effort.reward(chosen[name])
        self.statistics.update(chosen, rounds=1)
        return cuts

    def _retire_idle_cuts(self) -> None:
        self._idle_rounds = idle = {
            cut: self._idle_rounds.get(cut, 0) + 1
            for cut, (basic, _, _) in self.separation.cut_states().items()
            if basic
        }
        retired = {cut for cut, rounds in idle.items() if rounds >= _MOST_IDLE_ROUNDS}
        self._retire(retired)
        for cut in retired:
            del idle[cut]

    def _keep_useful_cuts(self) -> None:
        """Every node pays for what is left, so a long cut stays only if the bound rests on it."""
        self._retire(
            {
                cut
                for cut, (basic, dual, size) in self.separation.cut_states().items()
                if basic or (dual == 0 and size > _LONGEST_UNPRICED_CUT)
            }
        )
        self.relaxation.solve()

    def _retire(self, ids: set[int]) -> None:
        """Move these cuts from the LP to the pool."""
        rows = self.relaxation.rows
        kept = [row not in ids for row in rows.ids()]
        for place in range(self.relaxation.model_rows, rows.count):
            if not kept[place]:
                self.pool.take_back(rows, place)
        self.relaxation.keep_rows(kept)

    def _work(self) -> float:
        return self.relaxation.work + self.separation.work
