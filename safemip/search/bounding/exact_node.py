"""Settles one node in rational arithmetic, where floats could not."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from safemip.bounds.float_lp import Statuses
from safemip.lp.basis_solve import basis_duals
from safemip.lp.checks import dual_bound
from safemip.lp.solve import LpSolution, solve_lp
from safemip.model.errors import ProofError
from safemip.model.numbers import double_below, from_double
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.proof.facts import Fact
from safemip.runtime.budget import Budget
from safemip.search.bounding.proven_lp import ProvenLp, RelaxationUnbounded
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.incumbent import Incumbent
from safemip.search.tree.node import Node


def exact_lp_work(problem: Problem) -> float:
    """About how many nanoseconds an exact LP takes from a good basis."""
    return 1e6 + 5e3 * (problem.num_nonzeros + problem.num_cols)


class Closed(NamedTuple):
    fact: Fact


class Fractional(NamedTuple):
    """The node's exact optimum has `x[column]` strictly between `floor` and `floor + 1`."""

    column: int
    floor: int
    basis: Statuses | None


class ExactNodeSolver:
    def __init__(self, cutoff: Cutoff, incumbent: Incumbent, budget: Budget) -> None:
        self._stage = cutoff.stage
        self._cutoff = cutoff
        self._incumbent = incumbent
        self._budget = budget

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
        solution = solve_lp(lp.problem, self._budget, basis)
        if solution.status == Status.UNBOUNDED:
            raise RelaxationUnbounded
        if solution.status == Status.INFEASIBLE:
            return Closed(lp.claim_infeasible(self._stage.log, solution))
        x = solution.x
        assert x is not None
        fractional = [j for j, integer in enumerate(lp.problem.integer) if integer and x[j].q != 1]
        if not fractional:
            self._incumbent.offer(self._stage.restore(x), "exact_lp")
            self._cutoff.update()
        fact = self.close_or_raise(node, lp, solution)
        if fact is not None:
            return Closed(fact)
        if not fractional:
            raise ProofError("postsolve lost an exactly feasible point")
        column = min(fractional, key=lambda j: abs(x[j] - x[j].floor() - fmpq(1, 2)))
        return Fractional(column, int(x[column].floor()), solution.basis)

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
        is_refuted = limit is not None and bound > limit
        if best is None or (bound < best and not is_refuted):
            return None
        fact = lp.claim_bound(self._stage.log, bound, y, r)
        return Closed(self._cutoff.refute(fact) if is_refuted else fact)
