"""CPLEX's XML files: solutions (`.sol`) and MIP starts (`.mst`)."""

from __future__ import annotations

import re
from xml.parsers import expat

from safemip.formats.numerals import is_index
from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Statement
from safemip.formats.source import Source

_STATUS_CODES = {
    **dict.fromkeys(("2", "118"), "unbounded"),
    **dict.fromkeys(("3", "103"), "infeasible"),
    **dict.fromkeys(("4", "119"), "infeasible or unbounded"),
}
_DOCPLEX_START = re.compile(r"<!-- Write level is WriteLevel\.(?:Auto|\w*Discrete)")


def parse(source: Source, lookup: ColumnLookup) -> Statement:
    statement = Statement("CPLEX solution")
    parser = expat.ParserCreate("utf-8")
    text = source.text.lstrip()
    skipped = source.line_at(len(source.text) - len(text)) - 1
    solutions = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal solutions
        line = skipped + parser.CurrentLineNumber
        solutions += tag == "CPLEXSolution"
        if solutions != 1:
            return
        if tag == "header":
            _read_header(statement, attributes)
        elif tag == "variables":
            statement.entries = statement.entries or []
        elif tag == "variable":
            index = attributes.get("index", "")
            position = int(index) if is_index(index) else None
            column = attributes.get("name", position)
            if column is None or "value" not in attributes:
                raise source.error("the variable lacks a name or a value", line)
            statement.add(column, attributes["value"].strip(), line, position)

    def refuse_doctype(*_: object) -> None:
        raise source.error("XML with a DOCTYPE is not read", skipped + parser.CurrentLineNumber)

    parser.StartElementHandler = start
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(text.encode(), True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or truncated: {expat.ErrorString(error.code)}"
        raise source.error(cause, skipped + error.lineno) from None
    if not solutions:
        raise source.error("this XML file holds no CPLEXSolution")
    if _DOCPLEX_START.search(text, 0, 1000):
        statement.origin, statement.is_start = "CPLEX MIP start", True
    if solutions > 1:
        source.note("solutions", f"the file holds {solutions} solutions: the first is used")
    return statement


def _read_header(statement: Statement, attributes: dict[str, str]) -> None:
    statement.objective = attributes.get("objectiveValue")
    words = attributes.get("solutionStatusString", "")
    words = _STATUS_CODES.get(attributes.get("solutionStatusValue", ""), words)
    if words.removeprefix("integer ") in _STATUS_CODES.values():
        statement.set_status(words)
    else:  # Words like "optimal with unscaled infeasibilities" assert nothing of the model.
        statement.status = words
    if "MIPStartEffortLevel" in attributes or attributes.get("writeLevel") in ("2", "4"):
        statement.origin, statement.is_start = "CPLEX MIP start", True
