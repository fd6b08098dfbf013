"""The reader of CPLEX LP format. docs/formats.md lists what it assumes."""

from __future__ import annotations

import re

from flint import fmpq

from safemip.formats import dialects
from safemip.formats.columns import Columns, drop_zeros, spread
from safemip.formats.logic_sections.gathering import Arrow, Gathering
from safemip.formats.lp_files.lp_doubts import note_arithmetic, note_joined_words
from safemip.formats.lp_files.lp_logic import LogicSection
from safemip.formats.lp_files.lp_particulars import LpParticulars
from safemip.formats.lp_files.lp_scanner import Scanner, is_name
from safemip.formats.lp_files.lp_tokens import END, LISTS, Lexicon, Section, sections
from safemip.formats.names import fresh_name
from safemip.formats.numerals import Extended, Infinity, Numerals, as_lower, as_upper
from safemip.formats.source import Malformed, Source, quoted
from safemip.model.logic.conditions import Row, row_of
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem

_QUADRATIC = ("[", "^", "*")
_ARROWS: dict[str, Arrow] = {"->": "->", "<->": "<->"}
_RELATIONS = {"<=": "<", "=<": "<", "<": "<", ">=": ">", "=>": ">", ">": ">", "=": "=", "==": "="}
_MIRRORED = {"<": ">", ">": "<", "=": "="}
_DIGITS = frozenset("0123456789.")
_NOT_A_NAME = _DIGITS | frozenset("-+<>=:*^[]/,;") | {END}
_INFINITIES = ("inf", "infinity")
_TITLE = re.compile(r"\\\*? *(?:Problem name *:|Problem:|Model ) *(\S+)")
_COMMENTED_CONSTRAINT = re.compile(r"\\ +\[\w+\] <([^<>\n]*)>: ")
_COMMENTED_CONSTANT = re.compile(r"\\\* constant term = (\S+)")
_MINUS_ONE = -ONE

Limit = tuple[str, Extended]


def read_lp(source: Source) -> Problem:
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.numerals = Numerals(source)
        self.columns = Columns(source)
        self.logic = Gathering(source, self.columns)
        self.problem = Problem([], [], [], [], [], [], [], [])
        self.objective: list[fmpq] | None = None
        self.labels: list[str | None] = []
        self.row_lines: list[int] = []
        self.binaries: dict[str, int] = {}
        self.lexicon = Lexicon()
        self.exponents: dict[str, tuple[str, int]] = {}
        """A number that may instead hold this name, such as `3d+2` for `d`, and its line."""
        self.section = Section("", 0)
        self.tokens: list[str] = []
        self.scanner: Scanner
        self.at = 0

    def read(self) -> Problem:
        particulars = LpParticulars(self.source, self.columns, self.logic.semis)
        numbers: list[int] = []
        for section in sections(self.source, self.columns, self.lexicon):
            if section.kind == "title":
                self.problem.name = "".join(section.tokens)
                continue
            self.section, self.tokens, self.at = section, section.tokens, 0
            self.scanner = Scanner(section, self.columns, numbers, self.numerals, self.source.poll)
            try:
                self._read_section(self.section.kind)
            except Malformed as fault:
                raise self.source.error(fault, self._line()) from None
            particulars.take(section)
        particulars.finish(self.numerals)
        return self._finish()

    def _line(self) -> int:
        return self.section.line_of(self.at)

    def _read_section(self, kind: str) -> None:
        if kind in ("minimize", "maximize"):
            self.problem.maximize = kind == "maximize"
            self._objective()
        elif self.objective is None:
            raise self.source.error("expected Minimize or Maximize first", self.section.line)
        if kind in LISTS:
            LogicSection(self.source, self.columns, self.numerals, self.logic, self.section).read()
            return
        while self.tokens[self.at] != END:
            self.source.poll()
            if kind == "scenarios":
                raise Malformed("scenarios are not supported")
            if (after := self._take_plain(kind)) > self.at:
                self.at = after
            elif kind in ("rows", "cuts"):
                self._row(keep=kind == "rows")
            elif kind == "bounds":
                self._bound()
            else:
                self._declaration(kind)

    def _take_plain(self, kind: str) -> int:
        if kind == "rows":
            return self.scanner.rows(self.at, self.problem, self.labels, self.row_lines)
        if kind == "bounds":
            return self.scanner.bounds(self.at)
        if kind in ("integers", "binaries"):
            return self.scanner.integers(self.at, self.binaries if kind == "binaries" else None)
        return self.at

    def _unexpected(self, wanted: str) -> Malformed:
        token = self.tokens[self.at]
        if token == ":" and self.tokens[self.at - 1].upper() in ("S1", "S2"):
            return Malformed("an SOS constraint belongs under the heading SOS")
        if token in _QUADRATIC:
            return Malformed("quadratic terms are not supported")
        if token in _ARROWS:
            return Malformed(f"an indicator constraint needs the like of b = 1 before {token}")
        found = "the end of the section" if token == END else quoted(token)
        hint = "; write a decimal point and no separators" if token == "," else ""
        return Malformed(f"expected {wanted}, found {found}{hint}")

    def _objective(self) -> None:
        opening = "".join(self.tokens[:3]).lower()
        if self.objective is not None or opening.startswith("multi-objective"):
            raise self.source.error("multiple objectives are not supported", self.section.line)
        self.problem.objective_name = self._label() or "obj"
        terms, self.problem.offset = self._expression()
        self.objective = spread(terms, len(self.columns), ZERO)
        if self.tokens[self.at] != END:
            raise self._unexpected("+, - or Subject To")

    def _label(self) -> str | None:
        if self.tokens[self.at + 1] != ":":
            return None
        self.at += 2
        return self.tokens[self.at - 2]

    def _expression(self) -> tuple[dict[int, fmpq], fmpq]:
        """A sum of terms, as coefficients by column and a constant."""
        tokens, columns, numerals = self.tokens, self.columns, self.numerals
        terms: dict[int, fmpq] = {}
        constant = ZERO
        start = self.at
        at = self.scanner.terms(start, True, terms)
        token = tokens[at]
        while token in ("+", "-") or (at == start and token != END and token not in _RELATIONS):
            self.source.poll()
            negative = False
            while token in ("+", "-"):
                negative ^= token == "-"
                at += 1
                token = tokens[at]
            self.at = at
            if token[:1] in _DIGITS:
                numeral = "-" + token if negative else token
                value = numerals[numeral]
                at += 2 if tokens[at + 1] == "*" else 1
                token = tokens[at]
                if token[:1] in _NOT_A_NAME and tokens[at - 1] != "*":
                    constant += self._constant(numeral, terms)
                    continue
                self._doubt_signed_exponent(numeral)
            else:
                value = _MINUS_ONE if negative else ONE
            if token not in columns:
                self.at = at
                self._check_name(token)
            column = columns[token]
            terms[column] = terms[column] + value if column in terms else value
            at = self.scanner.terms(at + 1, False, terms)
            token = tokens[at]
        self.at = at
        return terms, constant

    def _constant(self, numeral: str, terms: dict[int, fmpq]) -> fmpq:
        """A number with no variable after it, unless it is the like of `3d2`: three times `d2`."""
        glued = re.fullmatch(r"(.*)([dD][0-9]+)", numeral)
        if glued is None:
            self._doubt_signed_exponent(numeral)
            if exponent := re.search(r"[eE][0-9]+", numeral):
                self.exponents.setdefault(exponent[0], (numeral, self._line()))
            if self.numerals[numeral]:
                in_objective = self.section.kind in ("minimize", "maximize")
                kind = dialects.OBJECTIVE_CONSTANT if in_objective else dialects.ROW_CONSTANT
                self.source.mark(kind, self._line(), numeral)
            return self.numerals[numeral]
        self.source.mark(dialects.JOINED_D, self._line(), numeral)
        self.source.mark(dialects.JOINED_WORDS, self._line(), numeral)
        del self.numerals[numeral]
        message = f"{quoted(numeral)} is read as {glued[1]} times the variable {glued[2]}"
        self.source.note("numbers joined to names", message, self._line())
        column = self.columns[glued[2]]
        terms[column] = terms.get(column, ZERO) + self.numerals[glued[1]]
        return ZERO

    def _doubt_signed_exponent(self, numeral: str) -> None:
        if match := re.fullmatch(r"(.*)([dD])[+-][0-9]+", numeral):
            self.exponents.setdefault(match[2], (numeral, self._line()))
            message = (
                f"{quoted(numeral)} is read as one number; "
                f"most solvers read {match[1]} times the variable {match[2]}, and another term"
            )
            self.source.note("numbers joined to names", message, self._line())

    def _settle_exponents(self) -> None:
        """Solvers agree that `e` opens an exponent. Whether `d` does, the file has to say."""
        for name, (numeral, line) in self.exponents.items():
            if name in self.columns:
                doubt = f"{quoted(numeral)} is a number, or holds the variable {quoted(name)}"
                if name in ("d", "D"):
                    raise self.source.error(f"{doubt}: put blanks around the variable", line)
                self.source.note("numbers joined to names", f"{doubt}: read as a number", line)

    def _check_name(self, token: str) -> None:
        if not is_name(token):
            raise self._unexpected("a variable")

    def _variable(self) -> str:
        name = self.tokens[self.at]
        self._check_name(name)
        self.at += 1
        return name

    def _relation(self) -> str:
        relation = _RELATIONS.get(self.tokens[self.at])
        if relation is None:
            raise self._unexpected("<=, >= or =")
        self.at += 1
        return relation

    def _signed_number(self) -> tuple[str | None, int]:
        """The number that starts here, if one does, and the position after it."""
        at, negative = self.at, False
        while (token := self.tokens[at]) in ("+", "-"):
            negative ^= token == "-"
            at += 1
        if token[:1] in _DIGITS or token.lower() in _INFINITIES:
            return "-" + token if negative else token, at + 1
        return None, at

    def _leading_limit(self) -> list[Limit]:
        """The `2 <=` of `2 <= x`, as a limit on what follows."""
        numeral, after = self._signed_number()
        if numeral is None or self.tokens[after] not in _RELATIONS:
            return []
        value = self.numerals.extended(numeral, self._line())
        self.at = after
        return [(_MIRRORED[self._relation()], value)]

    def _limits(self, leading: list[Limit]) -> list[Limit]:
        """`leading`, and the limit that ends a row or a bound."""
        if leading and self.tokens[self.at] not in _RELATIONS:
            return leading
        relation = self._relation()
        numeral, after = self._signed_number()
        if numeral is None:
            self.at = after
            raise self._unexpected("a number (variables belong on the left)")
        if leading and {leading[0][0], relation} != {"<", ">"}:
            raise Malformed("a range needs <= on both sides, or >= on both")
        value = self.numerals.extended(numeral, self._line())
        self.at = after
        return [*leading, (relation, value)]

    def _row(self, keep: bool) -> None:
        line, label = self._line(), self._label()
        terms, constant, limits = self._comparison()
        switch = None
        if arrow := self._arrow():
            if list(terms.values()) != [ONE] or constant or [side for side, _ in limits] != ["="]:
                raise Malformed(f"an indicator constraint needs the like of b = 1 before {arrow}")
            switch = next(iter(terms)), limits[0][1], arrow
            terms, constant, limits = self._comparison()
        if not self._starts_row(self.at):
            raise self._unexpected("a new line (variables and sums belong on the left)")
        low = high = None
        for relation, value in limits:
            side = value if isinstance(value, Infinity) or not constant else value - constant
            if relation != "<":
                low = as_lower(side, label or "the row")
            if relation != ">":
                high = as_upper(side, label or "the row")
        if not keep:
            self.source.note("dropped rows", "a user cut is dropped", line)
            self.source.mark(dialects.USER_CUT, line, label or "here")
            return
        if switch:
            self._indicator(line, label or "", switch, row_of(list(terms.items()), low, high))
            return
        if len(limits) > 1:
            self.source.mark(dialects.RANGE, line, label or "here")
        self.labels.append(label)
        self.row_lines.append(line)
        self.problem.row_cols.append(list(terms))
        self.problem.row_coefs.append(list(terms.values()))
        self.problem.lhs.append(low)
        self.problem.rhs.append(high)

    def _comparison(self) -> tuple[dict[int, fmpq], fmpq, list[Limit]]:
        start = self.at
        leading = self._leading_limit()
        if leading and self._is_last_number():
            self.at, leading = start, []
        return *self._expression(), self._limits(leading)

    def _arrow(self) -> Arrow | None:
        """`<-` is two tokens, as in `x <-3`."""
        if arrow := _ARROWS.get(self.tokens[self.at]):
            self.at += 1
        elif self.tokens[self.at : self.at + 2] == ["<", "-"] and not self._starts_row(self.at):
            arrow, self.at = "<-", self.at + 2
        return arrow

    def _indicator(
        self, line: int, name: str, switch: tuple[int, Extended, Arrow], row: Row
    ) -> None:
        try:
            self.logic.indicator(line, name, *switch, row)
        except Malformed as fault:
            raise self.source.error(fault, line) from None
        if self.section.heading.startswith("lazy"):
            self.source.mark(dialects.LAZY_INDICATOR, line, name or "here")

    def _is_last_number(self) -> bool:
        """Whether only a number is left of this row, as in `0 >= -1`."""
        numeral, after = self._signed_number()
        return numeral is not None and self._starts_row(after)

    def _starts_row(self, position: int) -> bool:
        line_of = self.section.line_of
        return (
            self.tokens[position] == END
            or self.tokens[position + 1] == ":"
            or line_of(position) != line_of(position - 1)
        )

    def _bound(self) -> None:
        line = self._line()
        name, limits = self._bound_limits()
        try:
            for relation, value in limits:
                if relation != "<":
                    self.columns.set_lower(name, as_lower(value, name), line)
                if relation != ">":
                    self.columns.set_upper(name, as_upper(value, name), line)
        except Malformed as fault:
            raise self.source.error(fault, line) from None

    def _bound_limits(self) -> tuple[str, list[Limit]]:
        leading = self._leading_limit()
        name = self._variable()
        if not leading and self.tokens[self.at].lower() == "free":
            if name in self.columns and self.columns.upper.get(self.columns[name]) is not None:
                self.source.mark(dialects.FREE_AFTER_UPPER, self._line(), name)
            self.at += 1
            return name, [(">", Infinity.BELOW), ("<", Infinity.ABOVE)]
        return name, self._limits(leading)

    def _declaration(self, kind: str) -> None:
        line, name = self._line(), self._variable()
        if name not in self.columns:
            self.source.note("unused variables", f"{quoted(name)} appears nowhere else", line)
        column = self.columns[name]
        if kind != "semi_continuous":
            self.columns.integer.add(column)
        if kind.startswith("semi"):
            self.logic.semis[column] = line
        elif kind == "binaries":
            self.binaries[name] = line

    def _bound_binaries(self) -> None:
        lower, upper = self.columns.lower, self.columns.upper
        for name, line in self.binaries.items():
            j = self.columns[name]
            low, high = lower.get(j), upper.get(j)
            if low is None and high is None:
                lower[j], upper[j] = ZERO, ONE
                continue
            lower[j] = ZERO if low is None else max(low, ZERO)
            upper[j] = ONE if high is None else min(high, ONE)
            if (low is not None and low < ZERO) or (high is not None and high > ONE):
                message = f"{quoted(name)} is binary, so its bounds are cut down to 0 and 1"
                self.source.note("bounds of binaries", message, line)

    def _row_names(self) -> list[str]:
        wishes = [label or f"c{i}" for i, label in enumerate(self.labels, 1)]
        if len({self.problem.objective_name, *wishes}) > len(wishes):
            return wishes
        taken = {self.problem.objective_name, *filter(None, self.labels)}
        names: dict[str, None] = {}
        for i, (label, line) in enumerate(zip(self.labels, self.row_lines, strict=True), 1):
            name = label or fresh_name(f"c{i}", taken)
            if name in names:
                name = fresh_name(f"{label}_{i}", taken)
                message = f"an earlier row is also called {quoted(label or '')}: this one is {name}"
                self.source.note("repeated names", message, line)
            names[name] = None
        return list(names)

    def _finish(self) -> Problem:
        problem, source = self.problem, self.source
        if self.objective is None:
            raise source.error("there is no Minimize or Maximize section")
        self._settle_exponents()
        note_arithmetic(source, self.columns)
        note_joined_words(source, self.lexicon.compounds, self.columns)
        self._bound_binaries()
        for name, line in self.columns.lone_negative_uppers():
            message = (
                f"{quoted(name)} has a negative upper bound, and in LP format its lower bound "
                "stays 0: write -inf <= in front to free it"
            )
            source.note("negative upper bounds", message, line)
        if constant := _COMMENTED_CONSTANT.search(source.text):
            message = f"the objective constant {constant[1]} is only a comment: left out"
            source.note("the constant", message, source.line_at(constant.start()))
        if unwritten := _COMMENTED_CONSTRAINT.search(source.text):
            message = f"SCIP's constraint {quoted(unwritten[1])} is only a comment: left out"
            source.note("the constraints", message, source.line_at(unwritten.start(1)))
        if not problem.name and (title := _TITLE.search(source.text, 0, 1000)):
            problem.name = title[1]
        source.release()
        problem.lower, problem.upper, problem.integer = self.columns.finish()
        problem.cost = self.objective + [ZERO] * (len(self.columns) - len(self.objective))
        problem.col_names, problem.row_names = self.columns.names, self._row_names()
        drop_zeros(problem.row_cols, problem.row_coefs)
        self.logic.add_to(problem)
        return problem
