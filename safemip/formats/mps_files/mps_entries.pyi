from collections.abc import Iterator, Mapping

from flint import fmpq

from safemip.formats.columns import Columns

class EntryScanner:
    marked: bool
    def __init__(
        self,
        rows: Mapping[str, tuple[list[int], list[fmpq]]],
        numerals: Mapping[str, fmpq],
        columns: Columns,
    ) -> None: ...
    def scan(self, lines: Iterator[tuple[int, str]]) -> tuple[int, str] | None: ...

def scan_bounds(
    lines: Iterator[tuple[int, str]], effects: Mapping[tuple[str, ...], object], columns: Columns
) -> tuple[int, str] | None: ...
