"""Closes or splits one node: propagate, solve the LP, prove what it suggests, branch."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from safemip.bounds.box import Box
from safemip.bounds.rows import Rows
from safemip.bounds.safe_bound import SafeBound
from safemip.model.budget import Budget
from safemip.oracle import simplex
from safemip.oracle.float_lp import Doubles, FloatLp
from safemip.proof.facts import Fact
from safemip.search.branching import Brancher, Choice
from safemip.search.clauses import ClauseLearner
from safemip.search.conflicts import ConflictLearner
from safemip.search.cutoff import Cutoff
from safemip.search.domain import Domain
from safemip.search.exact_lp import ProvenLp
from safemip.search.exact_node import Closed, ExactNodeSolver
from safemip.search.guesses import Guesses
from safemip.search.heuristics.diving import Diver
from safemip.search.incumbent import Incumbent
from safemip.search.margins import Margins
from safemip.search.navigator import Navigator
from safemip.search.prover import Prover
from safemip.search.pseudocosts import Pseudocosts
from safemip.search.relaxation import Relaxation
from safemip.search.tree import Node, Tree

OPTIMAL = int(simplex.LpStatus.OPTIMAL)
_SPLIT = int(Choice.SPLIT)
_LARGEST_SPLIT = 2**52 - 2
_NOISE = 1e-12
_WORK_PER_NODE = 15_000


class BeyondDoubles(Exception):
    """The stage has a number, or needs a split, that the floating-point search cannot hold."""


class NodeSolver:
    """Owns the floating-point machinery of one stage."""

    def __init__(
        self, cutoff: Cutoff, incumbent: Incumbent, budget: Budget, history: Doubles | None = None
    ) -> None:
        stage = cutoff.stage
        problem = stage.problem
        lp = FloatLp.from_problem(problem)
        try:
            rows = Rows.enclosing(problem, stage.facts, lp)
            safe = SafeBound(rows, problem.cost, lp.cost)
        except OverflowError:
            raise BeyondDoubles from None
        self.cutoff = cutoff
        self.domain = Domain(problem, stage.facts, rows, lp.cost, stage.log)
        self.relaxation = Relaxation(lp, rows, self.domain, simplex.DualSimplex(lp), budget)
        self.pseudocosts = Pseudocosts(problem.num_cols, history)
        self.margins = Margins(self.relaxation)
        learner = ConflictLearner(self.domain, safe, self.pseudocosts)
        clauses = ClauseLearner(self.domain, safe, self.pseudocosts, Box(problem, stage.facts))
        self.prover = Prover(self.relaxation, safe, learner, clauses, self.margins)
        self.brancher = Brancher(self.prover, self.pseudocosts)
        self.diver = Diver(self.prover, self.pseudocosts)
        self.guesses = Guesses(stage, lp, incumbent, budget)
        self.root_duals: Doubles | None = None
        self.root_is_stale = False
        """Set when the cutoff has fallen since the root's bounds were last tightened."""
        self.exact_lps = self.exact_duals = self.unbounded_failures = 0
        self._navigator = Navigator(self.domain)
        self._exact = ExactNodeSolver(cutoff, incumbent, budget)
        self._proven = (-1, ProvenLp(problem, stage.facts))
        self._current_basis: bytes | None = None
        self._applied_limit: object = None
        self._nodes = self._tie_failures = self._ties_to_skip = 0
        self.follow_incumbent()

    @property
    def work(self) -> float:
        """A deterministic clock, in about nanoseconds."""
        return self.relaxation.work + self.prover.safe.work + _WORK_PER_NODE * self._nodes

    def follow_incumbent(self) -> None:
        cutoff = self.cutoff
        cutoff.update()
        if cutoff.limit is not self._applied_limit:
            self._applied_limit = cutoff.limit
            self.prover.set_cutoff(cutoff.limit_above, cutoff.fact)
            self.root_is_stale = True

    def offer(self, x: Doubles | None, source: str) -> bool:
        """Try a guess at a point. True if that gave a better incumbent."""
        best = self.cutoff.best_above
        worst = min(self.cutoff.limit_above + 1e-9 * abs(best), best - 1e-11 * abs(best))
        if x is None or not self.guesses.offer(x, source, worst if best < math.inf else best):
            return False
        self.follow_incumbent()
        return True

    def tighten_root(self) -> Fact | None:
        """Go to the root and apply the cutoff there. Returns an absurd fact if that closes it."""
        self._navigator.leave()
        self.root_is_stale = False
        self.domain.refresh()
        if self.domain.propagate() and self.root_duals is not None:
            if self.prover.reuse_duals(self.root_duals):
                return self.prover.fact
            self.prover.fix_by_reduced_cost()
        return None if self.domain.propagate() else self.domain.conflict

    @contextmanager
    def excursion(self, from_root: bool = False) -> Iterator[None]:
        """Within this, a heuristic may change bounds and cutoff at will, and nothing is logged.

        The basis is as before afterwards, but the LP's results are stale.
        """
        domain, relaxation = self.domain, self.relaxation
        relaxation.sync()
        relaxation.simplex.save()
        if from_root:
            self._navigator.leave()
        depth, recording, cutoff = domain.depth, domain.recording, relaxation.cutoff
        domain.push()
        domain.recording = False
        try:
            yield
        finally:
            while domain.depth > depth:
                domain.pop()
            domain.recording, relaxation.cutoff = recording, cutoff
            relaxation.simplex.restore()
            relaxation.sync_all()

    def proven_lp(self) -> ProvenLp:
        """The current node's LP, with its cuts, as exact data."""
        relaxation, stage = self.relaxation, self.cutoff.stage
        if self._proven[0] != relaxation.version:
            cuts = range(relaxation.model_rows, relaxation.rows.count)
            lp = ProvenLp(stage.problem, stage.facts).with_cuts(relaxation.rows, cuts)
            self._proven = (relaxation.version, lp)
        return self._proven[1].within(self.domain)

    def solve(self, tree: Tree, node: Node) -> bool:
        """Close `node`, or split it and return true. The domain then stays at the node."""
        domain, prover, brancher = self.domain, self.prover, self.brancher
        self._nodes += 1
        closed = not self._enter(node) or self._first_lp_closes(node)
        while not closed:
            if self.relaxation.status != OPTIMAL:
                return self._settle(tree, node)
            if self.take_bound(node):
                tree.close(node, node.bound_fact, "bound")
                return False
            changes = domain.trail_size
            prover.fix_by_reduced_cost()
            if not domain.propagate():
                break
            if not (domain.trail_size > changes and brancher.is_outdated()):
                if not brancher.count_fractional(1e-6):
                    return self._solve_integral(tree, node)
                self.offer(self.diver.round_freely(), "rounding")
                if self._closes_as_tie(tree, node):
                    return False
                if self._branch(tree, node):
                    return True
            closed = not domain.propagate() or prover.closes_node()
        self._close_refuted(tree, node)
        return False

    def _enter(self, node: Node) -> bool:
        feasible = self._navigator.enter(node)
        if feasible and node.basis is not self._current_basis and node.basis is not None:
            self.relaxation.simplex.resume(node.basis)
        node.basis = self._current_basis = None
        return feasible

    def _first_lp_closes(self, node: Node) -> bool:
        inferences = self.domain.trail_size - self._navigator.trail_start
        closed = self.prover.closes_node()
        if node.distance:
            self.pseudocosts.record_branching(node.column, node.up, inferences, closed)
            if self.prover.bound > -math.inf or self.relaxation.status == OPTIMAL:
                gain = self.relaxation.simplex.objective - node.parent_objective
                self.pseudocosts.record_gain(node.column, node.up, node.distance, gain)
        return closed

    def take_bound(self, node: Node) -> bool:
        """Give `node` the bound of the LP just solved. True if that ties with the incumbent."""
        if self.prover.bound > node.bound:
            node.bound_fact = self.prover.claim_bound()
            node.bound = self.prover.bound
        if node.parent is None:
            self.root_duals = self.relaxation.simplex.duals().copy()
        return node.bound >= self.cutoff.best_above

    def _tie_level(self) -> float:
        """An LP value from which on the exact bound may well reach the incumbent."""
        best = self.cutoff.best_above
        return best - (1e-12 * abs(best) + 1e-13) - self.margins.loss() if best < math.inf else best

    def _closes_as_tie(self, tree: Tree, node: Node) -> bool:
        """Try the exact duals on a fractional node that ties, ever more rarely while they fail."""
        if not self.relaxation.simplex.objective >= self._tie_level():
            return False
        self._ties_to_skip -= 1
        if self._ties_to_skip >= 0:
            return False
        closed = self._close_by_exact_duals(tree, node)
        self._tie_failures = 0 if closed else self._tie_failures + 1
        self._ties_to_skip = 2**self._tie_failures // 4
        return closed

    def _branch(self, tree: Tree, node: Node) -> bool:
        """Split `node`, unless strong branching tightens it instead."""
        brancher = self.brancher
        objective = self.relaxation.simplex.objective
        choice = brancher.choose()
        if brancher.integral_point is not None:
            point, brancher.integral_point = brancher.integral_point, None
            self.offer(point, "strong_branching")
        if choice != _SPLIT:
            return False
        floor = math.floor(brancher.value)
        down, up = self._children(node, brancher.column, floor)
        down.distance = brancher.value - floor
        up.distance = 1 - down.distance
        down.parent_objective = up.parent_objective = objective
        if abs(objective) + brancher.down_gain + brancher.up_gain < math.inf:
            down.estimate = objective + brancher.down_gain
            up.estimate = objective + brancher.up_gain
        tree.split(*((up, down) if brancher.up_first else (down, up)))
        return True

    def _children(self, node: Node, column: int, floor: int) -> tuple[Node, Node]:
        if abs(floor) > _LARGEST_SPLIT:
            raise BeyondDoubles
        if node.parent is not None:
            node.decisions = self.domain.decisions(self._navigator.trail_start)
        down, up = Node(node, column, False, floor), Node(node, column, True, floor + 1)
        down.basis = up.basis = self._current_basis = self.relaxation.simplex.snapshot()
        return down, up

    def _solve_integral(self, tree: Tree, node: Node) -> bool:
        """The LP's solution looks integral. That closes the node only if it can be proven."""
        objective = self.relaxation.simplex.objective
        improved = objective < self._tie_level() and self.offer(
            self.relaxation.simplex.primal(), "lp"
        )
        if improved and self.prover.refutes(OPTIMAL):
            self._close_refuted(tree, node)
            return False
        # A split is far cheaper than an exact LP, which would only ask for the same one.
        if self.brancher.count_fractional(0 if objective < self._tie_level() else _NOISE):
            if self._branch(tree, node):
                return True
            if not self.domain.propagate() or self.prover.closes_node():
                self._close_refuted(tree, node)
                return False
        return self._settle(tree, node)

    def _close_refuted(self, tree: Tree, node: Node) -> None:
        if self.domain.infeasible:
            self.prover.clauses.learn_from_propagation()
            tree.close(node, self.domain.conflict, "propagation")
        else:
            tree.close(node, self.prover.fact, self.prover.remedy)

    def _close_by_exact_duals(self, tree: Tree, node: Node) -> bool:
        self.exact_duals += 1
        basis = self.relaxation.simplex.get_basis()
        cost, how = None, "exact_duals"
        if self.prover.bound == -math.inf:
            # A free column's reduced cost has to be exactly zero; the others keep their margins.
            self.unbounded_failures += 1
            if self.relaxation.simplex.objective > self.cutoff.best_above:
                cost, how = (
                    self.margins.exact_costs(self.cutoff.stage.problem.cost),
                    "corrected_duals",
                )
        closed = self._exact.close_by_duals(self.proven_lp(), basis, cost)
        if closed is not None:
            tree.close(node, closed.fact, how)
        return closed is not None

    def _settle(self, tree: Tree, node: Node) -> bool:
        """The last resorts, in exact arithmetic. True if `node` was split."""
        lp = self.relaxation.simplex
        if self.relaxation.status != OPTIMAL:
            self.unbounded_failures += self.prover.safe.unbounded_count > 0
        elif self.cutoff.best is not None and self._close_by_exact_duals(tree, node):
            return False
        self.exact_lps += 1
        verdict = self._exact.solve(node, self.proven_lp(), lp.get_basis())
        self.follow_incumbent()
        if isinstance(verdict, Closed):
            tree.close(node, verdict.fact, "exact_lp")
            return False
        if verdict.basis is not None:
            lp.set_basis(verdict.basis)
        tree.split(*self._children(node, verdict.column, verdict.floor))
        return True
