from array import array
from collections.abc import Callable, Iterator, Mapping

from flint import fmpq

from safemip.formats.columns import Columns
from safemip.formats.lp_files.lp_tokens import Section
from safemip.formats.numerals import Numerals
from safemip.model.problem import Problem

def take_lines(
    lines: Iterator[tuple[int, str]],
    lexicon: Mapping[str, list[str]],
    columns: Columns,
    tokens: list[str],
    starts: array[int],
    numbers: array[int],
) -> tuple[int, str] | None: ...
def is_name(token: str) -> bool: ...

class Scanner:
    def __init__(
        self,
        section: Section,
        columns: Columns,
        numbers: list[int],
        numerals: Numerals,
        poll: Callable[[], None],
    ) -> None: ...
    def terms(self, at: int, first: bool, terms: dict[int, fmpq]) -> int: ...
    def rows(
        self, at: int, problem: Problem, labels: list[str | None], lines: list[int]
    ) -> int: ...
    def bounds(self, at: int) -> int: ...
    def integers(self, at: int, binaries: dict[str, int] | None) -> int: ...
