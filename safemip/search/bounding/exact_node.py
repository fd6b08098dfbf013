"""Settles one node in rational arithmetic, where floats could not."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import BASIC, Statuses
from safemip.lp.basis_solve import basis_duals
from safemip.lp.checks import dual_bound
from safemip.lp.solve import LpSolution, solve_lp
from safemip.model.errors import ProofError
from safemip.model.numbers import double_below, from_double
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.proof.facts import Fact
from safemip.runtime.budget import Budget
from safemip.search.bounding.listed_nodes import Keys
from safemip.search.bounding.obstacles import (
    Split,
    broken_switch,
    threatened_switch,
    unfixed_listed,
)
from safemip.search.bounding.proven_lp import ProvenLp, RelaxationUnbounded
from safemip.search.bounding.staged_rows import StagedRows, staged_rows
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.incumbent import Incumbent
from safemip.search.state.shortlist import Shortlist
from safemip.search.tree.node import Node


def exact_lp_work(problem: Problem) -> float:
    """About how many nanoseconds an exact LP takes from a good basis."""
    return 1e6 + 5e3 * (problem.num_nonzeros + problem.num_cols)


class Closed(NamedTuple):
    fact: Fact


class Fractional(NamedTuple):
    """The node is to be split between `floor` and `floor + 1`, mostly as `x[column]` lies there."""

    column: int
    floor: int
    basis: Statuses | None


class ExactNodeSolver:
    def __init__(
        self,
        cutoff: Cutoff,
        incumbent: Incumbent,
        budget: Budget,
        lazy_rows: StagedRows | None = None,
    ) -> None:
        self._lazy_rows = lazy_rows or staged_rows(cutoff)
        self._stage = cutoff.stage
        self._cutoff = cutoff
        self._incumbent = incumbent
        self._budget = budget
        self._keys = Keys(cutoff.stage, incumbent) if isinstance(incumbent, Shortlist) else None

    def close_by_duals(
        self, lp: ProvenLp, basis: Statuses, cost: list[fmpq] | None = None
    ) -> Closed | None:
        """Close a node by the exact duals of `basis`, taken for `cost` if that is given."""
        y = basis_duals(lp.problem, basis, self._budget, cost)
        if y is None:
            return None
        bound, reduced = dual_bound(lp.problem, y)
        return None if bound is None else self._close(lp, bound, y, reduced)

    def solve(self, node: Node, lp: ProvenLp, basis: Statuses | None) -> Closed | Fractional:
        """Close `node`, whose LP is `lp`, or raise its bound and name a column to branch on."""
        rows = lp.problem.num_rows
        lp, solution = self._optimise(lp, basis)
        basis = solution.basis if lp.problem.num_rows == rows else None
        if solution.status == Status.INFEASIBLE:
            return Closed(lp.claim_infeasible(self._stage.log, solution))
        if solution.status == Status.UNBOUNDED:
            return Fractional(*self._split_unbounded(lp, solution), basis)
        x = solution.x
        assert x is not None
        split = _most_fractional(lp.problem, x) or broken_switch(lp.problem, x)
        if split is None:
            self._incumbent.offer(self._stage.restore(x), "exact_lp")
            self._cutoff.update()
        if (fact := self.close_or_raise(node, lp, solution)) is not None:
            return Closed(fact)
        if (split := split or unfixed_listed(lp.problem, x)) is None:
            raise ProofError("postsolve lost an exactly feasible point")
        return Fractional(*split, basis)

    def _optimise(self, lp: ProvenLp, basis: Statuses | None) -> tuple[ProvenLp, LpSolution]:
        """Solve `lp` with its switches, and with lazy rows while its optimum breaks any."""
        lp = lp.switched(self._stage.log)
        while True:
            solution = solve_lp(lp.problem, self._budget, basis)
            if self._lazy_rows is None or solution.status != Status.OPTIMAL:
                return lp, solution
            assert solution.x is not None
            if _most_fractional(lp.problem, solution.x) is None:
                self._incumbent.offer(self._stage.restore(solution.x), "exact_lp")
                self._cutoff.update()
            if not (broken := self._lazy_rows.broken_by(solution.x)):
                return lp, solution
            lp, basis = lp.with_rows(broken), solution.basis
            if basis is not None:
                basis = np.append(basis, np.full(len(broken), BASIC, np.int8))

    def _split_unbounded(self, lp: ProvenLp, solution: LpSolution) -> Split:
        """Raises `RelaxationUnbounded`, unless a switch may yet stop the ray."""
        problem, x, ray, incumbent = lp.problem, solution.x, solution.ray, self._incumbent
        assert x is not None and ray is not None
        # With an incumbent, the stage may have lost the points on which some switch is on.
        is_whole = incumbent.point is None or not incumbent.problem.switches
        if is_whole and all(switch.admits(ray[switch.column]) for switch in problem.switches):
            raise RelaxationUnbounded
        split = threatened_switch(problem, ray) or broken_switch(problem, x)
        if (split := split or _most_fractional(problem, x)) is None:
            raise RelaxationUnbounded(self._stage.restore(x))
        return split

    def close_or_raise(self, node: Node, lp: ProvenLp, optimum: LpSolution) -> Fact | None:
        """The fact by which its LP's optimum closes `node`. Otherwise that becomes its bound."""
        y, reduced = optimum.y, optimum.reduced_costs
        assert optimum.objective is not None and y is not None and reduced is not None
        bound = optimum.objective - lp.problem.offset
        if (closed := self._close(lp, bound, y, reduced)) is not None:
            return closed.fact
        rounded = double_below(bound)
        if rounded > node.bound:
            node.bound_fact = lp.claim_bound(self._stage.log, from_double(rounded), y, reduced)
            node.bound = rounded
        return None

    def _close(self, lp: ProvenLp, bound: fmpq, y: list[fmpq], r: list[fmpq]) -> Closed | None:
        best, limit = self._cutoff.best, self._cutoff.limit
        if self._keys is not None:
            best = self._keys.to_beat(lp.problem.lower, lp.problem.upper)
        is_refuted = limit is not None and bound > limit
        if best is None or (bound < best and not is_refuted):
            return None
        fact = lp.claim_bound(self._stage.log, bound, y, r)
        return Closed(self._cutoff.refute(fact) if is_refuted else fact)


def _most_fractional(problem: Problem, x: Point) -> Split | None:
    fractional = [j for j, integer in enumerate(problem.integer) if integer and x[j].q != 1]
    column = min(fractional, key=lambda j: abs(x[j] - x[j].floor() - fmpq(1, 2)), default=None)
    return None if column is None else (column, int(x[column].floor()))
