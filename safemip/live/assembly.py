"""A `Problem` put together from a solver's doubles, with that solver's idea of infinity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq

from safemip.live.holdings import unsupported
from safemip.model.errors import ModelError
from safemip.model.expression import merged
from safemip.model.naming import unused_name
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem
from safemip.model.scalars import exact


class Assembly:
    """Collects columns and rows. A bound or side as large as `infinity` is none."""

    def __init__(self, host: str, infinity: float) -> None:
        self._host, self._infinity = host, infinity
        self._known: dict[float, fmpq] = {}
        self._problem = Problem([], [], [], [], [], [], [], [])

    def number(self, value: Any) -> fmpq:
        """The exact meaning of a coefficient. Each distinct double is converted once."""
        if type(value) is float and (known := self._known.get(value)) is not None:
            return known
        try:
            number = exact(value)
        except ModelError:
            raise unsupported(self._host, f"{value} where a finite number belongs") from None
        if type(value) is float:  # A large int can equal a double that means another number.
            self._known[value] = number
        return number

    def lower(self, value: Any, name: str | None) -> fmpq | None:
        if value >= self._infinity:
            raise unsupported(self._host, "a lower limit of plus infinity", name)
        return None if value <= -self._infinity else self.number(value)

    def upper(self, value: Any, name: str | None) -> fmpq | None:
        if value <= -self._infinity:
            raise unsupported(self._host, "an upper limit of minus infinity", name)
        return None if value >= self._infinity else self.number(value)

    def sides(
        self, side: Any, name: str | None, *, has_lower: bool, has_upper: bool
    ) -> tuple[fmpq | None, fmpq | None]:
        """The two sides of a row that has a sense and one number."""
        return (
            self.lower(side, name) if has_lower else None,
            self.upper(side, name) if has_upper else None,
        )

    def add_column(
        self, name: str | None, lb: Any, ub: Any, *, integer: bool, binary: bool = False
    ) -> None:
        """Every host takes a binary to lie both within its bounds and within 0 and 1."""
        lower, upper = self.lower(lb, name), self.upper(ub, name)
        if binary:
            lower = ZERO if lower is None else max(lower, ZERO)
            upper = ONE if upper is None else min(upper, ONE)
        problem = self._problem
        problem.col_names.append(name or "")
        problem.lower.append(lower)
        problem.upper.append(upper)
        problem.integer.append(integer or binary)

    def add_row(
        self,
        name: str | None,
        cols: Iterable[int],
        coefs: Iterable[Any],
        lhs: fmpq | None,
        rhs: fmpq | None,
    ) -> None:
        row_cols, row_coefs = merged(list(cols), list(map(self.number, coefs)))
        problem = self._problem
        problem.row_names.append(name or "")
        problem.row_cols.append(row_cols)
        problem.row_coefs.append(row_coefs)
        problem.lhs.append(lhs)
        problem.rhs.append(rhs)

    def finish(self, name: str | None, cost: Iterable[Any], offset: Any, maximize: bool) -> Problem:
        problem = self._problem
        problem.name, problem.maximize = name or "", maximize
        problem.cost, problem.offset = list(map(self.number, cost)), self.number(offset)
        problem.col_names = _distinct(problem.col_names, "_x")
        problem.row_names = _distinct(problem.row_names, "_c")
        problem.objective_name = unused_name(problem.objective_name, problem.row_names)
        return problem


def _distinct(names: Sequence[str], prefix: str) -> list[str]:
    """The first bearer of a name keeps it, and no made-up name takes one that comes later."""
    taken, seen, distinct = set(names), {""}, []
    for position, name in enumerate(names):
        if name in seen:
            name = unused_name(f"{name}_{position}" if name else f"{prefix}{position}", taken)
            taken.add(name)
        seen.add(name)
        distinct.append(name)
    return distinct
