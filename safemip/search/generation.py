"""Solves a problem with lazy rows: in one search if it has integers, and else in rounds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from flint import fmpq

from safemip.model.logic.missing_bounds import with_missing_bounds
from safemip.model.outcome import Outcome, Snapshot
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.state.lazy_rows import LazyRows, meets
from safemip.search.state.settings import Settings

_FARTHEST = 1000  # bits, so that a function may still turn the values into doubles


def solve_lazily(
    problem: Problem,
    settings: Settings,
    budget: Budget,
    solve: Callable[[Problem, Settings, Budget], Outcome],
) -> Outcome:
    """Search again, with the rows so far as the problem's own, until an outcome is final."""
    assert settings.separate is not None
    nodes = 0
    problem = replace(problem, has_lazy_rows=True)
    while True:
        lazy = LazyRows(settings.separate, problem.num_cols)
        outcome = solve(problem, replace(settings, lazy=lazy), budget)
        nodes, grown = nodes + outcome.nodes, problem.with_rows(lazy.rows, lazy.names)
        if lazy.is_final and not _needs_new_proof(problem, grown, settings):
            return replace(outcome, nodes=nodes)
        if settings.observer is not None:
            known = Snapshot(nodes, 0, None, outcome.dual_bound, budget.elapsed())
            if not any(problem.integer) and settings.observer(known):
                budget.stop()
        left = None if settings.node_limit is None else settings.node_limit - outcome.nodes
        problem, settings = grown, replace(settings, node_limit=left)
        if points := [point for point in lazy.accepted if meets(point, lazy.rows)]:
            best = (max if problem.maximize else min)(points, key=problem.objective_value)
            settings = replace(settings, start=dict(enumerate(best)))


def judge(outcome: Outcome, lazy: LazyRows, was_searched: bool) -> None:
    """Decide whether the outcome holds for the problem with its lazy rows."""
    if was_searched and outcome.ray is None:
        # The search has pruned by each point that was accepted, so none may break a later row.
        lazy.is_final = all(meets(point, lazy.rows) for point in lazy.accepted)
    else:
        for point in () if outcome.point is None else _along(list(outcome.point), outcome.ray):
            if not lazy.admits(point):
                break
        lazy.is_final = not lazy.rows


def _along(point: Point, ray: Point | None) -> Iterator[Point]:
    """The point, and then others ever further along the ray, in whole steps."""
    yield point
    if ray is not None:
        sizes = [step.p.bit_length() - step.q.bit_length() for step in ray if step]
        most, bits = max(_FARTHEST - max(sizes) - 1, _FARTHEST // 2 - min(sizes)), -1
        while bits < max(most, 0):
            bits = max(min(2 * bits + 2, most), 0)
            steps = fmpq(2) ** bits
            yield [x + steps * step for x, step in zip(point, ray, strict=True)]


def _needs_new_proof(problem: Problem, grown: Problem, settings: Settings) -> bool:
    """The checker translates logic with all the rows at hand, and these may give new bounds."""
    if not problem.logic or settings.certificate is None:
        return False
    wanted = {j for condition in problem.logic for j in condition.columns()}
    return with_missing_bounds(problem, wanted) != with_missing_bounds(grown, wanted)
