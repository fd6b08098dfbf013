"""The feasible point of an LP that is nearest to a given one.

Distance is the largest move of any column, as a share of its size or of 1, whichever is more. So
"within a distance" is a box, and one exact LP decides whether the box holds a feasible point.
Among those it takes the least sum of moves, which needs no further rows: with `c` the given point
pushed into its bounds, each column is `c + up - down`.
"""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from safemip.lp.solve import solve_lp
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget


def size(value: fmpq) -> fmpq:
    return max(ONE, abs(value))


def boxed(problem: Problem, centre: Point, distance: fmpq) -> Problem:
    """The problem with its bounds cut down to the points within `distance` of `centre`."""
    lower: list[fmpq | None] = []
    upper: list[fmpq | None] = []
    for x, low, high in zip(centre, problem.lower, problem.upper, strict=True):
        radius = distance * size(x)
        lower.append(x - radius if low is None else max(low, x - radius))
        upper.append(x + radius if high is None else min(high, x + radius))
    return replace(problem, lower=lower, upper=upper)


def project(lp: Problem, target: Point, budget: Budget) -> Point | None:
    """A feasible point of `lp` near `target`, or `None` if it has none at all."""
    start: Point = []
    directions: list[list[tuple[int, int]]] = []
    moves = Problem([], [], [], [], [], [], [], [])
    for x, low, high in zip(target, lp.lower, lp.upper, strict=True):
        if low is not None and high is not None and low > high:
            return None
        x = low if low is not None and x < low else high if high is not None and x > high else x
        start.append(x)
        directions.append([])
        for sign, bound in ((1, high), (-1, low)):
            if bound is None or bound != x:
                directions[-1].append((moves.num_cols, sign))
                moves.cost.append(fmpq(1, 1 << size(x).floor().bit_length()))
                moves.upper.append(None if bound is None else abs(bound - x))
    moves.lower, moves.integer = [ZERO] * moves.num_cols, [False] * moves.num_cols
    for i, activity in enumerate(lp.activities(start)):
        entries = zip(lp.row_cols[i], lp.row_coefs[i], strict=True)
        row = {k: a if sign > 0 else -a for j, a in entries for k, sign in directions[j]}
        low, high = lp.lhs[i], lp.rhs[i]
        moves.row_cols.append(list(row))
        moves.row_coefs.append(list(row.values()))
        moves.lhs.append(None if low is None else low - activity)
        moves.rhs.append(None if high is None else high - activity)
    steps = solve_lp(moves, budget).x
    if steps is None:
        return None
    return [
        sum((sign * steps[k] for k, sign in pairs), x)
        for x, pairs in zip(start, directions, strict=True)
    ]
