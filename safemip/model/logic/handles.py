"""The logical constraints of a `Model`, as its user holds them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from safemip.model.constraint import Constraint
from safemip.model.display import short_list, short_number
from safemip.model.errors import ModelError
from safemip.model.expression import Variable
from safemip.model.labelled import along, own_labels
from safemip.model.logic.conditions import Extremum, Indicator, Piecewise, Row, Sos
from safemip.model.matrices import vector
from safemip.model.scalars import describe, exact, public

if TYPE_CHECKING:
    from safemip.model.builder import ModelBuilder

Named = Indicator | Sos | Extremum | Piecewise


class LogicalConstraint:
    """A constraint that is no row: an indicator, a special ordered set, or a function's value."""

    def __init__(self, model: ModelBuilder, name: str) -> None:
        self._model = model
        self._name = name

    @property
    def name(self) -> str:
        """The name, which no other constraint of its model has."""
        return self._name

    @property
    def kind(self) -> str:
        """`"indicator"`, `"sos1"`, `"sos2"`, `"max"`, `"min"`, `"abs"` or `"piecewise"`."""
        raise NotImplementedError

    @property
    def variables(self) -> list[Variable]:
        """The variables that it speaks of."""
        return [self._model._variables[j] for j in self._condition().columns()]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._name}: {self}>"

    def _condition(self) -> Named:
        raise NotImplementedError

    def _check(self) -> None:
        """Refuse what a change to a variable has made senseless."""

    def _names(self, cols: Sequence[int]) -> list[str]:
        return [self._model._variables[j].name for j in cols]


class IndicatorConstraint(LogicalConstraint):
    """Where `binary` has the `value`, `constraint` holds. It is made by `Model.add_indicator`."""

    def __init__(
        self, model: ModelBuilder, name: str, binary: Variable, value: int, constraint: Constraint
    ) -> None:
        super().__init__(model, name)
        self._binary = binary
        self._value = value
        self._constraint = constraint

    @property
    def kind(self) -> str:
        return "indicator"

    @property
    def binary(self) -> Variable:
        """The variable that switches the constraint."""
        return self._binary

    @property
    def value(self) -> int:
        """The value of `binary`, 0 or 1, at which the constraint holds."""
        return self._value

    @property
    def constraint(self) -> Constraint:
        """The implied constraint. A change to it changes the indicator."""
        return self._constraint

    def __str__(self) -> str:
        return f"{self._binary.name} = {self._value} -> {self._constraint}"

    def _condition(self) -> Indicator:
        implied = self._constraint
        row = Row(implied._cols, implied._coefs, implied._lower, implied._upper)
        return Indicator(self._name, self._binary.index, self._value, row)

    def _check(self) -> None:
        binary = self._binary
        lower, upper = binary._lower, binary._upper
        if not binary._integer or lower is None or upper is None or lower < 0 or upper > 1:
            raise ModelError(
                f"the indicator {self._name!r} needs an integer variable within [0, 1], "
                f"not {binary!r}"
            )


class SosConstraint(LogicalConstraint):
    """A special ordered set, made by `Model.add_sos`. Its `variables` go by rising weight."""

    def __init__(self, model: ModelBuilder, sos: Sos) -> None:
        super().__init__(model, sos.name)
        self._sos = sos

    @property
    def kind(self) -> str:
        return f"sos{self._sos.type}"

    @property
    def weights(self) -> list[Fraction]:
        """The weight of each of the `variables`."""
        return list(map(public, self._sos.weights))

    def __str__(self) -> str:
        return f"{self.kind}({short_list(self._names(self._sos.cols))})"

    def _condition(self) -> Sos:
        return self._sos


class FunctionConstraint(LogicalConstraint):
    """A variable equals a maximum, minimum, absolute value or piecewise-linear function."""

    def __init__(self, model: ModelBuilder, function: Extremum | Piecewise) -> None:
        super().__init__(model, function.name)
        self._function = function

    @property
    def kind(self) -> str:
        return "piecewise" if isinstance(self._function, Piecewise) else self._function.kind

    def __str__(self) -> str:
        function = self._function
        if isinstance(function, Piecewise):
            points = (f"({short_number(x)}, {short_number(y)})" for x, y in function.points)
            parts = [*self._names([function.argument]), *points]
        else:
            constants = [] if function.constant is None else [short_number(function.constant)]
            parts = self._names(function.arguments) + constants
        return f"{self._names([function.result])[0]} == {self.kind}({short_list(parts)})"

    def _condition(self) -> Extremum | Piecewise:
        return self._function


def ordered_set(model: ModelBuilder, name: str, type: int, variables: Any, weights: Any) -> Sos:
    """The members by rising weight. An order that is open to doubt is refused."""
    if isinstance(variables, (str, set, frozenset, Mapping)) or not isinstance(variables, Iterable):
        raise ModelError(
            f"add_sos needs variables in an order, as in a list, not {describe(variables)}"
        )
    members = list(map(model._own, variables))
    if weights is None:
        weights = range(1, len(members) + 1)
    orders = [member.name for member in members], members, range(len(members))
    weights = along(weights, "weights", own_labels(variables), *orders)
    weights = vector(weights, len(members), exact, "weights")
    for member, count in Counter(members).items():
        if count > 1:
            raise ModelError(f"{member.name!r} is twice in the special ordered set {name!r}")
    pairs = sorted(zip(weights, (member.index for member in members), strict=True))
    for (weight, _), (following, _) in pairwise(pairs):
        if weight == following:
            raise ModelError(
                f"the weights of the special ordered set {name!r} must differ, "
                f"but two are {short_number(weight)}"
            )
    return Sos(name, type, [j for _, j in pairs], [weight for weight, _ in pairs])
