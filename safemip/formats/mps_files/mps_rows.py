"""The rows of an MPS file: their types, right-hand sides and ranges."""

from __future__ import annotations

from array import array

from flint import fmpq

from safemip.formats import dialects
from safemip.formats.mps_files.mps_layout import repeated
from safemip.formats.name_index import NameIndex
from safemip.formats.numerals import Extended, Infinity, Numerals, as_lower, as_upper, is_number
from safemip.formats.source import Malformed, Source, quoted
from safemip.model.numbers import ZERO

Side = fmpq | None


class Rows:
    """Every declared row, by index. The objective and the rows that are dropped have the type N."""

    def __init__(self, source: Source, numerals: Numerals) -> None:
        self._source = source
        self._numerals = numerals
        self._ranges: dict[int, tuple[Extended, int]] = {}
        self.index = NameIndex()
        self.kinds: list[str] = []
        self.declared = array("q")
        """The line of each row's declaration."""
        self.values: list[Side] = []
        """The right-hand sides. An infinite one is `None`."""
        self.stated: list[int] = []
        """The line of each right-hand side, or 0."""
        self.objective: str | None = None
        self.offset = ZERO

    def declare(self, section: str, fields: list[str], line: int) -> None:
        """Add the row that a line of ROWS, LAZYCONS or USERCUTS declares."""
        kind = fields[0].upper()
        if section == "LAZYCONS":
            kind = kind.rstrip("123")
        if kind == "N" and len(fields) == 6 and all(map(is_number, fields[2:])):
            raise Malformed("multiple objectives are not supported")
        if kind not in ("N", "L", "G", "E") or len(fields) != 2:
            found = quoted(" ".join(fields))
            raise Malformed(f"expected a row type (N, L, G or E) and a name, found {found}")
        name = fields[1]
        if kind == "N" and self.objective is None:
            self.objective = name
        elif (kind == "N" and name != self.objective) or section == "USERCUTS":
            what = "a further N row" if kind == "N" else "a user cut"
            self._source.note("dropped rows", f"{quoted(name)} is {what}: dropped", line)
            if kind != "N":
                self._source.mark(dialects.USER_CUT, line, name)
            kind = "N"
        if (i := self.index[name]) < len(self.kinds):
            raise repeated("ROWS", name, self.declared[i], line)
        self.kinds.append(kind)
        self.declared.append(line)
        self.values.append(ZERO)
        self.stated.append(0)

    def is_free(self, row: str) -> bool:
        return row in self.index and self.kinds[self.index[row]] == "N"

    def set_side(self, row: str, token: str, line: int) -> None:
        i = self.index[row]
        if self.stated[i]:
            raise repeated("RHS", row, self.stated[i], line)
        self.stated[i] = line
        if row == self.objective:
            self.offset = -self._numerals[token]
            if self.offset:
                self._source.mark(dialects.OBJECTIVE_SIDE, line, row)
            return
        kind, value = self.kinds[i], self._numerals.extended(token, line)
        if kind in "GE":
            self.values[i] = as_lower(value, row)
        if kind in "LE":
            self.values[i] = as_upper(value, row)

    def set_range(self, row: str, token: str, line: int) -> None:
        i = self.index[row]
        if i in self._ranges:
            raise repeated("RANGES", row, self._ranges[i][1], line)
        self._ranges[i] = (self._numerals.extended(token, line), line)
        if row == self.objective:
            self._source.note("ranges", "a range on the objective is ignored", line)

    def sides(self) -> tuple[list[Side], list[Side]]:
        """The left and the right side of every row. Those of an N row mean nothing."""
        kinds, values = self.kinds, self.values
        lhs = [None if kind == "L" else value for kind, value in zip(kinds, values, strict=True)]
        rhs = [None if kind == "G" else value for kind, value in zip(kinds, values, strict=True)]
        for i in sorted(self._ranges):
            if kinds[i] != "N":
                lhs[i], rhs[i] = self._ranged(i, lhs[i], rhs[i])
        return lhs, rhs

    def _ranged(self, i: int, low: Side, high: Side) -> tuple[Side, Side]:
        kind, (width, line) = self.kinds[i], self._ranges[i]
        negative = width is Infinity.BELOW if isinstance(width, Infinity) else width < ZERO
        downwards = kind == "L" or (kind == "E" and negative)
        if isinstance(width, Infinity):
            return (None, high) if downwards else (low, None)
        side = high if downwards else low
        if side is None:
            row = quoted(self.index.names[i])
            raise self._source.error(f"{row} has a range but an infinite side", line)
        return (side - abs(width), side) if downwards else (side, side + abs(width))
