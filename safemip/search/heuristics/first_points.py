"""Three ways to a first point where dives find none: jumps, propagation and the pump."""

from __future__ import annotations

import math
from abc import abstractmethod

import numpy as np

from safemip.bounds.float_lp import Doubles
from safemip.oracle.simplex import LpStatus
from safemip.search.heuristics.backtracker import fix_all
from safemip.search.heuristics.heuristic import Bench, Heuristic, Moment
from safemip.search.heuristics.jumps import Jumps
from safemip.search.heuristics.subsearch import fix_columns

_WORK_BETWEEN_POLLS = 5e7
_CONFLICTS_PER_RESTART = 100
_MOST_PUMPS = 100


class _FirstPoint(Heuristic):
    """It runs only while there is no incumbent."""

    share = 0.03
    luck = 0.2
    fading = 0.6

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._integer = bench.integer

    def run(self, moment: Moment) -> None:
        if self.site.best < math.inf:
            self.account.due = math.inf
        elif self.bench.now() >= self.account.due:
            self._attempt(moment, 2e6 + 100 * len(self.sandbox.lp.value) + 0.1 * self.bench.now())

    @abstractmethod
    def _attempt(self, moment: Moment, work: float) -> None: ...

    def _start(self, moment: Moment) -> Doubles:
        """The LP's solution if there is one yet, rounded, or else the point nearest to zero."""
        lower, upper = self.sandbox.root.bounds()
        point = np.zeros(len(lower)) if moment is Moment.SLOW_LP else self.bench.node_solution()
        return np.where(self._integer, np.rint(point), point).clip(lower, upper)


class FeasibilityJump(_FirstPoint):
    name = "jump"
    moments = (Moment.SLOW_LP, Moment.BEFORE_CUTS, Moment.NODE)

    def _attempt(self, moment: Moment, work: float) -> None:
        sandbox, site = self.sandbox, self.site
        start = self._start(moment)
        jumps = Jumps(sandbox.lp, *sandbox.root.bounds(), self._integer, start, self.account.runs)
        best, work = None, jumps.work + work
        while jumps.work < work:
            site.budget.check()
            step = min(work - jumps.work, _WORK_BETWEEN_POLLS)
            point = jumps.search(step, site.limit, 0.5 * site.granularity)
            if point is None and best is not None:
                break
            best = best if point is None else point
        self.bench.outside_work += jumps.work
        self.offer(best, sandbox.work, jumps.work)


class Propagation(_FirstPoint):
    """Columns that conflicts have blamed come first, and each restart keeps the last values."""

    name = "propagation"
    moments = (Moment.SLOW_LP, Moment.BEFORE_CUTS, Moment.NODE)

    def _attempt(self, moment: Moment, work: float) -> None:
        sandbox, started, point = self.sandbox, self.sandbox.work, None
        wanted, columns = self._start(moment), np.flatnonzero(self._integer).astype(np.int32)
        lower, upper = sandbox.root.bounds()
        if moment is Moment.SLOW_LP and self.account.runs % 2:
            wanted = np.where(upper - lower == 1, upper, wanted)
        ties = 1e-9 * (wanted > lower)[columns]
        overhead = 0.0
        while point is None and (left := started + work - sandbox.work - overhead) > 0:
            self.site.budget.check()
            order = columns[
                np.argsort(-self.site.pseudocosts.blames()[columns] - ties, kind="stable")
            ]
            with sandbox.excursion(from_root=True):
                if fix_all(sandbox, order, wanted, _CONFLICTS_PER_RESTART, left):
                    point = self.bench.completed(wanted)
            overhead += 1e5 + 100 * len(wanted) + 20 * sandbox.model_rows
        self.bench.outside_work += overhead
        self.offer(point, started, overhead)


class Pump(_FirstPoint):
    """Rounds with propagation, and solves for the nearest point of the LP, with fading costs."""

    name = "pump"
    moments = (Moment.AFTER_CUTS, Moment.NODE)

    def _attempt(self, moment: Moment, work: float) -> None:
        sandbox, started = self.sandbox, self.sandbox.work
        x = self.bench.node_solution()
        with sandbox.excursion(from_root=True, with_costs=True):
            sandbox.set_cutoff(math.inf)
            point = self._pump(x, started + 3 * work)
        self.offer(point, started)

    def _pump(self, x: Doubles, end: float) -> Doubles | None:
        sandbox, integer, random = self.sandbox, self._integer, self.bench.record.random
        cost = sandbox.lp.cost * (integer.sum() ** 0.5 / (np.linalg.norm(sandbox.lp.cost) + 1e-100))
        lower, upper = sandbox.box.bounds()
        seen = set()
        for turn in range(_MOST_PUMPS):
            target = self._rounded(x, np.floor(x + 0.3 + 0.4 * random.random(len(x))))
            if (key := hash(target[integer].tobytes())) in seen:
                kicked = np.abs(x - target) + random.random(len(x)) * 0.5 > 0.505
                target = np.where(kicked, target + np.sign(x - target), target)
            seen.add(key)
            pull = np.where(target <= lower, 1, np.where(target >= upper, -1, np.sign(x - target)))
            fade = 0.8 ** (turn + 1)
            sandbox.simplex.set_costs(fade * cost + (1 - fade) * pull * integer)
            if sandbox.work > end or sandbox.solve() != LpStatus.OPTIMAL:
                return None
            x = np.nan_to_num(sandbox.simplex.primal()).clip(-1e15, 1e15)
            if np.abs(x - np.rint(x))[integer].max() < 1e-6:
                return x
        return None

    def _rounded(self, x: Doubles, whole: Doubles) -> Doubles:
        """`whole`, but for what propagation changes. The most certain columns are fixed first."""
        sandbox, columns = self.sandbox, np.flatnonzero(self._integer)
        order = columns[np.argsort(np.abs(x - whole)[columns], kind="stable")]
        with sandbox.level():
            fix_columns(sandbox, order.tolist(), whole[order].tolist(), len(order))
            return whole.clip(*sandbox.box.bounds())
