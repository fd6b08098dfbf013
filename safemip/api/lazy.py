"""A caller's function for lazy constraints, as the solver calls it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeAlias

from flint import fmpq

from safemip.model.builder import ModelBuilder
from safemip.model.constraint import Constraint
from safemip.model.errors import ModelError
from safemip.model.logic.conditions import Row
from safemip.model.naming import unused_name
from safemip.model.problem import Point, Problem
from safemip.model.scalars import describe
from safemip.model.values import ColumnValues, Values
from safemip.remedies.remedy import remedied

Lazy: TypeAlias = Callable[[Values], Iterable[Constraint] | Constraint | None]


class LazyConstraints:
    """Keeps each constraint that `function` returns, unless it has it already."""

    def __init__(
        self,
        function: Lazy,
        model: ModelBuilder,
        problem: Problem,
        tolerance: fmpq | None,
        snap: bool,
    ) -> None:
        self.constraints: list[Constraint] = []
        self._function, self._model, self._problem = function, model, problem
        self._rowless = replace(
            problem, row_cols=[], row_coefs=[], lhs=[], rhs=[], row_names=[], logic=()
        )
        self._tolerance, self._snap = tolerance, snap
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
        if len(self._rows) == known:
            return []
        alone = self._rowless.with_rows(self._rows[known:], self._names[known:])
        new, _ = remedied(alone, self._tolerance, self._snap)
        rows = map(Row, new.row_cols, new.row_coefs, new.lhs, new.rhs)
        return list(zip(new.row_names, rows, strict=True))

    def whole_problem(self) -> Problem:
        """The model with the constraints so far."""
        return self._problem.with_rows(self._rows, self._names)

    def _keep(self, constraint: Constraint) -> None:
        row = Row(constraint._cols, constraint._coefs, constraint._lower, constraint._upper)
        alike = self._by_columns.setdefault(tuple(row.cols), [])
        if row not in alike:
            alike.append(row)
            name = unused_name(f"_lazy{len(self._rows)}", self._taken)
            self._taken.add(name)
            self._names.append(name)
            self._rows.append(row)
            self.constraints.append(constraint)
