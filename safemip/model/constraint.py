"""A linear constraint `lb <= a'x <= ub`, as a comparison of expressions makes it."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, NoReturn

from flint import fmpq

from safemip.model.display import linear_form, short_number
from safemip.model.errors import ModelError
from safemip.model.freezing import require_unfrozen
from safemip.model.numbers import ZERO
from safemip.model.scalars import Number, exact, lower_limit, public, public_or_none, upper_limit

if TYPE_CHECKING:
    from safemip.model.builder import ModelBuilder
    from safemip.model.expression import Variable

_NO_TRUTH_VALUE = (
    "a constraint has no truth value. For `a <= x <= b` add two constraints, or call "
    "add_constraint(x, lb=a, ub=b). `and`, `or`, `if` and comparisons of NumPy arrays cannot be "
    "used either, and `x in variables` needs a set or a dict rather than a list"
)


class Limited:
    """What variables and constraints share: a lower and an upper limit that may be changed."""

    __slots__ = ()
    _lower: fmpq | None
    _upper: fmpq | None

    @property
    def lb(self) -> Fraction | None:
        """The lower limit, or `None` where there is none. It may be assigned."""
        return public_or_none(self._lower)

    @lb.setter
    def lb(self, value: Number | None) -> None:
        self._before_change()
        self._lower = lower_limit(value)  # type: ignore[misc]

    @property
    def ub(self) -> Fraction | None:
        """The upper limit, or `None` where there is none. It may be assigned."""
        return public_or_none(self._upper)

    @ub.setter
    def ub(self, value: Number | None) -> None:
        self._before_change()
        self._upper = upper_limit(value)  # type: ignore[misc]

    def _before_change(self) -> None:
        raise NotImplementedError


class Constraint(Limited):
    """The result of `<=`, `>=` or `==` on expressions. It binds once it is added to a model.

    Variables are gathered on the left and constants on the right, so `x + 1 <= y` has the terms
    `x - y`, no `lb`, and the `ub` -1. `constraint[x]` reads or assigns the coefficient of `x`.
    """

    __slots__ = ("_coefs", "_cols", "_lower", "_model", "_name", "_upper")

    def __init__(
        self,
        model: ModelBuilder | None,
        cols: list[int],
        coefs: list[fmpq],
        lower: fmpq | None,
        upper: fmpq | None,
    ) -> None:
        self._model = model
        self._cols = cols
        self._coefs = coefs
        self._lower = lower
        self._upper = upper
        self._name: str | None = None

    @property
    def name(self) -> str | None:
        """The name in its model, or `None` until it is added to one."""
        return self._name

    @property
    def terms(self) -> dict[Variable, Fraction]:
        """The nonzero coefficient of each variable."""
        return {self._variable(j): public(a) for j, a in zip(self._cols, self._coefs, strict=True)}

    def __getitem__(self, variable: Variable | str) -> Fraction:
        col = self._column(variable)
        return public(self._coefs[self._cols.index(col)] if col in self._cols else ZERO)

    def __setitem__(self, variable: Variable | str, coefficient: Number) -> None:
        self._before_change()
        row = dict(zip(self._cols, self._coefs, strict=True))
        row[self._column(variable)] = exact(coefficient)
        # New lists, because earlier results and copies of the model share the old ones.
        self._cols = [j for j, a in row.items() if a]
        self._coefs = [a for a in row.values() if a]

    __iter__ = None  # Or Python would iterate by calling __getitem__ with 0, 1, 2 and so on.

    def __bool__(self) -> bool:
        raise ModelError(_NO_TRUTH_VALUE)

    def __le__(self, other: object) -> NoReturn:
        raise ModelError(_NO_TRUTH_VALUE)

    __ge__ = __lt__ = __gt__ = __le__

    def __str__(self) -> str:
        form = linear_form(self._cols, self._coefs, ZERO, lambda j: self._variable(j).name)
        if self._upper is None:
            return f"{form} >= {'-inf' if self._lower is None else short_number(self._lower)}"
        if self._lower == self._upper:
            return f"{form} == {short_number(self._upper)}"
        left = "" if self._lower is None else f"{short_number(self._lower)} <= "
        return f"{left}{form} <= {short_number(self._upper)}"

    def __repr__(self) -> str:
        return f"<Constraint {self._name}: {self}>" if self._name else f"<Constraint {self}>"

    def _before_change(self) -> None:
        model = self._model
        if model is not None and (model._holds(self) or model._logic.indicator_of(self)):
            require_unfrozen(model)

    def _variable(self, col: int) -> Variable:
        assert self._model is not None
        return self._model._variables[col]

    def _column(self, variable: Variable | str) -> int:
        if self._model is None:
            raise ModelError("add this constraint to a model first")
        return self._model._own(variable).index
