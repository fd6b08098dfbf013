"""The search of one stage: strengthen the root, then take nodes until none is open."""

from __future__ import annotations

import math
from dataclasses import dataclass

from safemip.model.numbers import nearest_double
from safemip.oracle.float_lp import Doubles
from safemip.search.cutoff import Cutoff
from safemip.search.cuts import CutLoop
from safemip.search.exact_lp import ProvenLp
from safemip.search.heuristics.schedule import Heuristics, Record
from safemip.search.lp_bounds import prove_bounds
from safemip.search.monitor import Monitor
from safemip.search.node_solver import OPTIMAL, NodeSolver
from safemip.search.tree import Tree

# A restart pays once this share of the integer columns is fixed, while the tree is still young.
_RESTART_SHARE = 0.2
_YOUNG_TREE = 0.3
_STALL_WORK = 4e8
_STALL_NODES = 30
_STALL_SHARE = 0.01
_PERSISTENCE = 7
_FAILURES_BEFORE_LP_BOUNDS = 8


@dataclass(frozen=True)
class Restart:
    """What a stage hands to the next: its root LP, and the pseudocosts of its columns."""

    lp: ProvenLp
    history: Doubles


class BranchAndBound:
    def __init__(
        self, tree: Tree, cutoff: Cutoff, monitor: Monitor, record: Record, history: Doubles | None
    ) -> None:
        self.tree = tree
        self.cutoff = cutoff
        self.monitor = monitor
        self.solver = NodeSolver(cutoff, monitor.incumbent, monitor.budget, history)
        self.heuristics = Heuristics(self.solver, monitor, record)
        self._record = record
        self._next_stall_check = math.inf
        self._root_nodes = 0
        self._integers = sum(cutoff.stage.problem.integer)
        self._next_lp_bounds = _FAILURES_BEFORE_LP_BOUNDS

    @property
    def work(self) -> float:
        """A deterministic clock of this search, in about nanoseconds."""
        return self.solver.work + self.heuristics.oracle_work

    def run(self) -> Restart | None:
        """Close the tree, or end early for a restart. Raises `LimitReached`."""
        try:
            self.strengthen_root()
            return self.explore()
        finally:
            self.tally()

    def explore(self, work: float = math.inf, may_restart: bool = True) -> Restart | None:
        """Take nodes for about this much deterministic `work`. It may be called again to go on."""
        tree, solver, cutoff = self.tree, self.solver, self.cutoff
        solver.follow_incumbent()
        pause = self.work + work
        while self.work < pause and (node := tree.take(cutoff.limit_above)) is not None:
            if node.bound > cutoff.limit_above:
                tree.close(node, cutoff.refute(node.bound_fact), "parent_bound")
            elif node.bound >= cutoff.best_above:
                tree.close(node, node.bound_fact, "parent_bound")
            elif self._revisit_root() and may_restart and self._should_restart():
                return Restart(solver.proven_lp(), solver.pseudocosts.table)
            elif may_restart and solver.work > self._next_stall_check and self._has_stalled():
                return self._restart_stalled()
            elif tree.conclusion is None:
                self.monitor.count_node()
                if solver.solve(tree, node):
                    self.heuristics.at_node(tree)
                    solver.root_is_stale |= node.parent is None
                solver.prover.learner.tidy()
        return None

    def strengthen_root(self) -> None:
        """Solve the root LP, look for incumbents and add cuts. The root stays open."""
        solver = self.solver
        solver.domain.propagate()
        solver.margins.fit()
        if not self._root_is_fractional():
            return
        self.heuristics.before_cuts()
        if not self._root_is_fractional() or self._should_restart(0.5):
            return
        cuts = CutLoop(solver.relaxation, solver.domain, self.tree.log, self.monitor.budget)
        solver.root_duals = None
        cuts.run(persistence=_PERSISTENCE if self._record.stalls else 1)
        self.monitor.counts.update({f"cuts.{name}": n for name, n in cuts.statistics.items()})
        if self._root_is_fractional():
            self.heuristics.after_cuts()
            self._root_is_fractional()
        self._next_stall_check = solver.work + _STALL_WORK * 2**self._record.stalls
        self._root_nodes = self.monitor.nodes

    def _root_is_fractional(self) -> bool:
        """Bring the root's LP, bound and fixings up to date. False if there is nothing to cut."""
        solver = self.solver
        solver.root_is_stale = True
        for _ in range(3):
            if solver.tighten_root() is not None or solver.prover.closes_node():
                return False
            if solver.relaxation.status != OPTIMAL or solver.take_bound(self.tree.root):
                return False
            self.monitor.poll()
            solver.prover.fix_by_reduced_cost()
            if solver.domain.propagate() and not solver.brancher.is_outdated():
                break
        solver.root_is_stale = True
        return solver.relaxation.solve() == OPTIMAL and solver.brancher.count_fractional(1e-6) > 0

    def _revisit_root(self) -> bool:
        """Tighten the root if there is cause to. True if that was done and it is still open."""
        solver = self.solver
        needs_bounds = solver.unbounded_failures >= self._next_lp_bounds
        if not (solver.root_is_stale or needs_bounds):
            return False
        fact = solver.tighten_root()
        if fact is None and needs_bounds:
            self._next_lp_bounds = 20 * solver.unbounded_failures
            lp = solver.proven_lp()
            if self.cutoff.limit is not None:
                lp = lp.with_cutoff(self.cutoff.limit, self.cutoff.fact)
            prove_bounds(lp, solver.domain, self.monitor.budget, solver.unbounded_failures)
            self.monitor.counts["lp_bound_rounds"] += 1
            fact = solver.tighten_root()
        if fact is not None:
            self.monitor.closed["root_cutoff"] += 1
            self.tree.close_all(fact)
            return False
        solver.margins.fit()
        return True

    def _should_restart(self, share: float = _RESTART_SHARE) -> bool:
        fixed = self.solver.domain.fixed_integers()
        return (
            fixed >= share * self._integers
            and fixed > 3
            and self.tree.closed_share < _YOUNG_TREE
            and not self.solver.domain.infeasible
        )

    def _has_stalled(self) -> bool:
        """Whether the tree has closed next to nothing, and left the bound where the root had it."""
        tree, record = self.tree, self._record
        if self.monitor.nodes < self._root_nodes + _STALL_NODES:
            return False
        self._next_stall_check = math.inf
        root = tree.root.bound
        step = _STALL_SHARE * min(self.cutoff.best_above - root, abs(root) + 1)
        if tree.closed_share >= 0.1 or not tree.bound() - root < step:
            return False
        level = root + nearest_double(self.cutoff.stage.problem.offset)
        if level - record.stalled_at < step:
            # Longer cutting did not move it either, so it is likely the optimum.
            record.hunt()
            return False
        record.stalled_at = level
        return True

    def _restart_stalled(self) -> Restart | None:
        """Branching does not help, so start again from the cuts so far and cut for longer."""
        fact = self.solver.tighten_root()
        if fact is not None:
            self.tree.close_all(fact)
            return None
        self._record.stalls += 1
        self.monitor.counts["stalls"] += 1
        return Restart(self.solver.proven_lp(), self.solver.pseudocosts.table)

    def tally(self) -> None:
        """Add this search's statistics to the monitor's, once at its end."""
        solver, counts, seconds = self.solver, self.monitor.counts, self.monitor.seconds
        counts["lp_iterations"] += solver.relaxation.simplex.iterations
        counts["strong_branchings"] += solver.brancher.trials
        counts["reduced_cost_fixings"] += solver.prover.fixings
        counts["conflict_rows"] += solver.prover.learner.learnt
        counts["conflict_clauses"] += solver.prover.clauses.learnt
        counts["exact_duals"] += solver.exact_duals
        counts["exact_lps"] += solver.exact_lps
        seconds["safe_bound"] += solver.prover.seconds
        seconds["repair"] += solver.guesses.seconds
