"""The BOUNDS section of an MPS file, and the defaults for what it leaves out."""

from __future__ import annotations

from flint import fmpq

from safemip.formats import dialects
from safemip.formats.columns import Columns
from safemip.formats.line_cursor import Lines
from safemip.formats.mps_files.mps_entries import scan_bounds
from safemip.formats.mps_files.mps_layout import Ledger
from safemip.formats.numerals import Numerals, as_lower, as_upper, is_number
from safemip.formats.source import Malformed, Source, quoted
from safemip.model.numbers import ONE, ZERO

_SEMI = ("SC", "SI")
_VALUED = ("UP", "LO", "FX", "LI", "UI", *_SEMI)
_PLAIN = ("BV", "FR", "MI", "PL")
_INTEGER = ("BV", "LI", "UI", "SI")


class Bounds:
    def __init__(
        self, source: Source, columns: Columns, numerals: Numerals, semis: dict[int, int]
    ) -> None:
        self._source = source
        self._columns = columns
        self._numerals = numerals
        self._semis = semis
        self._ledger = Ledger(source)
        self._new_columns: dict[str, int] = {}

    def scan(self, lines: Lines) -> tuple[int, str] | None:
        """Take the plain lines of the first set, and return the first other."""
        name = self._ledger.first_sets.get("BOUNDS")
        if name is None:
            return next(lines, None)
        known = self._numerals.known_limits
        return scan_bounds(lines, self._columns, name, known, self._ledger.lines)

    def take(self, fields: list[str], line: int) -> None:
        """A type, perhaps a set's name, a column, and a value if the type needs one."""
        kind, rest, columns = fields[0].upper(), fields[1:], self._columns
        if kind in _PLAIN:
            if len(rest) == 1 or (len(rest) == 2 and not self._is_column_and_value(*rest)):
                rest.append("0")
        elif kind in _SEMI and rest and rest[-1] in columns and not is_number(rest[-1]):
            raise Malformed(f"{kind} needs the upper bound of {quoted(rest[-1])}, or 1e30 for none")
        elif kind not in _VALUED:
            raise Malformed(f"unknown bound type {quoted(fields[0])}")
        if len(rest) not in (2, 3) or not (rest[-2] in columns or is_number(rest[-1])):
            raise Malformed(f"expected a column and a number, found {quoted(' '.join(fields))}")
        name = rest[-2]
        lacks_set = len(rest) == 2 and "BOUNDS" in self._ledger.first_sets
        if name not in columns and (lacks_set or is_number(name)):  # A field may be missing.
            raise Malformed(f"the column {quoted(name)} is not in COLUMNS")
        value = self._numerals.extended(rest[-1], line)
        if len(rest) == 3 and not self._ledger.in_first_set("BOUNDS", rest[0], line):
            return
        self._ledger.state(kind, name, line)
        if name not in columns:
            self._new_columns[name] = line
            message = f"{quoted(name)} is not in COLUMNS: added as a column with no entries"
            self._source.note("columns only in BOUNDS", message, line)
        if len(rest) == 2:
            self._source.mark(dialects.UNNAMED_SET, line, "BOUNDS")
        j = columns[name]
        sets_lower = kind not in ("UP", "UI", "PL", *_SEMI)
        sets_upper = kind not in ("LO", "LI", "MI")
        if kind in _SEMI:
            self._semis[j] = line
            if j in columns.upper:
                self._source.mark(dialects.SEMI_AFTER_UPPER, line, name)
        is_second = (sets_lower and j in columns.lower) or (sets_upper and j in columns.upper)
        before = self._state(j)
        if sets_upper:
            high = as_upper(value, name) if kind in _VALUED else ONE if kind == "BV" else None
            columns.set_upper(name, high, line)
        if sets_lower:
            low = as_lower(value, name) if kind in _VALUED else ZERO if kind == "BV" else None
            columns.set_lower(name, low, line)
        if kind in _INTEGER:
            columns.integer.add(j)
        if is_second:
            self._mark_second_bound(kind, name, line, changes=self._state(j) != before)

    def _state(self, j: int) -> tuple[fmpq | None, fmpq | None, bool]:
        columns = self._columns
        return columns.lower.get(j, ZERO), columns.upper.get(j), j in columns.integer

    def _mark_second_bound(self, kind: str, name: str, line: int, changes: bool) -> None:
        if changes:
            second = dialects.SECOND_BOUND_BINARY if kind == "BV" else dialects.SECOND_BOUND
            self._source.mark(second, line, name)
            if name in self._ledger.lines["BV"]:
                self._source.mark(dialects.BOUND_BESIDE_BINARY, line, name)

    def mark_defaults(self) -> None:
        """Call before they are applied."""
        columns, lines, mark = self._columns, self._ledger.lines, self._source.mark
        for name, line in (*lines["LO"].items(), *lines["MI"].items()):
            if (j := columns[name]) in columns.integer and j not in columns.upper:
                mark(dialects.INTEGER_WITHOUT_UPPER, line, name)
        for name, line in columns.lone_negative_uppers():
            mark(dialects.NEGATIVE_UPPER, line, name)
            if name in lines["UI"]:
                mark(dialects.NEGATIVE_INTEGER_UPPER, line, name)
        for name, line in self._new_columns.items():
            low, high, _ = self._state(columns[name])
            if (low is not None and low > 0) or (high is not None and high < 0):
                mark(dialects.COLUMN_ONLY_IN_BOUNDS, line, name)  # Otherwise zero will do.
        for j, line in self._semis.items():
            self._mark_semi(j, columns.names[j], line)

    def _mark_semi(self, j: int, name: str, line: int) -> None:
        lines, mark = self._ledger.lines, self._source.mark
        low, high, is_integer = self._state(j)
        if (
            low is None
            or low < 0
            or (j not in self._columns.lower and high is not None and high < 0)
        ):
            mark(dialects.SEMI_BELOW_ZERO, line, name)
            mark(dialects.SEMI_CUT_AT_ZERO, line, name)
        elif not low and not is_integer:
            is_stated = j in self._columns.lower
            mark(dialects.SEMI_FROM_ZERO if is_stated else dialects.SEMI_WITHOUT_LOWER, line, name)
        if (later := lines["LI"].get(name, 0)) > line:
            mark(dialects.INTEGER_AFTER_SEMI, later, name)
            mark(dialects.INTEGER_BOUND_AFTER_SEMI, later, name)
        elif is_integer and name not in lines["SI"]:
            mark(dialects.SEMI_INTEGER, line, name)

    def _is_column_and_value(self, first: str, second: str) -> bool:
        return second not in self._columns and first in self._columns and is_number(second)

    def apply_defaults(self) -> None:
        columns = self._columns
        unbounded = [
            j for j in columns.integer if j not in columns.upper and j not in columns.lower
        ]
        columns.upper |= dict.fromkeys(unbounded, ONE)
        for name, line in columns.lone_negative_uppers():
            columns.lower[columns[name]] = None
            message = (
                f"{quoted(name)} has a negative upper bound and no lower bound: "
                "its lower bound is taken as minus infinity"
            )
            self._source.note("negative upper bounds", message, line)
        for j, line in self._semis.items():
            self._note_semi(j, quoted(columns.names[j]), line)

    def _note_semi(self, j: int, name: str, line: int) -> None:
        low, high, is_integer = self._state(j)
        if high is not None and not high and low is not None and low >= 0:
            message = f"{name} has the upper bound 0, so it is zero: write 1e30 for no bound"
        elif j not in self._columns.lower and not is_integer:
            message = f"{name} has no lower bound, which is taken as 0; CPLEX and SCIP take 1"
        else:
            return
        self._source.note("semi-continuous columns", message, line)
