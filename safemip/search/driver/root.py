"""The root of a stage: its LP, its cuts, and the bounds that a lower cutoff gives it."""

from __future__ import annotations

from collections.abc import Callable

from safemip.oracle.simplex import LpStatus
from safemip.search.bounding.engine import Engine
from safemip.search.bounding.first_lp import FirstLp
from safemip.search.bounding.lp_bounds import prove_bounds
from safemip.search.branching.brancher import Brancher
from safemip.search.cuts.cutter import Cutter
from safemip.search.cuts.loop import CutLoop
from safemip.search.driver.node_solver import OPTIMAL
from safemip.search.driver.restarts import Restarts
from safemip.search.lattice.plan import MOST_COLUMNS
from safemip.search.state.monitor import Monitor
from safemip.search.tree.search_tree import Tree

_FAILURES_BEFORE_LP_BOUNDS = 8
_SLOW_LP_WORK = 3e8


class Root:
    def __init__(
        self, engine: Engine, monitor: Monitor, brancher: Brancher, restarts: Restarts
    ) -> None:
        self._engine = engine
        self._monitor = monitor
        self._brancher = brancher
        self._restarts = restarts
        # The forms of a lattice are free columns, and the safe bound is sure to fail on those.
        self._has_forms = engine.pseudocosts.ranks is not None
        self._next_lp_bounds = 0 if self._has_forms else _FAILURES_BEFORE_LP_BOUNDS

    def solve_first_lp(self, tree: Tree, meanwhile: Callable[[], None]) -> None:
        """At doubling intervals, take a bound from its duals so far and call `meanwhile`."""
        engine = self._engine
        first_lp = FirstLp(engine.relaxation)
        while not first_lp.advance(max(engine.prover.work(), _SLOW_LP_WORK)):
            if engine.prover.refutes(LpStatus.ITERATION_LIMIT) or engine.take_bound(tree.root):
                return
            self._monitor.poll()
            self._monitor.incumbent.collect()
            engine.follow_incumbent()
            if engine.cutoff.best is None:
                meanwhile()

    def is_fractional(self, tree: Tree) -> bool:
        """Bring the root's LP, bound and fixings up to date. False if there is nothing to cut."""
        engine, relaxation = self._engine, self._engine.relaxation
        self._monitor.incumbent.collect()
        engine.follow_incumbent()
        engine.root_is_stale = True
        for _ in range(3):
            if engine.tighten_root() is not None or engine.prover.closes_node():
                return False
            if relaxation.status != OPTIMAL or engine.take_bound(tree.root):
                return False
            self._monitor.poll()
            engine.prover.fix_by_reduced_cost()
            if engine.domain.propagate() and not relaxation.is_outdated():
                break
        engine.root_is_stale = True
        return relaxation.solve() == OPTIMAL and self._brancher.count_fractional(1e-6) > 0

    def cut(self, cutter: Cutter) -> None:
        self._engine.root_duals = None
        CutLoop(cutter).run(persistence=self._restarts.persistence())
        relaxation = self._engine.relaxation
        self._engine.propagate_cuts(range(relaxation.model_rows, relaxation.rows.count))

    def revisit(self, tree: Tree) -> bool:
        """Tighten the root if there is cause to. True if that was done and it is still open."""
        engine = self._engine
        needs_bounds = engine.unbounded_failures >= self._next_lp_bounds
        if not (engine.root_is_stale or needs_bounds):
            return False
        fact = engine.tighten_root()
        if fact is None and needs_bounds:
            self._prove_bounds()
            fact = engine.tighten_root()
        if fact is not None:
            self._monitor.closed["root_cutoff"] += 1
            tree.close_all(fact)
            return False
        engine.fit_margins()
        return True

    def _prove_bounds(self) -> None:
        engine, cutoff, failures = (
            self._engine,
            self._engine.cutoff,
            self._engine.unbounded_failures,
        )
        self._next_lp_bounds = 20 * max(failures, 1)
        lp = engine.proven_lp()
        if cutoff.limit is not None:
            lp = lp.with_cutoff(cutoff.limit, cutoff.fact)
        most_lps = max(failures, MOST_COLUMNS * self._has_forms)
        prove_bounds(lp, engine.domain, engine.constraints, self._monitor.budget, most_lps)
        self._monitor.counts["lp_bound_rounds"] += 1
