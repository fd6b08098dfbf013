"""HiGHS's raw, sparse, pretty and old raw styles. Its other two styles are GLPK's."""

from __future__ import annotations

import re
from itertools import islice

from safemip.formats.numerals import is_index, is_number
from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Statement
from safemip.formats.source import Source, quoted

_COLUMN_COUNT = re.compile(r"#\s*Columns\s+(-?)([0-9]{1,18})\b")
_PRETTY_STATUS = re.compile(r"Model status:(.*)")
_PRETTY_OBJECTIVE = re.compile(r"Objective value: *(\S+)")


def parse(source: Source, lookup: ColumnLookup) -> Statement:
    first = next(source.filled_lines())[1].lower()
    if first.startswith("model"):
        return _raw(source)
    return _pretty(source) if first.startswith("columns") else _old_raw(source)


def _raw(source: Source) -> Statement:
    statement, lines = Statement("HiGHS solution"), source.filled_lines()
    statement.set_status(next(lines)[1].partition(":")[2] or next(lines, (0, ""))[1])
    for _, line in lines:
        if line.startswith("# Dual"):
            return statement
        if line.startswith("Objective "):
            statement.objective = line.split()[-1]
        elif match := _COLUMN_COUNT.match(line):
            sparse, count = bool(match[1]), int(match[2])
            statement.entries = []
            for position, (number, entry) in enumerate(islice(lines, count)):
                fields = entry.rsplit(None, 2 if sparse else 1)
                if (sparse and not is_index(fields.pop())) or not fields:
                    raise source.error(f"expected name, value and index: {quoted(entry)}", number)
                unnamed = int(entry.split()[-1]) if sparse else position
                statement.add(fields[0] if len(fields) > 1 else unnamed, fields[-1], number)
            if len(statement.entries) < count:
                raise source.truncated(f"value for each of its {count} columns")
            return statement
    return statement


def _pretty(source: Source) -> Statement:
    statement, lines = Statement("HiGHS solution, pretty style", digits=6), source.filled_lines()
    status, objective = _PRETTY_STATUS.search(source.text), _PRETTY_OBJECTIVE.search(source.text)
    if status is None:
        raise source.truncated("model status")
    statement.set_status(status[1])
    statement.objective = objective[1] if objective else None
    next(lines)
    headings = next(lines, (0, ""))[1].split()
    for number, line in lines:
        if line == "Rows":
            break
        index, *fields = line.split()
        if fields and not is_number(fields[0]):
            del fields[0]  # The basis status.
        named = "Name" in headings
        numbers = _leading_numbers(fields[: len(fields) - named][:4])
        if not is_index(index) or len(numbers) < 2:
            raise source.error(f"expected a column with its bounds, found {quoted(line)}", number)
        name = " ".join(fields[len(numbers) + ("Type" in headings) :])
        if len(numbers) > 2:
            statement.add(name or int(index), numbers[2], number)
    return statement


def _leading_numbers(fields: list[str]) -> list[str]:
    return fields[: next((k for k, field in enumerate(fields) if not is_number(field)), None)]


def _old_raw(source: Source) -> Statement:
    statement, lines = Statement("HiGHS solution, old raw style"), source.filled_lines()
    header = [line for _, line in islice(lines, 5)]
    if header[4:] == ["Columns"] and header[1].startswith("T"):
        for position, (number, line) in enumerate(lines):
            if line == "Rows":
                statement.num_cols = position
                return statement
            statement.add(position, line.split()[0], number)
        raise source.truncated("Rows")
    return statement
