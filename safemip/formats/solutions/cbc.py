"""CBC's solution file, with or without the rows that `printingOptions` puts first."""

from __future__ import annotations

from safemip.formats.numerals import is_index
from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Entry, Statement
from safemip.formats.source import Source, quoted


def parse(source: Source, lookup: ColumnLookup) -> Statement:
    statement, lines = Statement("CBC solution", digits=8), source.filled_lines()
    status, _, objective = next(lines)[1].lower().partition(" objective value")
    statement.set_status(status[:-1])  # without the dash
    statement.objective = objective.strip()
    blocks: list[list[Entry]] = [[]]
    previous = -1
    for number, line in lines:
        fields = line.removeprefix("**").split()  # The stars flag a violated bound.
        if len(fields) < 4 or not is_index(fields[0]):
            cause = f"expected an index, a name, a value and a dual, found {quoted(line)}"
            raise source.error(cause, number)
        if int(fields[0]) <= previous and len(blocks) == 1:
            blocks.append([])
        previous = int(fields[0])
        blocks[-1].append(Entry(" ".join(fields[1:-2]), fields[-2], number, previous))
    rows = set(lookup.problem.row_names)
    if len(blocks) == 2 and all(_is_column(entry, lookup, rows) for entry in blocks[0]):
        blocks = [blocks[0] + blocks[1]]  # Columns out of order, rather than rows.
    statement.entries = blocks[-1]
    return statement


def _is_column(entry: Entry, lookup: ColumnLookup, rows: set[str]) -> bool:
    return entry.column not in rows and str(entry.column) in lookup
