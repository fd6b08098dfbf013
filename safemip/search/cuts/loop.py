"""The root's cut loop: add cuts, re-solve and retire idle ones, until the bound stalls."""

from __future__ import annotations

import math

from safemip.oracle.simplex import LpStatus
from safemip.search.cuts.cutter import MOST_WORK_BETWEEN_POLLS, Cutter
from safemip.search.cuts.separators.stalling import Progress

_MOST_ROUNDS = 100
_MOST_CUTS_A_ROUND = 500
_MOST_IDLE_ROUNDS = 4
_LONGEST_UNPRICED_CUT = 40
# Work is a deterministic clock in about nanoseconds.
_BASE_WORK = 1e9
_WORK_PER_ENTRY = 5e3


class CutLoop:
    """Strengthens a solved root LP."""

    def __init__(self, cutter: Cutter) -> None:
        self._cutter = cutter
        self._relaxation = cutter.relaxation
        self._idle_rounds: dict[int, int] = {}

    def run(
        self, max_rounds: int | None = None, persistence: int = 1, knows_gap: bool = True
    ) -> None:
        """Cut while it pays. Ends early if the LP is no longer optimal or the domain is empty.

        A greater `persistence` waits that many times as long for the bound to move. Unless it
        `knows_gap`, the cutoff is too poor to judge progress by.
        Probing may fix columns of the domain on the way. Raises `LimitReached`.
        """
        cutter, relaxation = self._cutter, self._relaxation
        work_limit = cutter.work + (_BASE_WORK + _WORK_PER_ENTRY * cutter.size) * persistence**0.5
        cutter.separation.allow_probing(min(1e7 + 200 * cutter.size, MOST_WORK_BETWEEN_POLLS))
        efforts = cutter.new_efforts()
        progress = Progress([relaxation.simplex.objective], persistence)
        most_cuts = max(_MOST_CUTS_A_ROUND, relaxation.model_rows // 20)
        for _ in range(_MOST_ROUNDS if max_rounds is None else max_rounds):
            if not cutter.separation.look():
                break
            cuts = cutter.find(efforts, most_cuts)
            if relaxation.domain.infeasible:
                return
            self._retire_idle_cuts()
            relaxation.add_cuts(cuts)
            if relaxation.solve() != LpStatus.OPTIMAL:
                return
            progress.note(relaxation.simplex.objective, cuts.count, cuts.nonzeros)
            if (
                not cuts.count
                or cutter.work > work_limit
                or progress.has_stalled(relaxation.cutoff if knows_gap else math.inf)
            ):
                break
        self._keep_useful_cuts()

    def _cut_states(self) -> dict[int, tuple[bool, float, int]]:
        return self._cutter.separation.cut_states(self._relaxation.model_rows)

    def _retire_idle_cuts(self) -> None:
        self._idle_rounds = idle = {
            cut: self._idle_rounds.get(cut, 0) + 1
            for cut, (basic, _, _) in self._cut_states().items()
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
                for cut, (basic, dual, size) in self._cut_states().items()
                if basic or (dual == 0 and size > _LONGEST_UNPRICED_CUT)
            }
        )
        self._relaxation.solve()

    def _retire(self, ids: set[int]) -> None:
        """Move these cuts from the LP to the pool."""
        rows = self._relaxation.rows
        kept = [row not in ids for row in rows.ids()]
        for place in range(self._relaxation.model_rows, rows.count):
            if not kept[place]:
                self._cutter.pool.take_back(rows, place)
        self._relaxation.keep_rows(kept)
