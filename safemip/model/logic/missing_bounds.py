"""Bounds that a problem's rows imply, for the columns that state none."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.model.numbers import ZERO

if TYPE_CHECKING:
    from safemip.model.problem import Problem

Limits = dict[int, list[fmpq | None]]
"""The lower bounds under the sign 1, and the upper ones under -1."""

_PASSES = 20


def with_missing_bounds(problem: Problem, wanted: Collection[int]) -> Limits:
    """The bounds, with infinite ones filled in until the `wanted` columns have theirs.

    A pass uses only what the passes before it have found, so the order of the rows does not matter.
    """
    limits: Limits = {1: list(problem.lower), -1: list(problem.upper)}
    rows = list(zip(problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs, strict=True))
    news = set(range(problem.num_cols))
    for _ in range(_PASSES):
        if not news or all(limits[sign][j] is not None for j in wanted for sign in limits):
            break
        found: dict[tuple[int, int], fmpq] = {}
        for cols, coefs, lhs, rhs in rows:
            if lhs is not None and not news.isdisjoint(cols):
                _deduce(limits, cols, coefs, lhs, found)
            if rhs is not None and not news.isdisjoint(cols):
                _deduce(limits, cols, [-a for a in coefs], -rhs, found)
        for (sign, j), signed in found.items():
            limits[sign][j] = sign * signed
        news = {j for _, j in found}
    return limits


def _deduce(
    limits: Limits,
    cols: list[int],
    coefs: list[fmpq],
    side: fmpq,
    found: dict[tuple[int, int], fmpq],
) -> None:
    """From `coefs'x >= side`, the greatest `found[sign, j]` that `sign * x[j]` must reach."""
    signs = [1 if a > 0 else -1 for a in coefs]
    best = [limits[-sign][j] for j, sign in zip(cols, signs, strict=True)]
    endless = sum(bound is None for bound in best)
    if endless > 1:
        return
    peak = sum((a * b for a, b in zip(coefs, best, strict=True) if b is not None), ZERO)
    for j, a, sign, bound in zip(cols, coefs, signs, best, strict=True):
        if limits[sign][j] is None and (bound is None or not endless):
            others = peak if bound is None else peak - a * bound
            least = (side - others) / abs(a)
            found[sign, j] = max(least, found.get((sign, j), least))
