"""Replaces each number that rounding has moved off a simple fraction by that fraction.

A number is simple if it is whole, if its numerator times its denominator is at most 10^10, or if it
is a decimal of at most ten significant digits. About one random double in 10,000 lies near such a
number by chance. `verify --snap` rebuilds the model by this rule, so old certificates rest on it.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import fmpq

from safemip.model.float_state import standard_floats
from safemip.model.logic.conditions import Condition, Extremum, Indicator, Piecewise, Row, Semi
from safemip.model.numbers import from_double, nearest_double
from safemip.model.outcome import Change
from safemip.model.problem import Problem
from safemip.model.scalars import exact

UNITS = 8
"""How far a number may move, in units in the last place of its nearest double."""

_DIGITS = 10
_HEIGHT = 10**_DIGITS


@standard_floats()
def snapped(problem: Problem) -> tuple[Problem, list[Change]]:
    """The new problem, and each number that changed. No number becomes zero."""
    known: dict[int, fmpq] = {}  # by identity, as equal numbers are mostly one object
    changes: list[Change] = []

    def snap(value: Any, kind: str, row: str | None = None, column: str | None = None) -> Any:
        if value is None:
            return None
        if (new := known.get(id(value))) is None:
            new = known[id(value)] = simple_neighbour(value)
        if new is not value:
            changes.append(Change(kind, row, column, value, new))
        return new

    columns, rows = problem.col_names, problem.row_names

    def by_column(values: list[Any], kind: str) -> list[Any]:
        return [snap(value, kind, None, name) for value, name in zip(values, columns, strict=True)]

    def by_row(values: list[Any], kind: str) -> list[Any]:
        return [snap(value, kind, name) for value, name in zip(values, rows, strict=True)]

    result = replace(
        problem,
        row_coefs=[
            [snap(a, "coefficient", row, columns[j]) for j, a in zip(cols, coefs, strict=True)]
            for row, cols, coefs in zip(rows, problem.row_cols, problem.row_coefs, strict=True)
        ],
        lhs=by_row(problem.lhs, "lhs"),
        rhs=by_row(problem.rhs, "rhs"),
        lower=by_column(problem.lower, "lower"),
        upper=by_column(problem.upper, "upper"),
        cost=by_column(problem.cost, "cost"),
        offset=snap(problem.offset, "constant"),
        logic=tuple(_snapped_condition(problem, condition, snap) for condition in problem.logic),
    )
    return result, changes


def _snapped_condition(problem: Problem, old: Condition, snap: Callable[..., Any]) -> Condition:
    """The weights of a set only give its order, and stay."""
    names = problem.col_names
    if isinstance(old, Indicator):
        cols, coefs, lhs, rhs = old.row
        coefs = [
            snap(a, "coefficient", old.name, names[j]) for j, a in zip(cols, coefs, strict=True)
        ]
        sides = snap(lhs, "lhs", old.name), snap(rhs, "rhs", old.name)
        return replace(old, row=Row(cols, coefs, *sides))
    if isinstance(old, Semi):
        j = old.column
        ends = (old.lower, problem.lower[j], "lower"), (old.upper, problem.upper[j], "upper")
        # An end that is the column's bound too has been listed as that.
        low, high = (
            simple_neighbour(end) if end and end == bound else snap(end, kind, None, names[j])
            for end, bound, kind in ends
        )
        return Semi(j, low, high)
    if isinstance(old, Extremum):
        return replace(old, constant=snap(old.constant, "operand", old.name))
    if isinstance(old, Piecewise) and _stays_a_path(old.points):
        across, up = names[old.argument], names[old.result]
        points = [
            (snap(x, "breakpoint", old.name, across), snap(y, "breakpoint", old.name, up))
            for x, y in old.points
        ]
        return replace(old, points=points)
    return old


def _stays_a_path(points: list[tuple[fmpq, fmpq]]) -> bool:
    moved = [(simple_neighbour(x), simple_neighbour(y)) for x, y in points]
    return all(one != other and one[0] <= other[0] for one, other in pairwise(moved))


def simple_neighbour(value: fmpq) -> fmpq:
    """The simple number next to `value`, or `value` itself if it is simple or has none."""
    if value.q == 1 or (value.height_bits() < 40 and abs(value.p) * value.q <= _HEIGHT):
        return value
    near = nearest_double(value)
    if not sys.float_info.min <= abs(near) < math.inf:
        return value
    decimal = exact(f"{near:.{_DIGITS - 1}e}")
    if decimal == value:
        return value
    reach = UNITS * from_double(math.ulp(near))
    for simple in (fmpq(round(near)), _nearest_fraction(near), decimal):
        if abs(simple - value) <= reach:
            return simple
    return value


def _nearest_fraction(near: float) -> fmpq:
    """Its numerator is about `near` times its denominator, which so is limited to a square root."""
    fraction = Fraction(near)
    most = math.isqrt(math.floor(_HEIGHT / abs(fraction))) + 1
    fraction = fraction.limit_denominator(min(most, _HEIGHT))
    is_simple = abs(fraction.numerator) * fraction.denominator <= _HEIGHT
    return fmpq(fraction.numerator, fraction.denominator) if is_simple else fmpq(0)
