"""The outcome of a problem with integers, and the fact that proves it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flint import fmpq, fmpz

from safemip.lp.solve import LpSolution, solve_lp
from safemip.model.errors import ProofError
from safemip.model.numbers import ZERO
from safemip.model.outcome import Outcome, Status
from safemip.model.problem import Point, Problem
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.runtime.budget import Budget, LimitReached
from safemip.search.bounding.proven_lp import ProvenLp, RelaxationUnbounded
from safemip.search.driver.position import Position
from safemip.search.driver.stages import Stages, Team
from safemip.search.guidance.tallies import nested
from safemip.search.heuristics.repair import Repair
from safemip.search.state.incumbent import Incumbent
from safemip.search.state.monitor import Monitor
from safemip.search.state.settings import Settings
from safemip.search.state.shortlist import Shortlist

if TYPE_CHECKING:
    from safemip.search.checkpoint import Checkpoint


def solve_mixed(
    problem: Problem,
    settings: Settings,
    budget: Budget,
    log: ProofLog,
    negated: bool = False,
    team: Team | None = None,
    checkpoint: Checkpoint | None = None,
) -> tuple[Outcome, Fact]:
    """Solve a minimisation. With `negated`, the observer sees the values with the other sign."""
    incumbent = Incumbent(problem, lazy=settings.lazy)
    if settings.solutions is not None:
        incumbent = Shortlist(problem, settings.solutions, settings.lazy)
    monitor = Monitor(incumbent, settings, budget, -1 if negated else 1)
    position = Position() if checkpoint is None else checkpoint.resume(monitor)
    if checkpoint is not None and checkpoint.resumed and settings.announce is not None:
        state = "is finished" if position.finished else "goes on"
        nodes = f"{monitor.nodes} node{'s' * (monitor.nodes != 1)}"
        settings.announce(f"resumed from {settings.checkpoint} after {nodes}: the search {state}")
    monitor.allow_nodes(settings.node_limit)
    stages = Stages(monitor, log, position, team)
    try:
        if settings.start is not None:
            _try_start(settings.start, settings.repair_start, incumbent, budget)
        stages.run()
        status = Status.INFEASIBLE if incumbent.point is None else Status.OPTIMAL
    except LimitReached as limit:
        status = limit.status
        incumbent.collect()
        if incumbent.point is None:
            incumbent.offer(_nearest_to_zero(problem), "zero")
    except RelaxationUnbounded as unbounded:
        return _resolve_unbounded(monitor, log, unbounded.point or incumbent.point)
    if checkpoint is not None:
        checkpoint.save()
    conclusion = stages.conclusion()
    bound = monitor.dual_bound()
    if bound is not None and bound == incumbent.value and settings.solutions is None:
        status = Status.OPTIMAL
    outcome = Outcome(status, incumbent.point, incumbent.value, bound, nodes=monitor.nodes)
    outcome.statistics = _statistics(monitor)
    if isinstance(incumbent, Shortlist):
        outcome.solutions = incumbent.points()
        outcome.exhausted = status.proven and incumbent.to_beat is None
    return outcome, conclusion


def _try_start(start: Mapping[int, fmpq], mend: bool, incumbent: Incumbent, budget: Budget) -> None:
    problem = incumbent.problem
    point = [start.get(j, ZERO) for j in range(problem.num_cols)]
    incumbent.offer(point, "start")
    if not mend:
        return
    repair = Repair(problem.copy(), budget)
    repaired = repair.complete([int((point[j] + fmpq(1, 2)).floor()) for j in repair.integers])
    if repaired is not None:
        incumbent.offer(repaired, "start")


def _nearest_to_zero(problem: Problem) -> Point:
    """A poor point, but often a feasible one, for a run that stops before it has found any."""
    return [
        low if low is not None and low > 0 else high if high is not None and high < 0 else ZERO
        for low, high in zip(problem.lower, problem.upper, strict=True)
    ]


def _resolve_unbounded(
    monitor: Monitor, log: ProofLog, point: Point | None
) -> tuple[Outcome, Fact]:
    """With rational data and an unbounded relaxation, any one point makes a problem unbounded."""
    problem, budget = monitor.incumbent.problem, monitor.budget
    try:
        relaxed = _solve_lp(problem, budget)
    except LimitReached as limit:
        return Outcome(limit.status, nodes=monitor.nodes), NO_FACT
    if relaxed.status == Status.INFEASIBLE:
        lp = ProvenLp(problem, Facts.original(problem))
        return Outcome(Status.INFEASIBLE, nodes=monitor.nodes), lp.claim_infeasible(log, relaxed)

    search, conclusion = Outcome(Status.OPTIMAL, point), NO_FACT
    if search.point is None:
        level = replace(
            problem, cost=[ZERO] * problem.num_cols, offset=ZERO, listed=None, has_lazy_rows=False
        )
        left = None if monitor.node_limit == math.inf else int(monitor.node_limit) - monitor.nodes
        view = log.restrict(range(problem.num_cols), level.cost)
        search, conclusion = solve_mixed(level, Settings(node_limit=left), budget, view)
    outcome = Outcome(search.status, nodes=monitor.nodes + search.nodes)
    outcome.statistics = search.statistics or _statistics(monitor)
    if search.point is not None:
        try:
            if problem.switches:
                relaxed = _solve_lp(_switched_as(problem, search.point), budget)
        except LimitReached as limit:
            return Outcome(limit.status, nodes=outcome.nodes), NO_FACT
        if relaxed.ray is None:
            raise ProofError("presolve made a bounded relaxation unbounded")
        outcome.status, outcome.point = Status.UNBOUNDED, search.point
        outcome.ray = _whole_on_integers(problem, relaxed.ray)
    return outcome, conclusion if search.status == Status.INFEASIBLE else NO_FACT


def _solve_lp(problem: Problem, budget: Budget) -> LpSolution:
    solution = solve_lp(problem, budget)
    solution.budget = None  # Its vectors are read where a limit would not be caught.
    return solution


def _switched_as(problem: Problem, point: Sequence[fmpq]) -> Problem:
    """The problem with the binary of each switch fixed as at `point`, and their bounds."""
    lower, upper = list(problem.lower), list(problem.upper)
    for switch in problem.switches:
        lower[switch.binary] = upper[switch.binary] = point[switch.binary]
    fixed = replace(problem, lower=lower, upper=upper)
    return ProvenLp(fixed, Facts.original(fixed)).switched(ProofLog()).problem


def _whole_on_integers(problem: Problem, ray: Point) -> Point:
    factor = fmpz(1)
    for step, integer in zip(ray, problem.integer, strict=True):
        if integer:
            factor = factor.lcm(step.q)
    return [step * factor for step in ray]


def _statistics(monitor: Monitor) -> dict[str, Any]:
    return {
        "closed": dict(monitor.closed),
        "incumbents": dict(monitor.incumbent.sources),
        "counts": dict(monitor.counts),
        "seconds": dict(monitor.seconds),
        **nested(monitor.tallies),
    }
