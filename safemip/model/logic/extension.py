"""A problem that grows by columns, rows and implications."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.model.logic.conditions import Row, row_of
from safemip.model.logic.missing_bounds import with_missing_bounds
from safemip.model.logic.switch import Switch
from safemip.model.numbers import ONE, ZERO

if TYPE_CHECKING:
    from safemip.model.problem import Problem

Trigger = tuple[int, int]
"""A binary column, and its value."""


class Extension:
    """It starts as `problem` without its logic. What is added comes after what that has."""

    def __init__(self, problem: Problem) -> None:
        self._problem = grown = replace(problem.copy(), logic=())
        grown.col_names = grown.col_names or [f"x{j}" for j in range(grown.num_cols)]
        grown.row_names = grown.row_names or [f"r{i}" for i in range(grown.num_rows)]
        self._taken = {*grown.col_names, *grown.row_names}
        self._counts: dict[str, int] = {}
        self._switches: list[Switch] = []
        wanted = {j for condition in problem.logic for j in condition.columns()}
        self.limits = with_missing_bounds(problem, wanted)
        """Every point of the rows and bounds so far lies within these."""
        self.label = ""
        """What new columns and rows are named after."""

    def finished(self) -> Problem:
        return replace(self._problem, switches=tuple(self._switches))

    def name_of(self, column: int) -> str:
        return self._problem.col_names[column]

    def is_binary(self, column: int) -> bool:
        lower, upper = self._problem.lower[column], self._problem.upper[column]
        is_within = lower is not None and upper is not None and lower > -1 and upper < 2
        return is_within and self._problem.integer[column]

    def add_binary(self) -> int:
        return self.add_column(ZERO, ONE, integer=True)

    def add_column(self, lower: fmpq | None, upper: fmpq | None, integer: bool = False) -> int:
        problem = self._problem
        problem.cost.append(ZERO)
        problem.integer.append(integer)
        problem.col_names.append(self._new_name())
        for bounds in (problem.lower, self.limits[1]):
            bounds.append(lower)
        for bounds in (problem.upper, self.limits[-1]):
            bounds.append(upper)
        return problem.num_cols - 1

    def add_row(self, row: Row) -> None:
        problem = self._problem
        problem.row_cols.append(row.cols)
        problem.row_coefs.append(row.coefs)
        problem.lhs.append(row.lhs)
        problem.rhs.append(row.rhs)
        problem.row_names.append(self._new_name())

    def bound(self, column: int, sign: int, value: fmpq) -> None:
        """Require `sign * x >= sign * value`, if no such bound is known."""
        if self.limits[sign][column] is None:
            self.limits[sign][column] = value
            (self._problem.lower if sign > 0 else self._problem.upper)[column] = value

    def imply(self, triggers: Sequence[Trigger], row: Row) -> None:
        """Require `row` wherever a trigger holds. No two of them may ever hold together."""
        terms = [(j, a) for j, a in zip(row.cols, row.coefs, strict=True) if a]
        if row.lhs is not None:
            self._imply(triggers, terms, row.lhs)
        if row.rhs is not None:
            self._imply(triggers, [(j, -a) for j, a in terms], -row.rhs)

    def _imply(
        self, triggers: Sequence[Trigger], terms: list[tuple[int, fmpq]], side: fmpq
    ) -> None:
        """For `terms >= side`. It is relaxed by just enough if it can be, and else switched."""
        worst = [a * bound for j, a in terms if (bound := self.limits[_sign(a)][j]) is not None]
        if len(worst) == len(terms):
            least = sum(worst, ZERO)
            if (room := side - least) > 0:
                # terms >= least + room * (the number of triggers that hold)
                gates = [(binary, -room if value else room) for binary, value in triggers]
                at_zero = sum(not value for _, value in triggers)
                self.add_row(row_of([*terms, *gates], least + room * at_zero, None))
            return
        if len(terms) == 1 and not side:
            column, upper = terms[0][0], terms[0][1] < 0
        else:
            column, upper = self.add_column(ZERO, None), True
            self.add_row(row_of([*terms, (column, ONE)], side, None))
        for binary, value in triggers:
            self._switches.append(Switch(binary, 1 - value, column, upper, len(self._switches)))

    def _new_name(self) -> str:
        while True:
            count = self._counts[self.label] = self._counts.get(self.label, 0) + 1
            if (name := f"{self.label}#{count}") not in self._taken:
                self._taken.add(name)
                return name


def _sign(value: fmpq) -> int:
    return 1 if value > 0 else -1
