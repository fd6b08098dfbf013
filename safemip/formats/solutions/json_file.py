"""Solutions in JSON: Gurobi's, docplex's, safemip's, or one object of names and values."""

from __future__ import annotations

import json
from typing import Any

from safemip.formats.numerals import is_index
from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Statement
from safemip.formats.source import Malformed, Source, quoted

_GUROBI_STATUSES = {"3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"}


def parse(source: Source, lookup: ColumnLookup) -> Statement:
    try:
        data = json.loads(
            source.text,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=_object,
        )
        if "SolutionInfo" in data:
            return _gurobi(data)
        if "CPLEXSolution" in data or "CPLEXSolutions" in data:
            return _docplex(data, source)
        if "solution" in data and not isinstance(data["solution"], str):
            return _safemip(data)
        if "status" in data and "status" not in lookup:
            return _safemip(data)
        return _with_values(Statement("JSON names and values"), data)
    except json.JSONDecodeError as error:
        cause = f"the JSON is damaged or truncated: {error.msg}"
        if source.text.startswith(("```", "//"), error.pos):
            cause = "JSON has no comments and no code fences: remove this line"
        raise source.error(cause, error.lineno) from None
    except RecursionError:
        raise source.error("the JSON is nested too deeply") from None
    except Malformed as fault:
        raise source.error(fault) from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise Malformed(f"{quoted(key)} is given twice")
        members[key] = value
    return members


def _expect(value: Any, kind: type, what: str) -> Any:
    if not isinstance(value, kind):
        raise Malformed(f"expected {what}, found {quoted(json.dumps(value))}")
    return value


def _with_values(statement: Statement, values: Any) -> Statement:
    statement.entries = []
    for name, value in _expect(values, dict, "an object of names and values").items():
        statement.add(name, _expect(value, str, f"a number for {quoted(name)}").strip(), None)
    return statement


def _safemip(data: dict[str, Any]) -> Statement:
    statement = Statement("safemip JSON", objective=str(data.get("objective")))
    statement.set_status(str(data.get("status", "")))
    values = data.get("solution")
    return statement if values is None else _with_values(statement, values)


def _gurobi(data: dict[str, Any]) -> Statement:
    info = _expect(data["SolutionInfo"], dict, "an object for SolutionInfo")
    statement = Statement("Gurobi JSON", objective=str(info.get("ObjVal")))
    code = str(info.get("Status"))
    statement.set_status(_GUROBI_STATUSES.get(code, code))
    if "ObjVal" in info:
        statement.entries = []
    for variable in _expect(data.get("Vars", []), list, "a list for Vars"):
        name = _expect(variable, dict, "an object for each variable").get("VarName")
        if name is None and (tags := variable.get("VTag")):
            name = tags[0] if isinstance(tags, list) else tags
        if "X" in variable:
            name = _expect(name, str, "a VarName")
            statement.add(name, _expect(variable["X"], str, f"a number for {quoted(name)}"), None)
    return statement


def _docplex(data: dict[str, Any], source: Source) -> Statement:
    several = _expect(data.get("CPLEXSolutions", [data]), list, "a list for CPLEXSolutions")
    if len(several) > 1:
        source.note("solutions", f"the file holds {len(several)} solutions: the first is used")
    first = _expect(several[0] if several else None, dict, "a solution")
    solution = _expect(first.get("CPLEXSolution"), dict, "an object for CPLEXSolution")
    header = _expect(solution.get("header", {}), dict, "an object for the header")
    statement = Statement("CPLEX JSON", [], objective=str(header.get("objectiveValue")))
    for variable in _expect(solution.get("variables"), list, "a list for variables"):
        index = str(_expect(variable, dict, "an object for each variable").get("index"))
        position = int(index) if is_index(index) else None
        name = variable.get("name")
        if name is None and position is not None:
            name = f"x{position + 1}"  # As docplex calls it in a model's file.
        name = _expect(name, str, "a name or an index")
        value = _expect(variable.get("value"), str, f"a number for {quoted(name)}")
        statement.add(name, value, None, position)
    return statement
