"""A `docplex.mp.model.Model`, as it is stated. What CPLEX gets of it is folded in doubles."""

from __future__ import annotations

from functools import partial
from itertools import chain
from typing import Any

from safemip.formats.solutions import Claim
from safemip.live.assembly import Assembly
from safemip.live.cplex_status import INFINITY, assertion_of
from safemip.live.holdings import NOT_SOLVED, Holdings, asserted, no_answer, reported, unsupported
from safemip.model.errors import ModelError
from safemip.model.numbers import ZERO

HOST = "docplex"
_SENSES = {"LE": (False, True), "GE": (True, False), "EQ": (True, True)}
_REFUSED_TYPES = {"S": "semi-continuous variables", "N": "semi-integer variables"}
# By exact class, since docplex derives its `!=` from its linear constraint.
_ROWS = ("LinearConstraint", "RangeConstraint")
_EXPRESSIONS = (
    *("Var", "LinearExpr", "MonomialExpr", "ConstantExpr", "ZeroExpr"),
    # Each stands for a binary, which docplex ties to the arguments by rows of the model.
    *("LogicalAndExpr", "LogicalOrExpr", "LogicalNotExpr"),
)
_REFUSED = {
    "QuadraticConstraint": "quadratic constraints",
    "IndicatorConstraint": "indicator constraints",
    "IfThenConstraint": "if-then constraints",
    "EquivalenceConstraint": "equivalences, or constraints used as expressions",
    "LinearConstraint": "constraints used as expressions",
    "NotEqualConstraint": "not-equal constraints",
    "PwlConstraint": "piecewise-linear functions",
    "PwlExpr": "piecewise-linear functions",
    "QuadExpr": "a quadratic objective",
    "AbsExpr": "the function abs",
    "MinimumExpr": "the function min",
    "MaximumExpr": "the function max",
}


def read(model: Any) -> Holdings:
    if getattr(model, "_Model__engine", True) is None:
        raise ModelError("the docplex model cannot be read: it has been ended")
    if model.has_multi_objective():
        raise unsupported(HOST, "multiple objectives")
    assembly, variables = Assembly(HOST, INFINITY), list(model.iter_variables())
    columns = {id(variable): col for col, variable in enumerate(variables)}
    for variable in variables:
        name, kind = variable.name, variable.vartype.cplex_typecode
        if kind not in ("C", "I", "B"):
            raise unsupported(HOST, _REFUSED_TYPES.get(kind, f"variables of type {kind}"), name)
        assembly.add_column(name, variable.lb, variable.ub, integer=kind == "I", binary=kind == "B")
    cost = [ZERO] * len(variables)
    cols, coefs, offset = _terms(model.objective_expr, columns, None)
    for col, coef in zip(cols, coefs, strict=True):
        cost[col] += assembly.number(coef)
    for row in chain(model.iter_constraints(), model.iter_lazy_constraints()):
        _require(row, _ROWS, row.name)
        add = _add_range if type(row).__name__ == "RangeConstraint" else _add_comparison
        add(assembly, row, columns)
    for members in model.iter_sos():
        raise unsupported(HOST, "SOS constraints, which abs also makes", members.name)
    _refuse_additions(model)
    problem = assembly.finish(model.name, cost, offset, model.is_maximized())
    if model.number_of_lazy_constraints and not any(problem.integer):  # CPLEX ignores them there.
        raise unsupported(HOST, "lazy constraints in an LP")
    return Holdings(problem, partial(_claim, model, variables))


def _add_comparison(assembly: Assembly, row: Any, columns: dict[int, int]) -> None:
    left_cols, left_coefs, left = _terms(row.left_expr, columns, row.name)
    right_cols, right_coefs, right = _terms(row.right_expr, columns, row.name)
    has_lower, has_upper = _SENSES[row.sense.name]
    lhs, rhs = assembly.sides(right - left, row.name, has_lower=has_lower, has_upper=has_upper)
    if lhs is not None or rhs is not None:  # The rounded difference only tells what is infinite.
        side = assembly.number(right) - assembly.number(left)
        lhs, rhs = side if has_lower else None, side if has_upper else None
    coefs = left_coefs + [-assembly.number(coef) for coef in right_coefs]
    assembly.add_row(row.name, left_cols + right_cols, coefs, lhs, rhs)


def _add_range(assembly: Assembly, row: Any, columns: dict[int, int]) -> None:
    cols, coefs, constant = _terms(row.expr, columns, row.name)
    ends = assembly.lower(row.lb, row.name), assembly.upper(row.ub, row.name)
    lhs, rhs = (None if end is None else end - assembly.number(constant) for end in ends)
    assembly.add_row(row.name, cols, coefs, lhs, rhs)


def _terms(
    expression: Any, columns: dict[int, int], name: str | None
) -> tuple[list[int], list[Any], Any]:
    _require(expression, _EXPRESSIONS, name)
    terms = list(expression.iter_terms())
    if not all(id(variable) in columns for variable, _ in terms):
        raise unsupported(HOST, "terms whose variable is not in the model", name)
    cols = [columns[id(variable)] for variable, _ in terms]
    return cols, [coef for _, coef in terms], expression.get_constant()


def _require(part: Any, understood: tuple[str, ...], name: str | None) -> None:
    kind = type(part).__name__
    if kind not in understood:
        raise unsupported(HOST, _REFUSED.get(kind, f"parts of the class {kind}"), name)


def _refuse_additions(model: Any) -> None:
    """What was added through `get_cplex()` is solved with the model, but docplex lists none."""
    if (engine := model.get_cplex(do_raise=False)) is None:
        return
    lazy = model.number_of_lazy_constraints
    others = (engine.SOS, engine.indicator_constraints, engine.quadratic_constraints)
    if (
        engine.variables.get_num() > model.number_of_variables
        or engine.linear_constraints.get_num() > model.number_of_constraints
        or engine.linear_constraints.advanced.get_num_lazy_constraints() > lazy
        or engine.objective.get_num_quadratic_nonzeros()
        or any(parts.get_num() for parts in (*others, engine.pwl_constraints))
    ):
        raise unsupported(HOST, "parts that only its get_cplex() holds")


def _claim(model: Any, variables: list[Any]) -> Claim:
    """docplex keeps its last solution whatever is changed, but its engine does not."""
    engine = model.get_cplex(do_raise=False)
    if engine is None or _has_pending_bounds(engine, variables):
        raise no_answer(HOST, NOT_SOLVED)
    if assertion := assertion_of(engine, HOST):
        return asserted(HOST, assertion)
    if model.solution is None:
        raise no_answer(HOST, NOT_SOLVED)
    return reported(HOST, model.solution.get_values(variables), model.solution.objective_value)


def _has_pending_bounds(engine: Any, variables: list[Any]) -> bool:
    """New bounds reach the engine only with the next solve."""
    held = zip(
        engine.variables.get_lower_bounds(), engine.variables.get_upper_bounds(), strict=True
    )
    stated = ((variable.lb, variable.ub) for variable in variables)
    return list(map(_clipped, chain(*held))) != list(map(_clipped, chain(*stated)))


def _clipped(bound: Any) -> float:
    return max(-INFINITY, min(float(bound), INFINITY))
