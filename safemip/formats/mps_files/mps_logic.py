"""The sections of an MPS file that state logical conditions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from flint import fmpq

from safemip.formats import dialects
from safemip.formats.columns import Columns
from safemip.formats.logic_sections.gathering import EXTREMA, GATES, Arrow, Gathering, Path
from safemip.formats.mps_files.mps_layout import repeated
from safemip.formats.mps_files.mps_rows import Rows, Side
from safemip.formats.numerals import Extended, Numerals, is_number
from safemip.formats.source import Malformed, Source, quoted
from safemip.model.logic.conditions import row_of
from safemip.model.numbers import ONE

_SOS_TYPES = {"S1": 1, "S2": 2}
_ARROWS: dict[str, Arrow] = {"IF": "->", "OI": "<-", "FF": "<->"}
_GENERAL_TYPES = (*EXTREMA, *GATES, "PWL")


@dataclass
class _Block:
    """A heading within a section, and what the lines below it list."""

    kind: str
    name: str
    line: int
    indent: int
    cols: list[int] = field(default_factory=list)
    weights: list[fmpq | None] = field(default_factory=list)
    numbers: list[Extended] = field(default_factory=list)
    points: Path = field(default_factory=list)
    slopes: list[fmpq] = field(default_factory=list)


class LogicLines:
    def __init__(
        self, source: Source, columns: Columns, rows: Rows, numerals: Numerals, logic: Gathering
    ) -> None:
        self._source = source
        self._columns = columns
        self._rows = rows
        self._numerals = numerals
        self._logic = logic
        self._sets: list[_Block] = []
        self._general: list[_Block] = []
        self._sloped: dict[str, _Block] = {}
        self._costs: dict[int, _Block] = {}
        self._line = self._indent = 0
        self._deepest_member = 0
        self.indicators: dict[int, tuple[int, int, fmpq, Arrow]] = {}
        """By row: the line, the binary, its value and the direction."""

    def take(self, section: str, fields: list[str], line: int, indent: int) -> None:
        self._line, self._indent = line, indent
        _HANDLERS[section](self, fields)

    def _column(self, name: str) -> int:
        if name not in self._columns:
            raise Malformed(f"the column {quoted(name)} is not in COLUMNS")
        return self._columns[name]

    def _block(self, kind: str, name: str) -> _Block:
        return _Block(kind, name, self._line, self._indent)

    def _point(self, first: str, second: str) -> tuple[fmpq, fmpq]:
        return self._numerals[first], self._numerals[second]

    def _indicator(self, fields: list[str]) -> None:
        arrow = _ARROWS.get(fields[0].upper())
        if arrow is None or len(fields) not in (3, 4):
            raise _expected("IF, a row, a column and 0 or 1", fields)
        name = fields[1]
        if name not in self._rows.index or self._rows.is_free(name):
            raise Malformed(f"the row {quoted(name)} is not declared in ROWS as a constraint")
        if (i := self._rows.index[name]) in self.indicators:
            raise repeated("INDICATORS", name, self.indicators[i][0], self._line)
        value = self._numerals[fields[3]] if fields[3:] else ONE
        self.indicators[i] = self._line, self._column(fields[2]), value, arrow

    def _set(self, fields: list[str]) -> None:
        """A heading like `S2 name` or `S2 SOS name priority`, or a member below one."""
        member = self._member(fields) if self._sets else None
        if fields[0].upper() in _SOS_TYPES and (member is None or self._opens(self._sets, fields)):
            rest = fields[2:] if "".join(fields[1:2]).upper() == "SOS" else fields[1:]
            if len(rest) > 2 or not all(map(is_number, rest[1:])):
                raise _expected("S1 or S2, a name and perhaps a priority", fields)
            if self._sets and self._indent > self._sets[-1].indent and rest[1:]:
                raise _expected("a member of the set above", fields)
            self._sets.append(self._block(fields[0].upper(), "".join(rest[:1])))
        elif member is None:
            wanted = "a column of COLUMNS and its weight" if self._sets else "S1 or S2"
            raise _expected(wanted, fields)
        else:
            name, weight = member
            self._deepest_member = max(self._deepest_member, self._indent)
            self._sets[-1].cols.append(self._columns[name])
            self._sets[-1].weights.append(self._numerals[weight] if weight else None)
            if len(fields) > 2 or name != fields[0]:
                self._source.mark(dialects.SOS_MEMBER, self._line, name)

    def _member(self, fields: list[str]) -> tuple[str, str] | None:
        """The column and the weight of `x`, `x 3` or `x:3`. The set's name may come first."""
        if len(fields) == 1 and fields[0] in self._columns:
            return fields[0], ""
        if not is_number(fields[-1]):
            fields = [*fields[:-1], *fields[-1].rsplit(":", 1)]
        if len(fields) == 3 and fields[0] == self._sets[-1].name:
            fields = fields[1:]
        if len(fields) == 2 and fields[0] in self._columns and is_number(fields[1]):
            return fields[0], fields[1]
        return None

    def _opens(self, blocks: list[_Block], fields: list[str]) -> bool:
        """Whether a line that could be a heading or a member is a heading, by its indentation."""
        if self._indent <= blocks[-1].indent and self._indent >= self._deepest_member:
            found = quoted(" ".join(fields))
            raise Malformed(f"{found} is a heading or a member: indent the members further")
        return self._indent <= blocks[-1].indent

    def _general_constraint(self, fields: list[str]) -> None:
        """A heading like `MAX name`, and below it the result and each argument on a line."""
        block = self._general[-1] if self._general else None
        kind, is_column = fields[0].upper(), fields[0] in self._columns
        if block and block.kind == "PWL" and (not block.cols or is_number(fields[0])):
            if len(fields) != 2:
                raise _expected("a point" if block.cols else "two columns", fields)
            if block.cols:
                block.points.append(self._point(*fields))
            else:
                block.cols = list(map(self._column, fields))
        elif kind in _GENERAL_TYPES and (
            not (block and is_column and len(fields) == 1) or self._opens(self._general, fields)
        ):
            if len(fields) > 2:
                raise _expected(f"{kind} and a name", fields)
            self._general.append(self._block(kind, "".join(fields[1:])))
        elif block and block.kind != "PWL" and len(fields) == 1:
            self._argument(block, fields[0])
        elif is_column or not kind.isidentifier():
            raise _expected("MAX, MIN, ABS, AND, OR or PWL", fields)
        else:
            raise Malformed(f"general constraints of the type {quoted(kind)} are not supported")

    def _argument(self, block: _Block, word: str) -> None:
        self._deepest_member = max(self._deepest_member, self._indent)
        takes_number = bool(block.cols) and block.kind in ("MAX", "MIN") and is_number(word)
        if not takes_number:
            block.cols.append(self._column(word))
        elif word in self._columns:
            raise Malformed(f"{quoted(word)} is a number, or the column of that name")
        else:
            block.numbers.append(self._numerals.extended(word, self._line))

    def _cost_point(self, fields: list[str]) -> None:
        if len(fields) != 3:
            raise _expected("a column and a point", fields)
        block = self._costs.setdefault(self._column(fields[0]), self._block("", ""))
        block.points.append(self._point(*fields[1:]))

    def _sloped_function(self, fields: list[str]) -> None:
        if len(fields) != 5:
            raise _expected("a name, two columns and two slopes", fields)
        if fields[0] in self._sloped:
            raise repeated("PWLNAM", fields[0], self._sloped[fields[0]].line, self._line)
        block = self._sloped[fields[0]] = self._block("", fields[0])
        block.cols = [self._column(fields[2]), self._column(fields[1])]
        block.slopes = [self._numerals[slope] for slope in fields[3:]]

    def _sloped_point(self, fields: list[str]) -> None:
        if len(fields) != 3 or fields[0] not in self._sloped:
            raise _expected("a name from PWLNAM and a point", fields)
        self._sloped[fields[0]].points.append(self._point(*fields[1:]))

    def finish(
        self, cols: list[list[int]], coefs: list[list[fmpq]], lhs: list[Side], rhs: list[Side]
    ) -> None:
        """Hand all on to the `Gathering`. These are the entries and sides of each declared row."""
        logic, line = self._logic, 0
        try:
            for i, (line, binary, value, arrow) in self.indicators.items():
                row = row_of(list(zip(cols[i], coefs[i], strict=True)), lhs[i], rhs[i])
                logic.indicator(line, self._rows.index.names[i], binary, value, arrow, row)
            for block in self._sets:
                line, members = block.line, list(zip(block.cols, block.weights, strict=True))
                logic.sos(line, block.name, _SOS_TYPES[block.kind], members)
            for block in (*self._general, *self._sloped.values()):
                line = block.line
                self._hand_on(block)
            for j, block in self._costs.items():
                logic.cost(block.line, j, block.points)
        except Malformed as fault:
            raise self._source.error(fault, line) from None

    def _hand_on(self, block: _Block) -> None:
        if not block.cols:
            raise Malformed(f"this {block.kind} lists no columns")
        line, name, (first, *rest) = block.line, block.name, block.cols
        if block.slopes:
            self._logic.sloped_function(line, name, first, rest[0], block.points, block.slopes)
        elif block.kind == "PWL":
            self._logic.function(line, name, first, rest[0], block.points)
        else:
            self._logic.general(line, name, block.kind, first, rest, block.numbers)


def _expected(wanted: str, fields: list[str]) -> Malformed:
    return Malformed(f"expected {wanted}, found {quoted(' '.join(fields))}")


_HANDLERS: dict[str, Callable[[LogicLines, list[str]], None]] = {
    "SOS": LogicLines._set,
    "SETS": LogicLines._set,
    "INDICATORS": LogicLines._indicator,
    "GENCONS": LogicLines._general_constraint,
    "PWLOBJ": LogicLines._cost_point,
    "PWLNAM": LogicLines._sloped_function,
    "PWLCON": LogicLines._sloped_point,
}
