"""Recognises a solution file by its content, and ties what it states to a model."""

from __future__ import annotations

import importlib
import re
from contextlib import suppress

from safemip.formats.numerals import Numerals, parse_number
from safemip.formats.solutions.claim import Claim
from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Statement
from safemip.formats.source import Malformed, Source, Warn, quoted
from safemip.model.files import StrPath
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Point, Problem

_OPENINGS = {
    "own": r"# safemip solution",
    "cplex": r"<",
    "json_file": r"\{",
    "highs": r"Model status|Columns\s+Index\s|\d+ \d+ : Number of columns",
    "glpk": r"(?:c )?Problem:.*\s+(?:c )?Rows:|(?:c(?: .*)?\n)*s (?:mip|bas|ipt) \d",
    "cbc": r".*- objective value",
    "scip": r"solution status:|objective value:|no solution available",
    "xpress": r"(?:\*.*\n)*(?:NAME\b.*\s+(?:[CLGESDRN]\s+\S+\s+\S|ENDATA)|ENDATA)",
}
"""How each family's files begin, by the module that parses them. The rest are plain pairs."""

_OPENING_LENGTH = 2000


def read_solution(path: StrPath, problem: Problem, warn: Warn | None = None) -> Claim:
    """Read what a file says about `problem`. An omitted variable is zero."""
    source, lookup = Source(path), ColumnLookup(problem)
    opening = source.text[:_OPENING_LENGTH].lstrip()
    family = next(
        (name for name, form in _OPENINGS.items() if re.match(form, opening, re.IGNORECASE)),
        "pairs",
    )
    statement = importlib.import_module(f"{__package__}.{family}").parse(source, lookup)
    claim = _claim(statement, source, lookup)
    source.report_notes(warn)
    return claim


def _claim(statement: Statement, source: Source, lookup: ColumnLookup) -> Claim:
    problem = lookup.problem
    if statement.num_cols not in (None, problem.num_cols):
        sizes = f"{statement.num_cols} columns, and the model has {problem.num_cols}"
        raise source.error(f"this is a solution for {sizes}")
    if statement.entries is None:
        if statement.assertion is None:
            status = f" (its status is {quoted(statement.status)})" if statement.status else ""
            cause = "the file holds no point, and does not call the model infeasible or unbounded"
            raise source.error(cause + status)
        return Claim(None, statement.assertion, origin=statement.origin)
    point, stated = _point(statement, source, lookup)
    objective = None
    with suppress(Malformed):  # Solvers print inf or nothing where they have no value.
        objective = parse_number(statement.objective or "")
    return Claim(
        point,
        statement.assertion,
        objective,
        statement.origin,
        integers_only=statement.is_start and all(problem.integer[j] for j in stated),
        digits=statement.digits,
    )


def _point(
    statement: Statement, source: Source, lookup: ColumnLookup
) -> tuple[Point, dict[int, int | None]]:
    """The point, and the line on which each column is stated."""
    names, numerals = lookup.problem.col_names, Numerals(source)
    point = [ZERO] * len(names)
    lines: dict[int, int | None] = {}
    for column, numeral, line in statement.entries or []:
        if isinstance(column, str) and lookup.is_auxiliary(column):
            continue
        try:
            j = column if isinstance(column, int) else lookup.index(column)
            if not 0 <= j < len(point):
                raise Malformed(f"the model has only {len(point)} columns")
            if j in lines:
                places = f", on lines {lines[j]} and {line}" if line else ""
                raise Malformed(f"{quoted(names[j])} is given twice{places}")
            point[j], lines[j] = numerals[numeral], line
        except Malformed as fault:
            raise source.error(fault, line) from None
    if (constant := lookup.constant_column()) is not None and constant not in lines:
        point[constant] = ONE
    return point, lines
