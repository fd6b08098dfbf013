"""GLPK's report (`glpsol -o`) and its plain solution file (`glpsol -w`), which goes by position."""

from __future__ import annotations

import re

from safemip.formats.numerals import is_index
from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Statement
from safemip.formats.source import Source, quoted

_STATUS = re.compile(r"Status: *(.*)")
_OBJECTIVE = re.compile(r"Objective:[^\n]{0,300}? (\S+) \(M[AI]")
_SOLUTION_LINE = re.compile(r"^ *s +(?:mip|bas|ipt) ", re.MULTILINE)
_COLUMN_MARKS = ("*", "B", "NL", "NU", "NF", "NS")
_ASSERTING = {"INTEGER EMPTY": "infeasible", "INFEASIBLE (FINAL)": "infeasible"}
_ASSERTING["UNBOUNDED"] = "unbounded"


def parse(source: Source, lookup: ColumnLookup) -> Statement:
    statement = Statement("GLPK solution")
    if status := _STATUS.search(source.text):
        statement.status = status[1].strip()
    plain = _SOLUTION_LINE.search(source.text)
    (_plain if plain else _report)(source, statement)
    if statement.status in _ASSERTING:
        statement.set_status(_ASSERTING[statement.status])
    if statement.status.endswith(("UNDEFINED", "infeasible")):
        statement.entries = None  # GLPK prints zeros where it has no point.
    elif statement.assertion is None and len(statement.entries or []) != statement.num_cols:
        raise source.truncated("value for each of its columns")
    return statement


def _plain(source: Source, statement: Statement) -> None:
    value_field = 2
    for number, line in source.filled_lines():
        fields = line.split()
        if fields[0] == "s" and len(fields) >= 6 and is_index(fields[3]):
            value_field = 3 if fields[1] == "bas" else 2
            statement.num_cols, statement.objective = int(fields[3]), fields[-1]
            statement.status = statement.status or _status_of(fields[4:-1])
        elif fields[0] == "j" and len(fields) > value_field and is_index(fields[1]):
            statement.add(int(fields[1]) - 1, fields[value_field], number)
        elif fields[0] not in ("c", "i", "e"):
            raise source.error(f"this is no line of a GLPK solution: {quoted(line)}", number)


def _status_of(letters: list[str]) -> str:
    if letters == ["f", "n"]:
        return "UNBOUNDED"
    return {"n": "INFEASIBLE (FINAL)", "u": "UNDEFINED"}.get(letters[0], "")


def _report(source: Source, statement: Statement) -> None:
    statement.origin, statement.digits = "GLPK report", 6
    if objective := _OBJECTIVE.search(source.text):
        statement.objective = objective[1]
    lines = source.filled_lines()
    for _, line in lines:
        fields = line.split()
        if fields[0] == "Columns:" and len(fields) > 1 and is_index(fields[1]):
            statement.num_cols = int(fields[1])
        elif fields[:2] == ["No.", "Column"]:
            next(lines, None)
            break
    for number, line in lines:
        fields = line.split()
        if not is_index(fields[0]):
            break
        if len(fields) == 2:  # A long name has a line to itself.
            fields += next(lines, (0, ""))[1].split()
        values = [field for field in fields[2:] if field not in _COLUMN_MARKS]
        if not values:
            raise source.error(f"expected a column and its value, found {quoted(line)}", number)
        statement.add(fields[1], values[0], number)
