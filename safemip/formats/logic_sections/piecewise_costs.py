"""The columns that we add for Gurobi's piecewise-linear costs, and that its answers lack."""

from __future__ import annotations

from itertools import pairwise

from flint import fmpq

from safemip.model.logic.conditions import Piecewise
from safemip.model.problem import Problem


def cost_column_name(argument: str) -> str:
    return f"__pwl({argument})"


def cost_functions(problem: Problem) -> list[Piecewise]:
    names = problem.col_names
    return [
        each
        for each in problem.logic
        if isinstance(each, Piecewise)
        and names[each.result] == cost_column_name(names[each.argument])
    ]


def best_value(function: Piecewise, argument: fmpq, maximize: bool) -> fmpq:
    """There is a choice only at a jump."""
    points = function.points
    if values := [y for x, y in points if x == argument]:
        return max(values) if maximize else min(values)
    pieces = [(left, right) for left, right in pairwise(points) if left[0] < right[0]]
    (x0, y0), (x1, y1) = next((piece for piece in pieces if argument < piece[1][0]), pieces[-1])
    return y0 + (y1 - y0) * (argument - x0) / (x1 - x0)
