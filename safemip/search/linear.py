"""The outcome of a problem without integers, and the fact that proves it."""

from __future__ import annotations

from safemip.lp.solve import LpSolution, solve_lp
from safemip.lp.vector import Vector
from safemip.model.outcome import Outcome, Status
from safemip.model.problem import Problem
from safemip.model.quotients import Quotients
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.runtime.budget import Budget, LimitReached
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.state.settings import Settings


def solve_linear(
    problem: Problem, settings: Settings, budget: Budget, log: ProofLog
) -> tuple[Outcome, Fact]:
    """Solve a minimisation as one exact LP."""
    try:
        solution = solve_lp(problem, budget)
        if settings.ranging and solution.status == Status.OPTIMAL:
            return _with_ranges(problem, solution, budget, log)
        return _concluded(problem, solution, log)
    except LimitReached as limit:
        return Outcome(limit.status), NO_FACT


def _with_ranges(
    problem: Problem, solution: LpSolution, budget: Budget, log: ProofLog
) -> tuple[Outcome, Fact]:
    """A limit that comes before the ranges gives its status, and leaves the optimum."""
    from safemip.lp.ranging import ranged

    status, ranges = Status.OPTIMAL, None
    try:
        solution, ranges = ranged(problem, solution, budget)
    except LimitReached as limit:
        status = limit.status
    outcome, conclusion = _concluded(problem, solution, log)
    outcome.status, outcome.ranges = status, ranges
    return outcome, conclusion


def _concluded(problem: Problem, solution: LpSolution, log: ProofLog) -> tuple[Outcome, Fact]:
    lp = ProvenLp(problem, Facts.original(problem))
    outcome = Outcome(solution.status, statistics={"closed": {"exact_lp": 1}})
    if solution.status == Status.INFEASIBLE:
        outcome.farkas = solution.farkas
        return outcome, lp.claim_infeasible(log, solution)
    outcome.point = _unreduced(solution.x_vector)
    if solution.status == Status.UNBOUNDED:
        outcome.ray = solution.ray
        return outcome, NO_FACT
    value = outcome.objective = outcome.dual_bound = solution.objective
    y = outcome.duals = _unreduced(solution.y_vector)
    reduced = outcome.reduced_costs = _unreduced(solution.reduced_vector)
    assert value is not None
    return outcome, lp.claim_bound(log, value - problem.offset, y, reduced)


def _unreduced(vector: Vector | None) -> Quotients:
    assert vector is not None
    return vector.quotients()
