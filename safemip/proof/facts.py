"""The facts that stand behind a problem's bounds and sides."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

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
        facts = cls.__new__(cls)
        # Most solves have no log and never look, so `__getattr__` makes each list on demand.
        vars(facts)["_ranges"] = {
            "lower": range(0, rows, 2),
            "upper": range(1, rows, 2),
            "lhs": range(rows, end, 2),
            "rhs": range(rows + 1, end, 2),
        }
        return facts

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> list[Fact]:
            if name not in vars(self).get("_ranges", ()):
                raise AttributeError(name)
            return vars(self).setdefault(name, list(self._ranges[name]))
