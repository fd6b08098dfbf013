"""A `docplex.mp.model.Model`, as it is stated. What CPLEX gets of it is folded in doubles."""

from __future__ import annotations

from functools import partial
from itertools import chain
from typing import Any

from safemip.formats.solutions import Claim
from safemip.live.assembly import Assembly
from safemip.live.cplex_logic import EQUIVALENCE, IF, add_function, add_implication, add_variable
from safemip.live.cplex_status import INFINITY, assertion_of
from safemip.live.holdings import NOT_SOLVED, Holdings, asserted, no_answer, reported, unsupported
from safemip.model.errors import ModelError
from safemip.model.logic.conditions import Row
from safemip.model.numbers import ZERO

HOST = "docplex"
_SENSES = {"LE": (False, True), "GE": (True, False), "EQ": (True, True)}
# By exact class, since docplex derives other kinds of constraint from these.
_COMPARISONS = ("LinearConstraint", "NotEqualConstraint")  # `!=` fixes the truth value of `==`.
_IMPLICATIONS = {
    "IndicatorConstraint": IF,
    "IfThenConstraint": IF,
    "EquivalenceConstraint": EQUIVALENCE,
}
_EXPRESSIONS = (
    *("Var", "LinearExpr", "MonomialExpr", "ConstantExpr", "ZeroExpr"),
    # Each stands for a variable, which docplex ties to the arguments by constraints of the model.
    *("LogicalAndExpr", "LogicalOrExpr", "LogicalNotExpr", "LinearConstraint"),
    *("AbsExpr", "MinimumExpr", "MaximumExpr", "PwlExpr"),
)
_REFUSED = {"QuadraticConstraint": "quadratic constraints", "QuadExpr": "a quadratic objective"}


def read(model: Any) -> Holdings:
    if getattr(model, "_Model__engine", True) is None:
        raise ModelError("the docplex model cannot be read: it has been ended")
    if model.has_multi_objective():
        raise unsupported(HOST, "multiple objectives")
    if model.get_cplex(do_raise=False) is None:
        _expand_functions(model)
    assembly, variables = Assembly(HOST, INFINITY), list(model.iter_variables())
    columns = {id(variable): col for col, variable in enumerate(variables)}
    for variable in variables:
        kind = variable.vartype.cplex_typecode
        add_variable(assembly, variable.name, kind, variable.lb, variable.ub)
    cost = [ZERO] * len(variables)
    cols, coefs, offset = _terms(model.objective_expr, columns, None)
    for col, coef in zip(cols, coefs, strict=True):
        cost[col] += assembly.number(coef)
    for constraint in chain(model.iter_constraints(), model.iter_lazy_constraints()):
        _add_constraint(assembly, constraint, columns)
    for sos in model.iter_sos():
        members = _columns(list(sos.iter_variables()), columns, sos.name)
        assembly.add_sos(sos.name, sos.sos_type.value, members, sos.weights)
    _refuse_additions(model)
    problem = assembly.finish(model.name, cost, offset, model.is_maximized())
    is_lp = not any(problem.integer) and not problem.logic
    if model.number_of_lazy_constraints and is_lp:  # CPLEX ignores them there.
        raise unsupported(HOST, "lazy constraints in an LP")
    return Holdings(problem, partial(_claim, model, variables))


def _expand_functions(model: Any) -> None:
    """With no engine, a function gets its variable and rows when its terms are first read."""
    size = -1
    while size < model.number_of_variables:
        size = model.number_of_variables
        parts = [part for row in model.iter_constraints() for part in row.iter_exprs()]
        for part in (model.objective_expr, *parts):
            if type(part).__name__ in _EXPRESSIONS:
                list(part.iter_terms())


def _add_constraint(assembly: Assembly, constraint: Any, columns: dict[int, int]) -> None:
    name, kind = constraint.name, type(constraint).__name__
    if kind in _IMPLICATIONS:
        [binary] = _columns([constraint.binary_var], columns, name)
        row = _comparison(assembly, constraint.linear_constraint, columns)
        add_implication(assembly, name, _IMPLICATIONS[kind], binary, constraint.active_value, row)
    elif kind == "PwlConstraint":
        result, argument = _columns([constraint.y, constraint.expr], columns, name)
        function = constraint.pwl_func.pwl_def_as_breaks
        xs, ys = map(list, zip(*function.breaksxy, strict=True))
        slopes = function.preslope, function.postslope
        add_function(assembly, name, result, argument, *slopes, xs, ys)
    else:
        read_row = _range if kind == "RangeConstraint" else _comparison
        assembly.add_row(name, read_row(assembly, constraint, columns))


def _comparison(assembly: Assembly, row: Any, columns: dict[int, int]) -> Row:
    _require(row, _COMPARISONS, row.name)
    left_cols, left_coefs, left = _terms(row.left_expr, columns, row.name)
    right_cols, right_coefs, right = _terms(row.right_expr, columns, row.name)
    has_lower, has_upper = _SENSES[row.sense.name]
    lhs, rhs = assembly.sides(right - left, row.name, has_lower=has_lower, has_upper=has_upper)
    if lhs is not None or rhs is not None:  # The rounded difference only tells what is infinite.
        side = assembly.number(right) - assembly.number(left)
        lhs, rhs = side if has_lower else None, side if has_upper else None
    coefs = left_coefs + [-assembly.number(coef) for coef in right_coefs]
    return assembly.row(left_cols + right_cols, coefs, lhs, rhs)


def _range(assembly: Assembly, row: Any, columns: dict[int, int]) -> Row:
    cols, coefs, constant = _terms(row.expr, columns, row.name)
    ends = assembly.lower(row.lb, row.name), assembly.upper(row.ub, row.name)
    lhs, rhs = (None if end is None else end - assembly.number(constant) for end in ends)
    return assembly.row(cols, coefs, lhs, rhs)


def _terms(
    expression: Any, columns: dict[int, int], name: str | None
) -> tuple[list[int], list[Any], Any]:
    _require(expression, _EXPRESSIONS, name)
    terms = list(expression.iter_terms())
    cols = _columns([variable for variable, _ in terms], columns, name)
    return cols, [coef for _, coef in terms], expression.get_constant()


def _columns(variables: list[Any], columns: dict[int, int], name: str | None) -> list[int]:
    if not all(id(variable) in columns for variable in variables):
        raise unsupported(HOST, "terms whose variable is not in the model", name)
    return [columns[id(variable)] for variable in variables]


def _require(part: Any, understood: tuple[str, ...], name: str | None) -> None:
    kind = type(part).__name__
    if kind not in understood:
        raise unsupported(HOST, _REFUSED.get(kind, f"parts of the class {kind}"), name)


def _refuse_additions(model: Any) -> None:
    """What was added through `get_cplex()` is solved with the model, but docplex lists none."""
    if (engine := model.get_cplex(do_raise=False)) is None:
        return
    lazy = model.number_of_lazy_constraints
    # A trivial indicator never reaches the engine, and has a negative index.
    implications = sum(constraint.index >= 0 for constraint in model.iter_logical_constraints())
    rows = sum(1 for _ in model.iter_linear_constraints())
    if (
        engine.variables.get_num() > model.number_of_variables
        or engine.linear_constraints.get_num() > rows
        or engine.linear_constraints.advanced.get_num_lazy_constraints() > lazy
        or engine.objective.get_num_quadratic_nonzeros()
        or engine.quadratic_constraints.get_num()
        or engine.SOS.get_num() > model.number_of_sos
        or engine.indicator_constraints.get_num() > implications
        or engine.pwl_constraints.get_num() > model.number_of_pwl_constraints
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
