"""Exact values for the columns or rows of a solved model, looked up by object or by name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice

from flint import fmpq

from safemip.model.builder import ModelBuilder
from safemip.model.constraint import Constraint
from safemip.model.display import short_number
from safemip.model.errors import ModelError, SafeMIPError
from safemip.model.expression import Expression
from safemip.model.numbers import ZERO
from safemip.model.scalars import describe, public

_SHOWN = 12


class NoSolutionError(SafeMIPError):
    """A value was asked of a solve that found no feasible point."""


class UnknownKeyError(ModelError, KeyError):
    """A name, variable or constraint that the solved model does not have."""

    __str__ = ModelError.__str__


class Values(Mapping[str, Fraction]):
    """A read-only mapping from names to `Fraction`s, in the model's order.

    The variable or constraint itself serves as a key too. Later changes to the model leave the
    values alone.
    """

    def __init__(self, names: Sequence[str], values: Sequence[fmpq]) -> None:
        self._names = names
        self._values = values

    def __getitem__(self, key: str | Expression | Constraint) -> Fraction:
        if not isinstance(key, str):
            return public(self._of_object(key))
        if key not in self._positions:
            raise UnknownKeyError(f"the solved model has nothing named {describe(key)} here")
        return public(self._values[self._positions[key]])

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        pairs = islice(zip(self._names, self._values, strict=True), _SHOWN)
        parts = [f"{name!r}: {short_number(value)}" for name, value in pairs]
        if len(self) > _SHOWN:
            parts.append(f"... ({len(self) - _SHOWN} more)")
        return f"{{{', '.join(parts)}}}"

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self._names)}

    def _of_object(self, key: object) -> fmpq:
        raise NotImplementedError


class ColumnValues(Values):
    """A value for each variable. An expression, or a constraint's terms, is evaluated at them."""

    def __init__(
        self, model: ModelBuilder, names: Sequence[str], values: Sequence[fmpq], is_point: bool
    ) -> None:
        super().__init__(names, values)
        self._model = model
        self._is_point = is_point  # Along a direction, the constant of an expression is left out.

    def _of_object(self, key: object) -> fmpq:
        if isinstance(key, Expression):
            (cols, coefs), constant = key._row(), key._constant if self._is_point else ZERO
        elif isinstance(key, Constraint):
            cols, coefs, constant = key._cols, key._coefs, ZERO
        else:
            raise UnknownKeyError(f"expected a variable, expression or name, not {describe(key)}")
        if key._model is not None and key._model is not self._model:
            raise UnknownKeyError(f"{key!r} belongs to another model")
        if any(col >= len(self._values) for col in cols):
            raise UnknownKeyError(f"{key!r} has a variable that was added after the solve")
        return sum((a * self._values[j] for j, a in zip(cols, coefs, strict=True)), constant)


class ListedSolution(ColumnValues):
    """A point in a list of solutions."""

    def __init__(
        self, model: ModelBuilder, names: Sequence[str], values: Sequence[fmpq], objective: fmpq
    ) -> None:
        super().__init__(model, names, values, is_point=True)
        self._objective = objective

    @property
    def objective(self) -> Fraction:
        return public(self._objective)

    @property
    def solution(self) -> Values:
        """Itself, so that it reads like a `Result`."""
        return self


class RowValues(Values):
    """A value for each constraint."""

    def __init__(
        self, rows: Sequence[Constraint], names: Sequence[str], values: Sequence[fmpq]
    ) -> None:
        super().__init__(names, values)
        self._by_row = dict(zip(rows, values, strict=True))

    def _of_object(self, key: object) -> fmpq:
        if not isinstance(key, Constraint):
            raise UnknownKeyError(f"expected a constraint or its name, not {describe(key)}")
        if key not in self._by_row:
            raise UnknownKeyError(f"{key!r} was not in the solved model")
        return self._by_row[key]
