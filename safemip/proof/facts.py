"""The facts that stand behind a problem's bounds and sides."""

from __future__ import annotations

from dataclasses import dataclass

from safemip.model.problem import Problem

Fact = int


@dataclass
class Facts:
    """One fact for each bound and side of a problem. That of an infinite one is never used."""

    lower: list[Fact]
    upper: list[Fact]
    lhs: list[Fact]
    rhs: list[Fact]

    @classmethod
    def original(cls, problem: Problem) -> Facts:
        """The numbers by which every log knows the problem that it was opened on."""
        rows = 2 * problem.num_cols
        end = rows + 2 * problem.num_rows
        return cls(
            list(range(0, rows, 2)),
            list(range(1, rows, 2)),
            list(range(rows, end, 2)),
            list(range(rows + 1, end, 2)),
        )
