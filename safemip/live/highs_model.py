"""A `highspy.Highs`. Its enumerations go by name, since only the oracle imports highspy."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from safemip.formats.solutions import Assertion, Claim
from safemip.live.assembly import Assembly
from safemip.live.holdings import (
    CUT_OFF,
    NOT_SOLVED,
    Holdings,
    asserted,
    no_answer,
    no_point,
    reported,
    unsupported,
)

HOST = "HiGHS"
_FEASIBLE = 2
_ASSERTIONS = {
    "kInfeasible": Assertion.INFEASIBLE,
    "kUnbounded": Assertion.UNBOUNDED,
    "kUnboundedOrInfeasible": Assertion.INFEASIBLE_OR_UNBOUNDED,
}
_TYPES = {"kContinuous": "C", "kInteger": "I", "kSemiContinuous": "S", "kSemiInteger": "N"}


def read(model: Any) -> Holdings:
    if model.getHessianNumNz() and any(model.getModel().hessian_.value_):
        raise unsupported(HOST, "a quadratic objective")
    if hasattr(model, "getNumLinearObjectives") and model.getNumLinearObjectives():
        raise unsupported(HOST, "multiple objectives, or one from addLinearObjective")
    lp, options = model.getLp(), model.getOptions()
    assembly, width, height = Assembly(HOST, options.infinite_bound), lp.num_col_, lp.num_row_
    names, cost = _padded(lp.col_names_, width), _floats(lp.col_cost_, width)
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * width
    bounds = _floats(lp.col_lower_, width), _floats(lp.col_upper_, width)
    for name, kind, price, lb, ub in zip(names, kinds, cost, *bounds, strict=True):
        if kind == "kImplicitInteger":
            raise unsupported(HOST, "implicit integer variables", name)
        if abs(price) >= options.infinite_cost:
            raise unsupported(HOST, "variables of infinite cost", name)
        assembly.add_column(name, _TYPES.get(kind, kind), lb, ub)
    sides = _floats(lp.row_lower_, height), _floats(lp.row_upper_, height)
    for name, row, lhs, rhs in zip(_padded(lp.row_names_, height), _rows(lp), *sides, strict=True):
        limits = assembly.lower(lhs, name), assembly.upper(rhs, name)
        assembly.add_row(name, assembly.row(*row, *limits))
    problem = assembly.finish(lp.model_name_, cost, lp.offset_, lp.sense_.name == "kMaximize")
    return Holdings(problem, partial(_claim, model, any(problem.integer) or bool(problem.logic)))


def _rows(lp: Any) -> Iterator[tuple[list[int], list[float]]]:
    matrix = lp.a_matrix_
    starts, index, values = list(matrix.start_), list(matrix.index_), list(matrix.value_)
    if matrix.format_.name == "kRowwise":
        for start, end in pairwise(starts[: lp.num_row_ + 1]):
            yield index[start:end], values[start:end]
    elif matrix.format_.name == "kColwise":
        rows: list[tuple[list[int], list[float]]] = [([], []) for _ in range(lp.num_row_)]
        for col, (start, end) in enumerate(pairwise(starts[: lp.num_col_ + 1])):
            for k in range(start, end):
                cols, coefs = rows[index[k]]
                cols.append(col)
                coefs.append(values[k])
        yield from rows
    else:
        raise unsupported(HOST, f"a matrix in the format {matrix.format_.name}")


def _floats(values: Any, size: int) -> list[float]:
    """A `HighsLp` may hold more values than it has columns or rows."""
    return list(map(float, values[:size]))


def _padded(names: list[str], size: int) -> list[str]:
    return [*names, *[""] * size][:size]


def _claim(model: Any, is_mip: bool) -> Claim:
    status, info = model.getModelStatus().name, model.getInfo()
    if status == "kNotset":  # The values of an earlier solve may still count as valid.
        raise no_answer(HOST, NOT_SOLVED)
    if status == "kInfeasible" and is_mip and model.getOptions().objective_bound < math.inf:
        raise no_answer(HOST, CUT_OFF)
    if status in _ASSERTIONS:
        return asserted(HOST, _ASSERTIONS[status])
    solution = model.getSolution()
    is_offered = status == "kOptimal" or info.primal_solution_status == _FEASIBLE
    if not (solution.value_valid and is_offered):
        raise no_point(HOST, status)
    return reported(HOST, solution.col_value, info.objective_function_value)
