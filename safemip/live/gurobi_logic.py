"""The special ordered sets and the linear general constraints of a `gurobipy.Model`."""

from __future__ import annotations

from typing import Any, Literal

from gurobipy import GRB

from safemip.live.assembly import Assembly
from safemip.model.logic.conditions import Extremum, Row, Semi
from safemip.model.logic.general import and_rows, or_rows, piecewise

_SENSES = {"<": (False, True), ">": (True, False), "=": (True, True)}
_KINDS = {
    getattr(GRB, name): name.removeprefix("GENCONSTR_")
    for name in dir(GRB)
    if name.startswith("GENCONSTR_")
}


def comparison(assembly: Assembly, name: str, terms: Any, sense: str, side: float) -> Row:
    has_lower, has_upper = _SENSES[sense]
    places = range(terms.size())
    return assembly.row(
        [terms.getVar(k).index for k in places],
        map(terms.getCoeff, places),
        *assembly.sides(side, name, has_lower=has_lower, has_upper=has_upper),
    )


def add_logic(assembly: Assembly, model: Any) -> None:
    for sos in model.getSOSs():
        kind, members, weights = model.getSOS(sos)
        assembly.add_sos(None, kind, _columns(members), weights)
    for general in model.getGenConstrs():
        name, kind = general.GenConstrName, _KINDS.get(general.GenConstrType, general.GenConstrType)
        if kind == "INDICATOR":
            _add_indicator(assembly, name, *model.getGenConstrIndicator(general))
        elif kind == "MAX":
            _add_extremum(assembly, name, "max", *model.getGenConstrMax(general))
        elif kind == "MIN":
            _add_extremum(assembly, name, "min", *model.getGenConstrMin(general))
        elif kind == "ABS":
            result, argument = model.getGenConstrAbs(general)
            assembly.add_condition(Extremum(name, "abs", result.index, [argument.index]))
        elif kind in ("AND", "OR"):
            is_and = kind == "AND"
            result, arguments = (model.getGenConstrAnd if is_and else model.getGenConstrOr)(general)
            _make_whole(assembly, name, f"{kind} constraints", [result, *arguments])
            for row in (and_rows if is_and else or_rows)(result.index, _columns(arguments)):
                assembly.add_row(name, row)
        elif kind == "PWL":
            _add_piecewise(assembly, name, *model.getGenConstrPWL(general))
        else:
            raise assembly.unsupported(f"general constraints of the type {kind}", name)


def _columns(variables: list[Any]) -> list[int]:
    return [variable.index for variable in variables]


def _make_whole(assembly: Assembly, name: str, construct: str, binaries: list[Any]) -> None:
    """Gurobi makes them whole, but does not always keep them within 0 and 1 unless bounds do."""
    for col in _columns(binaries):
        if not assembly.is_within_0_and_1(col):
            raise assembly.unsupported(f"{construct} on variables that are not within [0, 1]", name)
        assembly.make_binary(col)


def _add_indicator(assembly: Assembly, name: str, binary: Any, value: int, *implied: Any) -> None:
    _make_whole(assembly, name, "indicator constraints", [binary])
    assembly.add_indicator(name, binary.index, int(value), comparison(assembly, name, *implied))


def _add_extremum(
    assembly: Assembly,
    name: str,
    kind: Literal["max", "min"],
    result: Any,
    arguments: list[Any],
    constant: float,
) -> None:
    limit = assembly.lower(constant, name) if kind == "max" else assembly.upper(constant, name)
    if limit is None and not arguments:
        raise assembly.unsupported(f"a {kind} of nothing", name)
    assembly.add_condition(Extremum(name, kind, result.index, _columns(arguments), limit))


def _add_piecewise(
    assembly: Assembly, name: str, argument: Any, result: Any, xs: list[float], ys: list[float]
) -> None:
    bounds = assembly.lower(argument.LB, name), assembly.upper(argument.UB, name)
    if argument.VType in (GRB.SEMICONT, GRB.SEMIINT):
        bounds = Semi(argument.index, *bounds).hull()
    points = assembly.points(xs, ys)
    path = piecewise(name, argument.index, result.index, points, *bounds, fills_jumps=False)
    assembly.add_condition(path)
