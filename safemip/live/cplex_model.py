"""A `cplex.Cplex`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import cplex
from flint import fmpq

from safemip.formats.solutions import Claim
from safemip.live.assembly import Assembly
from safemip.live.cplex_lazy_pool import lazy_rows
from safemip.live.cplex_status import INFINITY, assertion_of
from safemip.live.holdings import Holdings, asserted, reported, unsupported
from safemip.model.problem import Problem

HOST = "CPLEX"
_NO_NAMES = 1219
_SENSES = {"L": (False, True), "G": (True, False), "E": (True, True)}
_REFUSED_TYPES = {"S": "semi-continuous variables", "N": "semi-integer variables"}
_REFUSED_PARTS = {
    "quadratic_constraints": "quadratic constraints",
    "SOS": "SOS constraints",
    "indicator_constraints": "indicator constraints",
    "pwl_constraints": "piecewise-linear constraints",
}


def read(model: Any) -> Holdings:
    with _silent_copy(model) as copy:
        _refuse_unsupported(model, copy)
        lazy = model.linear_constraints.advanced.get_num_lazy_constraints()
        problem = _problem(copy, model.get_problem_name(), lazy)
    return Holdings(problem, partial(_claim, model))


@contextmanager
def _silent_copy(model: Any) -> Iterator[Any]:
    """Asking for names that do not exist prints an error, and the lazy pool is read by edits."""
    copy: Any = cplex.Cplex(model)
    try:
        for stream in ("log", "results", "warning", "error"):
            getattr(copy, f"set_{stream}_stream")(None)
        yield copy
    finally:
        copy.end()


def _refuse_unsupported(model: Any, copy: Any) -> None:
    if model.multiobj.get_num() > 1:
        raise unsupported(HOST, "multiple objectives")
    if model.objective.get_num_quadratic_nonzeros():
        raise unsupported(HOST, "a quadratic objective")
    for part, construct in _REFUSED_PARTS.items():
        if getattr(model, part).get_num():
            raise unsupported(HOST, construct, _names(getattr(copy, part))[0])
    kind = model.get_problem_type()
    if kind not in (model.problem_type.LP, model.problem_type.MILP):
        raise unsupported(HOST, f"the problem type {model.problem_type[kind]}")


def _problem(model: Any, title: str, lazy: int) -> Problem:
    assembly, columns, rows = Assembly(HOST, INFINITY), model.variables, model.linear_constraints
    has_types = model.get_problem_type() == model.problem_type.MILP and columns.get_num()
    kinds = columns.get_types() if has_types else "C" * columns.get_num()
    bounds = columns.get_lower_bounds(), columns.get_upper_bounds()
    for name, kind, lb, ub in zip(_names(columns), kinds, *bounds, strict=True):
        if kind not in ("C", "I", "B"):
            raise unsupported(HOST, _REFUSED_TYPES.get(kind, f"variables of type {kind}"), name)
        assembly.add_column(name, lb, ub, integer=kind == "I", binary=kind == "B")
    facts = _names(rows), rows.get_rows(), rows.get_senses(), rows.get_rhs()
    for name, row, sense, side, width in zip(*facts, rows.get_range_values(), strict=True):
        assembly.add_row(name, row.ind, row.val, *_sides(assembly, name, sense, side, width))
    objective = model.objective
    cost, offset = objective.get_linear(), objective.get_offset()
    maximize = objective.get_sense() == objective.sense.maximize
    for name, cols, coefs, sense, side in lazy_rows(model, lazy):
        assembly.add_row(name, cols, coefs, *_sides(assembly, name, sense, side, 0.0))
    return assembly.finish(title, cost, offset, maximize)


def _sides(
    assembly: Assembly, name: str, sense: str, side: float, width: float
) -> tuple[fmpq | None, fmpq | None]:
    if sense != "R":
        has_lower, has_upper = _SENSES[sense]
        return assembly.sides(side, name, has_lower=has_lower, has_upper=has_upper)
    near = assembly.upper(side, name) if width < 0 else assembly.lower(side, name)
    if abs(width) >= INFINITY:
        far = None
    elif near is None:
        raise unsupported(HOST, "a finite range from an infinite side", name)
    else:
        far = near + assembly.number(width)
    return (far, near) if width < 0 else (near, far)


def _names(parts: Any) -> list[str]:
    try:
        return parts.get_names()
    except cplex.exceptions.CplexSolverError as error:
        if error.args[2] != _NO_NAMES:
            raise
        return [""] * parts.get_num()


def _claim(model: Any) -> Claim:
    if assertion := assertion_of(model, HOST):
        return asserted(HOST, assertion)
    return reported(HOST, model.solution.get_values(), model.solution.get_objective_value())
