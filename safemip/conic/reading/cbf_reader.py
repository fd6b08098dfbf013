"""The Conic Benchmark Format, versions 1 to 4, with linear, quadratic and semidefinite cones.

    optimise  sum <F_j, X_j> + a'x + b         over x in cones, and X_j positive semidefinite
    with      sum <F_ij, X_j> + a_i'x + b_i    in cones
    and       sum x_j H_ij + D_i               positive semidefinite

The columns are `x` and then the lower triangles of the `X_j`. An entry of `F` off the diagonal
stands for two, so its coefficient is doubled. The rows are the scalar constraints, negated in
`L-`, then the lower triangles of the matrix constraints, then `-x_j` for each `x_j` in `L-`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, islice

from flint import fmpq

from safemip.conic.reading.cbf_structure import Structure
from safemip.conic.reading.column_names import ColumnNames
from safemip.conic.reading.data_lines import DataLines, natural, unexpected
from safemip.conic.reading.placement import Positions, check_size, drop_zeros, put
from safemip.formats.numerals import Numerals, is_number
from safemip.formats.source import Malformed, Source, quoted
from safemip.verify.conic.cones import Cone, Kind
from safemip.verify.conic.conic_program import ConicProgram

_VERSIONS = range(1, 5)
_UNSUPPORTED = {
    "POWCONES": "power cones",
    "POW*CONES": "power cones",
    "CHANGE": "sequences of problems",
}
_MUST_PRECEDE = {"VAR": ("OBJFCOORD", "FCOORD"), "CON": ("HCOORD", "DCOORD")}
"""The entries of matrices are placed after the scalars."""
_MATRIX_ROW_DATA = ("HCOORD", "DCOORD")
_ROW_DATA = ("ACOORD", "FCOORD", "BCOORD", *_MATRIX_ROW_DATA)
_DATA = ("OBJACOORD", "OBJFCOORD", "OBJBCOORD", *_ROW_DATA)
_POLL = 1 << 16


def read_cbf(source: Source) -> ConicProgram:
    return _CbfReader(source).read()


def _fields(line: str) -> list[str]:
    return (line.partition("#")[0] if "#" in line else line).split()


class _CbfReader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines = DataLines(source, _fields)
        self.numerals = Numerals(source)
        self.keyword = ""
        self.seen: dict[str, int] = {}
        """The line of each keyword."""
        self.columns = Structure("variable", nonpositive=Kind.FREE)
        self.rows = Structure("constraint", nonpositive=Kind.NONNEGATIVE)
        self.matrix: dict[tuple[int, int], fmpq] = {}
        self.constants: dict[int, fmpq] = {}
        self.costs: dict[int, fmpq] = {}
        self.offset = fmpq()
        self.maximize = self.relaxation = False

    def read(self) -> ConicProgram:
        sections: dict[str, Callable[[], object]] = {
            "VER": self._version,
            "OBJSENSE": self._sense,
            "VAR": lambda: self._scalars(self.columns),
            "CON": lambda: self._scalars(self.rows),
            "PSDVAR": lambda: self._matrices(self.columns),
            "PSDCON": lambda: self._matrices(self.rows),
            "INT": lambda: self._relaxed(self.columns.scalar_positions()),
            "PSDVARRANK1": lambda: self._ranks(self.columns),
            "PSDCONRANK1": lambda: self._ranks(self.rows),
            "OBJFCOORD": self._matrix_costs,
            "OBJACOORD": self._scalar_costs,
            "OBJBCOORD": self._offset,
            "FCOORD": self._matrices_in_scalar_rows,
            "ACOORD": self._scalars_in_scalar_rows,
            "BCOORD": self._scalar_constants,
            "HCOORD": self._scalars_in_matrix_rows,
            "DCOORD": self._matrix_constants,
        }
        try:
            for fields in self.lines:
                self._open(fields, is_known=fields[0].upper() in sections)
                sections[self.keyword]()
        except Malformed as fault:
            raise self.source.error(fault, self.lines.line) from None
        self._check_end()
        return self._program()

    def _open(self, fields: list[str], is_known: bool) -> None:
        keyword = fields[0].upper()
        if not self.seen and keyword != "VER":
            raise unexpected(fields, "VER, with which a CBF file starts")
        if keyword in _UNSUPPORTED:
            raise Malformed(f"{keyword}: {_UNSUPPORTED[keyword]} are not supported")
        if is_number(keyword) or (len(fields) > 1 and not is_known):
            raise unexpected(fields, f"a keyword, since {self.keyword} has all its lines")
        if not is_known:
            raise Malformed(f"the keyword {quoted(fields[0])} is not known")
        if len(fields) > 1:
            raise unexpected(fields, f"{keyword} on a line of its own")
        if keyword in self.seen:
            raise Malformed(f"{keyword} is given twice, first on line {self.seen[keyword]}")
        self.keyword = keyword
        self.seen[keyword] = self.lines.line

    def _header(self, what: str, width: int = 1) -> list[str]:
        fields = self.lines.take(f"line after {self.keyword}")
        if len(fields) != width:
            raise unexpected(fields, f"{what} after {self.keyword}")
        return fields

    def _body(self, *layout: str, count_token: str | None = None) -> Iterator[list[str]]:
        """As many lines as the header says, each with the fields that `layout` names."""
        token = count_token or self._header("the number of lines")[0]
        count = self.lines.count(token, f"lines of {self.keyword}")
        found, width = 0, len(layout)
        for found, fields in enumerate(islice(self.lines, count), 1):
            if len(fields) != width:
                which = f"line {found:,} of the {count:,} of {self.keyword}"
                raise unexpected(fields, f"{which} ({', '.join(layout)})")
            yield fields
        if found < count:
            raise self.source.truncated(f"line {found + 1:,} of the {count:,} of {self.keyword}")

    def _version(self) -> None:
        version = natural(self._header("the version")[0], "the version")
        if version not in _VERSIONS:
            raise Malformed(f"version {version} of CBF is not read, only 1 to {_VERSIONS[-1]}")

    def _sense(self) -> None:
        fields = self._header("MIN or MAX")
        if fields[0].upper() not in ("MIN", "MAX"):
            raise unexpected(fields, "MIN or MAX")
        self.maximize = fields[0].upper() == "MAX"

    def _scalars(self, side: Structure) -> None:
        total, count = self._header("the numbers of scalars and of cones", 2)
        scalars, line = natural(total, "the number of scalars"), self.lines.line
        check_size(scalars, f"cones of {self.keyword}")
        for later in _MUST_PRECEDE[self.keyword]:
            if scalars and later in self.seen:
                raise Malformed(f"{self.keyword} must come before {later}")
        for name, size in self._body("cone", "size", count_token=count):
            side.add_scalars(name, size)
        if side.scalars != scalars:
            cause = f"{self.keyword} declares {scalars:,} scalars, but its cones hold"
            raise self.source.error(f"{cause} {side.scalars:,}", line)

    def _matrices(self, side: Structure) -> None:
        for [order] in self._body("order"):
            side.add_matrix(order)

    def _relaxed(self, positions: Positions) -> bool:
        """Read a list of things with a condition that is left out, and tell whether it has any."""
        listed = {positions[index] for [index] in self._body("index")}
        self.relaxation |= bool(listed)
        return bool(listed)

    def _ranks(self, side: Structure) -> None:
        """An extension by SCIP-SDP."""
        if self._relaxed(side.matrix_positions()):
            message = f"{self.keyword} is left out, which relaxes the model"
            self.source.note("ranks", message, self.seen[self.keyword])

    def _matrix_costs(self) -> None:
        matrices = self.columns.matrices()
        for matrix, i, j, token in self._body("PSD variable", "row", "column", "value"):
            column, mirrored = matrices.place(matrix, i, j)
            value = self.numerals[token]
            put(self.costs, column, 2 * value if mirrored else value, mirrored)

    def _scalar_costs(self) -> None:
        columns = self.columns.scalar_positions()
        for column, token in self._body("variable", "value"):
            put(self.costs, columns[column], self.numerals[token])

    def _offset(self) -> None:
        self.offset = self.numerals[self._header("one number")[0]]

    def _matrices_in_scalar_rows(self) -> None:
        rows, negated = self.rows.scalar_positions(), self.rows.nonpositive_flags()
        matrices = self.columns.matrices()
        layout = ("constraint", "PSD variable", "row", "column", "value")
        for constraint, matrix, i, j, token in self._body(*layout):
            row, (column, mirrored) = rows[constraint], matrices.place(matrix, i, j)
            value = 2 * self.numerals[token] if mirrored else self.numerals[token]
            put(self.matrix, (row, column), -value if negated[row] else value, mirrored)

    def _scalars_in_scalar_rows(self) -> None:
        rows, negated = self.rows.scalar_positions(), self.rows.nonpositive_flags()
        columns = self.columns.scalar_positions()
        for constraint, variable, token in self._body("constraint", "variable", "value"):
            row, value = rows[constraint], self.numerals[token]
            put(self.matrix, (row, columns[variable]), -value if negated[row] else value)

    def _scalar_constants(self) -> None:
        rows, negated = self.rows.scalar_positions(), self.rows.nonpositive_flags()
        for constraint, token in self._body("constraint", "value"):
            row, value = rows[constraint], self.numerals[token]
            put(self.constants, row, -value if negated[row] else value)

    def _scalars_in_matrix_rows(self) -> None:
        matrices, columns = self.rows.matrices(), self.columns.scalar_positions()
        layout = ("PSD constraint", "variable", "row", "column", "value")
        for matrix, variable, i, j, token in self._body(*layout):
            row, mirrored = matrices.place(matrix, i, j)
            put(self.matrix, (row, columns[variable]), self.numerals[token], mirrored)

    def _matrix_constants(self) -> None:
        matrices = self.rows.matrices()
        for matrix, i, j, token in self._body("PSD constraint", "row", "column", "value"):
            row, mirrored = matrices.place(matrix, i, j)
            put(self.constants, row, self.numerals[token], mirrored)

    def _check_end(self) -> None:
        """No keyword ends a file, so a cut between sections shows only by what is missing."""
        for is_needed, keywords in (
            (True, ("VER",)),
            (True, _DATA),
            (self.rows.scalars, _ROW_DATA),
            (self.rows.entries > self.rows.scalars, _MATRIX_ROW_DATA),
        ):
            if is_needed and not any(keyword in self.seen for keyword in keywords):
                raise self.source.truncated(" or ".join(keywords[:2]))
        if "OBJSENSE" not in self.seen:
            raise self.source.error("the file has no OBJSENSE, to say MIN or MAX")
        if self.rows.entries and self.seen.keys().isdisjoint(("BCOORD", "DCOORD")):
            message = "there is no BCOORD or DCOORD: check that the file is not truncated"
            self.source.note("the end", message, self.lines.line)
        self.lines.note_open_end()

    def _sign_rows(self) -> list[Cone]:
        """Add a row `-x >= 0` for each variable in `L-`, and give the cones of those rows."""
        spans, budget, minus_one = self.columns.nonpositive, self.source.budget, fmpq(-1)
        try:
            check_size(self.rows.entries + sum(map(len, spans)), "constraints and variables in L-")
        except Malformed as fault:
            raise self.source.error(fault, self.seen["VAR"]) from None
        for k, column in enumerate(chain.from_iterable(spans)):
            self.matrix[self.rows.entries + k, column] = minus_one
            if budget is not None and k % _POLL == _POLL - 1:  # The file itself may be tiny.
                budget.check()
        return [Cone(Kind.NONNEGATIVE, len(span)) for span in spans]

    def _program(self) -> ConicProgram:
        if self.numerals.holds_zero:
            drop_zeros(self.matrix)
            drop_zeros(self.constants)
            drop_zeros(self.costs)
        sign_cones = self._sign_rows()
        orders = (cone.size for cone in self.columns.matrix_cones)
        return ConicProgram(
            column_cones=self.columns.cones(),
            row_cones=self.rows.cones() + sign_cones,
            matrix=self.matrix,
            constants=self.constants,
            costs=self.costs,
            offset=self.offset,
            maximize=self.maximize,
            names=ColumnNames(range(self.columns.scalars), orders),
            relaxation=self.relaxation,
        )
