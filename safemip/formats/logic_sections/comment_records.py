"""What the `safemip` comments of a file record, and the last columns that they may remove."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from safemip.formats.numerals import parse_number
from safemip.formats.source import Malformed
from safemip.model.numbers import ZERO
from safemip.model.problem import Problem

Record = tuple[str, str, str]
Records = dict[str, dict[str, str]]
"""By kind of change and the name in the file, what it records."""


def recorded_numbers(text: str) -> list[fmpq | None]:
    """None at all, if one is damaged."""
    try:
        return [None if word == "inf" else parse_number(word) for word in text.split()]
    except Malformed:
        return []


def add_column(problem: Problem, name: str, lower: fmpq | None, upper: fmpq | None) -> int:
    """A continuous one with no cost."""
    problem.col_names.append(name)
    problem.cost.append(ZERO)
    problem.lower.append(lower)
    problem.upper.append(upper)
    problem.integer.append(False)
    return problem.num_cols - 1


def first_columns(problem: Problem, count: int) -> Problem:
    """The caller sees to it that nothing mentions the others."""
    return replace(
        problem,
        cost=problem.cost[:count],
        lower=problem.lower[:count],
        upper=problem.upper[:count],
        integer=problem.integer[:count],
        col_names=problem.col_names[:count],
    )
