"""The entry to the solver: any problem, of either sense, to its exact outcome."""

from __future__ import annotations

from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import compress, count
from typing import TYPE_CHECKING

import numpy as np

from safemip.lp.warm_start import WarmStart
from safemip.model.errors import ModelError
from safemip.model.float_state import host_floats, standard_floats
from safemip.model.outcome import Outcome, Status
from safemip.model.problem import Problem
from safemip.model.quotients import negated
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget
from safemip.runtime.interrupts import stopping_on_interrupt
from safemip.search.linear import solve_if_tiny, solve_linear
from safemip.search.state.settings import Settings, check_ranging

if TYPE_CHECKING:
    from safemip.search.checkpoint import Checkpoint
    from safemip.search.driver.stages import Team
    from safemip.search.parallel.pool import Pool


def solve(
    problem: Problem, settings: Settings | None = None, budget: Budget | None = None
) -> Outcome:
    """Solve `problem`, and write the certificate if one is wanted.

    A limit or Ctrl-C ends the solve with the best exact point and a rigorous bound.
    """
    settings, budget = settings or Settings(), budget or Budget()
    is_lp = not (problem.logic or any(problem.integer))
    is_bare = is_lp and settings.wants_only_the_answer and not budget.exhausted()
    if is_bare and (outcome := solve_if_tiny(problem, settings.warm or WarmStart(), budget)):
        return outcome
    warm = None if is_lp else settings.warm
    if warm is not None:
        settings = _with_last_incumbent(problem, settings, warm)
    if settings.ranging:
        check_ranging(problem)
    if settings.solutions is not None:
        problem = replace(problem, listed=tuple(compress(count(), problem.integer)))
    if settings.separate is not None:
        from safemip.search.generation import solve_lazily

        if is_lp and settings.warm is None:
            settings = replace(settings, warm=WarmStart())
        with stopping_on_interrupt(budget):
            outcome = solve_lazily(problem, settings, budget, _translate_and_solve)
    else:
        outcome = _translate_and_solve(problem, settings, budget)
    outcome.solution_values = tuple(map(problem.objective_value, outcome.solutions or ()))
    if warm is not None and outcome.point is not None:
        warm.point = list(outcome.point)
    return outcome


def _translate_and_solve(problem: Problem, settings: Settings, budget: Budget) -> Outcome:
    if problem.logic:
        from safemip.search.logical import solve_logical

        return solve_logical(problem, settings, budget, _solve)
    return _solve(problem, settings, budget)


def _with_last_incumbent(problem: Problem, settings: Settings, warm: WarmStart) -> Settings:
    """A start of the caller's comes first. Where no node is allowed, no LP repairs the point."""
    if settings.start is not None or (start := warm.start(problem)) is None:
        return replace(settings, warm=None)
    return replace(settings, warm=None, start=start, repair_start=settings.node_limit != 0)


def _solve(problem: Problem, settings: Settings, budget: Budget) -> Outcome:
    lazy = settings.lazy
    spreads = settings.workers > 1 or settings.scheduler is not None
    spreads &= problem.listed is None and lazy is None
    records = settings.checkpoint is not None or settings.certificate is not None
    if settings.debug_point is not None and (spreads or records):
        raise ModelError(
            "debugging against a solution needs one worker, no checkpoint and no certificate"
        )
    minimization = problem.minimization()
    with ExitStack() as stack:
        host = stack.enter_context(standard_floats())
        if settings.observer is not None:
            settings = replace(settings, observer=host_floats(host)(settings.observer))
        if lazy is not None:
            lazy.separate = host_floats(host)(lazy.separate)
        stack.enter_context(stopping_on_interrupt(budget))
        stack.enter_context(np.errstate(all="ignore"))  # a guess may overflow, and that is no news
        checkpoint = _open_checkpoint(minimization, settings, budget, stack)
        log = checkpoint.log if checkpoint else _open_log(minimization, settings, stack)
        if settings.certify_symmetry and problem.is_plain:
            log.certifies_symmetry = True
        with ExitStack() as workers:
            with host_floats(host):  # Dask loads whatever libraries it is configured to.
                team = _open_team(settings, log, workers) if spreads else None
            if any(problem.integer):
                # Imported late, so that an LP does not pay for loading the search.
                from safemip.search.mixed import solve_mixed

                outcome, conclusion = solve_mixed(
                    minimization, settings, budget, log, problem.maximize, team, checkpoint
                )
            else:
                outcome, conclusion = solve_linear(minimization, settings, budget, log)
        if lazy is not None:
            from safemip.search.generation import judge

            judge(outcome, lazy, was_searched=any(problem.integer))
        if settings.certificate is not None and (lazy is None or lazy.is_final):
            from safemip.search.certify import write_certificate

            write_certificate(settings, log, outcome, conclusion, budget)
    if problem.listed is not None and outcome.solutions is None:
        is_optimal = outcome.status is Status.OPTIMAL  # as an LP, which has one point to list
        outcome.solutions = [list(outcome.point or ())] if is_optimal else []
        outcome.exhausted = is_optimal or outcome.status is Status.INFEASIBLE
    if problem.maximize:
        _negate(outcome)
    outcome.wants_ranges = settings.ranging
    outcome.seconds = budget.elapsed()
    return outcome


def _open_checkpoint(
    problem: Problem, settings: Settings, budget: Budget, stack: ExitStack
) -> Checkpoint | None:
    if settings.checkpoint is None:
        return None
    from safemip.search.checkpoint import open_checkpoint

    certified = settings.certificate is not None
    return stack.enter_context(
        open_checkpoint(settings.checkpoint, problem, certified, budget, settings.certify_symmetry)
    )


def _open_team(settings: Settings, log: ProofLog, stack: ExitStack) -> Team:
    from safemip.search.parallel import processes, team

    pool: Pool
    if settings.scheduler is None:
        pool = processes.ProcessPool(settings.workers)
    else:
        from safemip.search.parallel.cluster import ClusterPool

        pool = ClusterPool(settings.scheduler, settings.workers if settings.workers > 1 else None)
    return stack.enter_context(closing(team.Team(pool, log)))


def _open_log(problem: Problem, settings: Settings, stack: ExitStack) -> ProofLog:
    if settings.debug_point is not None:
        from safemip.proof.debugging import DebugLog

        return stack.enter_context(closing(DebugLog(problem, settings.debug_point)))
    if settings.certificate is not None:
        from safemip.proof.recorder import Recorder

        return stack.enter_context(closing(Recorder(problem)))
    return ProofLog()


def _negate(outcome: Outcome) -> None:
    """Turn the outcome of minimising the negated objective into that of maximising it."""
    if outcome.objective is not None:
        outcome.objective = -outcome.objective
    if outcome.dual_bound is not None:
        outcome.dual_bound = -outcome.dual_bound
    if outcome.duals is not None:
        outcome.duals = negated(outcome.duals)
    if outcome.reduced_costs is not None:
        outcome.reduced_costs = negated(outcome.reduced_costs)
    if outcome.ranges is not None:
        cost = [(upper and -upper, lower and -lower) for lower, upper in outcome.ranges.cost]
        outcome.ranges = outcome.ranges._replace(cost=cost)
