"""Looks now and then at a search that goes on, for a cause that splits on columns cannot remove.

The pauses double, and each remedy waits until it is cheap beside the effort so far.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from safemip.lp.solve import solve_lp
from safemip.model.numbers import ZERO, from_double, nearest_double
from safemip.model.problem import Problem
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.driver.backstop import Backstop
from safemip.search.driver.branch_and_bound import BranchAndBound, Restart, Settled
from safemip.search.lattice.parity import IntegerEquations, singled_out
from safemip.search.lattice.plan import NewColumns, Plan
from safemip.search.lattice.proposal import Proposer
from safemip.search.lattice.thin_blocks import WIDE, Hints, find_blocks
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.monitor import Monitor
from safemip.search.state.stage import Stage

_GOOD_PROGRESS = 0.4  # what is left of the tree or the gap, over that at the last review
_LEAST_BRANCHING_SHARE = 0.2
_SHARE_FOR_LATTICES = 0.7
_SHARE_FOR_HUNTING = 0.5
_FAR = 2**24


class _Base(NamedTuple):
    """A stage in its own columns. Each basis is found from it, so that changes do not pile up."""

    stage: Stage
    lp: ProvenLp
    bound: float
    proposer: Proposer


class _Progress(NamedTuple):
    root: object
    left: float
    """The share of the tree that is still open."""
    bound: float


class Reviewer:
    """One for the whole solve. `cutoff` is its own, on the stage at which it began."""

    def __init__(self, cutoff: Cutoff, monitor: Monitor) -> None:
        self.backstop = Backstop(cutoff, monitor)
        self._monitor = monitor
        self._needs_backstop = False
        self._effort = self._hunted = self._next_parity = 0.0
        self._progress: _Progress | None = None
        self._base: _Base | None = None
        self._blocks: list[list[int]] = []
        self._has_changed_basis = False
        self._equations: IntegerEquations | None = None
        self._has_guessed = self._has_doubted_root = False

    def review(self, search: BranchAndBound, effort: float) -> Restart | None:
        """`effort` has gone by since the last call. Raises `Settled`."""
        self._effort += effort
        self._monitor.counts["reviews"] += 1
        lower, upper = search.engine.domain.root.bounds()
        widest = (upper - lower)[np.array(search.cutoff.stage.problem.integer, bool)].max()
        self._needs_backstop |= widest == math.inf or (widest > WIDE and self.backstop.is_tiny)
        if self._needs_backstop and self.backstop.run(self._effort):
            raise Settled
        search.engine.follow_incumbent()
        if restart := self._by_exact_root(search):
            return restart
        if self._is_closing_fast(search, widest > WIDE):
            return None
        return self._by_parity(search) or self._by_lattice(search, self._effort)

    def recentre(self, search: BranchAndBound) -> Restart | None:
        """New columns whose values near the root's optimum are small, if any are large."""
        if not search.cutoff.stage.problem.is_plain:
            return None
        if restart := self._by_lattice(search, math.inf):
            return restart
        lp, plan = _root_lp(search), Plan()
        for j, x in enumerate(solve_lp(lp.problem, self._monitor.budget).x or ()):
            if lp.problem.integer[j] and abs(x) > _FAR:
                plan.blocks.append(NewColumns([j], [[1]], [int(x.floor())]))
        return Restart(lp, None, plan) if plan else None

    def _is_closing_fast(self, search: BranchAndBound, is_wide: bool) -> bool:
        """Since the last review.

        Splits of a wide column can close half of what is left for ever, so then the bound must
        close in on the cutoff as well.
        """
        tree, last, cutoff = search.tree, self._progress, search.cutoff.limit_above
        if last is None or last.root is not tree.root:
            last = _Progress(tree.root, 1.0, tree.root.bound)
        self._progress = now = _Progress(tree.root, max(0.0, 1 - tree.closed_share), tree.bound())
        gap, last_gap = cutoff - now.bound, cutoff - last.bound
        is_narrowing = gap < _GOOD_PROGRESS * last_gap < math.inf
        return now.left < _GOOD_PROGRESS * last.left and (is_narrowing or not is_wide)

    def _by_exact_root(self, search: BranchAndBound) -> Restart | None:
        """Where only exact LPs refute the leaves, the root may be infeasible by a hair as well.

        Its rows then sum to one that presolve refutes.
        """
        has_point = self._monitor.incumbent.point is not None
        if has_point or self._has_doubted_root or not search.solver.exact_lps:
            return None
        self._has_doubted_root = True
        lp = _root_lp(search)
        level = replace(lp.problem, cost=[ZERO] * lp.problem.num_cols)
        farkas = solve_lp(level, self._monitor.budget).farkas
        if farkas is None:
            return None
        self._monitor.counts["refuted_roots"] += 1
        return Restart(lp.with_combination(search.cutoff.stage.log, farkas), None)

    def _by_parity(self, search: BranchAndBound) -> Restart | None:
        """Presolve blurs the pattern, so the primes and a point come from the user's model."""
        incumbent = self._monitor.incumbent
        if self._equations is None:
            problem = incumbent.problem.copy()
            self._equations = IntegerEquations(problem, singled_out(problem))
        original = self._equations
        if not original.primes or self._effort < max(original.work, self._next_parity):
            return None
        if incumbent.point is None and not self._has_guessed:
            self._has_guessed = True
            for point in original.points(self._monitor.budget):
                incumbent.offer(list(point), "parity")
            search.engine.follow_incumbent()
        lp = _root_lp(search)
        plan = IntegerEquations(lp.problem.copy(), original.primes).deduce(self._effort / 4e3)
        self._next_parity = 1.5 * self._effort  # so that even useless plans leave time to finish
        return Restart(lp, None, plan) if plan else None

    def _by_lattice(self, search: BranchAndBound, effort: float) -> Restart | None:
        stage, base = search.cutoff.stage, self._base
        if not stage.problem.is_plain:  # New columns would lose the switches and the listed ones.
            return None
        if base is None or not self._has_changed_basis:
            hints = _hints(search)
            self._blocks = _suspect_blocks(stage.problem, hints, search, effort == math.inf)
            if not self._blocks:
                return None
            if base is None or base.stage is not stage:
                lp = _root_lp(search)
                proposer = Proposer(lp.problem.copy(), hints.duals)
                proposer.work = 0.0 if base is None else base.proposer.work
                self._base = base = _Base(stage, lp, search.tree.root.bound, proposer)
        gap, best = math.inf, self._monitor.incumbent.value
        if best is not None and math.isfinite(base.bound):
            gap = nearest_double(base.stage.from_original(best) - from_double(base.bound))
        work = _SHARE_FOR_LATTICES * effort
        plan = base.proposer.propose(self._blocks, gap, work, self._monitor.budget)
        if (effort < math.inf and self._hunt_ends(search, base)) or not plan:
            return None
        self._has_changed_basis = True
        self._monitor.counts["reduced_bases"] += 1
        return Restart(base.lp, None, plan, base.stage)

    def _hunt_ends(self, search: BranchAndBound, base: _Base) -> bool:
        """Look for better points in the lattice. True if one leaves nothing to search for."""
        incumbent, stage, cutoff = self._monitor.incumbent, base.stage, search.cutoff
        work, self._hunted = _SHARE_FOR_HUNTING * (self._effort - self._hunted), self._effort
        below = None if incumbent.value is None else stage.from_original(incumbent.value)
        for point in base.proposer.points(work, below, self._monitor.budget):
            if incumbent.offer(stage.restore(point), "lattice"):
                search.engine.follow_incumbent()
                bound = search.tree.bound()
                if bound > cutoff.limit_above or bound >= cutoff.best_above:
                    return True
        return False


def _root_lp(search: BranchAndBound) -> ProvenLp:
    """The stage's problem within the root's bounds, without the cuts."""
    stage = search.cutoff.stage
    return ProvenLp(stage.problem, stage.facts).within(search.engine.domain.root)


def _hints(search: BranchAndBound) -> Hints:
    engine, rows = search.engine, search.cutoff.stage.problem.num_rows
    duals, gap = engine.root_duals, search.cutoff.limit_above - search.tree.root.bound
    lower, upper = engine.domain.root.bounds()
    return Hints(
        replace(engine.relaxation.lp, lower=lower, upper=upper),
        np.zeros(rows) if duals is None else np.nan_to_num(duals[:rows], posinf=0, neginf=0),
        max(gap, 0.0) if math.isfinite(gap) else math.inf,
    )


def _suspect_blocks(
    problem: Problem, hints: Hints, search: BranchAndBound, is_urgent: bool
) -> list[list[int]]:
    """The blocks that are not yet reduced, if the search spends enough of its splits on them."""
    pseudocosts = search.engine.pseudocosts
    ranks, branchings = pseudocosts.ranks, pseudocosts.branchings()
    blocks = find_blocks(problem.copy(), hints)
    blocks = [block for block in blocks if not (ranks and any(ranks[j] for j in block))]
    splits = branchings[list({j for block in blocks for j in block})].sum() if blocks else 0
    return blocks if is_urgent or splits >= _LEAST_BRANCHING_SHARE * branchings.sum() else []
