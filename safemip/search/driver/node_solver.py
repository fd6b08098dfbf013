"""Closes or splits one node: propagate, solve the LP, prove what it suggests, branch."""

from __future__ import annotations

import math

from safemip.oracle import simplex
from safemip.search.bounding.engine import BeyondDoubles, Engine
from safemip.search.bounding.exact_node import Closed, ExactNodeSolver
from safemip.search.bounding.listed_nodes import Listing
from safemip.search.branching.brancher import Brancher
from safemip.search.cuts.tree_cuts import TreeCuts
from safemip.search.heuristics.schedule import Schedule
from safemip.search.state.monitor import Monitor
from safemip.search.state.shortlist import Shortlist
from safemip.search.tree.node import Node
from safemip.search.tree.search_tree import Tree
from safemip.search.views.lookahead import Lookahead

OPTIMAL = int(simplex.LpStatus.OPTIMAL)
_LARGEST_SPLIT = 2**52 - 2
_NOISE = 1e-12


class NodeSolver:
    def __init__(
        self, engine: Engine, monitor: Monitor, heuristics: Schedule, cuts: TreeCuts
    ) -> None:
        self.engine, self.cuts = engine, cuts
        self.cutoff, self.domain, self.prover = engine.cutoff, engine.domain, engine.prover
        self.relaxation, self.pseudocosts = engine.relaxation, engine.pseudocosts
        self.lookahead = Lookahead(engine.prover)
        self.brancher = Brancher(self.lookahead, engine.pseudocosts)
        self.exact_lps = self.exact_duals = 0
        self._navigator = engine.navigator
        self._propagate = engine.symmetries.fixing.propagate
        self._heuristics = heuristics
        self._guesses = heuristics.bench.guesses
        self._exact = ExactNodeSolver(
            engine.cutoff, monitor.incumbent, monitor.budget, engine.lazy_rows
        )
        self._listing, stage = None, engine.cutoff.stage
        if isinstance(monitor.incumbent, Shortlist):
            self._listing = Listing(stage, engine.domain, monitor.incumbent)
            listed = set(stage.problem.listed or ())
            self.brancher.preferred = bytes(j in listed for j in range(stage.problem.num_cols))
        self._current_basis: bytes | None = None
        self._tie_failures = self._ties_to_skip = 0
        # Each round tightens a bound, which on a wide column could go on for ever.
        self._most_rounds = 50 + engine.cutoff.stage.problem.num_cols

    def solve(self, tree: Tree, node: Node) -> bool:
        """Close `node`, or split it and return true. The domain then stays at the node."""
        domain, prover, brancher = self.domain, self.prover, self.brancher
        prover.nodes += 1
        closed = not self._enter(node) or self._first_lp_closes(node)
        rounds = 0
        while not closed:
            rounds += 1
            if self.relaxation.status != OPTIMAL or rounds > self._most_rounds:
                return self._settle(tree, node)
            if self.engine.take_bound(node):
                tree.close(node, node.bound_fact, "bound")
                return False
            changes = domain.trail_size
            prover.fix_by_reduced_cost()
            if not self._propagate(node):
                break
            is_current = not (domain.trail_size > changes and self.relaxation.is_outdated())
            if is_current and self.engine.lazy_rows is not None and self._adds_lazy_rows():
                rounds -= 1
            elif is_current:
                if not brancher.count_fractional(1e-6):
                    return self._solve_integral(tree, node)
                if self._listing is not None and self._listing.has_others:
                    if self._closes_within_key(tree, node, self._listing):
                        return False
                    is_known = self._listing.is_known(self.relaxation.simplex.primal())
                    if is_known and self._splits_listed(tree, node, self._listing):
                        return True
                self._heuristics.at_lp()
                if self._closes_as_tie(tree, node):
                    return False
                if rounds == 1 and self._is_time_to_cut(node):
                    self.engine.propagate_cuts(self.cuts.strengthen())
                elif self._branch(tree, node):
                    return True
                elif not self.lookahead.has_tightened():
                    return self._settle(tree, node)
            closed = not self._propagate(node) or prover.closes_node()
        self._close_refuted(tree, node)
        return False

    def _enter(self, node: Node) -> bool:
        if node.parent is not None and self.engine.symmetries.look(self.prover.work()):
            self.engine.root_is_stale = True
        feasible = self._navigator.enter(node) and self._propagate(node)
        if feasible and node.basis is not self._current_basis and node.basis is not None:
            if node.cuts is not self.cuts.current:
                self.cuts.install(node.cuts)
            self.relaxation.simplex.resume(node.basis)
        node.basis = node.cuts = self._current_basis = None
        return feasible

    def _adds_lazy_rows(self) -> bool:
        """Cut the LP's solution off by known rows, or by new ones if it looks integral."""
        lazy_rows, relaxation = self.engine.lazy_rows, self.relaxation
        assert lazy_rows is not None
        x = relaxation.simplex.primal()
        cuts = lazy_rows.cuts_for(x, relaxation.rows)
        if not cuts.count and not self.brancher.count_fractional(1e-6):
            self._guesses.offer(x, "lp")
            cuts = lazy_rows.cuts_for(x, relaxation.rows)
        if cuts.count:
            relaxation.budget.check()
            self.engine.propagate_cuts(self.cuts.add(cuts))
        return cuts.count > 0

    def _is_time_to_cut(self, node: Node) -> bool:
        payoff, now = self.cuts.payoff, self.prover.work()
        if now < payoff.due or node.parent is None:
            return False
        return payoff.is_promising(now, self.cutoff.limit_above - self.relaxation.simplex.objective)

    def _first_lp_closes(self, node: Node) -> bool:
        inferences = self.domain.trail_size - self._navigator.trail_start
        closed = self.prover.closes_node()
        if node.distance:
            self.pseudocosts.record_branching(node.column, node.up, inferences, closed)
            if self.prover.bound > -math.inf or self.relaxation.status == OPTIMAL:
                gain = self.relaxation.simplex.objective - node.parent_objective
                self.pseudocosts.record_gain(node.column, node.up, node.distance, gain)
                self.cuts.payoff.note_split(gain)
        return closed

    def _tie_level(self) -> float:
        """An LP value from which on the exact bound may well reach the incumbent."""
        best = self.cutoff.best_above
        if best == math.inf:
            return best
        return best - (1e-12 * abs(best) + 1e-13) - self.engine.margins.loss()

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
        """Split `node`, unless a trial tightens it instead or no rule names a split."""
        lookahead = self.lookahead
        objective = self.relaxation.simplex.objective
        split = lookahead.lend(self.brancher.choose)
        if lookahead.integral_point is not None:
            point, lookahead.integral_point = lookahead.integral_point, None
            self._guesses.offer(point, "strong_branching")
        if split is None:
            return False
        floor = math.floor(split.value)
        down, up = self._children(node, split.column, floor)
        down.distance = split.value - floor
        up.distance = 1 - down.distance
        down.parent_objective = up.parent_objective = objective
        if abs(objective) + split.down_gain + split.up_gain < math.inf:
            down.estimate = objective + split.down_gain
            up.estimate = objective + split.up_gain
        tree.split(*((up, down) if split.up_first else (down, up)))
        return True

    def _children(self, node: Node, column: int, floor: int) -> tuple[Node, Node]:
        if abs(floor) > _LARGEST_SPLIT:
            raise BeyondDoubles
        if node.parent is not None:
            node.decisions = self.domain.decisions(self._navigator.trail_start)
        down, up = Node(node, column, False, floor), Node(node, column, True, floor + 1)
        down.basis = up.basis = self._current_basis = self.relaxation.simplex.snapshot()
        down.cuts = up.cuts = self.cuts.current
        return down, up

    def _solve_integral(self, tree: Tree, node: Node) -> bool:
        """The LP's solution looks integral. That closes the node only if it can be proven."""
        objective = self.relaxation.simplex.objective
        improved = objective < self._tie_level() and self._guesses.offer(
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
        elif self._listing is not None and objective < self._tie_level():
            if self._splits_listed(tree, node, self._listing):
                return True
            if (fact := self._listing.close_point()) is not None:
                self.engine.follow_incumbent()
                tree.close(node, fact, "listed")
                return False
            return self._solve_exactly(tree, node)
        return self._settle(tree, node)

    def _splits_listed(self, tree: Tree, node: Node, listing: Listing) -> bool:
        if side := listing.split_near(self.relaxation.simplex.primal()):
            down, up = self._children(node, side.column, side.floor)
            tree.split(*((up, down) if side.is_up else (down, up)))
        return side is not None

    def _closes_within_key(self, tree: Tree, node: Node, listing: Listing) -> bool:
        """Close a node whose points could only replace one in the list that is no worse."""
        if (to_beat := listing.to_beat()) == math.inf:
            return False
        if node.bound >= to_beat:
            tree.close(node, node.bound_fact, "bound")
            return True
        is_tie = self.relaxation.simplex.objective >= to_beat - 1e-9 * (1 + abs(to_beat))
        return is_tie and self._close_by_exact_duals(tree, node)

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
            self.engine.unbounded_failures += 1
            if self.relaxation.simplex.objective > self.cutoff.best_above:
                cost, how = (
                    self.engine.margins.exact_costs(tuple(self.cutoff.stage.problem.cost)),
                    "corrected_duals",
                )
        closed = self._exact.close_by_duals(self.engine.proven_lp(), basis, cost)
        if closed is not None:
            tree.close(node, closed.fact, how)
        return closed is not None

    def _settle(self, tree: Tree, node: Node) -> bool:
        """The last resorts, in exact arithmetic. True if `node` was split."""
        if self.relaxation.status != OPTIMAL:
            self.engine.unbounded_failures += self.prover.safe.unbounded_count > 0
        elif self.cutoff.best is not None and self._close_by_exact_duals(tree, node):
            return False
        return self._solve_exactly(tree, node)

    def _solve_exactly(self, tree: Tree, node: Node) -> bool:
        lp = self.relaxation.simplex
        self.exact_lps += 1
        verdict = self._exact.solve(node, self.engine.proven_lp(), lp.get_basis())
        self.engine.follow_incumbent()
        if isinstance(verdict, Closed):
            tree.close(node, verdict.fact, "exact_lp")
            return False
        if verdict.basis is not None:
            lp.set_basis(verdict.basis)
        tree.split(*self._children(node, verdict.column, verdict.floor))
        return True
