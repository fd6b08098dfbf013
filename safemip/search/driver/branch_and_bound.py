"""The search of one stage: strengthen the root, then take nodes until none is open."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial
from itertools import cycle
from typing import NamedTuple

from flint import fmpq

from safemip.bounds.float_lp import Doubles
from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget
from safemip.search.bounding.engine import Engine
from safemip.search.bounding.exact_node import exact_lp_work
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.cuts.cutter import Cutter
from safemip.search.cuts.tree_cuts import TreeCuts
from safemip.search.driver.node_solver import NodeSolver
from safemip.search.driver.restarts import Restarts
from safemip.search.driver.root import Root
from safemip.search.guidance.tallies import add_tallies
from safemip.search.heuristics.record import Record
from safemip.search.heuristics.schedule import Schedule
from safemip.search.lattice.plan import Plan
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.monitor import Monitor
from safemip.search.state.part import Part
from safemip.search.state.stage import Stage
from safemip.search.tree.search_tree import Tree
from safemip.search.views.site import Site


class Restart(NamedTuple):
    """What a stage hands to the next: its root LP, and the pseudocosts of its columns."""

    lp: ProvenLp
    history: Doubles | None
    plan: Plan | None = None
    """How to state the problem anew."""
    stage: Stage | None = None
    """An earlier stage, if `lp` is that one's."""


class Settled(Exception):
    """Another search of the same problem has closed its tree."""


Review = Callable[["BranchAndBound", float], Restart | None]
"""Looks at a search that has spent so much more effort, and may end it."""

# In the nanoseconds of `work`, which leaves them out.
_NODE_EFFORT = 4e4
_FIRST_REVIEW = 4e7
_WAIT_PER_NONZERO = 6e4


def search_part(problem: Problem, to_beat: fmpq | None, work: float, budget: Budget) -> Part:
    """The `PartSearch`. It states no proof."""
    return search_stage(Stage(problem, Facts.original(problem), ProofLog()), to_beat, work, budget)


def search_stage(part: Stage, to_beat: fmpq | None, work: float, budget: Budget) -> Part:
    """`search_within`, which is imported late, as it is built on this module."""
    from safemip.search.driver.parts import search_within

    return search_within(part, to_beat, work, budget)


class BranchAndBound:
    def __init__(
        self, tree: Tree, cutoff: Cutoff, monitor: Monitor, record: Record, history: Doubles | None
    ) -> None:
        self.tree = tree
        self.cutoff = cutoff
        self.monitor = monitor
        self.engine = engine = Engine(cutoff, monitor.budget, history)
        site = Site(engine, monitor, search_part)
        self.heuristics = Schedule(site, record)
        # Not a method, whose cycle would keep the search alive until the collector runs.
        self._cutter = cutter = cache(partial(Cutter, engine.relaxation, cutoff.stage.pool))
        tree_cuts = TreeCuts(engine.relaxation, cutter)
        self.solver = NodeSolver(engine, monitor, self.heuristics, tree_cuts)
        self._lend = site.sandbox.lend
        self._restarts = Restarts(engine, monitor, record)
        self._root = Root(engine, monitor, self.solver.brancher, self._restarts)
        self.review: Review | None = None
        self.lent_work = 0.0
        """What workers have done in this tree."""
        self._earlier_nodes = monitor.nodes
        self._turns = cycle([True] + [False] * 7)  # It costs too much to ask at every node.
        self._exact_effort = exact_lp_work(cutoff.stage.problem)
        self._reviewed = 0.0
        self._next_review = _FIRST_REVIEW + _WAIT_PER_NONZERO * len(engine.relaxation.lp.value)

    @property
    def work(self) -> float:
        """A deterministic clock of this search, in about nanoseconds."""
        return self.engine.prover.work() + self.heuristics.bench.outside_work

    def is_due_for_review(self) -> bool:
        return self.review is not None and self.effort() >= self._next_review

    def effort(self) -> float:
        """`work`, with that of the workers and what is done in Python."""
        nodes, solver = self.monitor.nodes - self._earlier_nodes, self.solver
        exact = solver.exact_lps + solver.exact_duals / 2
        return self.work + self.lent_work + _NODE_EFFORT * nodes + self._exact_effort * exact

    def run(self) -> Restart | None:
        """Close the tree, or end early for a restart. Raises `LimitReached`."""
        try:
            self.strengthen_root()
            return self.explore()
        finally:
            self.tally()

    def strengthen_root(self) -> None:
        """Solve the root LP, look for incumbents and add cuts. The root stays open."""
        root, tree = self._root, self.tree
        self.engine.domain.propagate()
        self.engine.fit_margins()
        root.solve_first_lp(tree, partial(self._lend, self.heuristics.at_slow_lp))
        if not root.is_fractional(tree):
            return
        self._lend(self.heuristics.before_cuts)
        if not root.is_fractional(tree) or self._restarts.is_due(tree, 0.5):
            return
        root.cut(self._cutter(), self.heuristics.bench.has_fair_point)
        if root.is_fractional(tree):
            self._lend(self.heuristics.after_cuts)
            root.is_fractional(tree)
        self._restarts.watch_for_stall()

    def explore(self, work: float = math.inf, may_restart: bool = True) -> Restart | None:
        """The main loop. It takes nodes for about this much `work`, and may be called again."""
        tree, engine, cutoff, restarts = self.tree, self.engine, self.cutoff, self._restarts
        engine.follow_incumbent()
        pause = self.work + work
        while self.work < pause and (node := tree.take(cutoff.limit_above)) is not None:
            if node.bound > cutoff.limit_above:
                tree.refute_above(cutoff.limit_above, cutoff.refute)
                tree.close(node, cutoff.refute(node.bound_fact), "parent_bound")
            elif node.bound >= cutoff.best_above:
                tree.close(node, node.bound_fact, "parent_bound")
            elif self._root.revisit(tree) and may_restart and restarts.is_due(tree):
                return self._restart()
            elif may_restart and restarts.has_stalled(tree):
                return self._restart_stalled()
            elif tree.conclusion is not None:
                break
            elif may_restart and cutoff.lazy and restarts.lacks_rows(tree, self.effort()):
                return self._restart_from_root()
            elif may_restart and next(self._turns) and (restart := self._be_reviewed()):
                return restart
            else:
                self.monitor.count_node()
                if self.solver.solve(tree, node):
                    self._lend(self.heuristics.at_node)
                    engine.root_is_stale |= node.parent is None
                engine.prover.learner.tidy()
        return None

    def _restart(self) -> Restart:
        """The domain must be at the root."""
        return Restart(self.engine.proven_lp(), self.engine.pseudocosts.table)

    def _be_reviewed(self) -> Restart | None:
        if self.review is None or not self.is_due_for_review():
            return None
        effort = self.effort()
        spent, self._reviewed, self._next_review = effort - self._reviewed, effort, 2 * effort
        return self.review(self, spent)

    def _restart_stalled(self) -> Restart | None:
        """Branching does not help, so start again from the cuts so far and cut for longer."""
        if restart := self._restart_from_root():
            self._restarts.note_stall()
        return restart

    def _restart_from_root(self) -> Restart | None:
        if (fact := self.engine.tighten_root()) is None:
            return self._restart()
        self.tree.close_all(fact)
        return None

    def tally(self) -> None:
        """Add this search's statistics to the monitor's, once at its end."""
        monitor, solver, prover = self.monitor, self.solver, self.engine.prover
        monitor.counts.update(
            lp_iterations=prover.relaxation.simplex.iterations,
            strong_branchings=solver.lookahead.trials,
            reduced_cost_fixings=prover.fixings,
            conflict_rows=prover.learner.learnt,
            conflict_clauses=prover.clauses.learnt,
            exact_duals=solver.exact_duals,
            exact_lps=solver.exact_lps,
            symmetries=len(self.engine.symmetries.found),
        )
        monitor.seconds["safe_bound"] += prover.seconds
        monitor.seconds["repair"] += self.heuristics.bench.guesses.seconds
        add_tallies(monitor.tallies, "heuristics", *(h.tally for h in self.heuristics.heuristics))
        add_tallies(monitor.tallies, "propagators", *prover.domain.propagators)
        add_tallies(monitor.tallies, "propagators", self.engine.symmetries.fixing)
        add_tallies(monitor.tallies, "branching", *solver.brancher.rules)
        if self._cutter.cache_info().currsize:
            cutter = self._cutter()
            monitor.counts.update({f"cuts.{name}": n for name, n in cutter.statistics.items()})
            add_tallies(monitor.tallies, "separators", *cutter.separation.tallies.values())
