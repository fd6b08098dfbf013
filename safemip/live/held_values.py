"""The point of a modelling layer, whose variables each hold a value or none."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from flint import fmpq

from safemip.formats.solutions import Claim
from safemip.live.holdings import no_answer, reported
from safemip.model.numbers import ZERO
from safemip.model.problem import Problem


def held_claim(host: str, problem: Problem, values: Sequence[object]) -> Claim:
    """A variable with no cost and in no row may never reach the solver, so it needs no value."""
    used = set(chain.from_iterable(problem.row_cols))
    point = list(values)
    for col, value in enumerate(values):
        if value is None:
            if col in used or problem.cost[col]:
                raise no_answer(host, f"the variable {problem.col_names[col]!r} has no value")
            point[col] = _nearest_to_zero(problem, col)
    return reported(host, point)


def _nearest_to_zero(problem: Problem, col: int) -> fmpq:
    lower, upper, integer = problem.lower[col], problem.upper[col], problem.integer[col]
    if lower is not None and lower > 0:
        return fmpq(lower.ceil()) if integer else lower
    if upper is not None and upper < 0:
        return fmpq(upper.floor()) if integer else upper
    return ZERO
