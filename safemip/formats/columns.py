"""The columns of a model while its file is read."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flint import fmpq

from safemip.formats.name_index import NameIndex
from safemip.formats.source import Source, quoted
from safemip.model.numbers import ZERO
from safemip.model.problem import Problem


class Columns(NameIndex):
    """Column indices by name, in order of first mention, with the bounds that the file states."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.integer: set[int] = set()
        self.lower: dict[int, fmpq | None] = {}
        self.upper: dict[int, fmpq | None] = {}
        self._negative_upper_lines: dict[int, int] = {}

    def set_lower(self, name: str, value: fmpq | None, line: int) -> None:
        self._set(self.lower, "lower", name, value, line)

    def set_upper(self, name: str, value: fmpq | None, line: int) -> None:
        self._set(self.upper, "upper", name, value, line)
        if value is not None and value < ZERO:
            self._negative_upper_lines[self[name]] = line

    def _set(
        self, bounds: dict[int, fmpq | None], side: str, name: str, value: fmpq | None, line: int
    ) -> None:
        column = self[name]
        if column in bounds and bounds[column] is not None and bounds[column] != value:
            message = f"this replaces an earlier {side} bound of {quoted(name)}"
            self._source.note("repeated bounds", message, line)
        bounds[column] = value

    def lone_negative_uppers(self) -> list[tuple[str, int]]:
        """Each column with a negative upper bound and no stated lower bound, and the line."""
        return [
            (self.names[j], line)
            for j, line in self._negative_upper_lines.items()
            if j not in self.lower and (upper := self.upper[j]) is not None and upper < ZERO
        ]

    def finish(self) -> tuple[list[fmpq | None], list[fmpq | None], list[bool]]:
        """Lower bounds, upper bounds and integrality, with the defaults filled in."""
        count, integer = len(self), [False] * len(self)
        for j in self.integer:
            integer[j] = True
        return spread(self.lower, count, ZERO), spread(self.upper, count, None), integer


def spread(stated: Mapping[int, Any], count: int, default: Any) -> list[Any]:
    """A list with the stated values at their indices, and the default elsewhere."""
    values = [default] * count
    for index, value in stated.items():
        values[index] = value
    return values


def is_binary(problem: Problem, j: int) -> bool:
    low, high = problem.lower[j], problem.upper[j]
    return problem.integer[j] and low is not None and high is not None and low >= 0 and high <= 1


def drop_zeros(row_cols: list[list[int]], row_coefs: list[list[fmpq]]) -> None:
    """Remove the entries that a file states as zero."""
    for i, coefs in enumerate(row_coefs):
        if not all(coefs):
            row_cols[i] = [j for j, a in zip(row_cols[i], coefs, strict=True) if a]
            row_coefs[i] = list(filter(None, coefs))
