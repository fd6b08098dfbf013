"""A caller's function for lazy constraints, as the solver calls it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from safemip.model.builder import ModelBuilder
from safemip.model.constraint import Constraint
from safemip.model.errors import ModelError
from safemip.model.logic.conditions import Row
from safemip.model.naming import unused_name
from safemip.model.problem import Point, Problem
from safemip.model.scalars import describe
from safemip.model.values import ColumnValues, Values

Lazy: TypeAlias = Callable[[Values], Iterable[Constraint] | Constraint | None]


class LazyConstraints:
    """Keeps each constraint that `function` returns, unless it has it already."""

    def __init__(self, function: Lazy, model: ModelBuilder, problem: Problem) -> None:
        self._function, self._model, self._problem = function, model, problem
        self._returned: list[Constraint] = []
        self._rows: list[Row] = []
        self._names: list[str] = []
        self._taken = {*problem.row_names, *model._logic.named}
        self._by_columns: dict[tuple[int, ...], list[Row]] = {}

    def __call__(self, point: Point) -> list[tuple[str, Row]]:
        known = len(self._rows)
        returned = self._function(ColumnValues(self._model, self._problem.col_names, point, True))
        if isinstance(returned, Constraint):
            returned = [returned]
        elif isinstance(returned, str) or not (returned is None or isinstance(returned, Iterable)):
            raise ModelError(f"lazy must return constraints or None, not {describe(returned)}")
        for constraint in () if returned is None else returned:
            if not (isinstance(constraint, Constraint) and self._model._holds(constraint)):
                self._keep(self._model._admissible(constraint))
        return list(zip(self._names[known:], self._rows[known:], strict=True))

    def constraints(self) -> list[Constraint]:
        """The caller's own objects, but for those that have been changed since."""
        return [
            constraint if _row(constraint) == row else Constraint(self._model, *row)
            for constraint, row in zip(self._returned, self._rows, strict=True)
        ]

    def whole_problem(self) -> Problem:
        """The model with the constraints so far."""
        return self._problem.with_rows(self._rows, self._names)

    def _keep(self, constraint: Constraint) -> None:
        row = _row(constraint)
        alike = self._by_columns.setdefault(tuple(row.cols), [])
        if row not in alike:
            alike.append(row)
            name = unused_name(f"_lazy{len(self._rows)}", self._taken)
            self._taken.add(name)
            self._names.append(name)
            self._rows.append(row)
            self._returned.append(constraint)


def _row(constraint: Constraint) -> Row:
    return Row(constraint._cols, constraint._coefs, constraint._lower, constraint._upper)
