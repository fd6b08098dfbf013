"""The sections SOS, General Constraints, PWL and PWLObj of an LP file."""

from __future__ import annotations

from flint import fmpq

from safemip.formats.columns import Columns
from safemip.formats.logic_sections.gathering import EXTREMA, GATES, Gathering, Path
from safemip.formats.lp_files.lp_scanner import is_name
from safemip.formats.lp_files.lp_tokens import END, Section
from safemip.formats.numerals import Extended, Numerals, is_number
from safemip.formats.source import Malformed, Source, quoted

_SOS_TYPES = {"S1": 1, "S2": 2}


class LogicSection:
    def __init__(
        self,
        source: Source,
        columns: Columns,
        numerals: Numerals,
        logic: Gathering,
        section: Section,
    ) -> None:
        self._source = source
        self._columns = columns
        self._numerals = numerals
        self._logic = logic
        self._section = section
        self._at = 0

    def read(self) -> None:
        entry = {
            "sos": self._set,
            "general_constraints": self._general,
            "piecewise": self._sloped_function,
            "piecewise_costs": self._cost,
        }[self._section.kind]
        while self._peek() != END:
            self._source.poll()
            line = self._line()
            try:
                entry(line)
            except Malformed as fault:
                raise self._source.error(fault, line) from None

    def _line(self) -> int:
        return self._section.line_of(self._at)

    def _peek(self, ahead: int = 0) -> str:
        tokens = self._section.tokens
        return tokens[min(self._at + ahead, len(tokens) - 1)]

    def _skip(self, token: str) -> bool:
        found = self._peek() == token
        self._at += found
        return found

    def _unexpected(self, wanted: str) -> Exception:
        found = "the end of the section" if self._peek() == END else quoted(self._peek())
        return self._source.error(f"expected {wanted}, found {found}", self._line())

    def _expect(self, token: str) -> None:
        if not self._skip(token):
            raise self._unexpected(quoted(token))

    def _label(self) -> str:
        if self._peek(1) != ":":
            return ""
        self._at += 2
        return self._peek(-2)

    def _variable(self) -> int:
        name = self._peek()
        if name not in self._columns:
            if not is_name(name) or name in ("(", ")"):
                raise self._unexpected("a variable")
            message = f"{quoted(name)} appears nowhere before"
            self._source.note("unused variables", message, self._line())
        self._at += 1
        return self._columns[name]

    def _at_number(self) -> bool:
        return self._peek() in ("+", "-") or is_number(self._peek())

    def _numeral(self) -> str:
        sign = "-" if self._skip("-") else "+" * self._skip("+")
        if not is_number(numeral := sign + self._peek()):
            raise self._unexpected("a number")
        self._at += 1
        return numeral

    def _number(self) -> fmpq:
        return self._numerals[self._numeral()]

    def _at_type(self, ahead: int) -> bool:
        return self._peek(ahead + 1) == ":" == self._peek(ahead + 2)

    def _set(self, line: int) -> None:
        """`name: S2:: x:1 y:2`, where the name or all of the weights may be missing."""
        name = "" if self._at_type(0) else self._label()
        kind = _SOS_TYPES.get(self._peek().upper())
        if kind is None or not self._at_type(0):
            raise self._unexpected("S1:: or S2::")
        self._at += 3
        members: list[tuple[int, fmpq | None]] = []
        while not (
            self._peek() == END or self._at_type(0) or (self._peek(1) == ":" and self._at_type(2))
        ):
            self._source.poll()
            members.append((self._variable(), self._number() if self._skip(":") else None))
            self._skip(",")
        self._logic.sos(line, name, kind, members)

    def _general(self, line: int) -> None:
        """`name: r = MAX ( x , y , 3 )`, or `name: y = PWL ( x ) : (0, 0) (1, 2)`."""
        name, result = self._label(), self._variable()
        self._expect("=")
        kind = self._peek().upper()
        if kind not in (*EXTREMA, *GATES, "PWL"):
            if self._peek(1) == "->":
                raise Malformed("an indicator constraint belongs under Subject To")
            if not kind.isidentifier():
                raise self._unexpected("MAX, MIN, ABS, AND, OR or PWL")
            raise Malformed(f"general constraints of the type {quoted(kind)} are not supported")
        self._at += 1
        self._expect("(")
        if kind != "PWL":
            self._logic.general(line, name, kind, result, *self._arguments())
            return
        argument = self._variable()
        self._expect(")")
        self._expect(":")
        self._logic.function(line, name, argument, result, self._points())

    def _arguments(self) -> tuple[list[int], list[Extended]]:
        cols: list[int] = []
        numbers: list[Extended] = []
        while not self._skip(")"):
            self._source.poll()
            if (cols or numbers) and not self._skip(","):
                raise self._unexpected("',' or ')'")
            if self._at_number():
                numbers.append(self._numerals.extended(self._numeral(), self._line()))
            else:
                cols.append(self._variable())
        return cols, numbers

    def _points(self) -> Path:
        points = []
        while self._skip("("):
            self._source.poll()
            first = self._number()
            self._expect(",")
            points.append((first, self._number()))
            self._expect(")")
        return points

    def _sloped_function(self, line: int) -> None:
        """`name: y = x 0.5 (0, 0) (1, 1) 2`."""
        name, result = self._label(), self._variable()
        self._expect("=")
        argument, before, points = self._variable(), self._number(), self._points()
        self._logic.sloped_function(line, name, argument, result, points, [before, self._number()])

    def _cost(self, line: int) -> None:
        """`x: (0, 0) (1, 2)`."""
        column = self._variable()
        self._expect(":")
        self._logic.cost(line, column, self._points())
