"""safemip's solution file. Every version that was ever written stays readable."""

from __future__ import annotations

import json

from safemip.formats.outcomes import SOLUTION_HEADER, SOLUTION_VERSION
from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Statement
from safemip.formats.source import Source, quoted


def parse(source: Source, lookup: ColumnLookup) -> Statement:
    statement = Statement("safemip solution")
    ended = False
    for number, line in source.filled_lines():
        words = line.split()
        if line.startswith(SOLUTION_HEADER):
            _check_version(" ".join(words[3:]), source, number)
        elif line[0] != "#":
            if len(words) < 2:
                raise source.error(f"expected a name and a value, found {quoted(line)}", number)
            name, numeral = line.rsplit(None, 1)
            statement.add(_unquoted(name, source, number), numeral, number)
        elif words[1:2] == ["status"]:
            statement.set_status(" ".join(words[2:]))
        elif words[1:2] == ["objective"]:
            statement.objective = words[-1]
            statement.entries = statement.entries or []
        ended = ended or words == ["#", "end"]
    if not ended:
        raise source.truncated("'# end'")
    return statement


def _check_version(version: str, source: Source, line: int) -> None:
    if version not in map(str, range(1, SOLUTION_VERSION + 1)):
        cause = f"version {quoted(version)} of the solution format needs a newer safemip"
        raise source.error(cause, line)


def _unquoted(name: str, source: Source, line: int) -> str:
    try:
        return json.loads(name) if name[0] == '"' else name
    except ValueError:
        raise source.error(f"the quoted name {quoted(name)} is damaged", line) from None
