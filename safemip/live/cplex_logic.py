"""What the variable types, indicators and functions of CPLEX mean, also behind docplex."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from safemip.live.assembly import Assembly
from safemip.live.cplex_status import INFINITY
from safemip.model.logic.conditions import Piecewise, Row
from safemip.model.logic.general import piecewise
from safemip.model.numbers import ONE, ZERO

IF, ONLY_IF, EQUIVALENCE = 1, 2, 3


def add_variable(assembly: Assembly, name: str | None, kind: str, lb: Any, ub: Any) -> None:
    # There CPLEX forbids zero, or without its presolve drops the upper bound.
    if kind in ("S", "N") and (ub < 0 or lb < ub == 0):
        raise assembly.unsupported("semi-continuous variables with no positive bound", name)
    assembly.add_column(name, kind, lb, ub)


def add_implication(
    assembly: Assembly, name: str | None, kind: int, binary: int, value: int, row: Row
) -> None:
    """`binary == value` implies `row`, or follows from it, or both. CPLEX makes it a binary."""
    if kind not in (IF, ONLY_IF, EQUIVALENCE):
        raise assembly.unsupported(f"indicator constraints of the type {kind}", name)
    assembly.make_binary(binary)
    if kind != ONLY_IF:
        assembly.add_indicator(name, binary, value, row)
    if kind == IF:
        return
    failures = _failures(assembly, name, row)
    if len(failures) < 2:
        for failure in failures or [Row([], [], ONE, None)]:
            assembly.add_indicator(name, binary, 1 - value, failure)
    elif kind == EQUIVALENCE and len(row.cols) == 1 and row.lhs is not None:
        # Over the whole numbers, the binary is a function with one spike.
        at, on, off = row.lhs / row.coefs[0], fmpq(value), fmpq(1 - value)
        if at.q == 1:
            spike = [(at + step, off if step else on) for step in range(-2, 3)]
            assembly.add_condition(Piecewise(name or "", row.cols[0], binary, spike))
    else:
        raise assembly.unsupported("negated equations that can fail on either side", name)


def _failures(assembly: Assembly, name: str | None, row: Row) -> list[Row]:
    """A row for each side on which `row` can fail within the bounds.

    Unless its activity is whole, what fails is an open set, which CPLEX closes by a tolerance.
    """
    if not all(map(assembly.is_integer, row.cols)) or any(a.q != 1 for a in row.coefs):
        raise assembly.unsupported("equivalences on rows that are not whole", name)
    least, most = _activity(assembly, row, -1), _activity(assembly, row, 1)
    failures = []
    if row.lhs is not None and (least is None or least < row.lhs):
        failures.append(Row(row.cols, row.coefs, None, fmpq(row.lhs.ceil() - 1)))
    if row.rhs is not None and (most is None or most > row.rhs):
        failures.append(Row(row.cols, row.coefs, fmpq(row.rhs.floor() + 1), None))
    return failures


def _activity(assembly: Assembly, row: Row, direction: int) -> fmpq | None:
    total = ZERO
    for j, a in zip(row.cols, row.coefs, strict=True):
        if (bound := assembly.bounds(j)[a * direction > 0]) is None:
            return None
        total += a * bound
    return total


def add_function(
    assembly: Assembly,
    name: str | None,
    result: int,
    argument: int,
    first_slope: Any,
    last_slope: Any,
    xs: list[Any],
    ys: list[Any],
) -> None:
    """The slopes hold before the first point and after the last."""
    if not xs or max(abs(first_slope), abs(last_slope)) >= INFINITY:
        raise assembly.unsupported("piecewise-linear constraints with an infinite slope", name)
    points = assembly.points(xs, ys)
    before = points[0][0] - 1, points[0][1] - assembly.number(first_slope)
    after = points[-1][0] + 1, points[-1][1] + assembly.number(last_slope)
    assembly.add_condition(piecewise(name or "", argument, result, [before, *points, after]))
