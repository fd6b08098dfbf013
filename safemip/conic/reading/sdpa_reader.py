"""SDPA's sparse format: minimise `c'x` with `sum x_i F_i - F_0` positive semidefinite, `x` free.

The header has the number of variables, the number of blocks, their sizes and `c`. Each further line
is `matrix block i j value`. The rows of the program are the entries of the blocks, so column
`i - 1` of `A` is `F_i`, and `b` is `-F_0`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from flint import fmpq

from safemip.conic.reading.column_names import ColumnNames
from safemip.conic.reading.data_lines import DataLines, natural, unexpected
from safemip.conic.reading.dense_sdpa import dense_length, reads_as_dense
from safemip.conic.reading.placement import Blocks, Positions, check_size, drop_zeros, put
from safemip.conic.reading.sdpa_lines import leading_numbers, sdpa_fields
from safemip.formats.numerals import Numerals, is_index
from safemip.formats.source import Malformed, Source, quoted
from safemip.runtime.files import content_suffix
from safemip.verify.conic.cones import Cone, Kind
from safemip.verify.conic.conic_program import ConicProgram

_ENTRY = "the five numbers of an entry (matrix, block, row, column and value)"
_DENSE = "SDPA's dense format (.dat), which is not read"
_EXTENSION = re.compile(r"\*[ \t]*(?:(INTEGER|RANK1)|[0-9])", re.IGNORECASE)
"""SCIP-SDP's sections are comments: a heading, known by its start, and then lines like `*3`."""
_POLL = 4096


def read_sdpa(source: Source) -> ConicProgram:
    return _SdpaReader(source).read()


class _SdpaReader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines = DataLines(source, self._split)
        self.numerals = Numerals(source)
        self.variables = 0
        self.blocks: list[Cone] = []
        self.costs: dict[int, fmpq] = {}
        self.matrix: dict[tuple[int, int], fmpq] = {}
        self.constants: dict[int, fmpq] = {}
        self.extension: str | None = None
        self.extensions: set[str] = set()
        """The sections of SCIP-SDP that list something."""

    def read(self) -> ConicProgram:
        try:
            self._read_header()
        except Malformed as fault:
            raise self.source.error(fault, self.lines.line) from None
        header_end = self.lines.line
        try:
            self._read_entries()
        except Malformed as fault:
            is_dense = reads_as_dense(self.source, header_end, self.variables, self.blocks)
            cause = f"this is {_DENSE}; write the sparse format (.dat-s)" if is_dense else fault
            if not is_dense and content_suffix(self.source.path) == ".dat":
                cause = f"{fault}; the file is named like {_DENSE}"
            raise self.source.error(cause, self.lines.line) from None
        self._rule_out_dense(header_end)
        self._check_end()
        return self._program()

    def _split(self, line: str) -> list[str]:
        fields = sdpa_fields(line)
        if not fields and (match := _EXTENSION.match(line.lstrip())):
            if match[1]:
                self.extension = match[1].upper()
            elif self.extension:
                self.extensions.add(self.extension)
        return fields

    def _read_header(self) -> None:
        self.variables = self._count("variables")
        rows = 0
        for token in self._vector(self._count("blocks"), "block sizes"):
            is_diagonal = token[0] == "-" and is_index(token[1:])
            size = natural(token[is_diagonal:], "the size of a block")
            is_linear = is_diagonal or size <= 1
            self.blocks.append(Cone(Kind.NONNEGATIVE if is_linear else Kind.SEMIDEFINITE, size))
            rows += self.blocks[-1].entries
            check_size(rows, "blocks")
        for column, token in enumerate(self._vector(self.variables, "costs")):
            self.costs[column] = self.numerals[token]

    def _count(self, what: str) -> int:
        fields = self.lines.take(f"number of {what}")
        if len(leading_numbers(fields)) != 1:
            raise unexpected(fields, f"only the number of {what}")
        check_size(natural(fields[0], f"the number of {what}"), what)
        return self.lines.count(fields[0], what)

    def _vector(self, length: int, what: str) -> Iterator[str]:
        """It may take several lines. It ends with its last line, on which text may follow."""
        found = 0
        while found < length:
            fields = self.lines.take(f"further {what}" if found else what)
            numbers = leading_numbers(fields)
            total = found + len(numbers)
            if total > length:
                before = f"{found:,} before this line and " if found else ""
                raise Malformed(
                    f"expected {length:,} {what}, found {before}{len(numbers):,} on this line"
                )
            if total < length and len(numbers) < len(fields):
                text = quoted(fields[len(numbers)])
                raise Malformed(f"expected {length:,} {what}, found {total:,} and then {text}")
            if found and what == "costs" and self._is_like_entry(fields):
                message = "this line is read as further costs, though it looks like an entry"
                self.source.note("costs", message, self.lines.line)
            for start in range(0, len(numbers), _POLL):
                self.source.poll()
                yield from numbers[start : start + _POLL]
            found = total

    def _is_like_entry(self, fields: list[str]) -> bool:
        if len(fields) != 5 or not all(map(is_index, fields[:4])):
            return False
        matrix, block, i, j = map(int, fields[:4])
        order = self.blocks[block - 1].size if 0 < block <= len(self.blocks) else 0
        return matrix <= self.variables and 0 < i <= order and 0 < j <= order

    def _read_entries(self) -> None:
        matrices = Positions("matrix", self.variables + 1)
        place = Blocks("block", self.blocks, first=1).place
        numerals = self.numerals
        for fields in self.lines:
            if len(fields) != 5:
                raise unexpected(fields, _ENTRY)
            matrix, block, i, j, value = fields
            if matrix[0] == "-" and is_index(matrix[1:]):
                raise Malformed(f"matrix {matrix}: SCIP-SDP's indicators are not supported")
            variable = matrices[matrix]
            row, mirrored = place(block, i, j)
            if variable:
                put(self.matrix, (row, variable - 1), numerals[value], mirrored)
            else:
                put(self.constants, row, -numerals[value], mirrored)

    def _rule_out_dense(self, header_end: int) -> None:
        """Where both readings fit the content, only the name can decide, as it does in SDPA."""
        suffix = content_suffix(self.source.path)
        numbers = 5 * (len(self.matrix) + len(self.constants))
        if suffix == ".dat-s" or not numbers:
            return
        if numbers == dense_length(self.variables, self.blocks) and (
            suffix == ".dat" or reads_as_dense(self.source, header_end, self.variables, self.blocks)
        ):
            raise self.source.error(f"this may be {_DENSE}; if it is sparse, name it .dat-s")
        if suffix == ".dat":
            message = "the file is named like SDPA's dense format, but is read as the sparse one"
            self.source.note("the name", message)

    def _check_end(self) -> None:
        """Writers go through the matrices in order, so a file that is cut lacks the last one."""
        if any(block.size for block in self.blocks):
            if not self.matrix and not self.constants:
                raise self.source.truncated("entries")
            last = self.variables - 1
            if self.variables and all(column != last for _, column in reversed(self.matrix)):
                message = f"matrix {last + 1} has no entry: check that the file is not truncated"
                self.source.note("the end", message, self.lines.line)
        self.lines.note_open_end()

    def _program(self) -> ConicProgram:
        if "RANK1" in self.extensions:
            self.source.note("ranks", "*RANK1 is left out, which relaxes the model")
        if self.numerals.holds_zero:
            drop_zeros(self.matrix)
            drop_zeros(self.constants)
            drop_zeros(self.costs)
        return ConicProgram(
            column_cones=[Cone(Kind.FREE, self.variables)] if self.variables else [],
            row_cones=[block for block in self.blocks if block.size],
            matrix=self.matrix,
            constants=self.constants,
            costs=self.costs,
            names=ColumnNames(range(1, self.variables + 1)),
            relaxation=bool(self.extensions),
        )
