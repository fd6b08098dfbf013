"""Intervals for single data of a model, and the CSV file that lists them."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from flint import fmpq

from safemip.formats.numerals import parse_number
from safemip.formats.source import Source, quoted
from safemip.model.errors import ModelError
from safemip.model.files import StrPath
from safemip.model.problem import Problem
from safemip.model.scalars import exact

HEADER = ("kind", "row", "column", "lower", "upper")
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


def read_intervals(path: StrPath, problem: Problem) -> DataIntervals:
    """Read the CSV format of docs/analysis.md. A fault raises `FileError`."""
    source, collector = Source(path), _Collector(problem)
    delimiter, order = None, None
    for number, line in source.lines():
        if not line.strip(' \t,;"') or line.lstrip(' \t"').startswith("#"):
            continue
        if line.strip().lower() in ("sep=,", "sep=;"):
            continue
        delimiter = delimiter or max(",;\t", key=line.count)
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            fields = [cell.strip() for cell in cells]
            titles = [field.lower() for field in fields]
            if set(HEADER) <= set(titles):
                order = [titles.index(title) for title in HEADER]
            elif order and max(order) < len(fields):
                collector.add([fields[k] for k in order])
            else:
                collector.add([] if order else fields)
        except (ValueError, csv.Error) as error:
            raise source.error(error, number) from None
    if delimiter is None:
        raise source.error(f"the file is empty; expected lines of {','.join(HEADER)}")
    return collector.intervals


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
            raise ModelError(f"an interval has the five fields {','.join(HEADER)}")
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
