"""The outcome of a problem without integers, and the fact that proves it."""

from __future__ import annotations

from safemip.lp.solve import LpSolution
from safemip.lp.warm_start import WarmStart
from safemip.model.outcome import Outcome, Status
from safemip.model.problem import Problem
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
        solution = (settings.warm or WarmStart()).solve(problem, budget)
        if settings.ranging and solution.status == Status.OPTIMAL:
            return _with_ranges(problem, solution, budget, log)
        return _concluded(problem, solution, log)
    except LimitReached as limit:
        return Outcome(limit.status), NO_FACT


def solve_if_tiny(problem: Problem, warm: WarmStart, budget: Budget) -> Outcome | None:
    """An LP of either sense that needs no floats and ends at once, so nothing is set up for it."""
    if (solution := warm.solve_if_tiny(problem)) is None:
        return None
    outcome = _outcome(solution, problem.maximize)
    outcome.seconds = budget.elapsed()
    return outcome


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
    outcome = _outcome(solution)
    if not log.active or solution.status == Status.UNBOUNDED:
        return outcome, NO_FACT
    lp = ProvenLp(problem, Facts.original(problem))
    if solution.status == Status.INFEASIBLE:
        return outcome, lp.claim_infeasible(log, solution)
    value, y, reduced = outcome.objective, outcome.duals, outcome.reduced_costs
    assert value is not None and y is not None and reduced is not None
    return outcome, lp.claim_bound(log, value - problem.offset, y, reduced)


def _outcome(solution: LpSolution, negated: bool = False) -> Outcome:
    """With `negated`, that of the maximisation. Long vectors are not yet put in lowest terms."""
    x, y, reduced = solution.x_vector, solution.y_vector, solution.reduced_vector
    status, value = solution.status, solution.objective
    if x is None:
        outcome = Outcome(status, farkas=solution.farkas)
    elif y is None or reduced is None or value is None:
        outcome = Outcome(status, x.quotients(), ray=solution.ray)
    else:
        if negated:
            value, y, reduced = -value, -y, -reduced
        outcome = Outcome(status, x.quotients(), value, value, y.quotients(), reduced.quotients())
    outcome.statistics["closed"] = {"exact_lp": 1}
    return outcome
