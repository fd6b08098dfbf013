"""A name and a value on each line: Gurobi, MIPLIB, and tables from a spreadsheet or an editor."""

from __future__ import annotations

import re

from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Statement
from safemip.formats.source import Malformed, Source, quoted
from safemip.formats.tables import (
    is_numeric,
    is_separator_hint,
    note_title,
    plain_numerals,
    split_cells,
)

_BLANKS = " "
_SEPARATORS = ("\t", ";", ",", "|", "=", ":", _BLANKS)
_SAMPLE = 50
_NAME_HEADINGS = ("name", "variable", "var", "varname", "var_name", "variable name", "column")
_VALUE_HEADINGS = ("value", "solution", "val", "x", "primal", "activity", "level")
_OBJECTIVE_LABELS = ("=obj=", "obj", "objective", "objective value")
_GUROBI_OBJECTIVE = re.compile(r"#\s*Objective value\s*=\s*(\S+)", re.IGNORECASE)


def parse(source: Source, lookup: ColumnLookup) -> Statement:
    statement = Statement("names and values")
    lines = [
        (number, line)
        for number, line in source.filled_lines()
        if not _take_remark(line, statement, lookup)
    ]
    sample = [line for _, line in lines[:_SAMPLE]]
    separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator, lookup))
    table = _Table(source, lookup, statement)
    for number, line in lines:
        try:
            table.take(_cells(line, separator), number)
        except Malformed as fault:
            raise source.error(fault, number) from None
    if lines and statement.entries is None and statement.objective is None:
        cause = f"found no names and values; the file starts with {quoted(lines[0][1])}"
        raise source.error(cause, lines[0][0])
    if statement.objective is not None:
        statement.entries = statement.entries or []
    if entries := statement.entries:
        numerals = plain_numerals(source, [(e.numeral, e.line) for e in entries], separator)
        statement.entries = [e._replace(numeral=n) for e, n in zip(entries, numerals, strict=True)]
    return statement


def _take_remark(line: str, statement: Statement, lookup: ColumnLookup) -> bool:
    """Whether the line is a comment or a mark, whose meaning then goes into `statement`."""
    words = line.split()
    if words[0] in lookup and (words[0] != "#" or len(words) == 2):
        return False
    if words[0].lower() == "=infeas=":
        statement.origin = "MIPLIB solution"
        statement.set_status("infeasible")
    elif words[0].lower() == "=obj=":
        statement.origin, statement.objective = "MIPLIB solution", words[-1]
    elif match := _GUROBI_OBJECTIVE.match(line):
        statement.origin, statement.objective = "Gurobi solution", match[1]
    elif line.lower() == "# mip start":
        statement.origin, statement.is_start = "Gurobi MIP start", True
    else:
        return line[0] == "#" or is_separator_hint(line)
    return True


def _cells(line: str, separator: str) -> list[str]:
    if separator != _BLANKS:
        return split_cells(line, separator)
    cells = re.split(r"\s#", line, maxsplit=1)[0].rsplit(None, 1)
    return [cell[1:-1] if cell[0] == cell[-1] == '"' else cell for cell in cells]


def _fit(sample: list[str], separator: str, lookup: ColumnLookup) -> tuple[int, int]:
    """How many lines this separator parts into several cells with a known name, and a number."""
    named = numeric = 0
    for line in sample:
        cells = list(filter(None, _cells(line[:1000], separator)))
        if len(cells) > 1:
            named += any(cell in lookup for cell in cells)
            numeric += is_numeric(cells[-1])
    return named, numeric


class _Table:
    """Titles, then perhaps a heading that says which cells to take, then the entries."""

    def __init__(self, source: Source, lookup: ColumnLookup, statement: Statement) -> None:
        self.source, self.lookup, self.statement = source, lookup, statement
        self.heading: list[str] = []
        self.picks = (0, 1)

    def take(self, cells: list[str], line: int) -> None:
        filled = list(filter(None, cells))
        if not filled or (not self.statement.entries and self._take_preamble(cells, line)):
            return
        if len(cells) == len(self.heading):
            filled = [cells[k] for k in self.picks if cells[k]]
        if len(filled) != 2:
            raise Malformed(f"expected a name and a value, found {quoted(' '.join(filled))}")
        name, numeral = filled
        if name not in self.lookup and f'"{name}"' in self.lookup:
            name = f'"{name}"'
        if name.lower().rstrip(":") in _OBJECTIVE_LABELS and name not in self.lookup:
            self.statement.objective = numeral.replace(",", ".")
        else:
            self.statement.add(name, numeral, line)

    def _take_preamble(self, cells: list[str], line: int) -> bool:
        words = [cell.lower() for cell in cells]
        names = [k for k, word in enumerate(words) if word in _NAME_HEADINGS]
        values = [k for k, word in enumerate(words) if word in _VALUE_HEADINGS]
        if names and values:
            self.heading, self.picks = words, (names[0], values[0])
            return True
        cells = list(filter(None, cells))
        if cells[0].split()[0] in self.lookup or any(cell in self.lookup for cell in cells[:2]):
            return False
        if len(cells) > 1 and is_numeric(cells[-1]):
            return False
        note_title(self.source, cells, line)
        return True
