"""The logical constraints and semi-continuous variables of a `Model`, to and from a `Problem`."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from safemip.model.constraint import Constraint
from safemip.model.logic.conditions import Condition, Indicator, Semi, Sos
from safemip.model.logic.handles import (
    FunctionConstraint,
    IndicatorConstraint,
    LogicalConstraint,
    Named,
    SosConstraint,
)
from safemip.model.naming import Joint, new_name, unused_name
from safemip.model.problem import Problem

if TYPE_CHECKING:
    from safemip.model.builder import ModelBuilder

Handle = TypeVar("Handle", bound=LogicalConstraint)


class Register:
    """It keeps the order of the conditions, on which the numbering of a certificate depends."""

    def __init__(self, model: ModelBuilder) -> None:
        self._model = model
        self.named: dict[str, LogicalConstraint] = {}
        self._order: dict[str | int, None] = {}  # A name, or a semi-continuous column.

    def __len__(self) -> int:
        return len(self._order)

    def taken(self) -> Collection[str]:
        """The names of rows and logical constraints, as the maker of a new row's name sees them."""
        rows = self._model._constraints
        return Joint(rows, self.named) if self.named else rows

    def new_name(self, name: str | None) -> str:
        return new_name(name, Joint(self.named, self._model._constraints), "logical constraint")

    def add(self, handle: Handle) -> Handle:
        if isinstance(handle, IndicatorConstraint):
            handle.constraint._name, handle.constraint._model = handle.name, self._model
        self.named[handle.name] = handle
        self._order[handle.name] = None
        return handle

    def remove(self, name: str) -> None:
        del self.named[name], self._order[name]

    def indicator_of(self, constraint: Constraint) -> IndicatorConstraint | None:
        handle = self.named.get(constraint._name or "")
        if isinstance(handle, IndicatorConstraint) and handle.constraint is constraint:
            return handle
        return None

    def is_semi(self, column: int) -> bool:
        return column in self._order

    def set_semi(self, column: int, is_semi: bool) -> None:
        if is_semi:
            self._order[column] = None
        else:
            self._order.pop(column, None)

    def store(self, problem: Problem) -> None:
        """Complete a new problem, whose bounds are still the variables' own."""
        logic: list[Condition] = []
        for key in self._order:
            if isinstance(key, str):
                self.named[key]._check()
                logic.append(self.named[key]._condition())
            else:
                semi = Semi(key, problem.lower[key], problem.upper[key])
                problem.lower[key], problem.upper[key] = semi.hull()
                logic.append(semi)
        problem.logic = tuple(logic)

    def load(self, condition: Condition) -> None:
        """Add a problem's condition. Files name sets apart from rows, so a name may be taken."""
        if isinstance(condition, Semi):
            self._load_semi(condition)
            return
        assert isinstance(condition, Named)
        model = self._model
        name = self.new_name(unused_name(condition.name, self.taken()) if condition.name else None)
        if isinstance(condition, Indicator):
            binary, implied = model._variables[condition.binary], Constraint(model, *condition.row)
            self.add(IndicatorConstraint(model, name, binary, condition.value, implied))
        elif isinstance(condition, Sos):
            self.add(SosConstraint(model, replace(condition, name=name)))
        else:
            self.add(FunctionConstraint(model, replace(condition, name=name)))

    def _load_semi(self, semi: Semi) -> None:
        """The column's bounds hold besides, also where they are tighter than the hull."""
        variable = self._model._variables[semi.column]
        lower, upper = variable._lower, variable._upper
        if (lower is None or lower <= 0) and (upper is None or upper >= 0):
            self.set_semi(semi.column, True)
        variable._lower = max((b for b in (semi.lower, lower) if b is not None), default=None)
        variable._upper = min((b for b in (semi.upper, upper) if b is not None), default=None)
