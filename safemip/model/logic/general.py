"""Gurobi's general constraints as rows and conditions, for its files and its live models."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby, pairwise

from flint import fmpq

from safemip.model.errors import ModelError
from safemip.model.logic.conditions import Piecewise, Row, row_of
from safemip.model.numbers import ONE, ZERO


def and_rows(result: int, arguments: Iterable[int]) -> list[Row]:
    """`result` is 1 just where all the `arguments` are. The caller makes these columns binary."""
    cols = list(dict.fromkeys(arguments))
    each = [Row([result, j], [ONE, -ONE], None, ZERO) for j in cols if j != result]
    return [*each, row_of(_excess(result, cols), fmpq(1 - len(cols)), None)]


def or_rows(result: int, arguments: Iterable[int]) -> list[Row]:
    """`result` is 1 just where one of the `arguments` is. The caller makes these columns binary."""
    cols = list(dict.fromkeys(arguments))
    each = [Row([result, j], [ONE, -ONE], ZERO, None) for j in cols if j != result]
    return [*each, row_of(_excess(result, cols), None, ZERO)]


def _excess(result: int, cols: list[int]) -> list[tuple[int, fmpq]]:
    return [(result, ONE), *((j, -ONE) for j in cols)]


def piecewise(
    name: str,
    argument: int,
    result: int,
    points: Iterable[tuple[fmpq, fmpq]],
    lower: fmpq | None = None,
    upper: fmpq | None = None,
    fills_jumps: bool = True,
) -> Piecewise:
    """The function through `points`, for an `argument` with the bounds `lower` and `upper`.

    CPLEX `fills_jumps`, and so may a cost. Gurobi's PWL allows just the listed points of a jump.

    A jump at either end stops at its last point, so the function has no value beyond it and the
    bound must keep the argument from there. A level piece, out of reach, then closes that jump.
    """
    path = [point for point, _ in groupby(points)]
    subject = f"the piecewise-linear function {name!r}"
    if any(left[0] > right[0] for left, right in pairwise(path)):
        raise ModelError(f"the points of {subject} must go from left to right")
    if not path or path[0][0] == path[-1][0]:
        raise ModelError(f"{subject} needs points at two different arguments")
    (first, start), (last, end) = path[0], path[-1]
    if path[1][0] == first:
        if lower is None or lower < first:
            raise ModelError(f"{subject} starts with a jump, so its argument must be >= {first}")
        path.insert(0, (first - 1, start))
    if path[-2][0] == last:
        if upper is None or upper > last:
            raise ModelError(f"{subject} ends with a jump, so its argument must be <= {last}")
        path.append((last + 1, end))
    has_jump = any(left[0] == right[0] for left, right in pairwise(path))
    return Piecewise(name, argument, result, path, fills_jumps or not has_jump)
