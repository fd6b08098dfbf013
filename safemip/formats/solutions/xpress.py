"""Xpress's `.slx` file. Its lines for slacks, duals and reduced costs are passed over."""

from __future__ import annotations

import re

from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Statement
from safemip.formats.source import Source, quoted

_ESCAPE = re.compile(r"@([0-9A-Fa-f]{2})")


def parse(source: Source, lookup: ColumnLookup) -> Statement:
    statement = Statement("Xpress solution")
    for number, line in source.filled_lines():
        kind, *fields = line.split()
        kind = kind.upper()
        if kind == "ENDATA":
            return statement
        if kind == "NAME" and statement.entries:
            source.note("solutions", "the file holds several solutions: the first is used", number)
            return statement
        if kind == "C" and len(fields) > 1:
            name = " ".join(fields[:-1])
            if name not in lookup:
                name = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), name)
            statement.add(name, fields[-1], number)
        elif kind not in ("NAME", "L", "G", "E", "N", "S", "D", "R") and kind[0] != "*":
            raise source.error(f"expected C, a name and a value, found {quoted(line)}", number)
    raise source.truncated("ENDATA")
