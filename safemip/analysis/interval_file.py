"""Intervals for single data of a model, and the CSV file that lists them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from flint import fmpq

from safemip.formats.numerals import parse_number
from safemip.formats.source import Malformed, Source, Warn, quoted
from safemip.formats.tables import (
    is_numeric,
    is_separator_hint,
    note_title,
    plain_numerals,
    split_cells,
)
from safemip.model.errors import ModelError
from safemip.model.problem import Problem
from safemip.model.scalars import exact
from safemip.runtime.files import StrPath

HEADER = ("kind", "row", "column", "lower", "upper")
_FIVE_FIELDS = f"an interval has the five fields {','.join(HEADER)}"
_BLANKS = " "
_SEPARATORS = (",", ";", "\t", "|", _BLANKS)
_SAMPLE = 50
_NAMES_NEEDED = {
    "coefficient": (True, True),
    "cost": (False, True),
    "rhs": (True, False),
    "lhs": (True, False),
}


@dataclass(frozen=True)
class Datum:
    """A place in a model. The `lhs` and the `rhs` of an equation are one datum, its `sides`."""

    kind: Literal["coefficient", "cost", "lhs", "rhs", "sides"]
    row: int = -1
    column: int = -1


DataIntervals = dict[Datum, tuple[fmpq, fmpq]]


def read_intervals(path: StrPath, problem: Problem, warn: Warn | None = None) -> DataIntervals:
    """Read the CSV format of docs/analysis.md. A fault raises `FileError`."""
    source, collector = Source(path), _Collector(problem)
    lines = [(number, line) for number, line in source.lines() if not _is_remark(line)]
    if not lines:
        raise source.error(f"the file is empty; expected lines of {','.join(HEADER)}")
    separator = max(_SEPARATORS, key=lambda separator: _fit(lines[:_SAMPLE], separator))
    records = _records(source, lines, separator)
    ends = [(end, number) for number, fields in records for end in fields[3:]]
    numerals = iter(plain_numerals(source, ends, separator))
    for number, fields in records:
        try:
            collector.add([*fields[:3], next(numerals), next(numerals)])
        except ValueError as error:
            raise source.error(error, number) from None
    source.report_notes(warn)
    return collector.intervals


def _is_remark(line: str) -> bool:
    text = line.strip(' \t,;|"\N{NO-BREAK SPACE}')
    return not text or text[0] == "#" or is_separator_hint(line.strip())


def _cells(line: str, separator: str) -> list[str]:
    return line.split() if separator == _BLANKS else split_cells(line, separator)


def _fit(sample: list[tuple[int, str]], separator: str) -> tuple[int, int]:
    """How many lines this separator parts into a kind and more, or a heading; and how finely."""
    named = pieces = 0
    for _, line in sample:
        with suppress(Malformed):
            cells = _cells(line[:1000], separator)
            named += len(cells) > 3 and any(c.lower() in (*_NAMES_NEEDED, "kind") for c in cells)
            pieces += separator != _BLANKS and len(cells)
    return named, pieces


def _records(
    source: Source, lines: list[tuple[int, str]], separator: str
) -> list[tuple[int, list[str]]]:
    """The five fields of each line after the titles and the heading."""
    records: list[tuple[int, list[str]]] = []
    order: list[int] = []
    for number, line in lines:
        try:
            cells = _cells(line, separator)
            titles = [cell.lower() for cell in cells]
            if set(HEADER) <= set(titles):
                order = [titles.index(title) for title in HEADER]
                width = max(k for k, title in enumerate(titles, 1) if title)
            elif not records and not order and _is_title(titles):
                note_title(source, cells, number)
            elif order and separator != _BLANKS:
                if max(order) >= len(cells) or any(cells[width:]):
                    raise Malformed(f"{_FIVE_FIELDS}, in the columns that the heading has")
                records.append((number, [cells[k] for k in order]))
            elif order == sorted(order):
                records.append((number, _in_order(cells, spaced=separator == _BLANKS)))
            else:
                raise Malformed("fields in another order need commas, semicolons or tabs")
        except Malformed as fault:
            raise source.error(fault, number) from None
    if not records and not order:
        raise source.error(f"found no intervals; {_FIVE_FIELDS}", lines[0][0])
    return records


def _is_title(cells: list[str]) -> bool:
    """A line with two numbers or a kind is a faulty interval rather, and must not be lost."""
    filled = list(filter(None, cells))
    numbers = sum(map(is_numeric, filled))
    return len(filled) < 2 or (numbers < 2 and filled[0] not in _NAMES_NEEDED)


def _in_order(cells: list[str], spaced: bool) -> list[str]:
    """Blanks cannot show an empty field, so there the kind tells which name is left out."""
    filled = [k for k, cell in enumerate(cells) if cell]
    fields = cells[filled[0] : filled[-1] + 1] if filled else []
    if spaced and len(fields) == len(HEADER) - 1:
        needs_row, needs_column = _NAMES_NEEDED.get(fields[0].lower(), (True, False))
        if needs_row != needs_column:
            fields.insert(2 if needs_row else 1, "")
    if len(fields) != len(HEADER):
        raise Malformed(_FIVE_FIELDS)
    return fields


def collect_intervals(records: Iterable[Sequence[Any]], problem: Problem) -> DataIntervals:
    """The same from tuples with the file's five fields. A fault raises `ModelError`."""
    collector = _Collector(problem)
    for record in records:
        collector.add(record)
    return collector.intervals


class _Collector:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rows = {name: i for i, name in enumerate(problem.row_names)}
        self.columns = {name: j for j, name in enumerate(problem.col_names)}
        self.intervals: DataIntervals = {}

    def add(self, fields: Sequence[Any]) -> None:
        if not isinstance(fields, (tuple, list)) or len(fields) != len(HEADER):
            raise ModelError(_FIVE_FIELDS)
        datum = self._datum(str(fields[0]).lower(), fields[1], fields[2])
        low, high = (parse_number(x) if isinstance(x, str) else exact(x) for x in fields[3:])
        if low > high:
            raise ModelError("the interval's lower end is above its upper end")
        if datum in self.intervals:
            raise ModelError("this datum already has an interval")
        self.intervals[datum] = low, high

    def _datum(self, kind: str, row: str | None, column: str | None) -> Datum:
        if kind not in _NAMES_NEEDED:
            raise ModelError(f"unknown kind {quoted(kind)}; use {', '.join(_NAMES_NEEDED)}")
        needs_row, needs_column = _NAMES_NEEDED[kind]
        i = _index(row, self.rows, "row", kind, needs_row)
        j = _index(column, self.columns, "column", kind, needs_column)
        if needs_column:
            return Datum("coefficient", i, j) if needs_row else Datum("cost", column=j)
        lhs, rhs = self.problem.lhs[i], self.problem.rhs[i]
        if lhs is None and (kind == "lhs" or rhs is None):
            raise ModelError(f"row {quoted(str(row))} has no such side")
        if lhs == rhs:
            return Datum("sides", i)
        # In an MPS file the one side of a `>=` row is its right-hand side too.
        return Datum("lhs" if kind == "lhs" or rhs is None else "rhs", i)


def _index(name: str | None, indices: dict[str, int], what: str, kind: str, needed: bool) -> int:
    if bool(name) != needed:
        raise ModelError(f"an interval of kind {kind} {'needs a' if needed else 'takes no'} {what}")
    if name and name not in indices:
        raise ModelError(f"the model has no {what} {quoted(str(name))}")
    return indices[name] if name else -1
