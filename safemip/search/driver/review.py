"""Looks now and then at a search that goes on, for a cause that splits on columns cannot remove.

The pauses double, and each remedy waits until it is cheap beside the work so far.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from safemip.bounds.float_lp import FloatLp
from safemip.lp.solve import solve_lp
from safemip.model.problem import Problem
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.driver.backstop import Backstop
from safemip.search.driver.branch_and_bound import BranchAndBound, Restart, Settled
from safemip.search.lattice.blocks import WIDE, Hints, find_blocks
from safemip.search.lattice.parity import IntegerEquations
from safemip.search.lattice.plan import NewColumns, Plan
from safemip.search.lattice.proposal import Proposer
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.monitor import Monitor

_NEARLY_DONE = 0.6
_LEAST_BRANCHING_SHARE = 0.2
_SHARE_FOR_LATTICES = 0.7
_FAR = 2**24


class Reviewer:
    """One for the whole solve. `cutoff` is its own, on the stage at which it began."""

    def __init__(self, cutoff: Cutoff, monitor: Monitor) -> None:
        self.backstop = Backstop(cutoff, monitor)
        self._needs_backstop = False
        self._effort = 0.0
        self._proposer = Proposer()
        self._stage = cutoff.stage
        self._equations: IntegerEquations | None = None
        self._has_guessed = False

    def review(self, search: BranchAndBound, effort: float) -> Restart | None:
        """`effort` has gone by since the last call. Raises `Settled`."""
        self._effort += effort
        search.monitor.counts["reviews"] += 1
        lp, hints = _root_of(search)
        whole = np.array(lp.problem.integer, bool)
        widest = (hints.lp.upper - hints.lp.lower)[whole].max()
        self._needs_backstop |= widest == math.inf or (widest > WIDE and self.backstop.is_tiny)
        if self._needs_backstop and self.backstop.run(self._effort):
            raise Settled
        search.engine.follow_incumbent()
        if search.tree.closed_share > _NEARLY_DONE and widest <= WIDE:
            return None
        plan = self._parity(search, lp.problem) or self._lattice(search, lp.problem, hints)
        return Restart(lp, None, plan) if plan else None

    def recentre(self, search: BranchAndBound) -> Restart | None:
        """New columns whose values near the root's optimum are small, if any are large."""
        lp, hints = _root_of(search)
        budget = search.monitor.budget
        blocks = find_blocks(lp.problem.integer, hints)
        plan = Proposer().propose(lp.problem.copy(), blocks, hints, math.inf, budget)
        taken = {j for block in plan.blocks for j in block.columns}
        for j, x in enumerate(solve_lp(lp.problem, budget).x or ()):
            if lp.problem.integer[j] and abs(x) > _FAR and j not in taken:
                plan.blocks.append(NewColumns([j], [[1]], [int(x.floor())]))
        return Restart(lp, None, plan) if plan else None

    def _parity(self, search: BranchAndBound, problem: Problem) -> Plan:
        """Presolve blurs the pattern, so the primes and a first point come from the user's model."""
        monitor, incumbent = search.monitor, search.monitor.incumbent
        if self._equations is None:
            self._equations = IntegerEquations(incumbent.problem.copy())
        original = self._equations
        if not original.primes or original.work > self._effort:
            return Plan()
        if incumbent.point is None and not self._has_guessed:
            self._has_guessed = True
            for point in original.points(monitor.budget):
                incumbent.offer(point, "parity")
            search.engine.follow_incumbent()
        system = IntegerEquations(problem.copy())
        plans = (system.deduce(prime, self._effort / 4e3) for prime in original.primes)
        return next(filter(None, plans), Plan())

    def _lattice(self, search: BranchAndBound, problem: Problem, hints: Hints) -> Plan:
        least = _LEAST_BRANCHING_SHARE * hints.branchings.sum()

        def is_where_the_search_is(blocks: list[list[int]]) -> bool:
            columns = list({j for block in blocks for j in block})
            return bool(columns) and hints.branchings[columns].sum() >= least

        blocks = find_blocks(problem.integer, hints)
        if not is_where_the_search_is(blocks):
            return Plan()
        if self._stage is not search.cutoff.stage:
            self._stage = search.cutoff.stage
            self._proposer.forget()
        work, budget = _SHARE_FOR_LATTICES * self._effort, search.monitor.budget
        plan = self._proposer.propose(problem.copy(), blocks, hints, work, budget)
        return plan if is_where_the_search_is([one.columns for one in plan.blocks]) else Plan()


def _root_of(search: BranchAndBound) -> tuple[ProvenLp, Hints]:
    """The stage's problem within the root's bounds, without the cuts."""
    engine, stage = search.engine, search.cutoff.stage
    lp = ProvenLp(stage.problem, stage.facts).within(engine.domain.root)
    rows, duals = stage.problem.num_rows, engine.root_duals
    gap = search.cutoff.limit_above - search.tree.root.bound
    lower, upper = engine.domain.root.bounds()
    floats: FloatLp = engine.relaxation.lp
    hints = Hints(
        replace(floats, lower=lower, upper=upper),
        np.zeros(rows) if duals is None else np.nan_to_num(duals[:rows], posinf=0, neginf=0),
        max(gap, 0.0) if math.isfinite(gap) else math.inf,
        engine.pseudocosts.branchings(),
    )
    return lp, hints
