"""The answer of a solve, in `Fraction`s and by the caller's own variables and constraints."""

from __future__ import annotations

import html
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq

from safemip.api.arguments import FilePath, as_path
from safemip.api.ranges import Ranging
from safemip.formats import outcome_json, write_solution
from safemip.model.builder import ModelBuilder
from safemip.model.constraint import Constraint
from safemip.model.display import short_number
from safemip.model.expression import Expression, Variable
from safemip.model.outcome import Change, Outcome, Status, relative_gap
from safemip.model.problem import Problem
from safemip.model.quotients import Quotients
from safemip.model.scalars import public, public_or_none
from safemip.model.values import ColumnValues, ListedSolution, NoSolutionError, RowValues, Values

_VALUES_SHOWN = 20


class Result:
    """What a solve has proven. Values are in the model's own sense and include its constant.

    `result[x]` is the value of a variable, of a variable's name or of an expression, or the
    activity of a constraint. Later changes to the model leave a result alone.
    """

    _lazy: Sequence[Constraint] = ()

    def __init__(
        self, model: ModelBuilder, rows: list[Constraint], problem: Problem, outcome: Outcome
    ) -> None:
        self._model = model
        self._rows = rows
        self._problem = problem
        self._outcome = outcome

    @property
    def status(self) -> Status:
        """How the solve ended. It equals its string, such as `"optimal"` or `"time_limit"`."""
        return self._outcome.status

    @property
    def objective(self) -> Fraction | None:
        """The objective of the best feasible point that was found."""
        return public_or_none(self._outcome.objective)

    @property
    def dual_bound(self) -> Fraction | None:
        """A proven limit that no feasible point's objective betters. `None` if it is infinite."""
        return public_or_none(self._outcome.dual_bound)

    @property
    def gap(self) -> Fraction | None:
        """`|objective - dual_bound| / |objective|`. `None` if it is infinite."""
        return public_or_none(relative_gap(self._outcome.objective, self._outcome.dual_bound))

    @property
    def nodes(self) -> int:
        """The number of branch-and-bound nodes."""
        return self._outcome.nodes

    @property
    def seconds(self) -> float:
        """The wall time of the solve."""
        return self._outcome.seconds

    @property
    def statistics(self) -> dict[str, Any]:
        """Counts and times as plain data. Its keys may change between releases."""
        return self._outcome.statistics

    @property
    def tolerance(self) -> Fraction | None:
        """The tolerance that was asked for. All else then speaks of the model with that room."""
        return public_or_none(self._outcome.tolerance)

    @cached_property
    def snapped(self) -> list[Change] | None:
        """With `snap`, each number that changed, as `(kind, row, column, old, new)`."""
        if (changes := self._outcome.snapped) is None:
            return None
        return [one._replace(old=public(one.old), new=public(one.new)) for one in changes]

    @cached_property
    def solution(self) -> Values | None:
        """The best point, which is exactly feasible. If unbounded, the point where `ray` starts."""
        return self._by_column(self._outcome.point, is_point=True)

    @cached_property
    def solutions(self) -> list[ListedSolution] | None:
        """With `solutions`, the best points that differ in their integers, best first."""
        if (points := self._outcome.solutions) is None:
            return None
        return [
            ListedSolution(self._model, self._problem.col_names, point, value)
            for point, value in zip(points, self._outcome.solution_values, strict=True)
        ]

    @property
    def exhausted(self) -> bool:
        """Whether it is proven that there are no points besides `solutions`."""
        return self._outcome.exhausted

    @property
    def lazy_constraints(self) -> list[Constraint]:
        """Those that `lazy` returned. All else speaks of the model with them."""
        return list(self._lazy)

    @property
    def dropped(self) -> dict[str, int]:
        """With `relax`, how many logical constraints of each kind were left out."""
        return dict(self._outcome.dropped or {})

    @cached_property
    def duals(self) -> Values | None:
        """For an optimal LP, the objective's rate of change with each constraint's side."""
        return self._by_row(self._outcome.duals)

    @cached_property
    def reduced_costs(self) -> Values | None:
        """For an optimal LP, `c - A'y` for the `duals` y."""
        return self._by_column(self._outcome.reduced_costs, is_point=False)

    @cached_property
    def farkas(self) -> Values | None:
        """For an infeasible LP, multipliers that sum the constraints to one the bounds contradict.

        A positive one takes its constraint's `lb`, and a negative one its `ub`.
        """
        return self._by_row(self._outcome.farkas)

    @cached_property
    def ray(self) -> Values | None:
        """For an unbounded model, a direction in which `solution` improves without end."""
        return self._by_column(self._outcome.ray, is_point=False)

    @cached_property
    def ranging(self) -> Ranging | None:
        """With `ranging`, for an optimal LP: `(lower, upper)` for each `cost` and each `side`."""
        if (ranges := self._outcome.ranges) is None:
            return None
        return Ranging(self._model.variables[: len(ranges.cost)], self._rows, self._problem, ranges)

    def __getitem__(self, key: str | Expression | Constraint) -> Fraction:
        point = self._outcome.point
        if (
            type(key) is Variable
            and key._model is self._model
            and point is not None
            and (j := key.index) < len(self._problem.cost)
        ):
            value = point.short_fraction(j) if type(point) is Quotients else None
            return public(point[j]) if value is None else value
        if self.solution is None:
            raise NoSolutionError(f"there is no solution: the status is {self.status}")
        return self.solution[key]

    __iter__ = None

    def to_json(self) -> dict[str, Any]:
        """Plain data with the keys of `safemip solve --json`. Exact numbers are strings."""
        return outcome_json(self._problem, self._outcome)

    def write(self, path: FilePath) -> None:
        """Write the solution file of `safemip solve --solution`."""
        write_solution(self._problem, self._outcome, as_path(path, "path"))

    def __repr__(self) -> str:
        facts = ", ".join(f"{name.replace(' ', '_')}={text}" for name, text in self._summary()[1:])
        return f"<Result {self.status}: {facts}>"

    def __str__(self) -> str:
        summary, values = self._summary(), self._shown_values()
        lines = [f"{name:<12}{text}" for name, text in summary]
        width = max((len(name) for name, _ in values), default=0)
        return "\n".join(lines + [f"  {name:<{width}}  {text}" for name, text in values])

    def _repr_html_(self) -> str:
        rows = [f"<tr><th>{name}</th><td>{text}</td></tr>" for name, text in self._summary()]
        rows += [
            f"<tr><td><code>{html.escape(name)}</code></td><td>{text}</td></tr>"
            for name, text in self._shown_values()
        ]
        return f"<table>{''.join(rows)}</table>"

    def _summary(self) -> list[tuple[str, str]]:
        bounds = {"objective": self._outcome.objective, "dual bound": self._outcome.dual_bound}
        bounds["tolerance"] = self._outcome.tolerance
        return [
            ("status", self.status.value),
            *((name, short_number(value)) for name, value in bounds.items() if value is not None),
            *([] if self.snapped is None else [("snapped", str(len(self.snapped)))]),
            *([] if self.solutions is None else [("solutions", str(len(self.solutions)))]),
            *([("lazy rows", str(len(self._lazy)))] if self._lazy else []),
            ("nodes", str(self.nodes)),
            ("seconds", f"{self.seconds:.2f}"),
        ]

    def _support(self) -> list[tuple[str, fmpq]]:
        pairs = zip(self._problem.col_names, self._outcome.point or (), strict=False)
        return [(name, value) for name, value in pairs if value]

    def _shown_values(self) -> list[tuple[str, str]]:
        support = self._support()
        shown = [(name, short_number(value)) for name, value in support[:_VALUES_SHOWN]]
        if len(support) > _VALUES_SHOWN:
            shown.append(("...", f"{len(support) - _VALUES_SHOWN} more nonzero values"))
        return shown

    def _by_column(self, values: Sequence[fmpq] | None, is_point: bool) -> Values | None:
        if values is None:
            return None
        return ColumnValues(self._model, self._problem.col_names, values, is_point)

    def _by_row(self, values: Sequence[fmpq] | None) -> Values | None:
        return None if values is None else RowValues(self._rows, self._problem.row_names, values)
