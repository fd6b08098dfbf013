"""A path with a jump as two functions of a further column, and the way back.

That is for one that fills its jumps, as Gurobi's PWL allows only the points that it lists.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, pairwise

from flint import fmpq

from safemip.formats.logic_sections.comment_records import Record, add_column, first_columns
from safemip.formats.names import fresh_name
from safemip.model.logic.conditions import Condition, Piecewise
from safemip.model.problem import Problem

NARROWEST_PIECE = fmpq(1, 10**6)
"""Gurobi takes a narrower one for a jump."""


def parameter_name(path: Piecewise, columns: set[str]) -> str:
    return fresh_name(f"along{path.argument}_{path.result}", columns)


def without_jumps(
    problem: Problem, path: Piecewise, columns: set[str], taken: set[str], records: list[Record]
) -> list[Piecewise]:
    """This changes `problem`."""
    widths = [right[0] - left[0] for left, right in pairwise(path.points)]
    if min(widths) > 2 * NARROWEST_PIECE or (not path.fills_jumps and min(widths) == 0):
        return [path]
    along = add_column(problem, parameter_name(path, columns), None, None)
    records.append(("path", problem.col_names[along], path.name))
    xs, ys = ([(fmpq(k), point[axis]) for k, point in enumerate(path.points)] for axis in (0, 1))
    twin = fresh_name(f"{path.name[:80]}_argument", taken)
    return [Piecewise(path.name, along, path.result, ys), Piecewise(twin, along, path.argument, xs)]


def with_jumps(problem: Problem, paths: dict[str, str]) -> Problem:
    n = problem.num_cols - len(paths)
    if not paths or n < 0 or any(problem.cost[n:]) or any(problem.integer[n:]):
        return problem
    if any(bound is not None for bound in problem.lower[n:] + problem.upper[n:]):
        return problem
    logic: list[Condition] = []
    along = n
    for each in problem.logic:
        if logic and along < problem.num_cols and (path := _joined(logic[-1], each, along)):
            if paths.get(problem.col_names[along]) != path.name:
                return problem
            logic[-1], along = path, along + 1
        else:
            logic.append(each)
    uses = chain(*problem.row_cols, *(each.columns() for each in logic))
    if along < problem.num_cols or any(j >= n for j in uses):
        return problem
    return replace(first_columns(problem, n), logic=tuple(logic))


def _joined(up: Condition, across: Condition, along: int) -> Piecewise | None:
    if not (isinstance(up, Piecewise) and isinstance(across, Piecewise)):
        return None
    steps = list(range(len(up.points)))
    if any(f.argument != along or [t for t, _ in f.points] != steps for f in (up, across)):
        return None
    points = [(x, y) for (_, x), (_, y) in zip(across.points, up.points, strict=True)]
    if any(left == right or left[0] > right[0] for left, right in pairwise(points)):
        return None
    return Piecewise(up.name, across.result, up.result, points)
