"""A `Problem` put together from a solver's doubles, with that solver's idea of infinity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from safemip.live.holdings import unsupported
from safemip.model.errors import ModelError
from safemip.model.expression import merged
from safemip.model.logic.conditions import Indicator, Row, Semi, Sos
from safemip.model.logic.handles import Named
from safemip.model.naming import unused_name
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem
from safemip.model.scalars import exact


class Assembly:
    """Collects columns, rows and conditions. A bound or side as large as `infinity` is none."""

    def __init__(self, host: str, infinity: float) -> None:
        self._host, self._infinity = host, infinity
        self._known: dict[float, fmpq] = {}
        self._problem = Problem([], [], [], [], [], [], [], [])
        self._semis: dict[int, Semi] = {}
        self._conditions: list[Named] = []

    def unsupported(self, construct: str, example: object = None) -> ModelError:
        return unsupported(self._host, construct, example)

    def number(self, value: Any) -> fmpq:
        """The exact meaning of a coefficient. Each distinct double is converted once."""
        if type(value) is float and (known := self._known.get(value)) is not None:
            return known
        try:
            number = exact(value)
        except ModelError:
            raise self.unsupported(f"{value} where a finite number belongs") from None
        if type(value) is float:  # A large int can equal a double that means another number.
            self._known[value] = number
        return number

    def lower(self, value: Any, name: str | None) -> fmpq | None:
        if value >= self._infinity:
            raise self.unsupported("a lower limit of plus infinity", name)
        return None if value <= -self._infinity else self.number(value)

    def upper(self, value: Any, name: str | None) -> fmpq | None:
        if value <= -self._infinity:
            raise self.unsupported("an upper limit of minus infinity", name)
        return None if value >= self._infinity else self.number(value)

    def sides(
        self, side: Any, name: str | None, *, has_lower: bool, has_upper: bool
    ) -> tuple[fmpq | None, fmpq | None]:
        """The two sides of a row that has a sense and one number."""
        return (
            self.lower(side, name) if has_lower else None,
            self.upper(side, name) if has_upper else None,
        )

    def row(
        self, cols: Iterable[int], coefs: Iterable[Any], lhs: fmpq | None, rhs: fmpq | None
    ) -> Row:
        return Row(*merged(list(cols), list(map(self.number, coefs))), lhs, rhs)

    def points(self, xs: Iterable[Any], ys: Iterable[Any]) -> list[tuple[fmpq, fmpq]]:
        return list(zip(map(self.number, xs), map(self.number, ys), strict=True))

    def bounds(self, col: int) -> tuple[fmpq | None, fmpq | None]:
        return self._problem.lower[col], self._problem.upper[col]

    def is_integer(self, col: int) -> bool:
        return self._problem.integer[col]

    def is_within_0_and_1(self, col: int) -> bool:
        lower, upper = self.bounds(col)
        return lower is not None and upper is not None and lower >= 0 and upper <= 1

    def add_column(self, name: str | None, kind: str, lb: Any, ub: Any) -> None:
        """`kind` is the letter of Gurobi and CPLEX: `S` is semi-continuous, `N` semi-integer."""
        if kind not in ("C", "I", "B", "S", "N"):
            raise self.unsupported(f"variables of type {kind}", name)
        lower, upper = self.lower(lb, name), self.upper(ub, name)
        problem, col = self._problem, len(self._problem.lower)
        if kind in ("S", "N"):
            self._semis[col] = Semi(col, lower, upper)
            lower, upper = self._semis[col].hull()
        problem.col_names.append(name or "")
        problem.lower.append(lower)
        problem.upper.append(upper)
        problem.integer.append(kind in ("I", "N"))
        if kind == "B":
            self.make_binary(col)

    def make_binary(self, col: int) -> None:
        """Every host takes a binary to lie both within its bounds and within 0 and 1."""
        problem, (lower, upper) = self._problem, self.bounds(col)
        if col in self._semis:
            name = problem.col_names[col]
            raise self.unsupported("semi-continuous variables that serve as binaries", name)
        problem.lower[col] = ZERO if lower is None else max(lower, ZERO)
        problem.upper[col] = ONE if upper is None else min(upper, ONE)
        problem.integer[col] = True

    def add_row(self, name: str | None, row: Row) -> None:
        problem = self._problem
        problem.row_names.append(name or "")
        problem.row_cols.append(row.cols)
        problem.row_coefs.append(row.coefs)
        problem.lhs.append(row.lhs)
        problem.rhs.append(row.rhs)

    def add_condition(self, condition: Named) -> None:
        self._conditions.append(condition)

    def add_indicator(self, name: str | None, binary: int, value: int, row: Row) -> None:
        if not (self.is_integer(binary) and self.is_within_0_and_1(binary)):
            raise self.unsupported("indicator constraints whose variable is no binary", name)
        self.add_condition(Indicator(name or "", binary, value, row))

    def add_sos(self, name: str | None, kind: int, cols: list[int], weights: Iterable[Any]) -> None:
        if len(set(cols)) < len(cols):
            raise self.unsupported("SOS constraints with a variable twice", name)
        pairs = sorted(zip(sos_weights(kind, map(self.number, weights)), cols, strict=True))
        if len(dict(pairs)) < len(pairs):
            raise self.unsupported("SOS2 constraints with equal weights", name)
        self.add_condition(Sos(name or "", kind, [j for _, j in pairs], [w for w, _ in pairs]))

    def finish(self, name: str | None, cost: Iterable[Any], offset: Any, maximize: bool) -> Problem:
        problem = self._problem
        problem.name, problem.maximize = name or "", maximize
        problem.cost, problem.offset = list(map(self.number, cost)), self.number(offset)
        problem.col_names = _distinct(problem.col_names, "_x")
        labels = [condition.name or f"_l{k}" for k, condition in enumerate(self._conditions)]
        names = _distinct(problem.row_names + labels, "_c")
        problem.row_names, labels = names[: problem.num_rows], names[problem.num_rows :]
        named = (replace(c, name=label) for c, label in zip(self._conditions, labels, strict=True))
        problem.logic = (*self._semis.values(), *named)
        problem.objective_name = unused_name(problem.objective_name, names)
        return problem


def sos_weights(kind: int, weights: Iterable[fmpq]) -> list[fmpq]:
    """Some hosts allow equal weights. In a set of type 1 they mean nothing, and are replaced."""
    given = list(weights)
    is_tied = kind == 1 and len(set(given)) < len(given)
    return [fmpq(k + 1) for k in range(len(given))] if is_tied else given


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
