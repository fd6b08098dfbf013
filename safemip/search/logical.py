"""The outcome of a problem with logical conditions, from that of its translation."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from flint import fmpq

from safemip.model.errors import ProofError
from safemip.model.logic.needless_values import without_needless_values
from safemip.model.logic.translation import translated
from safemip.model.numbers import ZERO
from safemip.model.outcome import Outcome, Snapshot
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.state.settings import Settings

Solve = Callable[[Problem, Settings, Budget], Outcome]

_NOISE = fmpq(1, 10**5)
_NODES_FOR_A_START = 200


def solve_logical(problem: Problem, settings: Settings, budget: Budget, solve: Solve) -> Outcome:
    """`solve` takes a problem that has only switches."""
    needs_all = not problem.is_plain or settings.debug_point is not None
    capped = problem if needs_all else without_needless_values(problem)
    whole, count, observer = translated(capped), problem.num_cols, settings.observer

    def own(point: Point) -> Point:
        if not problem.is_feasible(point := list(point)[:count]):
            raise ProofError("a point of the translated model breaks a logical condition")
        return point

    def observe(snapshot: Snapshot) -> bool | None:
        point = snapshot.new_point
        return observer and observer(replace(snapshot, new_point=point and own(point)))

    start, known = settings.start, settings.debug_point
    settings = replace(
        settings,
        observer=observer and observe,
        start=start and _completed_start(capped, whole, start, budget, solve),
        debug_point=known and _completed(whole, known, solve),
    )
    outcome = solve(whole, settings, budget)
    return replace(
        outcome,
        point=None if outcome.point is None else own(list(outcome.point)),
        solutions=outcome.solutions and list(map(own, outcome.solutions)),
        ray=outcome.ray and outcome.ray[:count],
        duals=None,
        reduced_costs=None,
        farkas=None,
    )


def _completed(whole: Problem, point: Point, solve: Solve) -> Point:
    """A feasible point of the model, with values for the columns that its translation has added."""
    box = {j: (value, value) for j, value in enumerate(point)}
    completed = solve(_within(whole, box), Settings(), Budget()).point
    if completed is None:
        raise ProofError("the translation has lost a point of the model")
    return list(completed)


def _completed_start(
    problem: Problem, whole: Problem, start: Mapping[int, fmpq], budget: Budget, solve: Solve
) -> dict[int, fmpq] | None:
    """A point of the translation that is at `start`, or near it, or at least has its integers."""
    point = [start.get(j, ZERO) for j in range(problem.num_cols)]
    for j, (low, high) in enumerate(zip(problem.lower, problem.upper, strict=True)):
        point[j] = point[j] if low is None else max(point[j], low)
        point[j] = point[j] if high is None else min(point[j], high)
    if problem.is_feasible(point):
        return dict(enumerate(_completed(whole, point, solve)))
    rounded = {j: fmpq((x + fmpq(1, 2)).floor()) for j, x in enumerate(point) if problem.integer[j]}
    integers = {j: (x, x) for j, x in rounded.items()}
    near = {j: (x - _NOISE * (1 + abs(x)), x + _NOISE * (1 + abs(x))) for j, x in enumerate(point)}
    for box in filter(None, (near | integers, integers)):
        found = solve(_within(whole, box), Settings(node_limit=_NODES_FOR_A_START), budget).point
        if found is not None:
            return dict(enumerate(found))
    return None


def _within(whole: Problem, box: dict[int, tuple[fmpq, fmpq]]) -> Problem:
    lower, upper = list(whole.lower), list(whole.upper)
    for j, (low, high) in box.items():
        lower[j] = low if (old := lower[j]) is None else max(low, old)
        upper[j] = high if (old := upper[j]) is None else min(high, old)
    return replace(whole, lower=lower, upper=upper, listed=None, has_lazy_rows=False)
