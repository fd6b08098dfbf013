"""A solution file as parsed, before its names meet the model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from safemip.formats.solutions.claim import Assertion


class Entry(NamedTuple):
    column: str | int
    """A name, or a position counted from zero."""
    numeral: str
    line: int | None
    position: int | None = None
    """Where the solver has the column, if the file states that beside its name."""


@dataclass
class Statement:
    origin: str
    entries: list[Entry] | None = None
    """`None` when the file has no point, and empty when the point is zero."""
    status: str = ""
    assertion: Assertion | None = None
    objective: str | None = None
    num_cols: int | None = None
    """The size of the model that was solved, for formats that go by position."""
    is_start: bool = False
    digits: int | None = None

    @property
    def solver(self) -> str:
        """Whose file it is, for those kinds whose `origin` starts with a solver's name."""
        return self.origin.split()[0]

    def add(
        self, column: str | int, numeral: str, line: int | None, position: int | None = None
    ) -> None:
        if self.entries is None:
            self.entries = []
        self.entries.append(Entry(column, numeral, line, position))

    def set_status(self, words: str) -> None:
        """Take a status in words that mention infeasibility only to assert it."""
        self.status = words.strip()
        words = words.lower()
        if "infeasible" in words:
            either = "unbounded" in words
            self.assertion = Assertion.INFEASIBLE_OR_UNBOUNDED if either else Assertion.INFEASIBLE
        elif "unbounded" in words:
            self.assertion = Assertion.UNBOUNDED
