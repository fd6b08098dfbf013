from collections.abc import Mapping
from typing import TypeAlias

from flint import fmpq

from safemip.formats.columns import Columns
from safemip.formats.line_cursor import Lines
from safemip.formats.mps_files.mps_rows import Rows
from safemip.formats.name_index import NameIndex
from safemip.formats.numerals import Extended

_Line: TypeAlias = tuple[int, str]

class EntryScanner:
    marked: bool
    def __init__(self, rows: NameIndex, numerals: Mapping[str, fmpq], columns: Columns) -> None: ...
    def add(self, row: int, column: int, value: fmpq) -> int: ...
    def scan(self, lines: Lines) -> _Line | None: ...
    def unordered_rows(self) -> list[int]: ...
    def finish(self) -> tuple[list[list[int]], list[list[fmpq]]]: ...

def scan_declarations(lines: Lines, rows: Rows) -> _Line | None: ...
def scan_sides(
    lines: Lines, rows: Rows, set_name: str, known: dict[str, Extended]
) -> _Line | None: ...
def scan_bounds(
    lines: Lines,
    columns: Columns,
    set_name: str,
    known: dict[str, Extended],
    stated: Mapping[str, dict[str, int]],
) -> _Line | None: ...
