"""The classic cause of a wrong answer: a nearly whole integer that opens a big-M row.

Some solvers round the integers before they print them, so the fraction itself may be gone. What
shows either way is a row that the rounded point breaks, and that a tiny move of one integer mends.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from safemip.audit.fixed_lp import within
from safemip.audit.projection import size
from safemip.model.problem import Point, Problem

_LOOKS_INTEGRAL = fmpq(1, 10**4)


class Leak(NamedTuple):
    row: int
    column: int
    coefficient: fmpq
    amount: fmpq
    """By how much the rounded point breaks the row."""
    value: fmpq
    """A value of the column that mends it."""


def leaks(problem: Problem, written: Point, rounded: Point, nearby: fmpq) -> list[Leak]:
    """For each row that is broken by more than rounding, the likeliest leak. The worst is first."""
    found = []
    for i, activity in enumerate(problem.activities(rounded)):
        low, high = problem.lhs[i], problem.rhs[i]
        side = low if low is not None and activity < low else high
        if (
            side is None
            or within(activity, low, high)
            or abs(side - activity) <= nearby * size(side)
        ):
            continue
        shortfall = side - activity
        candidates = [
            Leak(i, j, a, abs(shortfall), value)
            for j, a in zip(problem.row_cols[i], problem.row_coefs[i], strict=True)
            if problem.integer[j] and abs(shortfall / a) <= _LOOKS_INTEGRAL
            if within(value := rounded[j] + shortfall / a, problem.lower[j], problem.upper[j])
        ]
        if candidates:
            fractional = [leak for leak in candidates if written[leak.column].q != 1]
            found.append(max(fractional or candidates, key=lambda leak: abs(leak.coefficient)))
    return sorted(found, key=lambda leak: leak.amount, reverse=True)
