"""A `gurobipy.Model`."""

from __future__ import annotations

from functools import partial
from typing import Any

from gurobipy import GRB

from safemip.formats.solutions import Assertion, Claim
from safemip.live.assembly import Assembly
from safemip.live.gurobi_logic import add_logic, comparison
from safemip.live.holdings import (
    NOT_SOLVED,
    Holdings,
    asserted,
    no_answer,
    no_point,
    reported,
    unsupported,
)
from safemip.model.errors import ModelError

HOST = "Gurobi"
_INFINITY = 1e20  # `GRB.INFINITY` is 1e100, but bounds and sides are dropped from here on.
_USER_CUT = -1
_ASSERTIONS = {
    GRB.INFEASIBLE: Assertion.INFEASIBLE,
    GRB.INF_OR_UNBD: Assertion.INFEASIBLE_OR_UNBOUNDED,
    GRB.UNBOUNDED: Assertion.UNBOUNDED,
}
# An attribute that is nonzero where the construct occurs, its words, and how to name an example.
_REFUSED = {
    "NumQNZs": ("a quadratic objective", None),
    "NumPWLObjVars": ("a piecewise-linear objective", None),
    "IsMultiObj": ("multiple objectives", None),
    "NumScenarios": ("multiple scenarios", None),
    "NumQConstrs": ("quadratic constraints", lambda model: model.getQConstrs()[0].QCName),
    "NumNLConstrs": ("nonlinear constraints", lambda model: model.getNLConstrs()[0].NLCName),
}
_UNDERSTOOD_COUNTS = {
    *("NumVars", "NumIntVars", "NumBinVars", "NumConstrs", "NumNZs"),
    *("NumObj", "NumStart", "NumTagged", "NumSOS", "NumGenConstrs"),
}


def read(model: Any) -> Holdings:
    _settle(model)
    _refuse_unsupported(model)
    assembly, variables, rows = Assembly(HOST, _INFINITY), model.getVars(), model.getConstrs()
    for name, lb, ub, kind in _attributes(model, variables, "VarName", "LB", "UB", "VType"):
        assembly.add_column(name, kind, lb, ub)
    is_mip = model.IsMIP
    facts = _attributes(model, rows, "ConstrName", "Sense", "RHS", "Lazy")
    for row, (name, sense, side, lazy) in zip(rows, facts, strict=True):
        if lazy != _USER_CUT or not is_mip:  # In an LP, Gurobi obeys a cut like any other row.
            terms = model.getRow(row)  # `getA` would need SciPy.
            assembly.add_row(name, comparison(assembly, name, terms, sense, side))
    add_logic(assembly, model)
    if getattr(model, "IsNLP", None):  # A nonlinear general constraint has been named by now.
        raise unsupported(HOST, "a nonlinear objective")
    cost = model.getAttr("Obj", variables)
    problem = assembly.finish(model.ModelName, cost, model.ObjCon, model.ModelSense < 0)
    return Holdings(problem, partial(_claim, model))


def _settle(model: Any) -> None:
    """Queries do not see pending changes, and applying them discards the answer."""
    if model.Status == GRB.LOADED:
        model.update()
    elif _has_pending_changes(model):
        raise ModelError(
            "the Gurobi model has been changed since it was solved, and the changes are pending: "
            "call its update(), which may discard its solution, or its optimize()"
        )


def _has_pending_changes(model: Any) -> bool:
    """Gurobi withholds the fingerprint while anything but a removal is pending."""
    if not hasattr(model, "Fingerprint"):
        return True
    if hasattr(model, "_has_pending_deletions"):  # Not public, but far quicker.
        return model._has_pending_deletions()
    parts = model.getVars() + model.getConstrs() + model.getSOSs() + model.getGenConstrs()
    return any(repr(part).endswith("(Removed)>") for part in parts)


def _refuse_unsupported(model: Any) -> None:
    for attribute, (construct, example) in _REFUSED.items():
        if getattr(model, attribute, None):
            raise unsupported(HOST, construct, example and example(model))
    # A kind of part that a later release adds will come with a count of its own.
    for attribute in sorted(set(dir(model)) - _UNDERSTOOD_COUNTS):
        if attribute.startswith("Num") and getattr(model, attribute, None):
            raise unsupported(HOST, f"parts that its attribute {attribute} counts")


def _attributes(model: Any, parts: list[Any], *names: str) -> Any:
    return zip(*(model.getAttr(name, parts) for name in names), strict=True)


def _claim(model: Any) -> Claim:
    if model.Status == GRB.LOADED:
        raise no_answer(HOST, NOT_SOLVED)
    if model.Status in _ASSERTIONS:
        return asserted(HOST, _ASSERTIONS[model.Status])
    if not model.SolCount:
        names = (name for name in dir(GRB.Status) if getattr(GRB.Status, name) == model.Status)
        raise no_point(HOST, next(names, model.Status))
    return reported(HOST, model.getAttr("X", model.getVars()), model.ObjVal)
