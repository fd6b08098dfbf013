"""The floating-point machinery of one stage, put together and kept in step with the incumbent."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from safemip.bounds.box import Box
from safemip.bounds.float_lp import Doubles, FloatLp
from safemip.bounds.rows import Rows
from safemip.bounds.safe_bound import SafeBound
from safemip.oracle import simplex
from safemip.proof.facts import Fact
from safemip.runtime.budget import Budget
from safemip.search.bounding.node_prover import NodeProver
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.bounding.relaxation import Relaxation
from safemip.search.bounding.staged_rows import staged_rows
from safemip.search.guidance.margins import Margins
from safemip.search.guidance.pseudocosts import Pseudocosts
from safemip.search.propagation.clauses import ClauseLearner
from safemip.search.propagation.conflicts import ConflictLearner
from safemip.search.propagation.navigator import Navigator
from safemip.search.propagation.propagators import StageData, open_domain
from safemip.search.reformulation.taming import tame_rows
from safemip.search.state.cutoff import Cutoff
from safemip.search.symmetry.detection import Symmetries
from safemip.search.tree.node import Node

if TYPE_CHECKING:
    from safemip.proof.recorder import Recorder
    from safemip.search.symmetry.witnesses import Witnesses

_LONGEST_PROPAGATED_CUT = 40


class BeyondDoubles(Exception):
    """The stage has a cost, or needs a split, that the floating-point search cannot hold."""


class Engine:
    def __init__(self, cutoff: Cutoff, budget: Budget, history: Doubles | None = None) -> None:
        stage = cutoff.stage
        problem, facts = stage.problem, stage.facts
        lp = FloatLp.from_problem(problem)
        try:
            rows = Rows.enclosing(problem, facts, lp)
        except OverflowError:
            problem, facts = tame_rows(problem, facts, stage.log)
            lp = FloatLp.from_problem(problem)
            rows = Rows.enclosing(problem, facts, lp)
        try:
            safe = SafeBound(rows, problem.cost, lp.cost)
        except OverflowError:
            raise BeyondDoubles from None
        domain, constraints = open_domain(StageData(problem, facts, rows, lp.cost), stage.log)
        self.cutoff, self.domain, self.constraints = cutoff, domain, constraints
        self.navigator = Navigator(domain)
        self.symmetries = Symmetries(stage.problem, domain, budget, _witnesses(cutoff))
        self.relaxation = Relaxation(lp, rows, domain, simplex.DualSimplex(lp), budget)
        self.pseudocosts = Pseudocosts(problem.num_cols, history, stage.ranks())
        self.margins = Margins(self.relaxation.simplex, lp.cost)
        learner = ConflictLearner(domain, constraints, safe, self.pseudocosts)
        clauses = ClauseLearner(domain, constraints, safe, self.pseudocosts, Box(problem, facts))
        self.prover = NodeProver(self.relaxation, safe, learner, clauses, self.margins)
        self.lazy_rows = staged_rows(cutoff)
        self.root_is_stale = False
        """Set when the cutoff has fallen since the root's bounds were last tightened."""
        self.unbounded_failures = 0
        """How often a safe bound has failed for want of a column's bound."""
        self._root_duals: dict[int, float] | None = None
        self._proven = (-1, ProvenLp(stage.problem, stage.facts))
        self._applied_limit: object = None
        self.follow_incumbent()

    def follow_incumbent(self) -> None:
        cutoff = self.cutoff
        cutoff.update()
        if cutoff.limit is not self._applied_limit:
            self._applied_limit = cutoff.limit
            self.set_cutoff(cutoff.limit_above, cutoff.fact)
            self.root_is_stale = True

    def set_cutoff(self, value: float, fact: Fact) -> None:
        """Seek only points with `cost'x <= value`, which `fact` states or implies."""
        self.prover.set_cutoff(value, fact)
        self.constraints.set_cutoff(self.domain, value, fact)

    @property
    def root_duals(self) -> Doubles | None:
        """The duals of the root's last LP, for the rows that the LP has now."""
        if self._root_duals is None:
            return None
        return np.array([self._root_duals.get(row, 0.0) for row in self.relaxation.rows.ids()])

    @root_duals.setter
    def root_duals(self, duals: Doubles | None) -> None:
        ids = self.relaxation.rows.ids()
        self._root_duals = None if duals is None else dict(zip(ids, duals.tolist(), strict=True))

    def propagate_cuts(self, places: range) -> None:
        """Let these cuts of the LP tighten bounds, if they are short, until they prove idle."""
        for cols, coefs, lhs, _, fact, _ in map(self.relaxation.rows.row, places):
            if len(cols) <= _LONGEST_PROPAGATED_CUT:
                self.constraints.require(self.domain, cols, coefs, lhs, fact)

    def take_bound(self, node: Node) -> bool:
        """Give `node` the bound of the LP just solved. True if that ties with the incumbent."""
        if self.prover.bound > node.bound:
            node.bound_fact = self.prover.claim_bound()
            node.bound = self.prover.bound
        if node.parent is None:
            self.root_duals = self.relaxation.simplex.duals()
        return node.bound >= self.cutoff.best_above

    def tighten_root(self) -> Fact | None:
        """Go to the root and apply the cutoff there. Returns an absurd fact if that closes it."""
        self.navigator.leave()
        self.root_is_stale = False
        self.constraints.refresh(self.domain)
        if self.domain.propagate() and (duals := self.root_duals) is not None:
            if self.prover.reuse_duals(duals):
                return self.prover.fact
            self.prover.fix_by_reduced_cost()
        return None if self.symmetries.fixing.propagate(None) else self.domain.conflict

    def fit_margins(self) -> None:
        self.margins.fit(*self.domain.root.bounds())

    def proven_lp(self) -> ProvenLp:
        """The current node's LP, with its cuts, as exact data."""
        relaxation, stage = self.relaxation, self.cutoff.stage
        if self._proven[0] != relaxation.version:
            cuts = range(relaxation.model_rows, relaxation.rows.count)
            rounded = None if self.lazy_rows is None else self.lazy_rows.by_id
            lp = ProvenLp(stage.problem, stage.facts).with_cuts(relaxation.rows, cuts, rounded)
            self._proven = (relaxation.version, lp)
        return self._proven[1].within(self.domain)


def _witnesses(cutoff: Cutoff) -> Witnesses | None:
    """A part's log is a view, and so has none: a certificate orders the leaves of one tree only."""
    log = cutoff.original_log
    if not log.certifies_symmetry or (columns := cutoff.stage.original_columns()) is None:
        return None
    from safemip.search.symmetry.witnesses import Witnesses

    return Witnesses(cast("Recorder", log), columns)
