"""The rows of an MPS file: their types, right-hand sides and ranges."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from safemip.formats import dialects
from safemip.formats.numerals import Extended, Infinity, Numerals, as_lower, as_upper, is_number
from safemip.formats.source import Malformed, Source, quoted
from safemip.model.numbers import ZERO

Sides = tuple[fmpq | None, fmpq | None]

_DEFAULT_SIDES: dict[str, Sides] = {"L": (None, ZERO), "G": (ZERO, None), "E": (ZERO, ZERO)}


class Rows:
    """Every declared row. The objective and the rows that are dropped have the type N."""

    def __init__(self, source: Source, numerals: Numerals) -> None:
        self._source = source
        self._numerals = numerals
        self._sides: dict[str, Sides] = {}
        self._ranges: dict[str, tuple[Extended, int]] = {}
        self.kinds: dict[str, str] = {}
        self.entries: dict[str, tuple[list[int], list[fmpq]]] = {}
        self.objective: str | None = None
        self.offset = ZERO

    def declare(self, section: str, fields: list[str], line: int) -> str:
        """Add the row that a line of ROWS, LAZYCONS or USERCUTS declares, and return its name."""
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
        self.kinds[name] = kind
        self.entries[name] = ([], [])
        return name

    def scan_declarations(
        self, lines: Iterator[tuple[int, str]], stated: dict[str, int]
    ) -> tuple[int, str] | None:
        """Take lines that declare a new constraint, and return the first other."""
        kinds, entries = self.kinds, self.entries
        for number, line in lines:
            fields = line.split()
            if len(fields) != 2 or fields[0] not in _DEFAULT_SIDES or fields[1] in kinds:
                return number, line
            kind, name = fields
            kinds[name], entries[name], stated[name] = kind, ([], []), number
        return None

    def scan_sides(
        self, lines: Iterator[tuple[int, str]], set_name: str, stated: dict[str, int]
    ) -> tuple[int, str] | None:
        """Take lines that give one row a finite side met before, and return the first other."""
        kinds, known = self.kinds, self._numerals.known_limits
        for number, line in lines:
            fields = line.split()
            if len(fields) != 3 or fields[0] != set_name or line[0] != " ":
                return number, line
            row, value = fields[1], known.get(fields[2])
            kind = kinds.get(row, "N")
            if kind == "N" or not isinstance(value, fmpq) or row in stated or row == self.objective:
                return number, line
            self._sides[row] = (None if kind == "L" else value, None if kind == "G" else value)
            stated[row] = number
        return None

    def set_side(self, row: str, token: str, line: int) -> None:
        if row == self.objective:
            self.offset = -self._numerals[token]
            if self.offset:
                self._source.mark(dialects.OBJECTIVE_SIDE, line, row)
            return
        kind, value = self.kinds[row], self._numerals.extended(token, line)
        if kind != "N":
            low = None if kind == "L" else as_lower(value, row)
            self._sides[row] = (low, None if kind == "G" else as_upper(value, row))

    def set_range(self, row: str, token: str, line: int) -> None:
        self._ranges[row] = (self._numerals.extended(token, line), line)
        if row == self.objective:
            self._source.note("ranges", "a range on the objective is ignored", line)

    def sides(self, row: str) -> Sides:
        kind = self.kinds[row]
        low, high = self._sides.get(row) or _DEFAULT_SIDES[kind]
        if row not in self._ranges:
            return low, high
        width, line = self._ranges[row]
        negative = width is Infinity.BELOW if isinstance(width, Infinity) else width < ZERO
        downwards = kind == "L" or (kind == "E" and negative)
        if isinstance(width, Infinity):
            return (None, high) if downwards else (low, None)
        side = high if downwards else low
        if side is None:
            raise self._source.error(f"{quoted(row)} has a range but an infinite side", line)
        return (side - abs(width), side) if downwards else (side, side + abs(width))
