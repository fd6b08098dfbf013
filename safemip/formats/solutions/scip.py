"""SCIP's solution file, from its floating-point mode or its exact one."""

from __future__ import annotations

from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Statement
from safemip.formats.source import Source, quoted


def parse(source: Source, lookup: ColumnLookup) -> Statement:
    statement = Statement("SCIP solution")
    for number, line in source.filled_lines():
        label, _, rest = line.lower().partition(":")
        if label == "solution status":
            statement.set_status(rest)
        elif label == "objective value":
            statement.objective = rest.strip()
            statement.entries = statement.entries or []
        elif label == "no solution available":
            statement.status = statement.status or label
        elif line[0] != "#" or line.split()[0] in lookup:
            fields = line.partition("(obj:")[0].rsplit(None, 1)
            if len(fields) < 2:
                raise source.error(f"expected a name and a value, found {quoted(line)}", number)
            statement.add(fields[0], fields[1], number)
    if statement.assertion:
        statement.entries = None  # What follows `unbounded` may be a ray, or hold infinities.
    return statement
