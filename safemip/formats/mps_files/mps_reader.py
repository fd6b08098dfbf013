"""The MPS reader, for free and fixed format. docs/formats.md lists what it assumes."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress, pairwise

from safemip.formats import dialects
from safemip.formats.columns import Columns, drop_zeros
from safemip.formats.logic_sections.gathering import Gathering
from safemip.formats.mps_files.mps_bounds import Bounds
from safemip.formats.mps_files.mps_entries import EntryScanner, scan_declarations, scan_sides
from safemip.formats.mps_files.mps_layout import (
    LOGICAL,
    NAMING_A_ROW,
    UNSUPPORTED,
    Ledger,
    fixed_fields,
    is_comment,
    section_of,
)
from safemip.formats.mps_files.mps_logic import LogicLines
from safemip.formats.mps_files.mps_rows import Rows
from safemip.formats.numerals import Numerals, is_number
from safemip.formats.particulars import Particulars
from safemip.formats.source import Malformed, Source, quoted
from safemip.model.errors import FileError
from safemip.model.numbers import ZERO
from safemip.model.problem import Problem

_SENSES = dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True)
_SENSES |= dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE"), False)


def read_mps(source: Source) -> Problem:
    """Read free format, or failing that fixed format. The attempt that got further is reported."""
    failures = []
    for fixed in (False, True):
        source.forget_notes()
        reader = _Reader(source, fixed)
        try:
            return reader.read()
        except FileError as failure:  # Its own line may lie far back, as that of a repeat does.
            failures.append((reader.line, failure))
    raise max(failures, key=lambda failure: failure[0])[1]


class _Reader:
    def __init__(self, source: Source, fixed: bool) -> None:
        self.source = source
        self.fixed = fixed
        self.lines = source.lines()
        self.line = 0
        self.section = ""
        self.section_line = self.section_indent = 0
        self.ledger = Ledger(source)
        self.numerals = Numerals(source)
        self.columns = Columns(source)
        self.rows = Rows(source, self.numerals)
        self.logic = Gathering(source, self.columns)
        self.logic_lines = LogicLines(source, self.columns, self.rows, self.numerals, self.logic)
        self.bounds = Bounds(source, self.columns, self.numerals, self.logic.semis)
        self.name = ""
        self.maximize: bool | None = None
        self.maximize_comment: int | None = None
        self.scanner = EntryScanner(self.rows.index, self.numerals, self.columns)
        self.columns_line = 0
        self.objective_name_line = 0
        self.handlers: dict[str, Callable[[list[str]], None]] = {
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self._sense),
            "OBJNAME": self._objective_name,
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self._row),
            "COLUMNS": self._entries,
            **dict.fromkeys(("RHS", "RANGES"), self._row_values),
            "BOUNDS": lambda fields: self.bounds.take(fields, self.line),
        }

    def read(self) -> Problem:
        try:
            while self.section != "ENDATA":
                numbered = self._next_unusual_line()
                if numbered is None:
                    self.line = self.source.line_at(len(self.source.text))
                    raise self.source.truncated("ENDATA")
                self.line, line = numbered
                self._take(line)
            self._check_trailer()
            return self._problem()
        except Malformed as fault:
            if self.section != "ENDATA" and self.source.breaks_off_in(self.line):
                raise self.source.truncated("ENDATA") from None
            raise self.source.error(fault, self.line) from None
        finally:
            self.handlers.clear()  # They refer back to this reader, and would keep the text alive.

    def _next_unusual_line(self) -> tuple[int, str] | None:
        """Plain lines of free format are taken on the way, with fewer questions asked."""
        section = "" if self.fixed else self.section
        if section == "ROWS":
            return scan_declarations(self.lines, self.rows)
        if section == "COLUMNS":
            return self.scanner.scan(self.lines)
        if section == "RHS" and (name := self.ledger.first_sets.get(section)):
            return scan_sides(self.lines, self.rows, name, self.numerals.known_limits)
        if section == "BOUNDS":
            return self.bounds.scan(self.lines)
        return next(self.lines, None)

    def _take(self, line: str) -> None:
        fields, started = line.split(), bool(self.rows.kinds)
        if is_comment(line, fields):
            if not started and "".join(fields).upper().startswith("*SENSE:MAX"):
                self.maximize_comment = self.line
        elif (
            section := section_of(line if started else line.lstrip(), fields)
        ) and not self._is_member(line, fields):
            self._open(section, fields[1:])
            self.section_indent = _indent(line)
        elif self.section in LOGICAL:
            fields = self._fields(line, fields)
            self.logic_lines.take(self.section, fields, self.line, _indent(line))
        elif self.section in UNSUPPORTED:
            raise self._unsupported(self.section, self.section_line)
        elif handler := self.handlers.get(self.section):
            if len(fields) == 1 and not self.section.startswith("OBJ"):
                raise Malformed(f"{quoted(fields[0])} is neither a section nor a whole entry")
            handler(self._fields(line, fields))
        else:
            raise Malformed(f"expected an MPS section such as ROWS, found {quoted(fields[0])}")

    def _is_member(self, line: str, fields: list[str]) -> bool:
        """Whether this is a column that is named like a section, in a list of columns."""
        if self.section not in ("SOS", "SETS", "GENCONS") or fields[0] not in self.columns:
            return False
        return _indent(line) > self.section_indent

    def _fields(self, line: str, fields: list[str]) -> list[str]:
        if self.fixed and self.section == "GENCONS" and line[1:2].isalpha():
            return line.strip().split(None, 1)  # A type like MAX overflows the first field.
        if self.fixed:
            fields = fixed_fields(line) or fields
        return self._uncommented(fields) if "$" in line else fields

    def _uncommented(self, fields: list[str]) -> list[str]:
        for k, field in enumerate(fields[2:], 2):
            if field[0] == "$" and field not in self.rows.index and field not in self.columns:
                return fields[:k]
        return fields

    def _open(self, section: str, arguments: list[str]) -> None:
        if section == "COLUMNS":
            self.columns_line = self.columns_line or self.line
        self.section, self.section_line = section, self.line
        if section == "NAME":
            self.name = " ".join(arguments)
        elif section in UNSUPPORTED:
            if arguments and section not in NAMING_A_ROW:
                raise self._unsupported(section, self.line)
        elif arguments and section in LOGICAL:
            raise Malformed(f"expected nothing after {section}, found {quoted(arguments[0])}")
        elif arguments:
            self.handlers[section](arguments)

    def _unsupported(self, section: str, line: int) -> FileError:
        """Only a section's entries are refused, as some programs write every heading."""
        return self.source.error(f"{UNSUPPORTED[section]} ({section}) are not supported", line)

    def _check_trailer(self) -> None:
        """Some programs put quadratic terms after ENDATA."""
        opened = "", 0
        for number, line in self.lines:
            fields = line.split()
            if is_comment(line, fields):
                continue
            section = section_of(line, fields)
            if section in self.handlers:
                raise self.source.error(f"found the section {section} after ENDATA", number)
            if section is not None:
                opened = section, number
            if opened[0] in LOGICAL and (section is None or fields[1:]):
                raise self.source.error(f"found the section {opened[0]} after ENDATA", opened[1])
            if opened[0] in UNSUPPORTED and (
                section is None or (fields[1:] and section not in NAMING_A_ROW)
            ):
                raise self._unsupported(*opened)

    def _sense(self, fields: list[str]) -> None:
        self.ledger.state("OBJSENSE", "the objective", self.line)
        self.maximize = _SENSES.get(" ".join(fields).upper())
        if self.maximize is None:
            raise Malformed(f"expected MAX or MIN, found {quoted(' '.join(fields))}")
        if not self.maximize:
            return
        self.source.mark(dialects.SENSE_SECTION, self.section_line)
        if self.section == "OBJSENS":
            self.source.mark(dialects.SHORT_SENSE_HEADING, self.section_line)
        elif self.line == self.section_line:
            self.source.mark(dialects.SENSE_ON_ONE_LINE, self.line)
            if len(fields[0]) > len("MAX"):
                self.source.mark(dialects.LONG_SENSE_ON_ONE_LINE, self.line)

    def _objective_name(self, fields: list[str]) -> None:
        name = " ".join(fields)
        if self.rows.objective not in (None, name):
            raise Malformed("OBJNAME must come once, before ROWS")
        self.rows.objective, self.objective_name_line = name, self.line

    def _row(self, fields: list[str]) -> None:
        self.rows.declare(self.section, fields, self.line)

    def _entries(self, fields: list[str]) -> None:
        *_, before_last, last = (field.strip("'\"").upper() for field in ["", *fields])
        if before_last == "MARKER" and not is_number(last):
            if last.startswith("SOS"):
                raise Malformed("SOS markers are not supported: list the sets in a section SOS")
            if last not in ("INTORG", "INTEND"):
                raise Malformed(f"unknown marker {quoted(fields[-1])}")
            self.scanner.marked = last == "INTORG"
            return
        column = self.columns[fields[0]]
        if self.scanner.marked:
            self.columns.integer.add(column)
        for row, token in self._pairs(fields[1:]):
            self.scanner.add(self.rows.index[row], column, self.numerals[token])

    def _pairs(self, fields: list[str]) -> list[tuple[str, str]]:
        if len(fields) % 2 or not fields:
            found = quoted(" ".join(fields))
            raise Malformed(f"expected pairs of a row and a number, found {found}")
        for row in fields[::2]:
            if row not in self.rows.index:
                shifted = len(fields) > 4 or not all(map(is_number, fields[1::2]))
                hint = "; in free MPS a name cannot hold a blank" if shifted else ""
                raise Malformed(f"the row {quoted(row)} is not declared in ROWS{hint}")
        return list(zip(fields[::2], fields[1::2], strict=True))

    def _row_values(self, fields: list[str]) -> None:
        has_set_name = len(fields) % 2
        pairs = self._pairs(fields[has_set_name:])
        if has_set_name and not self.ledger.in_first_set(self.section, fields[0], self.line):
            return
        if not has_set_name:
            self.source.mark(dialects.UNNAMED_SET, self.line, self.section)
        apply = self.rows.set_side if self.section == "RHS" else self.rows.set_range
        for row, token in pairs:
            apply(row, token, self.line)

    def _repeated_entry(self, row: str, cols: list[int]) -> FileError:
        """Lines are not kept with the entries, so a repeat is looked for again in the text."""
        name = self.columns.names[next(j for j, k in pairwise(sorted(cols)) if j == k)]
        first, second = self._lines_of_entry(name, row)
        entry = f"column {quoted(name)} in row {quoted(row)}"
        cause = f"the entry of {entry} is given twice, on lines {first} and {second}"
        return self.source.error(cause, second)

    def _lines_of_entry(self, column: str, row: str) -> list[int]:
        found: list[int] = []
        for number, line in self.source.lines():
            if number > self.columns_line and column in line and not is_comment(line, line.split()):
                fields = fixed_fields(line) if self.fixed else line.split()
                found += [number] * fields[1::2].count(row) * (fields[:1] == [column])
                if len(found) >= 2:
                    break
        return [*found, self.columns_line, self.columns_line][:2]

    def _add_particulars(self, particulars: Particulars) -> None:
        particulars.listings.append(list(range(len(self.columns))))
        self.numerals.mark_rare_forms()
        self.bounds.mark_defaults()
        first = next(filter(self.rows.is_free, self.rows.index), None)
        if self.objective_name_line and first != (objective := self.rows.objective or ""):
            self.source.mark(dialects.OBJECTIVE_NAME, self.objective_name_line, objective)

    def _problem(self) -> Problem:
        rows, objective = self.rows, self.rows.objective
        if objective is not None and not rows.is_free(objective):
            raise Malformed(f"OBJNAME names {quoted(objective)}, which is not an N row")
        if self.maximize is None and self.maximize_comment:
            self.maximize = True
            message = "maximising, as this comment says; most other solvers would minimise"
            self.source.note("the sense", message, self.maximize_comment)
            self.source.mark(dialects.SENSE_COMMENT, self.maximize_comment)
        unordered = self.scanner.unordered_rows()
        entries = self.scanner.finish() if unordered else None
        for i in unordered:
            if entries and len(set(cols := entries[0][i])) < len(cols):
                raise self._repeated_entry(rows.index.names[i], cols)
        self.source.poll()
        if self.source.particulars is not None:
            self._add_particulars(self.source.particulars)
        self.bounds.apply_defaults()
        lhs, rhs = rows.sides()
        self.source.release()
        lower, upper, integer = self.columns.finish()
        row_cols, row_coefs = entries or self.scanner.finish()
        cost = [ZERO] * len(self.columns)
        if objective is not None:
            i = rows.index[objective]
            for column, value in zip(row_cols[i], row_coefs[i], strict=True):
                cost[column] = value
        self.logic_lines.finish(row_cols, row_coefs, lhs, rhs)
        kept = [kind != "N" for kind in rows.kinds]
        for i in self.logic_lines.indicators:
            kept[i] = False
        row_cols, row_coefs = list(compress(row_cols, kept)), list(compress(row_coefs, kept))
        if self.numerals.holds_zero:
            drop_zeros(row_cols, row_coefs)
        problem = Problem(
            cost=cost,
            lower=lower,
            upper=upper,
            integer=integer,
            row_cols=row_cols,
            row_coefs=row_coefs,
            lhs=list(compress(lhs, kept)),
            rhs=list(compress(rhs, kept)),
            offset=rows.offset,
            maximize=bool(self.maximize),
            col_names=self.columns.names,
            row_names=list(compress(rows.index, kept)),
            name=self.name,
            objective_name=objective or "obj",
        )
        self.logic.add_to(problem)
        return problem


def _indent(line: str) -> int:
    return len(line[: len(line) - len(line.lstrip())].expandtabs())
